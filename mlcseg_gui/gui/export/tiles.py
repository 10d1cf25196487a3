"""Apertures side by side, each under its number and its weight."""

from __future__ import annotations

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from mlcseg_gui.core.check.evaluation import Evaluation
from mlcseg_gui.core.delivery import Strips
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


def paint_silhouette(
    painter: QPainter, rect: QRectF, evaluation: Evaluation, index: int, theme: Theme
) -> None:
    """Draw what leaves and jaws leave open. An illegal opening is grey, under its faults in red."""
    frame, violations = Frame.fit(rect, extent_mm(evaluation.field)), evaluation.violations(index)
    opening = evaluation.aperture(index).strips(evaluation.limits.slack_mm).boxes().values()
    if evaluation.unjudgeable:
        pieces = evaluation.beam.pieces(evaluation.beam.stretches[index : index + 1])
        opening = Strips(*(side[0] for side in pieces)).boxes().values()
    painter.save()
    painter.setClipRect(frame.rect, Qt.ClipOperation.IntersectClip)
    painter.fillRect(frame.rect, theme.danger_soft if violations else theme.raised)
    painter.fillPath(frame.shape(opening), theme.faint if violations else theme.accent)
    painter.fillPath(frame.shape(box for violation in violations for box in violation.region), theme.danger)
    painter.restore()
    painter.setPen(QPen(theme.line, 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(frame.rect)
