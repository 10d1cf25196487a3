"""Leads the document through the pages of a lesson."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.source import Source, Workspace
from mlcseg_gui.files.stored.parts import stored_entry
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.lessons.caption import Caption, Remark
from mlcseg_gui.model.lessons.figures import Figures, Text, compare, fill, used_by
from mlcseg_gui.model.lessons.lesson import Lesson, Page
from mlcseg_gui.model.lessons.lesson_file import bundled_lessons, read_lesson
from mlcseg_gui.model.lessons.remarks import changes, following, remark, task_figures
from mlcseg_gui.model.opening import stored_following
from mlcseg_gui.model.requests import Request
from mlcseg_gui.model.state import State
from mlcseg_gui.model.storage import Storage


class Course(QObject):
    """Each page sets up all that it shows, so it looks the same by whatever way it is reached.

    `may_leave` asks about unsaved work. It is not asked about the plans that a lesson sets or has you edit.
    """

    turned = Signal()  # `lessons`, `lesson` or `index`
    posed = Signal(Page)  # the document holds its scene, and the window its view
    changed = Signal()  # `text`, `hint` or `remark`

    def __init__(self, document: Document, storage: Storage, may_leave: Callable[[], bool]) -> None:
        super().__init__(document)
        self.lessons = list(bundled_lessons())
        self.lesson: Lesson | None = None
        self.index = 0
        self.solved: set[Lesson] = set()
        self.remark: Remark | None = None
        self._document, self._storage, self._may_leave = document, storage, may_leave
        self._files: dict[Path, Lesson] = {}
        self._source: Source | None = None  # of the page's scene
        self._left_at: State | None = None
        self._posing = self._focus_due = False
        for signal in (document.changed, document.solver.changed, document.selection.playback.changed):
            signal.connect(self._follow)

    @property
    def page(self) -> Page | None:
        return None if self.lesson is None else self.lesson.pages[self.index]

    @property
    def text(self) -> Text:
        return fill(self.page.text, self._compared or {}) if self.page else ()

    @property
    def hint(self) -> Text:
        """The task's hint, while the task is under way."""
        page = self.page
        if page is None or page.task is None or self.remark is None or self.remark.kind != "unsolved":
            return ()
        return fill(page.task.hint, task_figures(page, self._document, self._compared or {}))

    @property
    def caption(self) -> Caption | None:
        if (lesson := self.lesson) is None or self.remark is None:
            return None
        place = f"{lesson.title}, page {self.index + 1} of {len(lesson.pages)}"
        return Caption(lesson.pages[self.index].heading, place, self.text, self.remark)

    def open(self, lesson: Lesson, index: int = 0) -> None:
        if self._holds_only_exercise() or self._may_leave():
            self.lesson, self.index = lesson, index
            self._document.activity.notice.emit("")  # the last lesson's, that its limits are gone
            self._pose(lesson.pages[index])
        self.turned.emit()

    def open_file(self, path: Path) -> None:
        """Start a lecturer's own lesson. Opening it again after a correction replaces it in the list."""
        try:
            lesson = read_lesson(path)
        except InputError as error:
            self._document.activity.problem.emit(str(error))
            return
        self._files[path] = lesson
        self.lessons = [*bundled_lessons(), *self._files.values()]
        self.open(lesson)

    def go_to(self, index: int) -> None:
        """Set up a page of this lesson afresh. Beyond either end lies the list of lessons."""
        if self.lesson is not None and 0 <= index < len(self.lesson.pages):
            self.open(self.lesson, index)
        else:
            self.leave()

    def leave(self) -> None:
        """End the lesson. Its field stays to go on with, under the user's own machine."""
        if self.lesson is not None:
            self.lesson, self.index, self.remark = None, 0, None
            if (state := self._document.state).in_lesson:
                self._document.set_machine(state.next_machine)
                self._document.activity.notice.emit(
                    "Your own limits and beam are back. Undo returns the lesson's."
                )
            self._left_at = self._document.state
            self._document.selection.touch_rule(None)
            self._document.selection.set_editing(False)
            self.turned.emit()

    def _holds_only_exercise(self) -> bool:
        state = self._document.state
        ours = state.origin is not None and state.origin.source is self._source
        added_to = state.painted or bool(state.pins) or self._storage.path is not None
        return ours and not added_to and (self.lesson is not None or state is self._left_at)

    def _pose(self, page: Page) -> None:
        """Open the scene as a stored workspace, which counts as saved until the user changes it."""
        scene, selection = page.scene, self._document.selection
        view = {name: memory.store() for name, memory in self._storage.memories.items()}
        view |= {"view": page.focus.view, "selection": {"step": page.focus.step}}
        view |= stored_following(following(scene))
        workspace = Workspace(
            scene.field, scene.constraints, scene.options, scene.held, view=view, machine=scene.machine
        )
        self._source = Source("text", (stored_entry("1", scene.field.name, workspace),))
        self._posing = True
        selection.set_editing(page.task is not None and "plan" in page.task.free)
        self._storage.set_up_lesson(self._source)
        selection.pointer.reset()
        selection.choose_event(None)
        selection.touch_rule(page.focus.rule)
        self.posed.emit(page)
        self._posing, self._focus_due = False, True
        self._document.answers.want(self._follow, [_comparison(page)] if page.comparisons else [])
        self._follow()

    @property
    def _compared(self) -> Figures | None:
        """The figures of the scenes that the page compares its own with, or None while they are computed."""
        page = self.page
        return self._document.answers[_comparison(page)].value if page and page.comparisons else {}

    def _follow(self) -> None:
        if self.lesson is None or self._posing:
            return
        page = self.lesson.pages[self.index]
        if self._focus_due:
            self._focus_on(page)
        self.remark = remark(page, self._document, self._compared)
        if self.remark.kind == "solved":
            self.solved.add(self.lesson)
        self.changed.emit()

    def _focus_on(self, page: Page) -> None:
        """Choose the page's segment and event once its result is there, unless the user has moved on."""
        document, selection, focus = self._document, self._document.selection, page.focus
        if changes(document.state, page.scene, ()):
            self._focus_due = False
        elif selection.stage is not None and document.result is not None and not document.solver.optimising:
            self._focus_due = False
            selection.playback.choose(focus.segment_index(selection.stage))
            selection.choose_event(focus.event_index(selection.stage.step.events))
            if focus.play:
                selection.playback.play()


def _comparison(page: Page) -> Request:
    return Request("", compare, page.comparisons, used_by(page), key=page)
