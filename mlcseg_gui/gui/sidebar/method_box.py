"""The choice of method, and the optimiser's budgets."""

from __future__ import annotations

import math
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from mlcseg_gui.core.field import MAX_LEVELS, MAX_SIDE
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.options import Budget
from mlcseg_gui.gui.widgets.controls import (
    Slider,
    column,
    combo_box,
    describe,
    heading,
    holder,
    label,
    quietly,
    row,
    say,
    spin_box,
)
from mlcseg_gui.model.document import Document

LARGEST = 999_999
LIMITS = {
    "max_delivery_time": ("Most delivery time", "The greatest sum of weights", LARGEST),
    "min_weight": ("Least weight", "The smallest weight that a segment may have", MAX_LEVELS),
    "min_area": ("Least area", "The fewest bixels that a segment may open", MAX_SIDE * MAX_SIDE),
}
NOTES = {True: "", False: "It is exact and ignores the constraints. What it breaks is marked."}


class MethodBox(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.method = combo_box(
            "Method", "How the field is segmented", ((m.label, key) for key, m in METHODS.items())
        )
        self.method.setPlaceholderText("Edited by hand")
        self.method.activated.connect(lambda: document.set_method(self.method.currentData()))
        self.note = label(role="muted", wrap=True, size=0.88)
        tip = "The most segments that the optimiser may use. It starts at the paper's count."
        self.segments, self.segments_spin = (
            Slider("Most segments", tip),
            spin_box("Most segments, as a number", tip, 1, LARGEST),
        )
        self.segments.sliderPressed.connect(document.begin_gesture)
        self.segments.sliderReleased.connect(document.end_gesture)
        for control in (self.segments, self.segments_spin):
            control.valueChanged.connect(self._set_segments)
        self.unlimited = describe(
            QCheckBox("any"), "Any number of segments", "Let the optimiser use as many segments as help"
        )
        self.unlimited.clicked.connect(
            lambda on: self._set_segments(None if on else self.segments_spin.value())
        )
        self.limits = {
            key: spin_box(name, f"{tip}; 0 is no limit", 0, most) for key, (name, tip, most) in LIMITS.items()
        }
        self.seed = spin_box(
            "Seed", "The same seed gives the same plan; another may find a better one", 0, LARGEST
        )
        self.seconds = spin_box(
            "Time limit", "Search for this many seconds; 0 is a fixed, repeatable effort", 0, 3600
        )
        self.seconds.setSuffix(" s")
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for place, spin in enumerate((*self.limits.values(), self.seconds, self.seed)):
            spin.setSpecialValueText("" if spin is self.seed else "none")
            spin.valueChanged.connect(self._set_limits)
            grid.addWidget(label(spin.accessibleName()), place, 0)
            grid.addWidget(spin, place, 1)
        for spin in (*self.limits.values(), self.seconds, self.seed, self.segments_spin):
            spin.setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 26)
        top = row(label("Most segments"), None, self.unlimited)
        self.budgets = holder(column(top, row((self.segments, 1), self.segments_spin), grid, gap=2))
        self.setLayout(column(heading("Method"), self.method, self.note, self.budgets, gap=4))
        document.changed.connect(self._show)
        document.solver.changed.connect(self._show)
        self._show()

    def _set_segments(self, most: int | None) -> None:
        options = self._document.state.options
        options = replace(options, budget=replace(options.budget, max_segments=most))
        self._document.set_options(options, budget_follows_paper=False)

    def _set_limits(self) -> None:
        state = self._document.state
        limits = {key: spin.value() or None for key, spin in self.limits.items()}
        budget = Budget(state.options.budget.max_segments, **limits)
        options = replace(
            state.options, budget=budget, seed=self.seed.value(), time_limit=self.seconds.value() or None
        )
        self._document.set_options(options, budget_follows_paper=state.budget_follows_paper)

    def _show(self) -> None:
        state, solver = self._document.state, self._document.solver
        options, edited = solver.options, state.edited
        self.method.setCurrentIndex(-1 if edited else self.method.findData(options.method))
        method = METHODS.get(options.method)
        say(self.note, "" if edited or method is None else NOTES[method.keeps_constraints])
        self.budgets.setVisible(METHODS[options.method].takes_budget and not edited)
        if self.budgets.isHidden() or solver.paper is None:
            return
        most, papers = options.budget.max_segments, len(solver.paper.segments)
        with quietly(self.segments, self.segments_spin, self.seed, self.seconds, *self.limits.values()):
            self.unlimited.setChecked(most is None)
            if not self.segments.isSliderDown():
                self.segments.setRange(1, min(max(20, 2 * papers, most or 0), LARGEST))
            for control in (self.segments, self.segments_spin):
                control.setEnabled(most is not None)
                control.setValue(min(most or papers, LARGEST))
            for key, spin in self.limits.items():
                spin.setValue(min(getattr(options.budget, key) or 0, LARGEST))
            self.seed.setValue(min(options.seed, LARGEST))
            self.seconds.setValue(min(math.ceil(options.time_limit or 0), LARGEST))
