"""Text that stays inside its box."""

from __future__ import annotations

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from mlcseg_gui.gui.theme import scaled_font

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


def paint_text(
    painter: QPainter,
    rect: QRectF,
    text: str,
    colour: QColor,
    align: Qt.AlignmentFlag = LEFT,
    *,
    size: float = 1.0,
    bold: bool = False,
) -> float:
    """Draw one line at `size` times the painter's font, and return its width.

    A line that is too long shrinks a little, and only then is cut short.
    """
    base = painter.font()
    for shrink in (1.0, 0.92, 0.84):
        painter.setFont(scaled_font(base, size * shrink, bold=bold))
        if (width := painter.fontMetrics().horizontalAdvance(text)) <= rect.width():
            break
    else:
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(rect.width()))
    painter.setPen(colour)
    painter.drawText(rect, align | Qt.TextFlag.TextDontClip, text)
    painter.setFont(base)
    return min(width, rect.width())


def paint_sentence(painter: QPainter, rect: QRectF, text: str, colour: QColor) -> None:
    """Draw wrapped text in the middle of an otherwise empty place."""
    painter.setPen(colour)
    painter.drawText(rect.adjusted(8, 0, -8, 0), CENTRE | Qt.TextFlag.TextWordWrap, text)
