"""Keeps the workers on whichever study is in sight."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mlcseg_gui.core.study import settings_with
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.state import Origin
from mlcseg_gui.model.study import jobs
from mlcseg_gui.model.study.choices import Choices
from mlcseg_gui.model.study.jobs import Kept
from mlcseg_gui.model.study.many_fields import ManyFields
from mlcseg_gui.model.study.one_field import Curve, OneField
from mlcseg_gui.model.study.pool import Pool

REDRAW_MS = 80  # results come much faster than they are worth drawing
QUEUE_LENGTH = 500  # tasks made at a time, since thousands would stall the window


class Explorer(QObject):
    """Nothing is computed, and `changed` is silent, while the view is hidden.

    `setting` is the one whose details the study of many fields shows.
    """

    changed = Signal()

    def __init__(self, document: Document, choices: Choices) -> None:
        super().__init__(document)
        self._document, self.choices = document, choices
        self.one = OneField(document.state, choices.axes, self._note_arrival)
        self.many: ManyFields | None = None
        self.setting = document.state.constraints.setting
        self.stopped = self._visible = False
        self._pool = Pool(document.activity, self.stop, self._progress)
        self._optimiser = document.activity.worker(stop=self.stop, background=True, patient=True)
        self._tracing: Curve | None = None
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_MS)
        self._redraw.timeout.connect(self.changed)
        document.changed.connect(self._follow)
        choices.changed.connect(self._follow)

    @property
    def settings(self) -> tuple[str, ...]:
        return settings_with(self.one.constraints)

    @property
    def complete(self) -> bool:
        """Whether the page in sight has all its results."""
        if self.choices.page == "many" and (many := self.many) is not None:
            return not many.reading and not any(many.remaining(setting) for setting in self.settings)
        return self.choices.page != "field" or self.one.complete

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self._follow()

    def stop(self) -> None:
        """Keep what has come, and compute no more until `go_on` or another field."""
        self.stopped = True
        self._follow()

    def go_on(self) -> None:
        self.stopped = False
        self._follow()

    def choose_setting(self, setting: str) -> None:
        self.setting = setting
        self._follow()

    def study_folder(self, folder: Path) -> None:
        self._begin(folder.name or str(folder)).read_folder(folder)
        self.go_on()

    def study_files(self, paths: Sequence[Path]) -> None:
        self._begin("Chosen files").read_files(paths)
        self.go_on()

    def study_entries(self, origin: Origin) -> None:
        self._begin("The open plan" if origin.source.kind == "plan" else "The open file").read_entries(origin)
        self.go_on()

    def table(self) -> list[Kept | Failure]:
        """Return the lines of the page in sight, for export."""
        if self.choices.page == "many":
            return self.many.table(self.settings) if self.many else []
        return self.one.table()

    def _begin(self, title: str) -> ManyFields:
        self.many = ManyFields(title, self._note_arrival)
        return self.many

    def _follow(self) -> None:
        if self._visible:
            state, axes = self._document.state, self.choices.axes
            one = self.one
            if state.constraints.setting != one.constraints.setting:
                self.setting = state.constraints.setting
            if state.field != one.field:
                self.one = OneField(state, axes, self._note_arrival)
                self.stopped &= self.choices.page != "field"
            elif (state.constraints, state.options.seed, axes) != (one.constraints, one.seed, one.axes):
                one.follow(state, axes)
        self._queue_tasks()
        self._trace_curve()
        if self._visible:
            self.changed.emit()

    @property
    def _working_on(self) -> str | None:
        return self.choices.page if self._visible and self._document.opened and not self.stopped else None

    def _progress(self) -> float:
        many = self.many if self.choices.page == "many" else None
        return self.one.progress if many is None else many.progress(self.settings)

    def _queue_tasks(self) -> None:
        if self._working_on == "many" and self.many is not None:
            tasks = self.many.tasks(list(dict.fromkeys((self.setting, *self.settings))))
            self._pool.run("Reading" if self.many.reading else "Studying", islice(tasks, QUEUE_LENGTH))
        else:
            self._pool.run("Exploring", self.one.tasks() if self._working_on == "field" else ())

    def _trace_curve(self) -> None:
        one, curve = self.one, self.one.curve
        if self._working_on != "field" or curve.finished or not one.counts:
            self._tracing = None
            self._optimiser.cancel()
            return
        if self._tracing is curve:
            return

        def take(point: tuple[int, Kept]) -> None:
            curve.points[point[0]] = point[1]
            self._note_arrival()

        def finish(problem: str | None) -> None:
            curve.finished, curve.problem = True, problem or ""
            self._note_arrival()

        # Each point starts from the one before, so a curve that was cut short repeats its first points.
        self._tracing, arguments = curve, (one.field, one.constraints, one.counts, one.seed)
        self._optimiser.submit(
            "Tracing the curve", jobs.curve, *arguments, partial=take, done=finish, failed=finish
        )

    def _note_arrival(self) -> None:
        if self._pool.drained:
            self._queue_tasks()
        self._trace_curve()
        if not self._redraw.isActive():
            self._redraw.start()
