"""mlcseg audit: a plan's own apertures against the constraints."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from mlcseg_gui.cli import options
from mlcseg_gui.cli.desktop import require_qt
from mlcseg_gui.cli.paths import check_not_input, check_target
from mlcseg_gui.cli.terminal import BAD_INPUT, complain, complain_of, note, plan_title, progress_bar
from mlcseg_gui.core.check import Audit, Skipped
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.atomic import write_atomically
from mlcseg_gui.files.audit_tables import audits_csv, audits_json
from mlcseg_gui.files.dicom import audit_plan
from mlcseg_gui.files.reading import open_source, select
from mlcseg_gui.files.source import Entry, Source

VIOLATION = 1

Beams = Sequence[Audit | Skipped]


def _report(beams: Beams) -> bytes:
    from mlcseg_gui.gui.export.report import report_pdf

    with progress_bar("Report") as monitor:
        return report_pdf(beams, monitor=monitor)


ENCODERS = {
    ".json": lambda beams: audits_json(_audited(beams)),
    ".csv": lambda beams: audits_csv(_audited(beams)),
    ".pdf": _report,
}


@click.command()
@click.argument("files", metavar="PLAN.dcm...", nargs=-1, required=True)
@options.setting_option
@options.parameter_options
@options.machine_options
@options.beam_option
@options.bixel_option
@options.json_option
@options.output_option("Write a .json, .csv or .pdf file. May be repeated.")
def command(files: tuple[str, ...], as_json: bool, outputs: tuple[Path, ...], **values: Any) -> int:
    """Judge the apertures of each beam of an RT Plan by the constraints.

    There is no overtravel limit unless --bl, --br or --machine gives one. --bixel-mm makes the columns
    finer, and g1, b_l and b_r count those. The exit status is 1 if any aperture is illegal.
    """
    request = options.Request.from_options(values)
    if len(request.settings) > 1:
        raise InputError("An audit judges by one setting. Give one, such as --setting 442.")
    for path in outputs:
        check_target(path, ENCODERS)
        check_not_input(path, files)
        if path.suffix.lower() == ".pdf":
            require_qt(offscreen=True)
    auditor = _Auditor(request)
    plans: list[tuple[str, Beams]] = []
    try:
        for number, file in enumerate(files, 1):
            if plan := auditor.audit(number, file):
                plans.append(plan)
        everything = [beam for _, beams in plans for beam in beams]
        written = [_write(path, everything) for path in outputs]  # first, so that a closed pipe loses no file
    finally:  # after Ctrl-C too
        for title, beams in plans:
            if len(files) > 1 and not as_json:
                click.echo(title)
            _show(title, beams, as_json)
    if auditor.failed or not all(written):
        return BAD_INPUT
    return 0 if all(audit.legal for audit in _audited(everything)) else VIOLATION


class _Auditor:
    """A file or beam that fails is reported and sets `failed`, and the others go on."""

    def __init__(self, request: options.Request) -> None:
        self._request = request
        self.failed = False

    def audit(self, number: int, file: str) -> tuple[str, Beams] | None:
        """Return the title and the beams of the `number`th file, if it has any to audit."""
        title = file
        try:
            source = open_source(file)
            if source.plan is None:
                raise InputError(
                    "This is no DICOM RT Plan, so it has no apertures of its own. "
                    "Give a plan, or segment this file with mlcseg segment."
                )
            title = plan_title(number, source.plan.checksum)
            entries = select(source, **self._request.choice)
            if all(entry.problem for entry in entries):  # to audit nothing is not to pass
                reasons = " ".join(entry.problem or "" for entry in entries)
                raise InputError(f"There is nothing to audit. {reasons} Choose another beam or plan.")
        except InputError as error:
            self._refuse(title, error)
            return None
        beams = []
        for entry in entries:
            try:
                beams.append(self._beam(title, source, entry))
            except InputError as error:
                self._refuse(f"{title}, beam {entry.key}", error)
                beams.append(Skipped(int(entry.key), f"Beam {entry.key} could not be audited. {error}"))
        return title, beams

    def _beam(self, title: str, source: Source, entry: Entry) -> Audit | Skipped:
        request, named = self._request, dict(self._request.parameters)
        if entry.problem is None:
            for text in source.plan.beams[entry.key].notes:
                note(f"{title}, beam {entry.key}: {text}")
            if request.min_size_mm is not None:
                named = request.min_sizes(entry.make(request.sampling)) | named
        setting, machine = request.settings[0], request.machine
        return next(audit_plan(source, request.sampling, setting, beam=entry.key, machine=machine, **named))

    def _refuse(self, subject: str, error: InputError) -> None:
        self.failed = True
        complain_of(subject, error)


def _audited(beams: Beams) -> list[Audit]:
    return [beam for beam in beams if isinstance(beam, Audit)]


def _write(path: Path, beams: Beams) -> bool:
    try:
        if not _audited(beams):
            raise InputError(f"{path}: there is no audit to write.")
        write_atomically(path, ENCODERS[path.suffix.lower()](beams))
    except InputError as error:
        complain(str(error))
        return False
    return True


def _show(title: str, beams: Beams, as_json: bool) -> None:
    skipped = [beam for beam in beams if isinstance(beam, Skipped)]
    if as_json:
        for beam in skipped:
            note(f"{title}, beam {beam.beam}: skipped. {beam.reason}")
        click.echo(audits_json(_audited(beams)).decode(), nl=False)
    else:
        from mlcseg_gui.cli.audit_table import print_audits  # Rich takes a while to load

        print_audits(_audited(beams), skipped)
