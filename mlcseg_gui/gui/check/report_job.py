"""The report, as a job for the worker that writes files."""

from __future__ import annotations

from pathlib import Path

from mlcseg_gui.core.check import Tolerances
from mlcseg_gui.core.monitor import Monitor
from mlcseg_gui.core.result import Result
from mlcseg_gui.files.atomic import write_atomically
from mlcseg_gui.model.check.findings import PlannedBeam


def write_report(monitor: Monitor, path: Path, subject: Result | PlannedBeam, tolerances: Tolerances) -> None:
    from mlcseg_gui.gui.export.offscreen import ensure_application
    from mlcseg_gui.gui.export.report import report_pdf

    ensure_application()
    judged = subject.audit() if isinstance(subject, PlannedBeam) else subject
    write_atomically(path, report_pdf(judged, tolerances, monitor))
