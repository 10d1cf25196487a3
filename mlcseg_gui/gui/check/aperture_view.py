"""The chosen aperture at its true positions, and the list of the rules that it breaks."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter

from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.check import words
from mlcseg_gui.gui.check.two_line_list import Lines, TwoLineList
from mlcseg_gui.gui.paint.aperture import AT_REST, BEAM_ON, MOVING, ApertureScene, Leaves, fault_bixels
from mlcseg_gui.gui.paint.frame import Frame
from mlcseg_gui.gui.paint.rules import paint_rule
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.aperture_canvas import ApertureCanvas
from mlcseg_gui.gui.widgets.controls import tooltip
from mlcseg_gui.gui.widgets.map_view import paint_crosshair
from mlcseg_gui.model.check.checker import Checker
from mlcseg_gui.model.check.faults import Faults
from mlcseg_gui.model.check.findings import Findings


class CheckedAperture(ApertureCanvas):
    def __init__(self, checker: Checker, faults: Faults) -> None:
        super().__init__()
        self._checker, self._faults = checker, faults
        self._shown: tuple[Findings | None, int] = None, 0
        self.setMouseTracking(True)
        checker.playback.ticked.connect(self._show)
        faults.chose.connect(self._show)
        checker.changed.connect(self._show_while_empty)
        for signal in (checker.pointer.moved, checker.document.selection.mode_changed):
            signal.connect(self.update)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.frame is not None and self.scene is not None:
            self._checker.pointer.hover(self.frame.bixel_at(self.scene.field, event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._checker.pointer.hover(None)

    def paint_over(self, painter: QPainter, frame: Frame) -> None:
        checker, findings = self._checker, self._checker.result
        if findings is None:
            return
        rule = checker.document.selection.rule
        if rule in ("b_l", "b_r") and findings.positions is not None and not checker.overtravel:
            rule = None
        if rule is not None:
            paint_rule(painter, frame, findings.field, findings.constraints, rule, appearance.theme)
        if (bixel := checker.pointer.bixel) is not None:
            paint_crosshair(painter, frame, frame.cell(findings.field, bixel), lines=False)

    def _show_while_empty(self) -> None:
        if self._checker.result is None:
            self._show()

    def _show(self) -> None:
        findings, playback = self._checker.result, self._checker.playback
        (before, place), self._shown = self._shown, (findings, playback.index)
        if findings is None:
            self.show_scene(None, "Aperture", words.waiting(self._checker))
        elif not findings.segments:
            field = findings.field
            shut = Leaves.of_segment(Segment(0, ()), field, findings.constraints)
            caption = (
                "Nothing is delivered." if field.total else "The field is empty, so nothing is delivered."
            )
            self.show_scene(ApertureScene(field, shut), "No apertures", caption)
        elif playback.moment is not None and not playback.moment.beam_on:
            self._show_move(findings, playback.index, playback.moment.glide)
        else:
            glide = playback.moment is None and before is findings and place != playback.index
            self._show_still(findings, playback.index, on=playback.moment is not None, glide=glide)

    def _show_move(self, findings: Findings, index: int, share: float) -> None:
        origin = _leaves(findings, index - 1) if index else Leaves.retracted(findings.field)
        on = index > 0 and findings.positions is not None and findings.positions.dynamic
        leaves = origin.toward(_leaves(findings, index), share)
        scene = ApertureScene(findings.field, leaves, light=BEAM_ON if on else MOVING)
        self.show_scene(
            scene, _title(findings, index), "The leaves are moving.", "beam on" if on else "beam off"
        )

    def _show_still(self, findings: Findings, index: int, *, on: bool, glide: bool) -> None:
        faults, meterset = self._faults, findings.figure("meterset")[index]
        status = f"weight {meterset:g}" if findings.measures.mu is None else f"{meterset:,.2f} MU"
        caption = "Legal: it breaks no rule."
        if faults.chosen is not None:
            caption = words.fault_message(findings, faults.all[faults.chosen])
        elif faults.all:
            caption = f"Illegal: {count(len(faults.all), 'violation')}, hatched on the grid."
        marked = fault_bixels(faults.all if faults.chosen is None else [faults.all[faults.chosen]])
        scene = ApertureScene(findings.field, _leaves(findings, index), marked, BEAM_ON if on else AT_REST)
        self.show_scene(scene, _title(findings, index), caption, "beam on, " * on + status, glide=glide)


def _title(findings: Findings, index: int) -> str:
    return f"Aperture {index + 1:,} of {len(findings.segments):,}"


def _leaves(findings: Findings, index: int) -> Leaves:
    if (true := findings.positions) is None:
        return Leaves.of_segment(findings.segments[index], findings.field, findings.constraints)
    (left, right), (low, high) = true.jaws_mm[index]
    jaws = QRectF(QPointF(left, low), QPointF(right, high))
    return Leaves(findings.field.y_edges_mm, true.tips_mm[index], jaws, true.leaf_pairs)


class ViolationList(TwoLineList):
    def __init__(self, checker: Checker, faults: Faults) -> None:
        super().__init__("Violations of this aperture")
        self._checker, self._faults = checker, faults
        self.setToolTip(tooltip("Choose a violation to see it alone. "))
        self.picked.connect(lambda row: faults.choose(None if row == faults.chosen else row))
        for signal in (faults.changed, faults.chose):
            signal.connect(self._show)

    def lines(self, row: int) -> Lines:
        fault, findings = self._faults.all[row], self._checker.result
        assert findings is not None
        pairs, message = words.leaf_pairs(findings, fault), words.fault_message(findings, fault)
        return Lines(words.rule_name(fault.rule), appearance.theme.danger, pairs, message)

    def _show(self) -> None:
        self.show_rows(len(self._faults.all), self._faults.chosen)
