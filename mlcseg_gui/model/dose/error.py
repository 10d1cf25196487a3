"""The dose error of the step on show, for Inspect's panel."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from mlcseg_gui.core.check.measures import MEASURES
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.requests import Request

MOST_BIXELS_AT_ONCE = 64 * 64  # under a millisecond; a larger field goes to a worker


class DoseError(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.text = document, MEASURES["dose_error"].text(None)
        self._subject: object = None
        self._request: Request | None = None
        self._value: float | None = None
        document.selection.stage_changed.connect(self._follow)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        state, stage, answers = self._document.state, self._document.selection.stage, self._document.answers
        if (subject := (stage, phantom := state.phantom)) != self._subject:
            self._subject, self._request, self._value = subject, None, None
            if stage is not None and phantom is not None and stage.delivered is not None:
                arguments = phantom.kernel, stage.field, stage.delivered
                if stage.field.matrix.size <= MOST_BIXELS_AT_ONCE:
                    self._value = phantom.kernel.error(stage.field, stage.delivered)
                else:
                    from mlcseg_gui.model.dose import jobs  # the first picture needs none of them

                    key = phantom.kernel, stage.field, stage.delivered.tobytes()
                    self._request = Request(jobs.ACTIVITY, jobs.dose_error, *arguments, key=key)
            answers.want(self._follow, [self._request] if self._request else [])
        value = answers[self._request].value if self._request else self._value
        self.text = MEASURES["dose_error"].text(value, state.machine.tolerances["max_dose_error_percent"])
        self.changed.emit()
