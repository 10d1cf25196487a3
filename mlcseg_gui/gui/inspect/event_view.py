"""An event's segments, or its row, before and after. It takes the aperture's place while one is chosen."""

from __future__ import annotations

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from mlcseg_gui.core.result import Event
from mlcseg_gui.core.segment import Segment, deliver
from mlcseg_gui.core.validator import violations
from mlcseg_gui.core.words import signed
from mlcseg_gui.gui.paint.cells import paint_outline
from mlcseg_gui.gui.paint.text import CENTRE, paint_sentence, paint_text
from mlcseg_gui.gui.paint.thumbnail import paint_thumbnail
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.controls import column, label, row, tool_button
from mlcseg_gui.gui.wording import event_sentence
from mlcseg_gui.model.selection import Selection
from mlcseg_gui.model.stage import Stage

MOST_SHOWN = 12  # segments on each side


class EventView(QWidget):
    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self._selection = selection
        self.title, self.effect = label(bold=True, wrap=True), label(role="muted", size=0.9)
        self.back = tool_button(
            "close", "Close the event", "Back to the aperture (Esc)", lambda: selection.choose_event(None)
        )
        self._picture = _BeforeAndAfter(selection)
        self.setLayout(
            column(row((column(self.title, self.effect, gap=0), 1), self.back), (self._picture, 1))
        )
        selection.event_changed.connect(self._show)

    def _show(self) -> None:
        if (event := self._selection.step_event) is not None:
            self.title.setText(event_sentence(event))
            self.effect.setText(f"total change {signed(event.change)}")
            self._picture.update()


class _BeforeAndAfter(QWidget):
    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self._selection = selection

    def paintEvent(self, _: QPaintEvent) -> None:
        stage, event, theme = self._selection.stage, self._selection.step_event, appearance.theme
        if stage is None or event is None:
            return
        with QPainter(self) as painter:
            line, half = painter.fontMetrics().height(), self.height() / 2
            for after, name in enumerate(("BEFORE", "AFTER")):
                rect = QRectF(0, after * half, self.width(), half - line / 2)
                paint_text(
                    painter,
                    QRectF(0, rect.top(), rect.width(), line),
                    name,
                    theme.muted,
                    size=0.85,
                    bold=True,
                )
                rect.setTop(rect.top() + 1.2 * line)
                if not (event.before or event.after) and event.row is not None:
                    _paint_row(painter, rect, stage, event.row, bool(after))
                elif segments := event.after if after else event.before:
                    _paint_segments(painter, rect, stage, event, segments)
                else:
                    words = "Left out of the plan." if after else "Not in the plan yet."
                    whole_plan = not (event.before or event.after)
                    paint_sentence(
                        painter, rect, "The whole plan changed." if whole_plan else words, theme.muted
                    )


def _paint_segments(
    painter: QPainter, rect: QRectF, stage: Stage, event: Event, segments: tuple[Segment, ...]
) -> None:
    theme, field, line = appearance.theme, stage.field, painter.fontMetrics().height()
    shown = segments[:MOST_SHOWN]
    columns = len(shown) if len(shown) <= 3 else math.ceil(len(shown) / 2)
    width, height = rect.width() / columns, rect.height() / math.ceil(len(shown) / columns)
    changed = deliver(event.before, field.shape) != deliver(event.after, field.shape)
    for place, segment in enumerate(shown):
        cell = QRectF(
            rect.left() + place % columns * width, rect.top() + place // columns * height, width, height
        )
        broken = ", ".join(
            dict.fromkeys(f"({v.rule})" for v in violations(segment, stage.result.constraints))
        )
        ink = theme.danger if broken else theme.accent
        frame = paint_thumbnail(
            painter, cell.adjusted(3, 0, -3, -line - 2), field, segment, ink, theme.raised
        )
        if event.before and event.after and len(segments) <= 2:
            paint_outline(painter, frame, field, changed, QPen(theme.text, 2))
        words = f"breaks {broken}" if broken else "legal"
        if place == MOST_SHOWN - 1 and len(segments) > MOST_SHOWN:
            words = f"+{len(segments) - MOST_SHOWN:,} more"
        foot = QRectF(cell.left(), frame.rect.bottom() + 2, width, line)
        paint_text(painter, foot, words, ink if broken else theme.muted, CENTRE, size=0.88)


def _paint_row(painter: QPainter, rect: QRectF, stage: Stage, row: int, after: bool) -> None:
    """Draw a row as bars, with the numbers of those that the step changed."""
    if stage.before is None or stage.delivered is None:
        return
    theme, line = appearance.theme, painter.fontMetrics().height()
    old, new = stage.before[row].tolist(), stage.delivered[row].tolist()
    width, unit = rect.width() / len(old), (rect.height() - line) / max(1, *old, *new)
    for place, (was, now) in enumerate(zip(old, new, strict=True)):
        value = now if after else was
        bar = QRectF(
            rect.left() + place * width, rect.bottom() - value * unit, max(1.0, width - 1), value * unit
        )
        painter.fillRect(bar, theme.accent if was != now else theme.faint)
        if was != now and width > 0.6 * line:
            box = QRectF(QPointF(bar.left() - line, bar.top() - line), QPointF(bar.right() + line, bar.top()))
            paint_text(painter, box, str(value), theme.text, CENTRE, size=0.8)
    painter.fillRect(QRectF(rect.left(), rect.bottom(), rect.width(), 1), theme.muted)
