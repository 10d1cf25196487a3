"""Apertures side by side, each under its number and its weight."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen

from mlcseg_gui.core.check import Aperture
from mlcseg_gui.core.field import Field
from mlcseg_gui.gui.paint.aperture import fault_bixels
from mlcseg_gui.gui.paint.cells import mask_of
from mlcseg_gui.gui.paint.frame import Frame, extent_mm
from mlcseg_gui.gui.paint.text import paint_text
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
    both = painter.fontMetrics().horizontalAdvance(f"{number}: {weight}") * size < rect.width()
    taken = paint_text(painter, rect, f"{number}{':' * both}", colour, size=size, bold=True)
    if both:
        paint_text(
            painter,
            rect.adjusted(taken + 0.25 * size * rect.height(), 0, 0, 0),
            weight,
            theme.muted,
            size=size,
        )


def paint_silhouette(painter: QPainter, rect: QRectF, field: Field, aperture: Aperture, theme: Theme) -> None:
    """Draw what leaves and jaws leave open. An illegal opening is grey, under its faults in red."""
    frame, opening = Frame.fit(rect, extent_mm(field)), aperture.opening
    tops = np.minimum(aperture.y_edges_mm[:-1], (aperture.y_jaws_mm or (0, math.inf))[1])
    rows = (
        QRectF(QPointF(frame.x(left), frame.y(top)), QPointF(frame.x(right), frame.y(top - height)))
        & frame.rect
        for left, right, height, top in np.column_stack([*opening, tops])[opening.is_open].tolist()
    )
    painter.fillRect(frame.rect, theme.raised if aperture.legal else theme.danger_soft)
    painter.fillPath(_path(rows), theme.accent if aperture.legal else theme.faint)
    if aperture.violations:
        xs, ys = frame.xs(field.x_edges_mm), frame.ys(field.y_edges_mm)
        mask = mask_of(fault_bixels(aperture.violations), field.shape)
        ends = np.argwhere(np.diff(mask, axis=1, prepend=False, append=False)).reshape(-1, 4).tolist()
        runs = (
            QRectF(QPointF(xs[left], ys[row]), QPointF(xs[end], ys[row + 1])) for row, left, _, end in ends
        )
        painter.fillPath(_path(runs), theme.danger)
    painter.setPen(QPen(theme.line, 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(frame.rect)


def _path(rectangles: Iterable[QRectF]) -> QPainterPath:
    """Return one shape, since viewers show seams between rectangles that are filled one by one."""
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for rectangle in rectangles:
        path.addRect(rectangle)
    return path
