"""The paper's method at each setting over a folder, some files or the beams of a plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.study import Summary, summarise
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.model.state import Origin
from mlcseg_gui.model.study import jobs
from mlcseg_gui.model.study.jobs import Kept, Outcome, Subject
from mlcseg_gui.model.study.one_field import table_line
from mlcseg_gui.model.study.pool import Task


class ManyFields:
    """All files are read first, so that the list of `subjects` stands still while the results come in.

    Each field has the default reach for its own width. `origin` is the open file, if its entries are studied.
    """

    def __init__(self, title: str, arrived: Callable[[], None]) -> None:
        self.title, self._arrived = title, arrived
        self.subjects: list[Subject] = []
        self.origin: Origin | None = None
        self.problem = ""
        self.field_count = self.skipped_files = 0
        self._reading: dict[int, Task] = {}
        self._read: dict[int, list[Subject]] = {}
        self._known: dict[str, dict[int, Kept | str]] = {}
        self._summaries: dict[str, Summary | None] = {}

    def read_folder(self, folder: Path) -> None:
        self._reading = {0: Task((self, folder), jobs.list_folder, (folder,), self._take_listing)}

    def read_files(self, paths: Sequence[Path]) -> None:
        self._plan_reading(jobs.read_file, [(f"file {n}", (path, n)) for n, path in enumerate(paths, 1)])

    def read_entries(self, origin: Origin) -> None:
        self.origin = origin
        entries = origin.source.entries
        self._plan_reading(jobs.read_entry, [(entry.key, (entry, origin.sampling)) for entry in entries])

    @property
    def reading(self) -> bool:
        return bool(self._reading)

    def outcome(self, index: int, setting: str) -> Outcome:
        content = self.subjects[index].content
        return content.reason if isinstance(content, Failure) else self._known.get(setting, {}).get(index)

    def summary(self, setting: str) -> Summary | None:
        if setting not in self._summaries:
            outcomes = (outcome for _, outcome in sorted(self._known.get(setting, {}).items()))
            self._summaries[setting] = summarise(each.figures for each in outcomes if isinstance(each, Kept))
        return self._summaries[setting]

    def remaining(self, setting: str) -> int:
        """How many fields still wait for their result at a setting."""
        return self.field_count - len(self._known.get(setting, {}))

    def progress(self, settings: Sequence[str]) -> float:
        if self._reading:
            return len(self._read) / (len(self._read) + len(self._reading))
        return 1 - sum(map(self.remaining, settings)) / max(1, self.field_count * len(settings))

    def tasks(self, settings: Sequence[str]) -> Iterator[Task]:
        """Yield what is left to do, one setting after the other."""
        yield from self._reading.values()
        for setting in settings:
            known = self._known.setdefault(setting, {})
            for index, subject in enumerate(self.subjects):
                if index in known or isinstance(field := subject.content, Failure):
                    continue
                try:
                    arguments = field, Constraints.for_shape(field.shape, setting), "paper"
                except InputError as error:
                    known[index] = str(error)
                else:
                    take = partial(self._take_result, setting, index)
                    yield Task((self, setting, index), jobs.solve, arguments, take)

    def table(self, settings: Sequence[str]) -> list[Kept | Failure]:
        """Return a line for each field and setting, and one for each file that was not read."""
        lines: list[Kept | Failure] = []
        for index, subject in enumerate(self.subjects):
            if isinstance(content := subject.content, Failure):
                lines.append(content)
            else:
                lines += [table_line(content.name, each, self.outcome(index, each)) for each in settings]
        return lines

    def _plan_reading(self, job: Callable[..., Any], items: Sequence[tuple[str, tuple[Any, ...]]]) -> None:
        self._reading = {
            place: Task((self, place), job, arguments, partial(self._take_subjects, place, name))
            for place, (name, arguments) in enumerate(items)
        }

    def _take_listing(self, answer: tuple[list[Path], int] | str) -> None:
        if isinstance(answer, str):
            self.problem, self._reading = answer, {}
        else:
            self.skipped_files = answer[1]
            self.read_files(answer[0])
        self._arrived()

    def _take_subjects(self, place: int, name: str, answer: list[Subject] | str) -> None:
        self._read[place] = [Subject(name, Failure(name, "", answer))] if isinstance(answer, str) else answer
        del self._reading[place]
        if not self._reading:
            self.subjects = [subject for _, subjects in sorted(self._read.items()) for subject in subjects]
            self.field_count = sum(isinstance(subject.content, Field) for subject in self.subjects)
        self._arrived()

    def _take_result(self, setting: str, index: int, answer: Kept | str) -> None:
        self._known[setting][index] = answer
        self._summaries.pop(setting, None)
        self._arrived()
