"""The first page: the field, the verdict with its reasons, the settings, the maps, and how it came about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from mlcseg_gui.core.check import Assessment, Audit, Reason, Skipped, Verdict
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.validator import RULES
from mlcseg_gui.gui.export.captions import NOT_APPLICABLE, marks, method_name, one_line, percent
from mlcseg_gui.gui.export.report.charts import Bar, bar_chart, map_row
from mlcseg_gui.gui.export.report.layout import (
    BODY,
    LINE,
    THEME,
    Block,
    Column,
    beside,
    facts,
    heading,
    paragraph,
    stack,
    table,
)
from mlcseg_gui.gui.paint.colours import intensity_scale, residual_scale
from mlcseg_gui.gui.paint.heatmap import Heatmap, stage_maps
from mlcseg_gui.gui.paint.text import LEFT, RIGHT, paint_text
from mlcseg_gui.gui.theme import faded
from mlcseg_gui.gui.wording import DISCLAIMER, bound_caveat, bound_sentence, count, field_facts, step_text
from mlcseg_gui.model.stage import Stage

INKS = {"pass": THEME.good, "fail": THEME.danger, NOT_APPLICABLE: THEME.muted}
LONGEST_NAME = 400
BUDGETS = {
    "max_segments": "Most segments",
    "max_delivery_time": "Longest delivery time",
    "min_weight": "Least weight",
    "min_area": "Least area, in bixels",
}


def front_blocks(assessment: Assessment) -> Iterator[Block]:
    subject, field = assessment.subject, assessment.field
    yield Block(1.3 * LINE, _paint_masthead)
    name = one_line(field.name)
    name = name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…"
    yield paragraph(name, size=1.9 if len(name) <= 45 else 1.1, bold=True)
    identity = {
        "Apertures": "The plan's own" if isinstance(subject, Audit) else method_name(subject),
        "Field": field_facts(field).replace("\n", ", "),
        "File's SHA-256": field.checksum or "none: the field is not, or no longer, that of a file",
    }
    yield facts(identity, 0.15)
    if isinstance(subject, Result) and (warnings := marks(subject)):
        yield paragraph(". ".join(warnings) + ".", THEME.text if subject.legal else THEME.danger, bold=True)
    yield Block(0.6 * LINE)
    yield _verdict(assessment.verdict)
    yield from map(_reason, assessment.verdict.reasons)
    yield beside(
        stack(heading("Settings"), facts(_settings(assessment), 0.56)),
        stack(heading("Figures"), facts(_figures(assessment), 0.56)),
    )
    yield heading("Fluence, not dose")
    yield map_row(*_maps(assessment))
    yield from _rules(subject) if isinstance(subject, Audit) else _steps(subject)


def skipped_blocks(skipped: Sequence[Skipped]) -> Iterator[Block]:
    if skipped:
        yield heading("Beams that were not audited")
        yield from (paragraph(beam.reason) for beam in skipped)


def _paint_masthead(painter: QPainter, rect: QRectF) -> None:
    paint_text(painter, rect, "Field report", THEME.accent, bold=True)
    paint_text(painter, rect, DISCLAIMER, THEME.muted, RIGHT)


def _verdict(verdict: Verdict) -> Block:
    ink, indent = INKS[verdict.outcome], 320 if verdict.outcome == NOT_APPLICABLE else 150
    summary = paragraph(verdict.summary, size=1.1, width=BODY.width() - indent - LINE)

    def paint(painter: QPainter, rect: QRectF) -> None:
        band = rect.adjusted(0, 0, 0, -0.4 * LINE)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(ink, 0.1))
        painter.drawRoundedRect(band, 8, 8)
        paint_text(
            painter, band.adjusted(LINE, 0, 0, 0), verdict.outcome.capitalize(), ink, size=1.9, bold=True
        )
        summary.paint(painter, band.adjusted(indent, (band.height() - summary.height) / 2, 0, 0))

    return Block(max(2.9 * LINE, summary.height + LINE) + 0.4 * LINE, paint)


def _reason(reason: Reason) -> Block:
    def paint(painter: QPainter, rect: QRectF) -> None:
        failed, ink = reason.outcome == "fail", INKS[reason.outcome]
        word = "–" if reason.outcome == NOT_APPLICABLE else reason.outcome
        paint_text(painter, rect.adjusted(LINE, 0, 0, 0), word, ink, bold=failed)
        paint_text(painter, rect.adjusted(150, 0, 0, 0), reason.text, THEME.text, bold=failed)

    return Block(LINE, paint)


def _settings(assessment: Assessment) -> dict[str, str]:
    field, limits = assessment.field, assessment.constraints
    width, height = field.column_widths_mm.min(), field.row_heights_mm.min()
    columns = field.shape[1]
    settings = {
        "Left leaf overtravel, b_l": "no limit" if limits.b_l >= columns else f"column {limits.b_l}",
        "Right leaf overtravel, b_r": "no limit" if limits.b_r == 1 else f"column {limits.b_r}",
        "Minimum opening, g1": f"{count(limits.g1, 'column')}, {limits.g1 * width:.4g} mm",
        "Minimum vertical gap, g2": f"{count(limits.g2, 'row')}, {limits.g2 * height:.4g} mm",
        "Minimum height, f": f"{count(limits.f, 'row')}, {limits.f * height:.4g} mm",
    }
    if isinstance(assessment.subject, Result):
        budget = asdict(assessment.subject.budget)
        settings |= {
            label: f"{budget[name]:,}" for name, label in BUDGETS.items() if budget[name] is not None
        }
    return settings


def _figures(assessment: Assessment) -> dict[str, str]:
    subject, measures = assessment.subject, assessment.measures
    illegal = f", {measures.illegal_segments:,} illegal" if measures.segments else ""
    figures = {"Apertures" if isinstance(subject, Audit) else "Segments": f"{measures.segments:,}{illegal}"}
    if isinstance(subject, Result):
        share = "" if subject.relative_change is None else f", {percent(subject.relative_change)} of the sum"
        figures |= {"Total change": f"{subject.total_change:,}{share}"}
        figures |= {"Delivery time": f"{subject.delivery_time:,}"}
    if measures.mu is not None:
        figures["Meterset"] = f"{measures.mu:,.1f} MU"
    score = measures.modulation_complexity
    return figures | {
        "Leaf travel": f"{measures.leaf_travel_mm:,.0f} mm" if measures.segments else NOT_APPLICABLE,
        "Tongue-and-groove exposure": percent(measures.tongue_and_groove),
        "Modulation complexity score": NOT_APPLICABLE if score is None else f"{score:.3f}",
    }


def _maps(assessment: Assessment) -> Sequence[Heatmap]:
    subject, field, comparison = assessment.subject, assessment.field, assessment.comparison
    if isinstance(subject, Result):
        return stage_maps(Stage(subject), THEME)
    scale = intensity_scale(max(field.matrix.max(), comparison.delivered.max()))
    included, reach = count(len(subject.apertures), "aperture"), max(1, abs(comparison.residual).max())
    return (
        Heatmap("Field", f"sum {field.total:,}", field, field.matrix, scale),
        Heatmap("Delivered", included, field, comparison.delivered, scale),
        Heatmap("Residual", included, field, comparison.residual, residual_scale(reach, THEME)),
    )


def _steps(result: Result) -> Iterator[Block]:
    yield heading("Total change by step")
    bars = [
        Bar(step_text(step.name).short, step.total_change, THEME.accent if last else THEME.faint)
        for step in result.steps
        for last in [step is result.steps[-1]]
    ]
    yield bar_chart(bars, 6.5 * LINE, line=result.lower_bound, places=7)
    if result.lower_bound is None:
        yield paragraph("Lower bound: not applicable to this plan.", THEME.muted)
    else:
        sentence = f"Total change {bound_sentence(result)}. The dashed line is the lower bound."
        yield paragraph(f"{sentence} {bound_caveat(result)}", THEME.muted)


def _rules(audit: Audit) -> Iterator[Block]:
    yield heading("The rules")
    rows = []
    for rule, name in RULES.items():
        broken = [a for a in audit.apertures if any(fault.rule == rule for fault in a.violations)]
        mu = sum(aperture.mu or 0 for aperture in broken)
        label = name if rule == "connected" else f"({rule}) {name}"
        cells = label, f"{len(broken):,}", f"{mu:,.1f}", percent(round(mu / audit.mu, 9))
        rows.append((cells, THEME.danger if broken else THEME.text))
    columns = Column("Rule", 3, LEFT), Column("Apertures that break it", 2), Column("Their MU", 2)
    yield from table((*columns, Column("Share of the MU", 2)), rows)
    yield Block(0.3 * LINE)
    grid = f"Judged on {audit.grid}. A bixel counts as open when at least half of it is."
    yield paragraph(grid, THEME.muted, size=0.9)
