"""Segment many fields at many settings, where one that fails does not stop the others."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mlcseg_gui.cli.options import Request
from mlcseg_gui.cli.terminal import complain_of, note, plan_title, progress_bar
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.methods import solve
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import Result
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.files.folders import field_files, file_failure
from mlcseg_gui.files.reading import open_source, select
from mlcseg_gui.files.source import Entry, Source


class Outcome(NamedTuple):
    """`setting` is the one that was asked for or stored, if any, and `options` gave the result."""

    result: Result
    origin: tuple[Source, Entry]
    setting: str | None = None
    options: Options | None = None


Line = Outcome | Failure


class Batch:
    """Iterate over it for the outcomes, with each failure in its place. `failed` says if there was one."""

    def __init__(self, paths: Sequence[str], request: Request) -> None:
        self.paths, self.request = paths, request
        self.failed = False
        self._file_count = 0
        self._told_of_seed = False

    def __iter__(self) -> Iterator[Line]:
        for path in self.paths:
            try:
                files = _files(path)
            except InputError as error:
                self._file_count += 1
                yield file_failure(path, self._file_count, self._report(path, error))
                continue
            for file in files:
                self._file_count += 1
                try:
                    yield from self._file(file)
                except InputError as error:
                    yield file_failure(file, self._file_count, self._report(file, error))

    def _report(self, subject: str, error: InputError) -> str:
        self.failed = True
        complain_of(subject, error)
        return str(error)

    def _file(self, file: str) -> Iterator[Line]:
        source = open_source(file)
        entries = select(source, **self.request.choice)
        usable = [entry for entry in entries if entry.problem is None]
        kind = source.option or "result"
        if len(usable) > 1 and kind in ("sheet", "array"):  # all beams and results are taken
            keys = ", ".join(entry.key for entry in usable)
            raise InputError(f"The file holds several fields: {keys}. Choose one with --{kind}.")
        title = file if source.plan is None else plan_title(self._file_count, source.plan.checksum)
        for entry in entries:
            part = f"{kind} {entry.key}" if len(source.entries) > 1 else ""
            subject = f"{title}, {part}" if part else title
            if entry.problem is not None and usable:
                note(f"{subject}: skipped. {entry.problem}")
                continue
            try:
                if entry.problem is not None:
                    raise InputError(entry.problem)
                yield from self._entry(source, entry, subject)
            except InputError as error:
                yield file_failure(file, self._file_count, self._report(subject, error), part)

    def _entry(self, source: Source, entry: Entry, subject: str) -> Iterator[Line]:
        request, stored = self.request, entry.stored
        if stored is not None and stored.result is not None and request.changes_nothing:
            note(f"{subject}: shown as it was stored.")
            yield Outcome(stored.result, (source, entry), stored.result.constraints.setting, stored.options)
            return
        field = request.field(source, entry)
        for text in field.notes:
            note(f"{subject}: {text}")
        options = request.options_over(Options() if stored is None else stored.options)
        asked = request.options or Options()
        if options.method != "optimized" and (asked.seed or asked.time_limit) and not self._told_of_seed:
            self._told_of_seed = True
            note(f"--seed and --time-limit do not affect the method {options.method}.")
        for setting in request.settings:
            try:
                constraints = request.constraints(field, setting, stored.constraints if stored else None)
                with progress_bar(f"{field.name} at {constraints.setting}") as monitor:
                    result = solve(field, constraints, options, monitor)
            except InputError as error:
                reason = self._report(subject if setting is None else f"{subject}, setting {setting}", error)
                yield Failure(field.name, setting or "", reason)
            else:
                yield Outcome(result, (source, entry), setting, options)


def _files(path: str) -> list[str]:
    """Return the path itself, or the fields in it if it is a folder."""
    if not os.path.isdir(path):  # noqa: PTH112 (it raises for no name)
        return [path]
    fields, others = field_files(Path(path))
    if others:
        total = len(fields) + others
        note(f"{path}: skipped {others} of {total} files, whose extensions are not those of fields.")
    return [str(file) for file in fields]
