"""A pyqtgraph plot that is calm, follows the theme and has no menu of its own."""

from __future__ import annotations

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsGridLayout, QGraphicsItem, QSizePolicy

from mlcseg_gui.gui.theme import appearance, scaled_font
from mlcseg_gui.gui.widgets.controls import tooltip


class Chart(pg.GraphicsView):
    """A view box and two axes. A PlotWidget also builds a form and two more, which triples its cost.

    Subclasses colour their own items when they draw, and draw again on `appearance.changed`.
    """

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(background=None)
        self.plot, self.grid = pg.GraphicsWidget(), QGraphicsGridLayout()
        # The stock menu's SVG exporter fails with this Qt.
        self._box = pg.ViewBox(self.plot, enableMouse=False, enableMenu=False)
        self._box.disableAutoRange()
        self.grid.addItem(self._box, 0, 1)
        self._axes = {side: pg.AxisItem(side, parent=self.plot) for side in ("left", "bottom")}
        for place, axis in enumerate(self._axes.values()):
            axis.linkToView(self._box)
            self.grid.addItem(axis, place, place)
        self.grid.setContentsMargins(1, 1, 1, 1)
        self.grid.setSpacing(0)
        self.plot.setLayout(self.grid)
        self.setCentralItem(self.plot)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        Chart.follow_font(self)
        self._colour_axes()
        appearance.changed.connect(self._colour_axes)

    def getViewBox(self) -> pg.ViewBox:
        return self._box

    def getAxis(self, side: str) -> pg.AxisItem:
        return self._axes[side]

    def addItem(self, item: QGraphicsItem) -> None:
        self._box.addItem(item, ignoreBounds=True)

    def removeItem(self, item: QGraphicsItem) -> None:
        self._box.removeItem(item)

    def set_range(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self._box.setRange(xRange=x, yRange=y, padding=0)
        self._box.prepareForPaint()  # left to the paint itself, this would cause a second one

    def follow_font(self) -> None:
        """Size the chart's own lettering by the widget's font, which pyqtgraph does not."""
        for side in ("left", "bottom"):
            self.getAxis(side).setStyle(tickFont=scaled_font(self.font(), 0.82), tickLength=3, maxTickLevel=0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _colour_axes(self) -> None:
        self.setBackground(appearance.theme.panel)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(appearance.theme.faint)
            self.getAxis(side).setTextPen(appearance.theme.muted)
