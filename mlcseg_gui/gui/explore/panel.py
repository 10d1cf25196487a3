"""The card that each part of Explore sits in."""

from __future__ import annotations

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLayout, QSizePolicy, QWidget

from mlcseg_gui.gui.paint.text import paint_text
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.controls import LayoutItem, card, column, row, tooltip

HOW_TO = "Click to make it the current result, and double-click or press Enter to see it in Inspect."
WAITING = "…"


class Title(QWidget):
    """A bold title and a muted remark on one line. A long one is cut short and never widens the window."""

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.title, self.remark = title, ""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, remark: str, title: str | None = None) -> None:
        self.title, self.remark = self.title if title is None else title, remark
        self.setAccessibleName(f"{self.title}: {remark}")
        self.setToolTip(tooltip(f"{self.title}\n{remark}".strip()))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        rect, theme = QRectF(self.rect()), appearance.theme
        with QPainter(self) as painter:
            taken = paint_text(painter, rect, self.title, theme.text, bold=True)
            rest = rect.adjusted(taken + 0.7 * rect.height() * bool(taken), 0, 0, 0)
            if rest.width() > rect.height():
                paint_text(painter, rest, self.remark, theme.muted, size=0.92)


def panel(title: Title, content: QWidget | QLayout, *controls: LayoutItem) -> QFrame:
    return card(column(row((title, 1), *controls), (content, 1), gap=4, margin=10))
