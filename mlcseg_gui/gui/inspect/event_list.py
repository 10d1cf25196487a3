"""What the chosen step did to this field."""

from __future__ import annotations

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter

from mlcseg_gui.core.result import Event
from mlcseg_gui.core.words import signed
from mlcseg_gui.gui.paint.text import RIGHT, paint_text
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.controls import tooltip
from mlcseg_gui.gui.widgets.lists import PaintedList
from mlcseg_gui.gui.wording import event_sentence
from mlcseg_gui.model.dose.error import DoseErrors
from mlcseg_gui.model.selection import Selection


class EventList(PaintedList):
    def __init__(self, selection: Selection, errors: DoseErrors) -> None:
        super().__init__("Events of this step")
        self._selection, self._errors = selection, errors
        self.setToolTip(tooltip("Each event with its effect. Choose one to see before and after."))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(2 * self.row_size().height())
        self.picked.connect(lambda row: selection.choose_event(None if row == selection.event_index else row))
        selection.event_changed.connect(self._show)
        errors.changed.connect(self.viewport().update)

    def row_size(self) -> QSize:
        return QSize(10, round(1.45 * self.fontMetrics().height()))

    def row_text(self, row: int) -> str:
        event = self._event(row)
        dose = f", dose error {error}" if (error := self._dose_error(row)) else ""
        return f"{event_sentence(event)}: total change {signed(event.change)}{dose}" if event else ""

    def paint_row(self, painter: QPainter, rect: QRectF, row: int) -> None:
        if (event := self._event(row)) is None:
            return
        theme = appearance.theme
        rect.setWidth(self.viewport().width())
        if row == self._selection.event_index:
            painter.fillRect(rect, theme.accent_soft)
            painter.fillRect(QRectF(rect.left(), rect.top(), 2, rect.height()), theme.accent)
        rect = rect.adjusted(4, 0, -4, 0)
        ink = theme.good if event.change < 0 else theme.danger if event.change else theme.muted
        figure, ink = (error, theme.text) if (error := self._dose_error(row)) else (signed(event.change), ink)
        rect.setRight(rect.right() - 6 - paint_text(painter, rect, figure, ink, RIGHT, size=0.92))
        paint_text(painter, rect, event_sentence(event), theme.text, size=0.92)

    def _dose_error(self, row: int) -> str:
        errors = self._errors
        return errors.text(errors.events[row]) if row < len(errors.events) else ""

    def _event(self, row: int) -> Event | None:
        events = self._selection.stage.step.events if self._selection.stage else ()
        return events[row] if row < len(events) else None

    def _show(self) -> None:
        self.set_count(len(self._selection.stage.step.events) if self._selection.stage else 0)
        self.show_row(self._selection.event_index)
