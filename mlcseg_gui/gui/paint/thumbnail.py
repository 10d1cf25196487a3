"""A segment as a small silhouette."""

from __future__ import annotations

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from mlcseg_gui.core.field import Field
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.gui.paint.frame import Frame, extent_mm


def paint_thumbnail(
    painter: QPainter, rect: QRectF, field: Field, segment: Segment, opening: QColor, ground: QColor
) -> Frame:
    frame = Frame.fit(rect, extent_mm(field))
    xs, ys = frame.xs(field.x_edges_mm), frame.ys(field.y_edges_mm)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillRect(frame.rect, ground)
    for row, left, right in segment.open_rows():
        width, height = max(1.0, xs[right + 1] - xs[left]), max(1.0, ys[row + 1] - ys[row])
        painter.fillRect(QRectF(xs[left], ys[row], width, height), opening)
    painter.restore()
    return frame
