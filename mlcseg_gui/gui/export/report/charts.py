"""The report's maps and bar charts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from mlcseg_gui.gui.export.report.layout import LINE, THEME, Block, cell_width
from mlcseg_gui.gui.paint.frame import extent_mm
from mlcseg_gui.gui.paint.heatmap import Heatmap, paint_heatmap
from mlcseg_gui.gui.paint.text import CENTRE, paint_text


class Bar(NamedTuple):
    label: str
    value: int
    colour: QColor


def map_block(heatmap: Heatmap, places: int, tallest: float = 310, *, numbers: bool = True) -> Block:
    """Return a map for a row of that many places."""
    extent = extent_mm(heatmap.field)
    height = min(tallest, cell_width(places) * extent.height() / extent.width()) + 3.6 * LINE
    return Block(height, lambda painter, rect: paint_heatmap(painter, rect, heatmap, THEME, numbers=numbers))


def bar_chart(bars: Sequence[Bar], height: float, *, line: int | None = None, places: int = 1) -> Block:
    """Return bars under their values, in at least that many places, and a dashed line at a value."""

    def paint(painter: QPainter, rect: QRectF) -> None:
        plot = rect.adjusted(0, LINE, 0, -LINE)
        scale = plot.height() / max(1, line or 0, *(bar.value for bar in bars))
        width = rect.width() / max(len(bars), places)
        for place, bar in enumerate(bars):
            left, top = rect.left() + place * width, plot.bottom() - bar.value * scale
            painter.fillRect(QRectF(left + 0.15 * width, top, 0.7 * width, bar.value * scale), bar.colour)
        if line is not None:
            y = plot.bottom() - line * scale
            pen = QPen(THEME.text, 1.5)
            pen.setDashPattern([6, 6])
            painter.setPen(pen)
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
        for place, bar in enumerate(bars):
            top = plot.bottom() - bar.value * scale
            if line is not None and 0 < (line - bar.value) * scale < LINE:
                top = plot.bottom() - line * scale  # or the line would strike the number out
            box = QRectF(rect.left() + place * width, top - LINE, width, LINE)
            paint_text(painter, box, f"{bar.value:,}", THEME.text, CENTRE, size=0.85)
            box.moveTop(plot.bottom())
            paint_text(painter, box, bar.label, THEME.muted, CENTRE, size=0.85)
        painter.setPen(THEME.faint)
        painter.drawLine(QLineF(plot.bottomLeft(), plot.bottomRight()))

    return Block(height, paint)
