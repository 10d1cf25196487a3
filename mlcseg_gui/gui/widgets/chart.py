"""A pyqtgraph plot that is calm, follows the theme and has no menu of its own."""

from __future__ import annotations

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from mlcseg_gui.gui.theme import appearance, scaled_font
from mlcseg_gui.gui.widgets.controls import tooltip


class Chart(pg.PlotWidget):
    """Subclasses colour their own items when they draw, and draw again on `appearance.changed`."""

    def __init__(self, name: str, tip: str) -> None:
        # The stock menu's SVG exporter fails with this Qt.
        super().__init__(background=None, enableMenu=False)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.disableAutoRange()
        Chart.follow_font(self)
        self._colour_axes()
        appearance.changed.connect(self._colour_axes)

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
