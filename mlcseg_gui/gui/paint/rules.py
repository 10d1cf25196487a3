"""A constraint drawn over the aperture: the leaves' reach, or the smallest legal block."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.gui.paint.frame import Frame
from mlcseg_gui.gui.paint.text import CENTRE, paint_text
from mlcseg_gui.gui.theme import Theme, faded


def paint_rule(
    painter: QPainter, frame: Frame, field: Field, limits: Constraints, parameter: str, theme: Theme
) -> None:
    """Show what `parameter` asks of a segment."""
    xs, ys, (rows, columns) = frame.xs(field.x_edges_mm), frame.ys(field.y_edges_mm), field.shape
    line = painter.fontMetrics().height()
    painter.save()
    if parameter in ("b_l", "b_r"):
        for x, text, y in (
            (xs[limits.last_left], f"left leaves stop: b_l = {limits.b_l}", ys[0] + line),
            (xs[limits.b_r], f"right leaves stop: b_r = {limits.b_r}", ys[-1] - line),
        ):
            for pen in (QPen(QColor("white"), 4), QPen(theme.accent, 2, Qt.PenStyle.DashLine)):
                painter.setPen(pen)
                painter.drawLine(QLineF(x, ys[0], x, ys[-1]))
            _paint_tag(painter, QPointF(x, y), frame.rect, text, theme)
    else:
        height = limits.g2 if parameter == "g2" else limits.f
        top, left = (rows - height) // 2, (columns - limits.g1) // 2
        block = QRectF(QPointF(xs[left], ys[top]), QPointF(xs[left + limits.g1], ys[top + height]))
        painter.setBrush(faded(theme.accent, 0.3))
        for pen in (QPen(QColor("white"), 4), QPen(theme.accent, 2)):
            painter.setPen(pen)
            painter.drawRect(block)
        text = f"smallest opening: g1 × f = {limits.g1} × {limits.f}"
        if parameter == "g2":
            text = f"thinnest spur or notch: g2 = {limits.g2}"
        _paint_tag(
            painter,
            QPointF(block.center().x(), max(ys[0] + line, block.top() - line)),
            frame.rect,
            text,
            theme,
        )
    painter.restore()


def _paint_tag(painter: QPainter, centre: QPointF, within: QRectF, text: str, theme: Theme) -> None:
    metrics = painter.fontMetrics()
    tag = QRectF(0, 0, metrics.horizontalAdvance(text) * 0.9 + 14, metrics.height() + 4)
    tag.moveCenter(centre)
    tag.moveLeft(
        max(
            min(tag.left(), within.right() - tag.width()),
            min(within.left(), within.center().x() - tag.width() / 2),
        )
    )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.accent)
    painter.drawRoundedRect(tag, 5, 5)
    paint_text(painter, tag, text, theme.on_accent, CENTRE, size=0.9)
