"""The paper's method over a folder, some files or the beams of a plan, under the machine in force."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mlcseg_gui.core.constraints import PAPER_SETTINGS
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import LIMITS, SIZES, Machine
from mlcseg_gui.core.study import Summary, summarise
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.model.answers import Answers
from mlcseg_gui.model.requests import STOPPED, Request
from mlcseg_gui.model.state import Origin
from mlcseg_gui.model.study import jobs
from mlcseg_gui.model.study.jobs import Member, PackedResult, Studied, studied, table_line

MACHINE = "Machine"  # in the place of a setting: the limits in force, as they come out on each field


class ManyFields:
    """All files are read first, so that the list of `members` stands still while the results come in.

    The fields come from a folder, from files, or from the entries of the open file, which is then `origin`.
    """

    def __init__(self, answers: Answers, title: str, fields: Path | Sequence[Path] | Origin) -> None:
        self._answers, self.title, self._fields = answers, title, fields
        self.origin = fields if isinstance(fields, Origin) else None
        self.members: list[Member] = []
        self.settings: tuple[str, ...] = PAPER_SETTINGS
        self.problem, self.skipped_files = "", 0
        self._machine: Machine | None = None
        self._reading: list[Request] = []
        self._solving: dict[str, dict[int, Request]] = {}
        self._summaries: dict[str, tuple[int, Summary | None]] = {}

    @property
    def field_count(self) -> int:
        return sum(isinstance(member.content, Field) for member in self.members)

    def follow(self, machine: Machine, first: str) -> list[Request]:
        """Take in what has been read, and return all that is wanted, with the setting `first` first."""
        machine = Machine(
            **{name: getattr(machine, name) for name in ("leaf_mm", "bixel_mm", *LIMITS.values())}
        )
        self.settings = (MACHINE,) * machine.has_sizes + PAPER_SETTINGS
        if machine != self._machine or not self.members:
            self._machine, self.members, self._summaries = machine, self._read(machine), {}
            self._solving = {setting: self._requests(machine, setting) for setting in self.settings}
        order = sorted(self.settings, key=first.__ne__)
        return [
            *self._reading,
            *(request for setting in order for request in self._solving[setting].values()),
        ]

    def outcome(self, index: int, setting: str) -> Studied:
        content = self.members[index].content
        if isinstance(content, Failure):
            return content.reason
        return studied(self._answers[self._solving[setting][index]])

    def summary(self, setting: str) -> Summary | None:
        results = [each for r in self._solving[setting].values() if (each := self._answers[r].value)]
        if self._summaries.get(setting, (None,))[0] != len(results):
            self._summaries[setting] = len(results), summarise(result.outline for result in results)
        return self._summaries[setting][1]

    def remaining(self, setting: str) -> int:
        """How many fields still wait for their result at a setting."""
        return sum(self.outcome(index, setting) is None for index in self._solving[setting])

    def table(self) -> list[PackedResult | Failure]:
        """Return a line for each field and setting, and one for each file that was not read."""
        lines: list[PackedResult | Failure] = []
        for index, member in enumerate(self.members):
            if isinstance(content := member.content, Failure):
                lines.append(content)
            else:
                lines += [table_line(content.name, each, self.outcome(index, each)) for each in self.settings]
        return lines

    def _requests(self, machine: Machine, setting: str) -> dict[int, Request]:
        sized = setting == MACHINE
        machine = machine if sized else replace(machine, **dict.fromkeys(SIZES.values()))  # type: ignore[arg-type]
        return {
            index: Request(
                "Studying", jobs.solve_under, field, machine, None if sized else setting, kind="study"
            )
            for index, member in enumerate(self.members)
            if isinstance(field := member.content, Field)
        }

    def _read(self, machine: Machine) -> list[Member]:
        """Ask for the fields, and return them once all are there."""
        fields, leaves, listing = (
            self._fields,
            Machine(leaf_mm=machine.leaf_mm, bixel_mm=machine.bixel_mm),
            [],
        )
        if isinstance(fields, Path):
            listing = [Request("Reading", jobs.list_folder, fields, key=self, kind="study")]
            answer = self._answers[listing[0]]
            (fields, self.skipped_files), self.problem = answer.value or ([], 0), answer.problem
        if isinstance(fields, Origin):
            work = [
                (jobs.read_entry, fields.source.bare(), entry, fields.sampling)
                for entry in fields.source.entries
            ]
        else:
            work = [(jobs.read_file, path, number) for number, path in enumerate(fields, 1)]  # type: ignore[misc]
        reading = [
            Request("Reading", *job, leaves, key=(self, place, leaves), kind="study")
            for place, job in enumerate(work)
        ]
        self._reading, answers = listing + reading, [self._answers[request] for request in reading]
        if any(answer.pending or answer.problem == STOPPED for answer in answers):
            return []
        return [
            member
            for number, answer in enumerate(answers, 1)
            for member in answer.value
            or [Member(f"file {number}", Failure(f"file {number}", "", answer.problem))]
        ]
