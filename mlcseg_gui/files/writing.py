"""The table of formats that results are written in. Pictures and the report need the views, in `gui`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.atomic import write_atomically
from mlcseg_gui.files.csv_tables import figures_csv, leaves_csv
from mlcseg_gui.files.dicom.export import plan_bytes, plan_remarks
from mlcseg_gui.files.result_json import results_json, workspace_of
from mlcseg_gui.files.source import Outgoing
from mlcseg_gui.files.workspace import workspace_bytes


@dataclass(frozen=True, slots=True)
class Writer:
    """`remarks` tell the user what the file assumes or drops."""

    label: str
    encode: Callable[[Sequence[Outgoing]], bytes]
    remarks: Callable[[Sequence[Outgoing]], list[str]] | None = None


def _workspace(items: Sequence[Outgoing]) -> bytes:
    """The first result is shown, and the others are pinned."""
    (result, plan, beam, options, machine, label), *others = items
    workspace = workspace_of(result)
    pins = tuple(other.result for other in others)
    chosen = replace(workspace, options=options or workspace.options, machine=machine, pins=pins)
    return workspace_bytes(replace(chosen, plan=plan, beam=beam, check_plan=False, label=label))


def _table(items: Sequence[Outgoing]) -> bytes:
    return leaves_csv(items[0].result) if len(items) == 1 else figures_csv([item.result for item in items])


WRITERS = {
    ".json": Writer("Result as JSON", lambda items: results_json([item.result for item in items])),
    ".mlcseg": Writer("Workspace", _workspace),
    ".csv": Writer("Table as CSV", _table),
    ".dcm": Writer("DICOM RT Plan", plan_bytes, plan_remarks),
}


def write_results(path: str | PathLike[str], items: Sequence[Outgoing]) -> list[str]:
    """Write the results in the format that the extension names, and return its remarks."""
    if (writer := WRITERS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"Cannot tell a format from the name {path}. End it in one of {', '.join(WRITERS)}.")
    if not items:
        raise InputError(f"There is no result to write to {path}. Segment a field first.")
    write_atomically(path, writer.encode(items))
    return writer.remarks(items) if writer.remarks else []
