"""The violations of the aperture on show."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from mlcseg_gui.core.validator import Violation, violations
from mlcseg_gui.model.check.checker import Checker


class Faults(QObject):
    """`chosen` is the place in `all` of the one that the user wants to see alone."""

    changed = Signal()  # `all`
    chose = Signal()  # `chosen`

    def __init__(self, checker: Checker) -> None:
        super().__init__(checker)
        self.all: list[Violation] = []
        self.chosen: int | None = None
        self._checker = checker
        self._judged: object = None
        checker.playback.changed.connect(self._follow)

    def choose(self, index: int | None) -> None:
        self.chosen = index
        self.chose.emit()

    def _follow(self) -> None:
        findings, index = self._checker.result, self._checker.playback.index
        if (findings, index) != self._judged:
            self._judged, self.all, self.chosen = (findings, index), [], None
            if findings is not None and findings.segments:
                self.all = violations(findings.segments[index], findings.constraints)
            self.changed.emit()
