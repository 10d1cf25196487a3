"""Keeps a result in step with the state: the paper's at once, and the chosen method's after it."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import Result
from mlcseg_gui.model import jobs
from mlcseg_gui.model.activity import Activity
from mlcseg_gui.model.edits import with_plan
from mlcseg_gui.model.state import State

REMEMBERED_SEARCHES = 8  # so that undo does not repeat a search of seconds


class Solver(QObject):
    """`result` answers the newest state only while `current`.

    Until then it is the last result for the same grid, so that a drag does not flicker, or None.
    `paper` is the paper's result for the newest state, or None until that is known.
    """

    changed = Signal()

    def __init__(self, activity: Activity) -> None:
        super().__init__(activity)
        self.result: Result | None = None
        self.paper: Result | None = None
        self.current = False
        self.stopped = False
        self._activity = activity
        self._state: State | None = None
        self._searches: dict[tuple[object, ...], Result] = {}
        self._compiled = False
        self._quick = activity.worker(stop=self.stop)
        self._optimiser = activity.worker(stop=self.stop, background=True, patient=True)
        self._quick.submit("", jobs.preload, "mlcseg_gui.core.paper.pipeline")

    @property
    def optimising(self) -> bool:
        return bool(self._optimiser.activity)

    @property
    def busy(self) -> bool:
        return bool(self._quick.activity) or self.optimising

    @property
    def options(self) -> Options:
        """The state's options, with the segment budget filled in where it follows the paper's count."""
        if (state := self._state) is None:
            return Options()
        if not state.budget_follows_paper or self.paper is None:
            return state.options
        budget = replace(state.options.budget, max_segments=max(1, len(self.paper.segments)))
        return replace(state.options, budget=budget)

    def warm_up(self) -> None:
        """Compile the optimiser in the background, before anyone waits for it."""
        if not self._optimiser.busy and not self._compiled:
            self._optimiser.submit("", jobs.warm_optimiser, done=self._note_compiled)

    def solve(self, state: State) -> None:
        self._state, self.stopped = state, False
        self._cancel()
        if not state.fits(self.paper):
            self.paper = None
        self.current = state.fits(state.held)
        if self.current:
            self.result = state.held
        elif self.result is not None and not _same_grid(self.result, state):
            self.result = None
        if self.paper is None:
            arguments = state.field, state.constraints, Options()
            self._quick.submit("Segmenting", jobs.solve, *arguments, done=self._go_on, failed=self._fail)
            self.changed.emit()
        else:
            self._go_on(self.paper)

    def stop(self) -> None:
        """End the work, and keep the best result that it has reported."""
        self._cancel()
        self.stopped = True
        if not self.current:
            self.result = None
        self.changed.emit()

    def resume(self) -> None:
        if self._state is not None:
            self.solve(self._state)

    def _cancel(self) -> None:
        for worker in (self._quick, self._optimiser):
            if worker.activity:
                worker.cancel()

    def _go_on(self, paper: Result) -> None:
        state, self.paper = self._state, paper
        assert state is not None
        if state.held is not None:
            self._show(state.held if state.fits(state.held) else with_plan(paper, state.held.segments, paper))
        elif state.options.method == "paper":
            self._show(paper)
        elif state.options.method == "optimized":
            self._optimise(state, paper)
        else:
            arguments = state.field, state.constraints, state.options
            self._quick.submit("Sequencing", jobs.solve, *arguments, done=self._show, failed=self._fail)
            self.changed.emit()

    def _optimise(self, state: State, paper: Result) -> None:
        key = state.field, state.constraints, self.options, state.start and state.start.segments
        if key in self._searches:
            self._show(self._searches[key])
            return

        def improve(brief: Result) -> None:
            self._note_compiled()
            self._optimiser.activity = "Optimising"
            self._show(_after(paper, brief))

        def finish(brief: Result) -> None:
            self._note_compiled()
            result = _after(paper, brief)
            self._searches = dict([*self._searches.items(), (key, result)][-REMEMBERED_SEARCHES:])
            self._show(result)

        start = state.start or paper
        arguments = replace(start, steps=start.steps[-1:]), self.options
        activity = "Optimising" if self._compiled else "Preparing the optimiser"
        self._optimiser.submit(
            activity, jobs.optimise, *arguments, done=finish, partial=improve, failed=self._fail
        )
        self._show(start)

    def _note_compiled(self, _: None = None) -> None:
        self._compiled = True

    def _show(self, result: Result) -> None:
        self.result, self.current = result, True
        self.changed.emit()

    def _fail(self, reason: str) -> None:
        self.stop()
        self._activity.problem.emit(reason)


def _after(paper: Result, brief: Result) -> Result:
    """Put the paper's steps before the optimiser's, keeping the validator's cached count."""
    result = replace(brief, field=paper.field, steps=paper.steps + brief.steps)
    vars(result)["illegal_segments"] = brief.illegal_segments
    return result


def _same_grid(result: Result, state: State) -> bool:
    a, b = result.field, state.field
    return (a.name, a.x_edges_mm, a.y_edges_mm) == (b.name, b.x_edges_mm, b.y_edges_mm)
