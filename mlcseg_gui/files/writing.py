"""The table of formats that results are written in. Pictures and the report need the views, in `gui`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import Result
from mlcseg_gui.files import dicom
from mlcseg_gui.files.atomic import write_atomically
from mlcseg_gui.files.csv_tables import figures_csv, leaves_csv
from mlcseg_gui.files.result_json import results_json, workspace_of
from mlcseg_gui.files.source import Entry, Source
from mlcseg_gui.files.workspace import workspace_bytes

Origins = Sequence[tuple[Source, Entry] | None]


@dataclass(frozen=True, slots=True)
class Writer:
    """`encode` takes the results, the file and entry that each came from, and the first one's options."""

    label: str
    encode: Callable[[Sequence[Result], Origins, Options | None], bytes]


WRITERS = {
    ".json": Writer("Result as JSON", lambda results, *_: results_json(results)),
    ".mlcseg": Writer(
        "Workspace",
        lambda results, _, options: workspace_bytes(workspace_of(results[0], results[1:], options)),
    ),
    ".csv": Writer(
        "Table as CSV",
        lambda results, *_: leaves_csv(results[0]) if len(results) == 1 else figures_csv(results),
    ),
    ".dcm": Writer("DICOM RT Plan", lambda results, origins, _: dicom.plan_bytes(results, origins)),
}


def write_results(
    path: str | PathLike[str],
    results: Sequence[Result],
    origins: Origins | None = None,
    options: Options | None = None,
) -> None:
    """Write the results in the format that the extension names. A workspace pins all but the first."""
    if (writer := WRITERS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"Cannot tell a format from the name {path}. End it in one of {', '.join(WRITERS)}.")
    if not results:
        raise InputError(f"There is no result to write to {path}. Segment a field first.")
    write_atomically(path, writer.encode(results, origins or [None] * len(results), options))
