"""The leaf pairs' numbers beside a beam's-eye view, and millimetres below it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from mlcseg_gui.core.words import millimetres
from mlcseg_gui.gui.paint.frame import Frame
from mlcseg_gui.gui.paint.text import CENTRE, RIGHT, paint_text
from mlcseg_gui.gui.theme import Theme


def paint_row_numbers(
    painter: QPainter, frame: Frame, x: float, edges_mm: Sequence[float], numbers: Sequence[int], theme: Theme
) -> None:
    """Number as many rows as have room, to the left of `x`."""
    line, ys = painter.fontMetrics().height(), frame.ys(edges_mm)
    rows = [
        (number, top, bottom)
        for number, top, bottom in zip(numbers, ys, ys[1:], strict=False)
        if frame.rect.top() < (top + bottom) / 2 < frame.rect.bottom()
    ]
    lowest = min((bottom - top for _, top, bottom in rows), default=line)
    every = max(1, int(round_step(0.8 * line / lowest)))
    for number, top, bottom in rows:
        if number % every == 0:
            box = QRectF(x - 1.75 * line, (top + bottom - line) / 2, 1.5 * line, line)
            paint_text(painter, box, str(number), theme.muted, RIGHT, size=0.8)


def paint_ruler(painter: QPainter, frame: Frame, y: float, theme: Theme) -> None:
    line = painter.fontMetrics().height()
    step = round_step(3.6 * line / frame.scale)
    for k in range(math.ceil(frame.view_mm.left() / step), math.floor(frame.view_mm.right() / step) + 1):
        x = frame.x(k * step)
        painter.setPen(theme.faint)
        painter.drawLine(QLineF(x, y, x, y + 0.25 * line))
        label = millimetres(k * step) + " mm" * (
            k == 0 or not frame.view_mm.left() <= 0 <= frame.view_mm.right()
        )
        paint_text(
            painter,
            QRectF(x - 1.8 * line, y + 0.25 * line, 3.6 * line, line),
            label,
            theme.muted,
            CENTRE,
            size=0.8,
        )


def round_step(least: float) -> float:
    """Return the smallest of 1, 2, 5, 10, 20 … that is at least `least`."""
    decade = 10 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)
