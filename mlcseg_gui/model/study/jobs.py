"""What the workers do for a study. No Qt here: a worker would pay for loading it."""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mlcseg_gui.core import methods
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.monitor import Monitor
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import Result, Step
from mlcseg_gui.core.study import Figures
from mlcseg_gui.files.atomic import write_atomically
from mlcseg_gui.files.csv_tables import Failure, figures_csv
from mlcseg_gui.files.source import Entry, Sampling


@dataclass(frozen=True, eq=False)
class Kept:
    """A result that stays packed until it is chosen: unpacking thousands would stall the window."""

    figures: Figures
    packed: bytes

    @classmethod
    def of(cls, result: Result) -> Kept:
        figures = Figures.of(result)  # first, so that the validator's verdict is packed too
        return cls(figures, zlib.compress(pickle.dumps(result, pickle.HIGHEST_PROTOCOL), 1))

    def unpack(self) -> Result:
        return pickle.loads(zlib.decompress(self.packed))


Outcome = Kept | str | None  # a result, the reason why there can be none, or nothing yet


@dataclass(frozen=True, eq=False)
class Subject:
    """One field of a study, or in its place the failure to read it. `name` is for the screen alone."""

    name: str
    content: Field | Failure


def solve(monitor: Monitor, field: Field, constraints: Constraints, method: str) -> Kept:
    # The bar shows the progress of the whole study, not of each result.
    return Kept.of(methods.solve(field, constraints, Options(method), Monitor(monitor.should_stop)))


def curve(
    monitor: Monitor, field: Field, constraints: Constraints, counts: Sequence[int], seed: int
) -> Iterator[tuple[int, Kept]]:
    from mlcseg_gui.core.optimize.curve import segment_curve

    for count, result in zip(counts, segment_curve(field, constraints, counts, seed, monitor), strict=True):
        yield count, Kept.of(result)


def list_folder(monitor: Monitor, folder: Path) -> tuple[list[Path], int]:
    from mlcseg_gui.files.folders import field_files

    return field_files(folder)


def read_file(monitor: Monitor, path: Path, number: int) -> list[Subject]:
    """Return every beam, sheet or array of the `number`th file."""
    from mlcseg_gui.files.folders import file_failure
    from mlcseg_gui.files.reading import open_source

    try:
        entries = open_source(path).entries
    except InputError as error:
        return [Subject(path.name, file_failure(str(path), number, str(error)))]
    subjects = []
    for entry in entries:
        monitor.checkpoint(0)
        if isinstance(made := _make(entry, Sampling()), Field):
            subjects.append(Subject(made.name, made))
        else:
            part = entry.key if len(entries) > 1 else ""
            name = f"{path.name}, {part}" if part else path.name
            subjects.append(Subject(name, file_failure(str(path), number, made, part)))
    return subjects


def read_entry(monitor: Monitor, entry: Entry, sampling: Sampling) -> list[Subject]:
    if isinstance(made := _make(entry, sampling), Field):
        return [Subject(made.name, made)]
    return [Subject(entry.label, Failure(entry.key, "", made))]


def write_table(monitor: Monitor, path: Path, lines: Sequence[Kept | Failure]) -> None:
    results = [line if isinstance(line, Failure) else _without_history(line.unpack()) for line in lines]
    write_atomically(path, figures_csv(results))


def _make(entry: Entry, sampling: Sampling) -> Field | str:
    try:
        return entry.problem or entry.make(sampling)
    except InputError as error:
        return str(error)


def _without_history(result: Result) -> Result:
    """Drop the events and earlier plans, which are most of a result's memory."""
    earlier = (Step(step.name, step.total_change) for step in result.steps[:-1])
    return replace(result, steps=(*earlier, replace(result.steps[-1], events=())))
