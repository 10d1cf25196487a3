"""The window's model: the state, every change that a view may ask for, and undo."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from mlcseg_gui.core.constraints import DEFAULT_SETTING, Constraints, parse_setting
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import Machine
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import EDITED, Result
from mlcseg_gui.core.segment import Segment, merge_equal
from mlcseg_gui.core.validator import Bixel
from mlcseg_gui.model import edits
from mlcseg_gui.model.activity import Activity
from mlcseg_gui.model.check.limits import for_machine
from mlcseg_gui.model.selection import Selection
from mlcseg_gui.model.solver import Solver
from mlcseg_gui.model.state import Origin, State

UNDO_STEPS = 100


class Document(QObject):
    """Views read `state`, `solver` and `selection`, and change things only through methods."""

    changed = Signal()  # `state`

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.activity = Activity(self)
        self.solver = Solver(self.activity)
        self.selection = Selection(self.solver)
        self.undo_stack = QUndoStack(self, undoLimit=UNDO_STEPS)
        blank = Field.from_values(np.zeros((18, 21)), name="untitled")
        self.state = State(blank, Constraints.for_shape(blank.shape))
        self.opened = False  # until then `state` only stands in, and is not segmented
        self._wanted_setting = parse_setting(DEFAULT_SETTING)
        self._gesture: object | None = None

    @property
    def result(self) -> Result | None:
        """The result for the state as it is now, or None while there is none."""
        return self.solver.result if self.solver.current else None

    def change(self, what: str, state: State) -> None:
        """Go to another state, as one step of undo called `what`."""
        if not self.opened:
            self.opened = True
            self._become(state)
        elif state != self.state:
            self.undo_stack.push(_Change(self, what, state, self._gesture))

    def begin_gesture(self) -> None:
        """Make all changes until `end_gesture`, such as those of one drag, a single step of undo."""
        self._gesture = object()

    def end_gesture(self) -> None:
        state = self.state
        if state.edited and state.held is not None:
            self.edit_plan("edit", state.held.segments, settle=True)
        self._gesture = None

    def fresh_state(self, field: Field, origin: Origin | None = None) -> State:
        """Return the state for another field, with the method as it is.

        Its limits are the machine's, or else the setting that the user last chose, shrunk to fit.
        """
        state, (rows, columns), wanted = self.state, field.shape, self._wanted_setting
        f, g1, g2 = min(wanted["f"], rows), min(wanted["g1"], columns), min(wanted["g2"], rows)
        constraints, machine = Constraints.for_shape(field.shape, f=f, g1=g1, g2=g2), state.machine
        if machine is not None:
            try:
                field, constraints = for_machine(machine, field)
            except InputError as error:
                field, machine = (
                    replace(field, notes=(*field.notes, f"The machine was left aside. {error}")),
                    None,
                )
        return State(
            field, constraints, state.options, state.budget_follows_paper, origin=origin, machine=machine
        )

    def set_constraints(self, constraints: Constraints) -> None:
        state = self.state
        constraints.check_fit(state.field.shape)
        if constraints != state.constraints:
            if constraints.setting != state.constraints.setting:
                self._wanted_setting = parse_setting(constraints.setting)
            self.change(
                "change of constraints", replace(self.reposed(state.field, constraints), machine=None)
            )

    def set_machine(self, machine: Machine) -> None:
        """Take the constraints from limits in mm, which may pad the field."""
        state = self.reposed(*for_machine(machine, self.state.field))
        self.change("choice of machine", replace(state, machine=machine))

    def set_method(self, method: str) -> None:
        """Segment by this method, leaving any edited plan to Undo."""
        self.selection.choose_step(None)
        options = replace(self.state.options, method=method)
        self.change("change of method", replace(self.state, options=options, held=None, start=None))

    def set_options(self, options: Options, *, budget_follows_paper: bool) -> None:
        state = replace(self.state, options=options, budget_follows_paper=budget_follows_paper, held=None)
        self.change("change of budget", state)

    def show_result(self, result: Result, origin: Origin | None = None) -> None:
        """Make a study's result or a pin the current one. `origin` is for a result on another field."""
        state = self.state if self.state.fits(result) else replace(self.state, machine=None)
        if result.field != state.field:
            state = replace(state, field=result.field, constraints=result.constraints, painted=False)
            state = replace(state, origin=origin or state.own_origin())
        method = state.options.method if result.method == EDITED else result.method
        options, follows = replace(state.options, method=method), state.budget_follows_paper
        if result.method == "optimized":
            options, follows = replace(options, budget=result.budget), False
        self.selection.choose_step(None)
        state = replace(state, constraints=result.constraints, options=options, budget_follows_paper=follows)
        self.change("choice of result", replace(state, held=result, start=None))

    def set_pins(self, pins: Iterable[Result]) -> None:
        self.change("change of pins", replace(self.state, pins=tuple(pins)))

    def paint(self, bixels: Iterable[Bixel], level: int) -> None:
        field = edits.painted(self.state.field, bixels, level)
        if field is not self.state.field:
            self.change("painting", replace(self.reposed(field, self.state.constraints), painted=True))

    def edit_plan(self, what: str, segments: Sequence[Segment], *, settle: bool = False) -> None:
        """Replace the plan by hand. Once no gesture is under way, equal shapes merge and shut ones go."""
        if settle or self._gesture is None:
            segments = merge_equal(segment for segment in segments if segment.spans)
        if (base := self.result) is not None and tuple(segments) != base.segments:
            self.selection.choose_step(None)
            held = edits.with_plan(base, segments, self.solver.paper)
            self.change(what, replace(self.state, held=held, start=None))

    def discard_edits(self) -> None:
        self.change("discarding of edits", replace(self.state, held=None, start=None))

    def optimise_from_edits(self) -> None:
        if (start := self.result) is None:
            return
        # The budget starts at the edited plan's count, so that the search may keep all of it.
        budget = replace(self.state.options.budget, max_segments=max(1, len(start.segments)))
        options = replace(self.state.options, method="optimized", budget=budget)
        state = replace(self.state, options=options, budget_follows_paper=False, held=None, start=start)
        self.change("optimising of edits", state)

    def close(self) -> None:
        self.selection.playback.choose(0)
        self.activity.close()

    def reposed(self, field: Field, constraints: Constraints) -> State:
        """Return the state with another problem. Only an edited plan on the same grid carries over."""
        state = self.state
        held = state.held if state.edited and field.shape == state.field.shape else None
        return replace(state, field=field, constraints=constraints, held=held, start=None)

    def _become(self, state: State) -> None:
        old, self.state = self.state, state
        if (old.field.x_edges_mm, old.field.y_edges_mm) != (state.field.x_edges_mm, state.field.y_edges_mm):
            self.selection.pointer.reset()
        if replace(old, pins=state.pins) != state or not (self.solver.result or self.solver.busy):
            self.solver.solve(state)
        self.changed.emit()


class _Change(QUndoCommand):
    def __init__(self, document: Document, what: str, state: State, gesture: object | None) -> None:
        super().__init__(what)
        self.document, self.gesture = document, gesture
        self.before, self.after = document.state, state

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or self.gesture is None or other.gesture is not self.gesture:
            return False
        self.after = other.after
        self.setObsolete(self.after == self.before)
        return True

    def redo(self) -> None:
        self.document._become(self.after)

    def undo(self) -> None:
        self.document._become(self.before)
