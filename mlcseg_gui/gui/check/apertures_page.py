"""The page of the apertures: the collimator, the table, the violations, and how a plan is judged."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QStackedWidget, QWidget

from mlcseg_gui.core.check import Tolerances
from mlcseg_gui.core.validator import RULES
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.check import words
from mlcseg_gui.gui.check.aperture_table import ApertureTable
from mlcseg_gui.gui.check.aperture_view import CheckedAperture, ViolationList
from mlcseg_gui.gui.widgets.controls import (
    card,
    column,
    combo_box,
    describe,
    heading,
    label,
    quietly,
    row,
    splitter,
)
from mlcseg_gui.gui.widgets.transport import Transport
from mlcseg_gui.model.check.checker import Checker
from mlcseg_gui.model.check.faults import Faults
from mlcseg_gui.model.check.findings import Findings
from mlcseg_gui.model.check.limits import column_widths_mm


class AperturesPage(QWidget):
    def __init__(self, checker: Checker) -> None:
        super().__init__()
        self._checker, self.faults = checker, Faults(checker)
        self.aperture = CheckedAperture(checker, self.faults)
        self.transport = Transport(checker.playback)
        self.table = ApertureTable(checker)
        self.summary = label(role="muted", wrap=True, size=0.92)
        self.violations = ViolationList(checker, self.faults)
        self.violations_title, self.no_violations = heading("Violations"), label(role="muted", size=0.92)
        self.no_violations.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._list = QStackedWidget()
        for widget in (self.no_violations, self.violations):
            self._list.addWidget(widget)
        self.grid = _GridBar(checker)
        lists = splitter(
            "check lists",
            (card(column(self.summary, (self.table, 1), gap=2, margin=10)), 68),
            (card(column(self.violations_title, (self._list, 1), gap=2, margin=10)), 32),
            vertical=True,
        )
        collimator = card(column((self.aperture, 1), self.transport, gap=2, margin=10))
        self.setLayout(column((splitter("check apertures", (collimator, 44), (lists, 56)), 1), self.grid))
        checker.changed.connect(self._show)
        self.faults.changed.connect(self._show_violations)

    def _show(self) -> None:
        findings = self._checker.result
        self.summary.setText(
            words.waiting(self._checker) if findings is None else _summary(findings, self._checker.tolerances)
        )
        self._show_violations()

    def _show_violations(self) -> None:
        playback, faults = self._checker.playback, self.faults.all
        self._list.setCurrentWidget(self.violations if faults else self.no_violations)
        of = f" OF APERTURE {playback.index + 1:,}" if playback.count else ""
        self.violations_title.setText(
            f"{count(len(faults), 'violation').upper() if faults else 'VIOLATIONS'}{of}"
        )
        self.no_violations.setText(
            "This aperture breaks no rule." if playback.count else "There is no aperture to judge."
        )


def _summary(findings: Findings, tolerances: Tolerances) -> str:
    measures = findings.measures
    if not measures.segments:
        return "There is no aperture to list."
    if not measures.illegal_segments:
        return f"{count(measures.segments, 'aperture')}, and none is illegal."
    share = words.MEASURES["max_illegal_percent"].text(findings, tolerances)
    meterset = "weight" if measures.mu is None else "MU"
    broken = zip(RULES, np.count_nonzero(findings.faults, axis=0).tolist(), strict=True)
    rules = ", ".join(f"{number:,} break{'s' * (number == 1)} ({rule})" for rule, number in broken if number)
    return (
        f"Illegal: {measures.illegal_segments:,} of {count(measures.segments, 'aperture')}, "
        f"with {share} of the {meterset}.\nOf these, {rules}."
    )


class _GridBar(QFrame):
    """States the grid that a plan's apertures are judged on, and lets the user change it."""

    def __init__(self, checker: Checker) -> None:
        super().__init__()
        self._checker = checker
        self.setProperty("role", "card")
        self.sentence = label(role="muted", wrap=True, size=0.92)
        tip = "Judge on finer columns. The field is made again from the plan, and the limits keep their mm."
        self.columns = combo_box("Column width", tip)
        self.columns.setMinimumContentsLength(7)
        self.columns.activated.connect(self._choose_columns)
        tip = "Also hold the plan to b_l and b_r. This is off at first, since its machine is not the paper's."
        self.overtravel = describe(QCheckBox("Limit overtravel"), "Limit overtravel", tip)
        self.overtravel.toggled.connect(checker.set_overtravel)
        self.setLayout(
            row(4, (self.sentence, 1), 6, label("Columns"), self.columns, 6, self.overtravel, margin=6)
        )
        checker.changed.connect(self._show)

    def _choose_columns(self) -> None:
        width, now = self.columns.currentData(), self._checker.document.state.field.column_widths_mm.min()
        if not np.isclose(width, now):
            self._checker.set_column_width(width)
        self._show()  # the choice counts only once its field is made

    def _show(self) -> None:
        checker, beam, state = self._checker, self._checker.beam, self._checker.document.state
        self.setVisible(checker.side == "plan")
        if beam is None or checker.side != "plan":
            return
        true = checker.result and checker.result.positions
        self.sentence.setText(
            f"Judged at setting {state.constraints.setting} on {words.grid_sentence(state.field)}. "
            "A bixel is open if half of it is."
            + " A moving aperture is taken at its middle."
            * bool(true and true.dynamic)
        )
        widths = column_widths_mm(beam, state.field)
        with quietly(self.columns, self.overtravel):
            if widths != [self.columns.itemData(index) for index in range(self.columns.count())]:
                self.columns.clear()
                for width in widths:
                    self.columns.addItem(f"{width:.4g} mm", width)
            self.columns.setCurrentIndex(widths.index(round(float(state.field.column_widths_mm.min()), 6)))
            self.overtravel.setChecked(checker.overtravel)
