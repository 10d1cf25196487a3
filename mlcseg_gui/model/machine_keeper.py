"""Keeps the machine in force for the next start."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.machines import load_in_force, save_in_force
from mlcseg_gui.model.document import Document

DELAY_MS = 1000  # so that a drag is written once


class MachineKeeper(QObject):
    """Gives the last machine to a document that has no field yet. A file that fails is reported once."""

    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document, self._folder, self._problem = document, folder, ""
        try:
            document.state = replace(document.state, machine=load_in_force(folder))
        except InputError as error:
            self._problem = f"{error} Until then, the limits are not kept for the next start."
        self._kept = document.state.machine
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._keep)
        document.changed.connect(self._timer.start)
        document.closing.connect(self._keep)
        if self._problem:  # after the first field, whose opening clears the banner
            document.changed.connect(self._report_soon)

    def _report_soon(self) -> None:
        self._document.changed.disconnect(self._report_soon)
        QTimer.singleShot(0, self, lambda: self._document.activity.problem.emit(self._problem))

    def _keep(self) -> None:
        if (machine := self._document.state.next_machine) != self._kept and not self._problem:
            try:
                save_in_force(self._folder, machine)
                self._kept = machine
            except InputError as error:
                self._problem = f"The limits cannot be kept for the next start. {error}"
                self._document.activity.problem.emit(self._problem)
