"""The apertures with their measures and violations, in any order."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from mlcseg_gui.gui.check.words import rule_name
from mlcseg_gui.gui.paint.text import RIGHT
from mlcseg_gui.gui.theme import appearance, scaled_font
from mlcseg_gui.gui.widgets.controls import describe, tooltip
from mlcseg_gui.gui.widgets.lists import Index
from mlcseg_gui.model.check.checker import Checker
from mlcseg_gui.model.check.findings import Findings

Role = Qt.ItemDataRole
# Between the number and the violations, these are the findings' FIGURES.
COLUMNS = {
    "No.\n": "The place in the delivery",
    "Weight\nlevels": "The meterset: in MU where the field has that scale, and else in its levels",
    "Area\nmm²": "The open area, from the true positions of leaves and jaws",
    "Perimeter\nmm": "The whole outline, of all pieces",
    "Square\nmm": "The equivalent square, 4 × area / perimeter",
    "Narrowest\nmm": "The least width of an open row",
    "Height\nmm": "The tallest run of open rows",
    "Violations\n": "The rules that the aperture breaks; sorted by the number of violations",
}
TITLES = tuple(COLUMNS)
NUMBER, METERSET, AREA, SQUARE, VIOLATIONS = 0, 1, 2, 4, 7


class ApertureTable(QTableView):
    def __init__(self, checker: Checker) -> None:
        super().__init__()
        describe(self, "Apertures", "Click a row to see its aperture, or a heading to sort by it (S).")
        self._checker, self._following = checker, False
        self.rows = _Rows(self)
        self.setModel(self.rows)
        self.setFont(scaled_font(self.font(), 0.92))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(round(1.55 * self.fontMetrics().height()))
        header = self.horizontalHeader()
        header.setFont(scaled_font(self.font(), 0.96))
        header.setHighlightSections(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setStretchLastSection(True)
        header.setSectionsClickable(True)
        header.sectionClicked.connect(self._sort_by_click)
        self.selectionModel().currentRowChanged.connect(self._pick)
        checker.found.connect(self._load)
        checker.playback.changed.connect(self._follow)

    def sort_by(self, column: int, *, descending: bool) -> None:
        self.rows.column, self.rows.descending = column, descending
        self._load()
        self._follow()

    def step(self, by: int) -> None:
        """Choose a neighbour in the table's order."""
        if count := self.rows.rowCount():
            row = min(max(self.currentIndex().row() + by, 0), count - 1)
            self._checker.playback.choose(int(self.rows.order[row]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            super().keyPressEvent(event)
        elif event.key() == Qt.Key.Key_S:  # headings take no focus
            self._sort_by_click((self.rows.column + self.rows.descending) % len(COLUMNS))
        else:
            event.ignore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        metrics = self.horizontalHeader().fontMetrics()
        widths = [
            max(metrics.horizontalAdvance(text) for text in (title.split()[0], "00,000")) + 14
            for title in TITLES
        ]
        widths[VIOLATIONS] = metrics.horizontalAdvance("ii, iii, iv, v, conn.") + 14
        spare = max(0, self.viewport().width() - sum(widths)) // len(widths)
        for column, width in enumerate(widths[:VIOLATIONS]):
            self.setColumnWidth(column, width + spare)

    def _sort_by_click(self, column: int) -> None:
        again = column == self.rows.column
        self.sort_by(column, descending=not self.rows.descending if again else column == VIOLATIONS)

    def _load(self) -> None:
        self.rows.load(self._checker.result)

    def _pick(self, index: Index) -> None:
        if index.isValid() and not self._following:
            self._checker.playback.choose(int(self.rows.order[index.row()]))

    def _follow(self) -> None:
        for row in np.flatnonzero(self.rows.order == self._checker.playback.index).tolist():
            self._following = True
            self.setCurrentIndex(self.rows.index(row, max(0, self.currentIndex().column())))
            self._following = False


class _Rows(QAbstractTableModel):
    """Sorts with NumPy and words only the cells in sight, so that the number of rows does not matter."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.column, self.descending = NUMBER, False
        self.order = np.arange(0)
        self._findings: Findings | None = None

    def load(self, findings: Findings | None) -> None:
        self.beginResetModel()
        self._findings, self.order = findings, np.arange(len(findings.segments) if findings else 0)
        if findings is not None:
            keys = (self.order, *np.nan_to_num(findings.figures).T, findings.faults.sum(axis=1))[self.column]
            self.order = np.argsort(-keys if self.descending else keys, kind="stable")
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.DisplayRole:
            title = "MU\n" if section == METERSET and self._in_mu else TITLES[section]
            name, unit = title.split("\n")
            arrow = ("↓" if self.descending else "↑") * (section == self.column)
            return f"{name}\n{f'{arrow} {unit}'.strip()}"
        if role == Role.TextAlignmentRole:
            return RIGHT
        return tooltip(COLUMNS[TITLES[section]]) if role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if (findings := self._findings) is None:
            return None
        column = index.column()
        if role == Role.TextAlignmentRole:
            return RIGHT
        if role == Role.DisplayRole:
            return self._text(findings, int(self.order[index.row()]), column)
        if column != VIOLATIONS or role not in (Role.ForegroundRole, Role.ToolTipRole):
            return None
        rules = findings.broken_rules(self.order[index.row()])
        if role == Role.ForegroundRole:
            return appearance.theme.danger if rules else appearance.theme.muted
        return tooltip("\n".join(map(rule_name, rules)) or "It breaks no rule.")

    @property
    def _in_mu(self) -> bool:
        return self._findings is not None and self._findings.measures.mu is not None

    def _text(self, findings: Findings, number: int, column: int) -> str:
        if column == NUMBER:
            return f"{number + 1:,}"
        if column == VIOLATIONS:
            return ", ".join(findings.broken_rules(number)).replace("connected", "conn.") or "none"
        value = findings.figures[number, column - 1]
        decimals = {METERSET: 2 * self._in_mu, AREA: 0}.get(column, 1)
        return "–" if np.isnan(value) else f"{value:,.{decimals}f}"
