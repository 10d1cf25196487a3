"""The open field under other constraints, by other methods and with other numbers of segments."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mlcseg_gui.core.constraints import Constraints, parse_setting
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.study import axis_values, curve_counts, settings_with, varied
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.model.state import State
from mlcseg_gui.model.study import jobs
from mlcseg_gui.model.study.jobs import Kept, Outcome
from mlcseg_gui.model.study.pool import Task

CLASSIC = tuple(name for name, method in METHODS.items() if not method.keeps_constraints)
SPARE_BYTES = 64 * 2**20  # of results that are not on show, in case the sliders come back to them
SPARE_CURVES = 16
NOT_COMPUTED = "Not computed: the study was stopped."


class Grid(NamedTuple):
    """The map: `cells[row][column]` is for the values `down[row]` and `across[column]`."""

    across: tuple[int, ...]
    down: tuple[int, ...]
    cells: list[list[Constraints | str]]


class Curve:
    """The optimiser's results so far, by their budget of segments."""

    def __init__(self) -> None:
        self.points: dict[int, Kept] = {}
        self.problem = ""
        self.finished = False


class OneField:
    """Results are looked up by what they answer, so none can be stale and none is computed twice."""

    def __init__(self, state: State, axes: tuple[str, str], arrived: Callable[[], None]) -> None:
        self.field, self._arrived = state.field, arrived
        self._known: dict[tuple[Constraints, str], Kept | str] = {}
        self._curves: dict[tuple[Constraints, int], Curve] = {}
        self.follow(state, axes)

    def follow(self, state: State, axes: tuple[str, str]) -> None:
        """Go to other constraints, or another pair of parameters, for the same field."""
        constraints, shape = state.constraints, self.field.shape
        self.constraints, self.seed, self.axes = constraints, state.options.seed, axes
        self.settings = {
            setting: varied(constraints, shape, parse_setting(setting))
            for setting in settings_with(constraints)
        }
        across, down = (axis_values(name, shape, getattr(constraints, name)) for name in axes)
        cells = [[varied(constraints, shape, {axes[0]: x, axes[1]: y}) for x in across] for y in down]
        self.grid = Grid(across, down, cells)
        key = constraints, self.seed
        self.curve = self._curves.pop(key, Curve())
        self._curves = dict([*self._curves.items(), (key, self.curve)][-SPARE_CURVES:])
        if sum(len(kept.packed) for kept in self._known.values() if isinstance(kept, Kept)) > SPARE_BYTES:
            self._known = {key: self._known[key] for key in self._wanted() if key in self._known}

    def outcome(self, constraints: Constraints | str, method: str = "paper") -> Outcome:
        return constraints if isinstance(constraints, str) else self._known.get((constraints, method))

    @property
    def counts(self) -> tuple[int, ...]:
        """The budgets of the curve, which are known once the paper's result is."""
        paper = self.outcome(self.constraints)
        return curve_counts(paper.figures.segments) if isinstance(paper, Kept) else ()

    @property
    def table_complete(self) -> bool:
        return all(self.outcome(constraints) is not None for constraints in self.settings.values())

    @property
    def complete(self) -> bool:
        return (self.curve.finished or not self.counts) and not self.tasks()

    @property
    def progress(self) -> float:
        wanted = self._wanted()
        return sum(key in self._known for key in wanted) / len(wanted)

    def tasks(self) -> list[Task]:
        return [
            Task((self, key), jobs.solve, (self.field, *key), partial(self._take, key))
            for key in self._wanted()
            if key not in self._known
        ]

    def table(self) -> list[Kept | Failure]:
        """Return the lines of the settings' table, for export."""
        outcomes = {setting: self.outcome(constraints) for setting, constraints in self.settings.items()}
        return [table_line(self.field.name, setting, outcome) for setting, outcome in outcomes.items()]

    def _wanted(self) -> list[tuple[Constraints, str]]:
        wanted = [(each, "paper") for each in (self.constraints, *self.settings.values())]
        wanted += [(self.constraints, method) for method in CLASSIC]
        wanted += [(cell, "paper") for cells in self.grid.cells for cell in cells]
        return [(each, method) for each, method in wanted if isinstance(each, Constraints)]

    def _take(self, key: tuple[Constraints, str], answer: Kept | str) -> None:
        self._known[key] = answer
        self._arrived()


def table_line(name: str, setting: str, outcome: Outcome) -> Kept | Failure:
    return outcome if isinstance(outcome, Kept) else Failure(name, setting, outcome or NOT_COMPUTED)
