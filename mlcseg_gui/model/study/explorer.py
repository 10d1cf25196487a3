"""Asks for whichever study is in sight."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mlcseg_gui.core.constraints import DEFAULT_SETTING
from mlcseg_gui.files.csv_tables import Failure
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.requests import Request
from mlcseg_gui.model.state import Origin
from mlcseg_gui.model.study.choices import Choices
from mlcseg_gui.model.study.jobs import PackedResult
from mlcseg_gui.model.study.many_fields import MACHINE, ManyFields
from mlcseg_gui.model.study.one_field import OneField

REDRAW_MS = 80  # results come much faster than they are worth drawing


class Explorer(QObject):
    """Nothing is computed, and `changed` is silent, while the view is hidden.

    `setting` is the one whose details the study of many fields shows.
    """

    changed = Signal()

    def __init__(self, document: Document, choices: Choices) -> None:
        super().__init__(document)
        self._document, self._answers, self.choices = document, document.answers, choices
        self.one = OneField(self._answers, document.state, choices.axes)
        self.many: ManyFields | None = None
        self.setting = self._setting_in_force = ""
        self._visible = False
        self._one_wanted: list[Request] = []
        self._many_wanted: list[Request] = []
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_MS)
        self._redraw.timeout.connect(self.changed)
        document.changed.connect(self._follow)
        choices.changed.connect(self._follow)

    @property
    def stopped(self) -> bool:
        """Whether Stop has left the page in sight without some of its results."""
        client = {"field": self._one_arrived, "many": self._many_arrived}.get(self.choices.page)
        return client is not None and self._answers.stopped(client)

    @property
    def busy(self) -> bool:
        wanted = {"field": self._one_wanted, "many": self._many_wanted}.get(self.choices.page, ())
        return any(self._answers[request].pending for request in wanted)

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self._follow()

    def go_on(self) -> None:
        for client in (self._one_arrived, self._many_arrived):
            self._answers.retry(client)
        self._follow()

    def choose_setting(self, setting: str) -> None:
        self.setting = setting
        self._follow()

    def study(self, title: str, fields: Path | Sequence[Path] | Origin) -> None:
        self.many = ManyFields(self._answers, title, fields)
        self._follow()

    def table(self) -> list[PackedResult | Failure]:
        """Return the lines of the page in sight, for export."""
        if self.choices.page == "many":
            return self.many.table() if self.many else []
        return self.one.table()

    def _follow(self) -> None:
        if self._visible:
            state, one = self._document.state, self.one
            asked = state.field, state.constraints, state.options.seed, self.choices.axes
            if asked != (one.field, one.constraints, one.seed, one.axes):
                self.one = OneField(self._answers, state, self.choices.axes)
            if (
                in_force := MACHINE if state.machine.has_sizes else DEFAULT_SETTING
            ) != self._setting_in_force:
                self.setting = self._setting_in_force = in_force
            self._many_wanted = self.many.follow(state.machine, self.setting) if self.many else []
            self._one_wanted = self.one.requests
        page = self.choices.page if self._visible and self._document.opened else None
        self._answers.want(self._one_arrived, self._one_wanted, run=page == "field")
        self._answers.want(self._many_arrived, self._many_wanted, run=page == "many")
        if self._visible:
            self.changed.emit()

    def _one_arrived(self) -> None:
        self._note_arrival(asks_more=len(self.one.requests) != len(self._one_wanted))

    def _many_arrived(self) -> None:
        reading = self.many is not None and not self.many.members
        self._note_arrival(
            asks_more=reading and not any(self._answers[r].pending for r in self._many_wanted[::-1])
        )

    def _note_arrival(self, *, asks_more: bool) -> None:
        if asks_more:
            self._follow()
        elif not self._redraw.isActive():
            self._redraw.start()
