"""Auditing the beams of an opened plan."""

from __future__ import annotations

from collections.abc import Iterator

from mlcseg_gui.core.check import Audit, Skipped, audit_beam, audit_constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.machine import Machine
from mlcseg_gui.files.dicom.source import sampled_field
from mlcseg_gui.files.source import Sampling, Source


def audit_plan(
    source: Source,
    sampling: Sampling = Sampling(),  # noqa: B008 (immutable)
    setting: str | int | None = None,
    *,
    beam: int | str | None = None,
    machine: Machine | None = None,
    **named: int | None,
) -> Iterator[Audit | Skipped]:
    """Audit every beam, or the one numbered `beam`, under the rules that `audit_constraints` gives.

    One of our own exports is audited on all the columns of its field, so that b_l and b_r mean what they
    meant when it was made.
    """
    if source.plan is None:
        raise InputError("Only a DICOM RT Plan has apertures of its own to audit. Choose a plan.")
    entries = [entry for entry in source.entries if beam is None or entry.key == str(beam)]
    if not entries:
        keys = ", ".join(entry.key for entry in source.entries)
        raise InputError(f"The plan has no beam {beam}. Choose one of {keys}.")
    for entry in entries:
        if entry.problem is not None:
            yield Skipped(int(entry.key), entry.problem)
            continue
        planned = source.plan.beams[entry.key]
        field = sampled_field(planned, source.plan.checksum, sampling, keep_columns=True)
        yield audit_beam(planned, *audit_constraints(field, setting, machine=machine, **named))
