"""Everything that the user has chosen, as one immutable value. Undo steps between such values."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import Machine
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import EDITED, Result
from mlcseg_gui.files.source import Entry, Sampling, Source, Workspace
from mlcseg_gui.files.stored.parts import stored_entry


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a field came from, so that it can be made again with other levels or bixels."""

    source: Source
    entry: Entry
    sampling: Sampling
    file: Path | None = None


@dataclass(frozen=True)
class State:
    """`held` is a result to show as it is: stored, edited or picked from a study.

    An edited plan outlives a change of the constraints or the painting, and is then judged afresh.
    `start` is an edited plan for the optimiser to continue from. While `budget_follows_paper`, the
    optimiser may use as many segments as the paper's plan has, whatever `options` say. `machine` is
    where the constraints came from, and gives those of the next field too.
    """

    field: Field
    constraints: Constraints
    options: Options = Options()  # noqa: RUF009 (it is immutable)
    budget_follows_paper: bool = True
    held: Result | None = None
    start: Result | None = None
    origin: Origin | None = None
    pins: tuple[Result, ...] = ()
    painted: bool = False
    machine: Machine | None = None

    @property
    def edited(self) -> bool:
        return self.held is not None and self.held.method == EDITED

    @property
    def has_handiwork(self) -> bool:
        """Whether there is something here that opening the file again would not bring back."""
        return self.painted or self.edited or self.start is not None or bool(self.pins)

    def own_origin(self) -> Origin:
        """Return the origin of a field that has no values but its own, as a stored one has."""
        entry = stored_entry("1", self.field.name, Workspace(self.field, self.constraints, self.options))
        return Origin(Source("text", (entry,)), entry, Sampling())

    def fits(self, result: Result | None) -> bool:
        """Say whether a result is for this field and these constraints."""
        return result is not None and result.constraints == self.constraints and result.field == self.field
