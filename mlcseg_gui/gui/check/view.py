"""The Check view: the verdict above three pages, for our result or for a plan's own apertures."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TypeVar

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QToolButton, QWidget

from mlcseg_gui.core.words import count
from mlcseg_gui.gui.check import aperture_table, words
from mlcseg_gui.gui.check.apertures_page import AperturesPage
from mlcseg_gui.gui.check.fluence_page import FluencePage
from mlcseg_gui.gui.check.measures_page import SIDES, MeasuresPage
from mlcseg_gui.gui.check.verdict_bar import VerdictBar
from mlcseg_gui.gui.theme import icon
from mlcseg_gui.gui.widgets.controls import button, column, holder, label, page_tab, row
from mlcseg_gui.gui.widgets.transport import playback_key
from mlcseg_gui.gui.widgets.veil import Veil
from mlcseg_gui.gui.widgets.view import View
from mlcseg_gui.model.check.checker import Checker

Page = TypeVar("Page", bound=QWidget)

PAGES = {
    "Apertures": "Each aperture with its measures and violations",
    "Fluence": "Desired against delivered: the residual, gamma and profiles",
    "Measures and tolerances": "The field's figures, and what you demand of them",
}
APERTURES, FLUENCE, MEASURES = range(len(PAGES))
SIDE_TIPS = {"ours": "Check the result of mlcseg", "plan": "Check the apertures that the plan came with"}


class CheckView(View):
    def __init__(
        self, checker: Checker, report: Callable[[], None], prepare: Callable[[QWidget], None]
    ) -> None:
        """`prepare` gives a new page its remembered layout."""
        super().__init__()
        self._prepare = prepare
        self.checker = checker
        self.verdict = VerdictBar(checker)
        self.apertures = AperturesPage(checker)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.apertures)
        pages, sides = QButtonGroup(self), QButtonGroup(self)
        self.tabs = [
            _choice(pages, name, f"{tip} ({index + 1})", partial(self.show_page, index))
            for index, (name, tip) in enumerate(PAGES.items())
        ]
        self.sides = {
            side: _choice(sides, name, SIDE_TIPS[side], partial(checker.choose_side, side))
            for side, name in SIDES.items()
        }
        self._sides = holder(row(label("Subject", "muted"), 4, *self.sides.values(), 8, gap=2))
        self.skipped = button("Skipped beams", "See which, and why", partial(self.show_page, MEASURES))
        self.report = button(
            "Report as PDF…", "Put this verdict, the maps and all apertures on paper", report
        )
        self.report.setIcon(icon("export"))
        bar = row(row(*self.tabs, gap=2), None, self._sides, self.skipped, self.report)
        self.setLayout(column(self.verdict, bar, (self.pages, 1)))
        self.veil = Veil(self, checker)
        self.verdict.followed.connect(self._show_trouble)
        checker.changed.connect(self._show)
        checker.pointer.moved.connect(self._read_out)
        self.show_page(APERTURES)

    @cached_property
    def fluence(self) -> FluencePage:
        return self._add_page(FluencePage)

    @cached_property
    def measures(self) -> MeasuresPage:
        return self._add_page(MeasuresPage)

    def show_page(self, index: int) -> None:
        if index != APERTURES and self.checker.playback.playing:
            self.checker.playback.pause()
        self.tabs[index].setChecked(True)
        page = self.fluence if index == FLUENCE else self.measures if index == MEASURES else self.apertures
        self.pages.setCurrentWidget(page)

    def handle_key(self, event: QKeyEvent) -> bool:
        key, on_apertures = event.key(), self.pages.currentWidget() is self.apertures
        if 0 <= key - Qt.Key.Key_1 < len(PAGES):
            self.show_page(key - Qt.Key.Key_1)
        elif on_apertures and playback_key(self.checker.playback, event):
            pass
        elif on_apertures and key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.apertures.table.step(1 if key == Qt.Key.Key_Down else -1)
        elif key == Qt.Key.Key_Escape:
            self.apertures.faults.choose(None)
            self.checker.pointer.reset()
        else:
            return False
        return True

    def showEvent(self, event: QShowEvent) -> None:
        self.checker.set_active(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.checker.set_active(False)

    def _add_page(self, make: Callable[[Checker], Page]) -> Page:
        """Pages are made when first shown, since making all at once would be felt."""
        page = make(self.checker)
        self._prepare(page)
        self.pages.addWidget(page)
        return page

    def _show(self) -> None:
        checker = self.checker
        self._sides.setVisible(checker.beam is not None)
        self.sides[checker.side].setChecked(True)
        self.skipped.setVisible(bool(checker.skipped))
        self.skipped.setText(f"{count(len(checker.skipped), 'beam')} skipped")
        self.report.setEnabled(checker.subject(checker.side) is not None)

    def _show_trouble(self, tolerance: str) -> None:
        """Go to where a reason of the verdict can be seen at its worst."""
        findings, table = self.checker.result, self.apertures.table
        if findings is None:
            return
        if tolerance in ("max_illegal_percent", "min_equivalent_square_mm"):
            illegal = tolerance == "max_illegal_percent"
            self.show_page(APERTURES)
            table.sort_by(aperture_table.VIOLATIONS if illegal else aperture_table.SQUARE, descending=illegal)
            table.step(-len(findings.segments))
        elif tolerance in ("max_change_percent", "min_gamma_pass_percent", "max_bixel_error_percent"):
            self.show_page(FLUENCE)
            comparison = findings.comparison
            if tolerance == "max_change_percent":
                self.fluence.go_to_region(0)
            else:
                # Gamma is capped, so the residual decides between the bixels at the cap.
                error, gamma = np.abs(comparison.residual), comparison.gamma
                error = (
                    error if tolerance == "max_bixel_error_percent" else (error + 1) * (gamma == gamma.max())
                )
                self.checker.pointer.zoom(None)
                self.checker.pointer.choose(divmod(int(error.argmax()), findings.field.shape[1]))
        else:
            self.show_page(MEASURES)

    def _read_out(self) -> None:
        findings, bixel = self.checker.result, self.checker.pointer.bixel
        if findings is None or bixel is None:
            self.read_out.emit("")
            return
        comparison = findings.comparison
        delivered, residual = (
            round(float(v[bixel]), 1) + 0.0 for v in (comparison.delivered, comparison.residual)
        )
        values = f"desired {findings.field.matrix[bixel]}, delivered {delivered:g}, residual {residual:g}"
        gamma = f", gamma {words.figure(comparison.gamma[bixel], 2, 1)}" * bool(
            comparison.gamma_judged[bixel]
        )
        self.read_out.emit(f"{words.place(findings, bixel)}   ·   {values}{gamma}".replace("-", "−"))


def _choice(group: QButtonGroup, name: str, tip: str, choose: Callable[[], None]) -> QToolButton:
    tab = page_tab(name, tip, choose)
    group.addButton(tab)
    return tab
