"""Apertures side by side, each under its number and its weight."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen

from mlcseg_gui.core.check import Aperture
from mlcseg_gui.core.field import Field
from mlcseg_gui.gui.paint.frame import Frame, extent_mm
from mlcseg_gui.gui.paint.text import RIGHT, paint_text
from mlcseg_gui.gui.theme import Theme, paint_icon


def paint_tile_title(
    painter: QPainter, rect: QRectF, number: int, weight: str, legal: bool, theme: Theme, size: float = 0.85
) -> None:
    """An illegal aperture gets a warning sign as well as a colour."""
    rect = QRectF(rect)
    if not legal:
        side = 0.8 * size * rect.height()
        sign = QRectF(rect.left(), rect.center().y() - side / 2, side, side)
        paint_icon(painter, sign, "warning", theme.danger)
        rect.setLeft(sign.right() + 0.15 * side)
    colour = theme.text if legal else theme.danger
    rect.setLeft(rect.left() + paint_text(painter, rect, str(number), colour, size=size, bold=True) + 3)
    if painter.fontMetrics().horizontalAdvance(weight) * 0.88 * size < rect.width():
        paint_text(painter, rect, weight, theme.muted, RIGHT, size=size)


def paint_silhouette(painter: QPainter, rect: QRectF, field: Field, aperture: Aperture, theme: Theme) -> None:
    """Draw what leaves and jaws leave open, as one path, since viewers show seams between rectangles."""
    frame, opening = Frame.fit(rect, extent_mm(field)), aperture.opening
    tops = np.minimum(aperture.y_edges_mm[:-1], (aperture.y_jaws_mm or (0, math.inf))[1])
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for left, right, height, top in np.column_stack([*opening, tops])[opening.is_open].tolist():
        row = QRectF(QPointF(frame.x(left), frame.y(top)), QPointF(frame.x(right), frame.y(top - height)))
        path.addRect(row.intersected(frame.rect))
    painter.fillRect(frame.rect, theme.raised if aperture.legal else theme.danger_soft)
    painter.fillPath(path, theme.accent if aperture.legal else theme.danger)
    painter.setPen(QPen(theme.line, 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(frame.rect)
