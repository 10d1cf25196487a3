"""The Lessons and Present commands. What they show is made when it is first asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeySequence

from mlcseg_gui.gui.shell.main_window import MainWindow

if TYPE_CHECKING:
    from mlcseg_gui.gui.teach.lesson_panel import LessonPanel

ROOM_FOR_BOTH = 110  # the window's width, in lines of text, from which a lesson fits beside Total change


def install(window: MainWindow) -> None:
    Teaching(window)


class Teaching(QObject):
    """The lessons go with Inspect, and step aside for the other views."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, menus = window, window.menus
        self._panel: LessonPanel | None = None
        self._wanted = False
        menus.view.addSeparator()
        self._lessons = menus.add(
            menus.view, "&Lessons", "Short lessons that drive this window", self._toggle, "Ctrl+L", "lessons"
        )
        self._lessons.setCheckable(True)
        tip = "Show the aperture, the maps and the steps on the full screen"
        present = menus.add(menus.view, "&Present", tip, self._present, "F5", "present")
        keys = [
            *map(QKeySequence, ("F5", "F11")),
            *QKeySequence.keyBindings(QKeySequence.StandardKey.FullScreen),
        ]
        present.setShortcuts(list(dict.fromkeys(keys)))  # a key that is listed twice would be ambiguous
        for action in (self._lessons, present):
            menus.add_tool(action)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        return False

    def _toggle(self) -> None:
        if self._panel is not None and not self._panel.isHidden():
            self._wanted = False
            self._panel.course.leave()
            self._arrange()
        else:
            self._wanted = True
            self._panel = self._panel or self._make_panel()
            self._window.show_view("Inspect")

    def _make_panel(self) -> LessonPanel:
        from mlcseg_gui.gui.teach.lesson_panel import LessonPanel
        from mlcseg_gui.model.lessons.course import Course

        window = self._window
        panel = LessonPanel(Course(window.document, window.storage, window.files.may_leave), window.document)
        panel.dismissed.connect(self._toggle)
        panel.hide()
        window.body.addWidget(panel)
        window.view_changed.connect(self._arrange)
        window.installEventFilter(self)
        return panel

    def _arrange(self) -> None:
        window, panel = self._window, self._panel
        assert panel is not None
        shown = self._wanted and window.view_name == "Inspect"
        roomy = window.width() >= ROOM_FOR_BOTH * window.fontMetrics().height()
        # One goes before the other comes, or both together would widen a small window.
        if not shown:
            panel.hide()
        window.inspect.panel.setVisible(roomy or not shown)
        panel.tally.setVisible(not roomy)
        panel.setVisible(shown)
        self._lessons.setChecked(shown)

    def _present(self) -> None:
        from mlcseg_gui.gui.teach.presentation import Presentation

        shown = self._window.findChild(Presentation)
        (shown or Presentation(self._window.document, self._window)).begin()
