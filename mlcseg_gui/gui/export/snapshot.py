"""Any part of the window as a sharp picture."""

from __future__ import annotations

import math

from PySide6.QtCore import QMargins, QPoint
from PySide6.QtGui import QImage, QPainter, QRegion
from PySide6.QtWidgets import QWidget

from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.aperture_canvas import ApertureCanvas
from mlcseg_gui.gui.widgets.chart import Chart
from mlcseg_gui.gui.widgets.map_view import MapView
from mlcseg_gui.gui.widgets.view import View

LEAST_WIDTH_PX = 1200
MARGIN = 8


def pictured_part(widget: QWidget | None) -> QWidget | None:
    """Return the innermost map, chart, aperture or card that holds the widget."""
    while widget is not None and not (
        isinstance(widget, MapView | Chart | ApertureCanvas) or widget.property("role") == "card"
    ):
        widget = widget.parentWidget()
    return widget


def snapshot(widget: QWidget) -> QImage:
    """Paint the widget anew, enlarged by a whole factor so that its lines stay crisp."""
    size = widget.size().grownBy(QMargins(MARGIN, MARGIN, MARGIN, MARGIN))
    zoom = math.ceil(max(LEAST_WIDTH_PX / size.width(), widget.devicePixelRatioF()))
    image = QImage(size * zoom, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(zoom)
    image.fill(appearance.theme.window if isinstance(widget, View) else appearance.theme.panel)
    with QPainter(image) as painter:
        # Not the widget's own `render`, which for a chart is another function.
        QWidget.render(widget, painter, QPoint(MARGIN, MARGIN), QRegion(), QWidget.RenderFlag.DrawChildren)
    image.setDevicePixelRatio(1)
    return image
