"""Reports, one after another, as a PDF file."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QIODevice, QLineF, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from mlcseg_gui.core.check import Audit, Skipped, Tolerances, assess
from mlcseg_gui.core.monitor import SILENT, Monitor
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.version import __version__
from mlcseg_gui.gui.export.captions import one_line
from mlcseg_gui.gui.export.offscreen import ensure_application, prepare
from mlcseg_gui.gui.export.report.apertures import aperture_blocks
from mlcseg_gui.gui.export.report.comparison import comparison_blocks
from mlcseg_gui.gui.export.report.front import front_blocks, skipped_blocks
from mlcseg_gui.gui.export.report.layout import BODY, DPI, FONT_PX, LINE, THEME, Block, paginate
from mlcseg_gui.gui.paint.text import RIGHT, paint_text


def report_pdf(
    subjects: Result | Audit | Sequence[Result | Audit | Skipped],
    tolerances: Tolerances | None = None,
    monitor: Monitor = SILENT,
) -> bytes:
    """Return a report for each result or audit, and a last page for the beams that were skipped."""
    ensure_application()
    subjects = subjects if isinstance(subjects, Sequence) else [subjects]
    judged = [subject for subject in subjects if not isinstance(subject, Skipped)]
    skipped = [subject for subject in subjects if isinstance(subject, Skipped)]
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = _a4_writer(buffer)
    with QPainter(writer) as painter:
        prepare(painter, FONT_PX)
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for index, subject in enumerate(judged):
            assessment = assess(subject, tolerances)
            pages = paginate(front_blocks(assessment))
            if subject.field.total or assessment.apertures:
                pages += paginate([*comparison_blocks(assessment), *aperture_blocks(assessment)])
            for number, page in enumerate(pages):
                monitor.checkpoint((index + number / len(pages)) / len(judged))
                if index or number:
                    writer.newPage()
                title = f"{one_line(subject.field.name)} at {subject.constraints.setting}"
                _paint_page(painter, page, title, f"page {number + 1} of {len(pages)}")
        for number, page in enumerate(pages := paginate(skipped_blocks(skipped))):
            if judged or number:
                writer.newPage()
            _paint_page(painter, page, "Skipped beams", f"page {number + 1} of {len(pages)}")
    return bytes(buffer.data().data())


def _a4_writer(buffer: QBuffer) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DPI)
    writer.setTitle("mlcseg field report")
    writer.setCreator(f"mlcseg {__version__}")
    return writer


def _paint_page(painter: QPainter, blocks: Sequence[Block], title: str, place: str) -> None:
    top = BODY.top()
    for block in blocks:
        block.paint(painter, QRectF(BODY.left(), top, BODY.width(), block.height))
        top += block.height
    foot = QRectF(BODY.left(), BODY.bottom() + 0.7 * LINE, BODY.width(), 1.3 * LINE)
    painter.setPen(THEME.line)
    painter.drawLine(QLineF(foot.topLeft(), foot.topRight()))
    taken = paint_text(painter, foot, f"mlcseg {__version__}, {place}", THEME.muted, RIGHT, size=0.85)
    paint_text(painter, foot.adjusted(0, 0, -taken - LINE, 0), title, THEME.muted, size=0.85)
