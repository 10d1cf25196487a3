"""A table of figures with bars, in which a line without a result gives its reason in their place."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from mlcseg_gui.gui.explore.panel import WAITING
from mlcseg_gui.gui.paint.text import LEFT, RIGHT, paint_text
from mlcseg_gui.gui.theme import appearance, faded, paint_icon
from mlcseg_gui.gui.widgets.controls import column, tooltip
from mlcseg_gui.gui.widgets.lists import PaintedList

LEAST_ROW, MOST_ROW = 1.3, 2.8  # in lines of text
FEWEST_SHARING = 6  # one line alone must not take all the room


class BarColumn(NamedTuple):
    """`share` is its part of the width. A `bar` column draws the line's bar before its figure."""

    title: str
    share: float
    left: bool = False
    bar: bool = False


class BarLine(NamedTuple):
    """`cells` may stop short: the rest then shows `problem`, or that it is still to come.

    `bar` and `tick` are shares of the longest bar. `symbol` paints a mark into the box that it is given.
    """

    cells: Sequence[str]
    problem: str = ""
    bar: float | None = None
    tick: float | None = None
    marked: bool = False
    ruled: bool = False
    tip: str = ""
    symbol: Callable[[QPainter, QRectF], None] | None = None


class BarTable(QWidget):
    """Lines are asked for when they come into sight. They grow a little to fill a tall table."""

    picked = Signal(int)
    opened = Signal()

    def __init__(self, name: str, tip: str, columns: Sequence[BarColumn], *, pickable: bool = True) -> None:
        super().__init__()
        self.columns, self.count = columns, 0
        self._current: int | None = None
        self.line: Callable[[int], BarLine] = lambda place: BarLine(())
        self.header, self.rows = _Header(self), _BarRows(self, name)
        self.setToolTip(tooltip(tip))
        self.rows.setToolTip(tooltip(tip))
        self.rows.setAccessibleDescription(tip)
        self.setLayout(column(self.header, (self.rows, 1), gap=0))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(240, 80)
        self.rows.picked.connect(self.picked)
        if pickable:
            self.rows.viewport().setCursor(Qt.CursorShape.PointingHandCursor)

    def show_lines(self, count: int, line: Callable[[int], BarLine], current: int | None = None) -> None:
        """Show `count` lines. The arrow keys go on from `current`, where one is given."""
        self.count, self.line = count, line
        self.rows.set_count(count)
        if current is not None and (current != self._current or not self.rows.currentIndex().isValid()):
            self.rows.show_row(current)
        self._current = current
        self.header.update()

    def boxes(self, rect: QRectF) -> list[QRectF]:
        """Return the box of each column in a line."""
        pad = 0.4 * self.fontMetrics().height()
        unit = (self.rows.viewport().width() - pad) / sum(each.share for each in self.columns)
        boxes, left = [], pad
        for each in self.columns:
            boxes.append(QRectF(left, rect.top(), each.share * unit - pad, rect.height()))
            left += each.share * unit
        return boxes


class _Header(QWidget):
    def __init__(self, table: BarTable) -> None:
        super().__init__()
        self._table = table
        self.setFixedHeight(round(1.4 * self.fontMetrics().height()))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, table = appearance.theme, self._table
        with QPainter(self) as painter:
            for each, box in zip(table.columns, table.boxes(QRectF(self.rect())), strict=True):
                align = LEFT if each.left else RIGHT
                paint_text(painter, box.translated(1, 0), each.title, theme.muted, align, size=0.9)
            painter.setPen(theme.line)
            painter.drawLine(self.rect().bottomLeft(), self.rect().bottomRight())


class _BarRows(PaintedList):
    def __init__(self, table: BarTable, name: str) -> None:
        self._table = table
        super().__init__(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAutoScrollMargin(0)

    def row_size(self) -> QSize:
        line, room = (
            self.fontMetrics().height(),
            self.viewport().height() // max(FEWEST_SHARING, self._table.count),
        )
        return QSize(1, round(min(max(room, LEAST_ROW * line), MOST_ROW * line)))

    def row_text(self, row: int) -> str:
        line = self._table.line(row)
        cells = (
            f"{each.title} {cell}".strip()
            for each, cell in zip(self._table.columns, line.cells, strict=False)
        )
        return "\n".join(filter(None, (", ".join(cells), line.problem, line.tip)))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # By the line that the first click chose, since that may have moved the lines, or loaded nothing.
        if (row := self.currentIndex().row()) >= 0 and self._table.line(row).marked:
            self._table.opened.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scheduleDelayedItemsLayout()
        self._table.header.update()

    def paint_row(self, painter: QPainter, rect: QRectF, row: int) -> None:
        theme, table = appearance.theme, self._table
        line, boxes = table.line(row), table.boxes(rect)
        if line.ruled:
            painter.setPen(theme.line)
            painter.drawLine(QLineF(rect.topLeft(), rect.topRight()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        focused = self.hasFocus() and row == self.currentIndex().row()
        painter.setPen(QPen(theme.accent) if focused else Qt.PenStyle.NoPen)
        painter.setBrush(theme.accent_soft if line.marked else Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(rect.adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        height = painter.fontMetrics().height()
        if line.symbol is not None:
            line.symbol(painter, QRectF(boxes[0].left(), rect.center().y() - height / 2, height, height))
            boxes[0].adjust(1.3 * height, 0, 0, 0)
        for each, box, cell in zip(table.columns, boxes, line.cells, strict=False):
            if each.bar and line.bar is not None:
                _paint_bar(painter, box.adjusted(0.6 * height, 0, -3.3 * height, 0), line)
            paint_text(painter, box, cell, theme.text, LEFT if each.left else RIGHT, bold=line.marked)
        if len(line.cells) < len(boxes):
            rest = boxes[len(line.cells)].united(boxes[-1]).adjusted(0.6 * height, 0, 0, 0)
            if line.problem:
                sign = QRectF(rest.left(), rest.center().y() - height / 2, height, height)
                paint_icon(painter, sign, "warning", theme.danger)
                rest.adjust(1.3 * height, 0, 0, 0)
            paint_text(painter, rest, line.problem or WAITING, theme.muted, size=0.92)


def _paint_bar(painter: QPainter, room: QRectF, line: BarLine) -> None:
    theme, thickness = appearance.theme, 0.62 * painter.fontMetrics().height()
    if room.width() <= 0 or line.bar is None:
        return
    bar = QRectF(room.left(), room.center().y() - thickness / 2, line.bar * room.width(), thickness)
    painter.fillRect(bar, theme.accent if line.marked else faded(theme.accent, 0.4))
    if line.tick is not None:
        x = room.left() + line.tick * room.width()
        painter.setPen(QPen(theme.text, 1.5))
        painter.drawLine(QLineF(x, bar.top() - 2, x, bar.bottom() + 2))
