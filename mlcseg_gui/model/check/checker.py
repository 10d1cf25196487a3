"""Keeps findings in step with the document, for our result and for the plan's own beam."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from PySide6.QtCore import QObject, QSignalBlocker, Signal

from mlcseg_gui.core.beam import Beam
from mlcseg_gui.core.check import Tolerances
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.result import Result
from mlcseg_gui.model import jobs
from mlcseg_gui.model.check.findings import Findings, PlannedBeam, criteria, examine, plan_only
from mlcseg_gui.model.check.limits import on_other_columns
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.playback import Playback
from mlcseg_gui.model.selection import Pointer

Side = Literal["ours", "plan"]
Question = tuple[Result | PlannedBeam, Tolerances]

STOPPED = "Stopped before there was a verdict."


class Checker(QObject):
    """`result` is what was found for the side on show, and answers the newest state only while `current`.

    Until then it is the last one for the same grid, so that a drag does not flicker, or None.
    Nothing is worked out unless the checker is `active`.
    """

    changed = Signal()  # anything at all
    found = Signal()  # `result`
    tolerances_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.tolerances = Tolerances()
        self._criteria = criteria(self.tolerances)
        self.active = False
        self.result: Findings | None = None
        self.playback, self.pointer = Playback(self), Pointer(self)
        self._wanted_side: Side = "ours"
        self._overtravel_choice: tuple[Beam | None, bool] = None, False
        self._pointer_grid = _grid(document.state.field)
        self._answers: dict[Side, tuple[Question, Findings | str]] = {}
        self._asked: Question | None = None
        self._worker = document.activity.worker(stop=self._stop)
        self._sampler = document.activity.worker()
        document.changed.connect(self._sampler.cancel)
        document.changed.connect(self._follow)
        document.solver.changed.connect(self._follow)

    @property
    def beam(self) -> Beam | None:
        """The beam that the field came from, if it did."""
        origin = self.document.state.origin
        if origin is None or origin.source.plan is None:
            return None
        return origin.source.plan.beams.get(origin.entry.key)

    @property
    def skipped(self) -> list[str]:
        """A sentence for each beam of the plan that cannot be audited."""
        origin = self.document.state.origin
        entries = origin.source.entries if origin and self.beam else ()
        return [entry.problem for entry in entries if entry.problem is not None]

    @property
    def side(self) -> Side:
        return "ours" if self.beam is None else self._wanted_side

    @property
    def overtravel(self) -> bool:
        """Whether b_l and b_r hold for the plan too: a machine's do, and the default ones only if asked."""
        (beam, limited), machine = self._overtravel_choice, self.document.state.machine
        if self.beam is None or self.beam is beam:
            return self.beam is not None and limited
        return machine is not None and machine.reach_mm is not None

    @property
    def current(self) -> bool:
        return self.result is not None and self.result is self.answer(self.side)

    @property
    def hindrance(self) -> str | None:
        """Why no verdict is on its way."""
        if self.side == "ours" and self.document.result is None and self.document.solver.stopped:
            return STOPPED
        answer = self.answer(self.side)
        return answer if isinstance(answer, str) else None

    def subject(self, side: Side) -> Result | PlannedBeam | None:
        if side == "ours":
            return self.document.result
        state, beam = self.document.state, self.beam
        free = replace(state.constraints, b_l=state.field.shape[1], b_r=1)
        limits = state.constraints if self.overtravel else free
        return None if beam is None else PlannedBeam(beam, state.field, limits)

    def answer(self, side: Side) -> Findings | str | None:
        """Return the findings for the newest state, or why there are none, or None while that is open."""
        question, answer = self._answers.get(side, (None, None))
        return answer if question == (self.subject(side), self._criteria) else None

    def set_active(self, active: bool) -> None:
        self.active = active
        if not active:
            self._worker.cancel()
            if self.playback.playing:
                self.playback.pause()
        elif not self.current:
            self._show(None)
        self._follow()

    def choose_side(self, side: Side) -> None:
        self._wanted_side = side
        self._follow()

    def set_tolerance(self, name: str, value: Any) -> None:
        self.set_tolerances(replace(self.tolerances, **{name: value}))

    def set_tolerances(self, tolerances: Tolerances) -> None:
        self.tolerances, self._criteria = tolerances, criteria(tolerances)
        self.tolerances_changed.emit()
        self._follow()

    def set_overtravel(self, limited: bool) -> None:
        self._overtravel_choice = self.beam, limited
        self._follow()

    def set_column_width(self, width_mm: float) -> None:
        """Make the beam's field again on other columns. The limits keep their sizes in mm."""
        document, state = self.document, self.document.state
        assert state.origin is not None
        origin = replace(state.origin, sampling=replace(state.origin.sampling, bixel_mm=width_mm))

        def take(field: Field) -> None:
            fresh = document.fresh_state(field)
            finer = document.reposed(fresh.field, fresh.constraints)
            if fresh.machine is None:
                finer = replace(
                    finer, constraints=on_other_columns(state.constraints, state.field, fresh.field)
                )
            finer = replace(finer, origin=origin, painted=False, machine=fresh.machine)
            document.change("change of columns", finer)

        self._sampler.submit("Sampling", jobs.make_field, origin.entry, origin.sampling, done=take)

    def try_again(self) -> None:
        self._answers = {side: each for side, each in self._answers.items() if not isinstance(each[1], str)}
        if self.document.solver.stopped and self.document.result is None:
            self.document.solver.resume()
        self._follow()

    def store(self) -> dict[str, Any]:
        return {"tolerances": self.tolerances.to_dict()}

    def restore(self, stored: Any) -> None:
        """Take a workspace's settings. Where it has none, the present ones stay."""
        if not isinstance(stored, Mapping):
            return
        try:
            self.set_tolerances(Tolerances.from_dict(stored.get("tolerances")))
        except InputError as error:
            self.document.activity.problem.emit(f"The workspace's tolerances were left out. {error}")

    def _follow(self) -> None:
        if not self.active:
            return
        self._ask()
        answer, shown = self.answer(self.side), self.result
        if isinstance(answer, Findings):
            self._show(answer)
        elif shown is not None and (self.hindrance or not self._stands_in(shown)):
            self._show(None)
        self.changed.emit()

    def _ask(self) -> None:
        """Have the worker answer the first open question: that of the side on show, then the other's."""
        sides: tuple[Side, Side] = ("plan", "ours") if self.side == "plan" else ("ours", "plan")
        for side in sides:
            if (subject := self.subject(side)) is None or self.answer(side) is not None:
                continue
            question = subject, self._criteria
            if not self._worker.busy or question != self._asked:
                self._asked, take = question, partial(self._take, side, question)
                sent = plan_only(subject) if isinstance(subject, Result) else subject
                self._worker.submit("Checking", examine, sent, self.tolerances, done=take, failed=take)
            return
        self._worker.cancel()

    def _take(self, side: Side, question: Question, answer: Findings | str) -> None:
        if isinstance(answer, Findings) and isinstance(question[0], Result):
            answer = replace(answer, segments=question[0].segments)
        self._answers[side] = question, answer
        self._follow()

    def _stop(self) -> None:
        sides: tuple[Side, Side] = ("ours", "plan")
        for side in sides:
            if (subject := self.subject(side)) is not None and self.answer(side) is None:
                self._answers[side] = (subject, self._criteria), STOPPED
        self._follow()

    def _stands_in(self, findings: Findings) -> bool:
        same_side = (findings.positions is not None) == (self.side == "plan")
        return same_side and _grid(findings.field) == _grid(self.document.state.field)

    def _show(self, findings: Findings | None) -> None:
        if findings is self.result:
            return
        if self._pointer_grid != (grid := _grid(self.document.state.field)):
            self._pointer_grid = grid
            self.pointer.reset()
        self.result = findings
        weights = [] if findings is None else findings.figure("meterset").tolist()
        # Quietly first, so that no view sees the new apertures with the old place in the playback.
        if tuple(weights) != self.playback.timeline.weights:
            with QSignalBlocker(self.playback):
                self.playback.load(weights)
        self.found.emit()
        self.playback.changed.emit()
        self.playback.ticked.emit()


def _grid(field: Field) -> tuple[object, ...]:
    return field.name, field.x_edges_mm, field.y_edges_mm
