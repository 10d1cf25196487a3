"""The open field under other constraints, by other methods and with other numbers of segments."""

from __future__ import annotations

from typing import NamedTuple

from mlcseg_gui.core.constraints import Constraints, parse_setting
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.study import axis_values, curve_counts, settings_with, varied
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.model.answers import Answers
from mlcseg_gui.model.requests import Answer, Request
from mlcseg_gui.model.state import State
from mlcseg_gui.model.study import jobs
from mlcseg_gui.model.study.jobs import PackedResult, Studied, studied, table_line

CLASSIC = tuple(name for name, method in METHODS.items() if not method.keeps_constraints)


class Grid(NamedTuple):
    """The map: `cells[row][column]` is for the values `down[row]` and `across[column]`."""

    across: tuple[int, ...]
    down: tuple[int, ...]
    cells: list[list[Constraints | str]]


class OneField:
    """What Explore asks about one state. Constraints that the field cannot have are given by the reason."""

    def __init__(self, answers: Answers, state: State, axes: tuple[str, str]) -> None:
        constraints, shape = state.constraints, state.field.shape
        self._answers, self.field, self.axes = answers, state.field, axes
        self.constraints, self.seed = constraints, state.options.seed
        self.settings = {s: varied(constraints, shape, parse_setting(s)) for s in settings_with(constraints)}
        across, down = (axis_values(name, shape, getattr(constraints, name)) for name in axes)
        cells = [[varied(constraints, shape, {axes[0]: x, axes[1]: y}) for x in across] for y in down]
        self.grid = Grid(across, down, cells)
        wanted = [(each, "paper") for each in (constraints, *self.settings.values())]
        wanted += [(constraints, method) for method in CLASSIC]
        wanted += [(cell, "paper") for line in cells for cell in line]
        self._requests = {
            key: Request("Exploring", jobs.solve, self.field, *key, kind="study")
            for key in wanted
            if isinstance(key[0], Constraints)
        }

    @property
    def requests(self) -> list[Request]:
        """The table comes first, then the curve, which takes one worker while the map takes the others."""
        plain, table = list(self._requests.values()), len(self.settings)
        return [*plain[:table], *filter(None, [self._curve_request()]), *plain[table:]]

    def outcome(self, constraints: Constraints | str, method: str = "paper") -> Studied:
        if isinstance(constraints, str):
            return constraints
        return studied(self._answers[self._requests[constraints, method]])

    @property
    def curve(self) -> Answer:
        """Its value has the optimiser's results so far, by their budget of segments."""
        answer = Answer() if (request := self._curve_request()) is None else self._answers[request]
        return answer._replace(value=answer.value or {})

    @property
    def table_complete(self) -> bool:
        return all(self.outcome(constraints) is not None for constraints in self.settings.values())

    def table(self) -> list[PackedResult | Failure]:
        """Return the lines of the settings' table, for export."""
        return [table_line(self.field.name, name, self.outcome(each)) for name, each in self.settings.items()]

    def _curve_request(self) -> Request | None:
        if not isinstance(paper := self.outcome(self.constraints), PackedResult):
            return None
        arguments = self.field, self.constraints, curve_counts(paper.outline.values["segments"]), self.seed
        return Request("Tracing the curve", jobs.curve, *arguments, kind="search")
