"""The page of the field's measures, side by side with the plan's own, and the tolerances on them."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from mlcseg_gui.core.check import LIMITS, Tolerances
from mlcseg_gui.gui.check import words
from mlcseg_gui.gui.check.number_boxes import ToleranceControl
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.controls import (
    button,
    card,
    column,
    heading,
    holder,
    label,
    row,
    say,
    scrolled,
    splitter,
    tooltip,
)
from mlcseg_gui.model.check.checker import Checker, Side
from mlcseg_gui.model.check.findings import Findings

SIDES: dict[Side, str] = {"ours": "Result", "plan": "Plan's own"}
ADVICE = (
    "A field fails if it misses any tolerance that is turned on. The first values are a starting point, "
    "not a clinical recommendation. Yours are saved with the workspace."
)
OWN_FLUENCE = (
    "A plan holds no desired fluence. The field is what this beam delivers, so total change, gamma and the "
    "largest error do not apply to the plan's own apertures."
)


class MeasuresPage(QWidget):
    def __init__(self, checker: Checker) -> None:
        super().__init__()
        self._checker = checker
        self.titles = {side: heading(title) for side, title in SIDES.items()}
        self.verdicts = {side: label(bold=True) for side in SIDES}
        self.figures = {side: {key: label() for key in words.MEASURES} for side in SIDES}
        self.tolerances = {
            name: ToleranceControl(checker, name, words.demand(name), f"The tolerance for: {measure.label}")
            for name, measure in words.MEASURES.items()
            if name in LIMITS
        }
        tip = "Go back to the first tolerances and gamma criteria"
        self.reset = button("Reset tolerances", tip, lambda: checker.set_tolerances(Tolerances()))
        self.rules, self.own_fluence, self.skipped = (label(wrap=True, size=0.92) for _ in range(3))
        self._skipped = holder(column(heading("Skipped beams"), self.skipped, 8))
        judged = heading("What is judged"), self.rules, self.own_fluence, 8
        advice = heading("Tolerances"), label(ADVICE, wrap=True, size=0.92), row(self.reset, None)
        notes = column(self._skipped, *judged, *advice, None, margin=12)
        self.table = scrolled(column(self._table(), margin=12))
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        parts = (card(column(self.table)), 73), (card(column(scrolled(notes))), 27)
        self.setLayout(column(splitter("check measures", *parts)))
        checker.changed.connect(self._show)
        self._show()

    def _table(self) -> QGridLayout:
        grid, right = QGridLayout(), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(0)
        names = [heading("Measure"), label("Verdict", bold=True)]
        grid.addWidget(heading("Tolerance"), 0, 3, right)
        digits = self.fontMetrics().horizontalAdvance("000.0 mm") + 34
        for key, measure in words.MEASURES.items():
            if key in LIMITS:
                self.tolerances[key].number.setFixedWidth(digits)
                grid.addLayout(row(16, self.tolerances[key], gap=0), 2 * len(names), 3)
            names.append(label(measure.label))
            names[-1].setToolTip(tooltip(measure.tip))
        for line, (name, *figures) in enumerate(zip(names, *map(self._column, SIDES), strict=True)):
            grid.addWidget(name, 2 * line, 0)
            for place, figure in enumerate(figures, 1):
                grid.addWidget(figure, 2 * line, place, right)
            grid.setRowMinimumHeight(2 * line, round(2.25 * self.fontMetrics().height()))
            grid.addWidget(_Rule(), 2 * line + 1, 0, 1, 4)
        for place in range(4):
            grid.setColumnStretch(place, 1)
        grid.setRowStretch(2 * len(names), 1)
        return grid

    def _column(self, side: Side) -> list[QLabel]:
        return [self.titles[side], self.verdicts[side], *self.figures[side].values()]

    def _show(self) -> None:
        checker = self._checker
        for side in SIDES:
            answer = checker.result if side == checker.side else checker.answer(side)
            self._show_side(side, answer if isinstance(answer, Findings) else None)
        if checker.beam is None:
            for widget in self._column("plan"):
                widget.hide()
        self._show_notes()

    def _show_side(self, side: Side, findings: Findings | None) -> None:
        if side == "plan" and self._checker.beam is None:
            return
        self.titles[side].show()
        tolerances = self._checker.tolerances
        verdict = findings.verdict(tolerances) if findings else None
        look = words.LOOKS[verdict.outcome if verdict else "not applicable"]
        say(self.verdicts[side], look.word if verdict else "–", look.colour)
        missed = [each.tolerance for each in verdict.reasons if each.outcome == "fail"] if verdict else []
        for key, measure in words.MEASURES.items():
            text = measure.text(findings, tolerances) if findings else "–"
            role = "danger" if key in missed else "muted" if text in ("–", words.NOT_APPLICABLE) else ""
            say(self.figures[side][key], f"missed: {text}" if key in missed else text, role)

    def _show_notes(self) -> None:
        checker, state = self._checker, self._checker.document.state
        limits, plan = state.constraints, checker.answer("plan")
        rules = (
            f"Result: {words.subject_name(checker, 'ours')}, at setting {limits.setting} with "
            f"b_l = {limits.b_l} and b_r = {limits.b_r}, on {words.grid_sentence(state.field)}."
        )
        if checker.beam is not None:
            reach = "the same limits" if checker.overtravel else "the same setting, with no overtravel limit"
            rules += f"\n\nPlan's own: beam {checker.beam.number}, on the same grid and at {reach}."
        self.rules.setText(rules)
        say(self.own_fluence, OWN_FLUENCE if isinstance(plan, Findings) and plan.only_rounding else "")
        self._skipped.setVisible(bool(checker.skipped))
        self.skipped.setText("\n".join(checker.skipped))


class _Rule(QWidget):
    """Leads the eye along a line of the table."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(1)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), appearance.theme.raised)
