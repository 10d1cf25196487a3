"""The document on the full screen, in large type and driven by keys."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QFont, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QLayout, QStackedWidget, QWidget

from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.gui.inspect.aperture_view import ApertureView
from mlcseg_gui.gui.inspect.step_bar import StepBar
from mlcseg_gui.gui.teach.slide_parts import KeyHint, Scoreboard, SlideMaps, StepCaption
from mlcseg_gui.gui.theme import scaled_font
from mlcseg_gui.gui.widgets.controls import card, column, row
from mlcseg_gui.gui.widgets.map_view import MapView
from mlcseg_gui.gui.widgets.transport import playback_key
from mlcseg_gui.gui.widgets.veil import Veil
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.presets import neighbouring_preset

Key = Qt.Key
HINT_MS = 8000
MAP_TYPE = 0.82  # smaller, so that a map's title and subtitle share a line and leave the map its height
SCREEN_IN_LETTERS = (58, 36)  # across and down, in heights of the type


class Presentation(QWidget):
    """Closing deletes it, and with it all that listened to the document."""

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self._document, self._selection, self._window = document, document.selection, window
        self._was_editing = self._selection.editing
        self._selection.set_editing(False)
        self._selection.pointer.hover(None)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Presentation – mlcseg")
        self.steps, self.aperture = StepBar(document), ApertureView(document)
        self.scoreboard, self.caption, self.hint = Scoreboard(document), StepCaption(document), KeyHint()
        self.maps = SlideMaps(document, self.scoreboard)
        self._foot = QStackedWidget()
        self._foot.addWidget(self.caption)
        self._foot.addWidget(self.hint)
        self._cards = [card(column(part)) for part in (self.aperture, self.maps, self._foot)]
        self._pictures = row((self._cards[0], 1), (self._cards[1], 1))
        self._page = column(self.steps, (self._pictures, 1), self._cards[2])
        self._page.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(self._page)
        self.veil = Veil(self, document.solver)
        self._hint_time = QTimer(self, singleShot=True, interval=HINT_MS)
        self._hint_time.timeout.connect(self._hide_hint)
        for child in self.findChildren(QWidget):  # every key is this window's
            child.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def begin(self) -> None:
        self.setScreen(self._window.screen())
        self.setGeometry(self._window.screen().geometry())
        self.showFullScreen()
        self.activateWindow()
        self.setFocus()
        self._show_hint()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        document, key = self._document, event.key()
        self._hide_hint()
        if key in (Key.Key_Escape, Key.Key_F5, Key.Key_F11) or event.matches(
            QKeySequence.StandardKey.FullScreen
        ):
            if not event.isAutoRepeat():
                self.close()
        elif Key.Key_1 <= key <= Key.Key_9:
            self.steps.choose(key - Key.Key_0)
        elif key in (Key.Key_PageUp, Key.Key_PageDown):
            self._turn_step(1 if key == Key.Key_PageDown else -1)
        elif key in (Key.Key_Up, Key.Key_Down):
            state, by = document.state, 1 if key == Key.Key_Down else -1
            document.set_constraints(neighbouring_preset(state.constraints, state.field.shape, by))
        elif key == Key.Key_M:
            self._next_method()
        elif key in (Key.Key_H, Key.Key_F1, Key.Key_Question):
            self._show_hint()
        else:
            playback_key(self._selection.playback, event)

    def focusNextPrevChild(self, next: bool) -> bool:
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        across, down = SCREEN_IN_LETTERS
        font = QFont(self._window.font())
        font.setPixelSize(size := max(10, round(min(self.width() / across, self.height() / down))))
        for child in self.findChildren(QWidget):  # under a style sheet, no child inherits a font
            child.setFont(font)
        for each in self.maps.findChildren(MapView):
            each.setFont(scaled_font(font, MAP_TYPE))
        gap = size // 2
        for layout in (self._page, self._pictures, self.steps.layout()):
            assert layout is not None
            layout.setSpacing(gap)
        for layout in (self._page, *(each.layout() for each in self._cards)):
            assert layout is not None
            layout.setContentsMargins(gap, gap, gap, gap)
        self.maps.grid.setVerticalSpacing(gap)
        self.maps.grid.setHorizontalSpacing(3 * gap)
        self._foot.setFixedHeight(round(2.5 * self.caption.fontMetrics().height()))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange:  # the window behind need not paint every frame too
            self._window.setUpdatesEnabled(not (self.isActiveWindow() and self.isVisible()))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._window.setUpdatesEnabled(True)
        if self._selection.playback.playing:
            self._selection.playback.pause()
        if self._was_editing:
            self._selection.set_editing(True)
        self._window.activateWindow()

    def _turn_step(self, by: int) -> None:
        """Go through the steps that the result has. A clicker never starts the optimiser by accident."""
        if (stage := self._selection.stage) is not None and 0 <= stage.index + by < len(stage.result.steps):
            self._selection.choose_step(stage.result.steps[stage.index + by].name)

    def _next_method(self) -> None:
        state, names = self._document.state, list(METHODS)
        if not state.edited:  # one stray key must not put an edited plan away
            self._document.set_method(names[(names.index(state.options.method) + 1) % len(names)])

    def _show_hint(self) -> None:
        self._foot.setCurrentWidget(self.hint)
        self._hint_time.start()

    def _hide_hint(self) -> None:
        self._foot.setCurrentWidget(self.caption)
        self._hint_time.stop()
