"""The pictures of desired against delivered: outlined maps and the histogram."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtGui import QPainter, QPaintEvent, QPen

from mlcseg_gui.gui.paint.cells import paint_outline
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.chart import Chart
from mlcseg_gui.gui.widgets.map_view import MapView

SMALLEST_OUTLINED_PX = 4  # around smaller bixels an outline would hide the colours


class OutlinedMap(MapView):
    """Outlines bixels in the colour of text, since the usual white would be lost on a pale map."""

    outlined: NDArray[np.bool_] | None = None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.frame is None or self.heatmap is None or self.outlined is None:
            return
        field = self.heatmap.field
        if self.frame.scale * field.column_widths_mm.min() >= SMALLEST_OUTLINED_PX:
            with QPainter(self) as painter:
                painter.setClipRect(self.frame.rect.adjusted(-1, -1, 1, 1))
                paint_outline(painter, self.frame, field, self.outlined, QPen(appearance.theme.text, 1))


class Histogram(Chart):
    """The counts are on a square-root scale, or the bar at zero would dwarf those that matter."""

    def __init__(self) -> None:
        tip = "How many bixels have each residual, on a square-root scale. Overdose is left, underdose right."
        super().__init__("Histogram of the residual", tip)
        self.counts: tuple[tuple[int, int], ...] = ()
        self.bars = pg.BarGraphItem(x=[0], height=[0], width=0.8, pen=pg.mkPen(None))
        self.addItem(self.bars)
        self.setMinimumSize(110, 60)

    def show_counts(self, counts: tuple[tuple[int, int], ...]) -> None:
        self.counts, theme = counts, appearance.theme
        residuals, numbers = zip(*(counts or ((0, 0),)), strict=True)
        brushes = [theme.underdose if r > 0 else theme.overdose if r else theme.faint for r in residuals]
        self.bars.setOpts(x=residuals, height=np.sqrt(numbers), brushes=brushes)
        reach, most = max(2, -residuals[0], residuals[-1]), max(1, *numbers)
        self.set_range((-reach - 0.7, reach + 0.7), (0, 1.1 * most**0.5))
        step = next(step for step in (1, 2, 5, 10, 20, 50, 100, reach) if reach / step <= 4)
        marks = range(-(reach // step) * step, reach + 1, step)
        self.getAxis("bottom").setTicks([[(r, f"{r:+}".replace("-", "−") if r else "0") for r in marks]])
        self.getAxis("left").setTicks([[(n**0.5, f"{n:,}") for n in {0, round(most / 4), most}]])
        self.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance(f"{most:,}") + 9)
