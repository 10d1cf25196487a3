"""The first page: the field, the verdict with its reasons, the settings, the maps, and how it came about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from mlcseg_gui.core.check import Assessment, Audit, Reason, Skipped, Verdict
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.validator import RULES
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.export.captions import NOT_APPLICABLE, marks, method_name, one_line, percent
from mlcseg_gui.gui.export.report.apertures import aperture_breaks, foremost_aperture
from mlcseg_gui.gui.export.report.charts import Bar, bar_chart, map_block
from mlcseg_gui.gui.export.report.comparison import is_own_fluence
from mlcseg_gui.gui.export.report.layout import (
    BODY,
    LINE,
    THEME,
    Block,
    Column,
    aired,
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
from mlcseg_gui.gui.wording import DISCLAIMER, bound_caveat, bound_sentence, field_facts, step_text
from mlcseg_gui.model.stage import Stage

INKS = {"pass": THEME.good, "fail": THEME.danger, NOT_APPLICABLE: THEME.muted}
LONGEST_NAME = 260  # more than any file's
BUDGETS = {
    "max_segments": "Most segments",
    "max_delivery_time": "Longest delivery time",
    "min_weight": "Least weight",
    "min_area": "Least area, in bixels",
}


def front_blocks(assessment: Assessment) -> list[Block]:
    subject, verdict = assessment.subject, assessment.verdict
    settings = stack(heading("Settings"), facts(_settings(assessment), 0.56))
    figures = stack(heading("Figures"), facts(_figures(assessment), 0.56))
    return aired(
        [
            [*_identity(subject), Block(0.4 * LINE)],
            [_verdict(verdict), *map(_reason, verdict.reasons)],
            [beside(settings, figures)],
            [heading("Fluence, not dose"), beside(*_maps(assessment))],
            [*(_rules(subject) if isinstance(subject, Audit) else _steps(subject))],
        ]
    )


def skipped_blocks(skipped: Sequence[Skipped]) -> Iterator[Block]:
    if skipped:
        yield heading("Beams that were not audited")
        yield from (paragraph(beam.reason) for beam in skipped)


def _identity(subject: Result | Audit) -> Iterator[Block]:
    field, name = subject.field, one_line(subject.field.name)
    yield Block(1.3 * LINE, _paint_masthead)
    name = name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…"
    yield paragraph(name, size=1.9 if len(name) <= 45 else 1.1, bold=True)
    identity = {
        "Segments": "The plan's own apertures" if isinstance(subject, Audit) else method_name(subject),
        "Field": field_facts(field).replace("\n", ", "),
        "File's SHA-256": field.checksum or "none, since the field is not that of a file",
    }
    yield facts(identity, 0.15)
    if isinstance(subject, Result) and not subject.legal:
        yield paragraph(f"{marks(subject)[-1]}.", THEME.danger, bold=True)


def _paint_masthead(painter: QPainter, rect: QRectF) -> None:
    paint_text(painter, rect, "Field report", THEME.accent, bold=True)
    paint_text(painter, rect, DISCLAIMER, THEME.muted, RIGHT)


def _verdict(verdict: Verdict) -> Block:
    ink, indent = INKS[verdict.outcome], 320 if verdict.outcome == NOT_APPLICABLE else 150
    summary = paragraph(verdict.summary, size=1.1, width=BODY.width() - indent - LINE)

    def paint(painter: QPainter, rect: QRectF) -> None:
        band = rect.adjusted(0, 0, 0, -0.4 * LINE)
        painter.save()  # in a PDF, a picture takes on the opacity of the brush that was left behind
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(ink, 0.1))
        painter.drawRoundedRect(band, 8, 8)
        painter.restore()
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
    illegal = f" ({measures.illegal_segments:,} illegal)" if measures.segments else ""
    figures = {"Apertures" if isinstance(subject, Audit) else "Segments": f"{measures.segments:,}{illegal}"}
    if isinstance(subject, Result):
        share = "" if subject.relative_change is None else f" ({percent(subject.relative_change)})"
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


def _maps(assessment: Assessment) -> Sequence[Block]:
    subject, field, comparison = assessment.subject, assessment.field, assessment.comparison
    # A page with many reasons on it has less room.
    tallest = 310 - 0.5 * LINE * max(0, len(assessment.verdict.reasons) - 3)
    if isinstance(subject, Result):
        return [map_block(heatmap, 3, tallest) for heatmap in stage_maps(Stage(subject), THEME)]
    scale = intensity_scale(max(field.matrix.max(), comparison.delivered.max()))
    included = count(len(subject.apertures), "aperture")
    delivered = Heatmap("Delivered", included, field, comparison.delivered, scale)
    if is_own_fluence(assessment):
        block = map_block(delivered, 2, tallest + 70)
        return block, foremost_aperture(assessment, max(block.height, 10 * LINE))
    residual = residual_scale(abs(comparison.residual).max(), THEME)
    heatmaps = (
        Heatmap("Desired", f"sum {field.total:,}", field, field.matrix, scale),
        delivered,
        Heatmap("Residual", included, field, comparison.residual, residual),
    )
    return [map_block(heatmap, 3, tallest) for heatmap in heatmaps]


def _steps(result: Result) -> Iterator[Block]:
    yield heading("Total change by step")
    if not (result.field.total or result.total_change):
        yield paragraph("Not applicable: the field is empty.", THEME.muted)
        return
    *earlier, last = (
        Bar(step_text(step.name).short, step.total_change, THEME.faint) for step in result.steps
    )
    bars = [*earlier, last._replace(colour=THEME.accent)]
    yield bar_chart(
        bars, (7 if any(bar.value for bar in bars) else 2) * LINE, line=result.lower_bound, places=7
    )
    if result.lower_bound is None:
        yield paragraph("Lower bound: not applicable to this plan.", THEME.muted)
    else:
        sentence = f"Total change {bound_sentence(result)} (the dashed line)."
        yield paragraph(f"{sentence} {bound_caveat(result)}", THEME.muted)


def _rules(audit: Audit) -> Iterator[Block]:
    yield heading("The rules")
    rows = []
    for rule, name in RULES.items():
        broken = [aperture for aperture in audit.apertures if aperture_breaks(aperture, rule)]
        mu = sum(aperture.mu or 0 for aperture in broken)
        label = name if rule == "connected" else f"({rule}) {name}"
        cells = label, f"{len(broken):,}", f"{mu:,.1f}", percent(round(mu / audit.mu, 9))
        rows.append((cells, bool(broken)))
    columns = Column("Rule", 3, LEFT), Column("Apertures that break it", 2), Column("Their MU", 2)
    yield from table((*columns, Column("Share of the MU", 2)), rows)
    yield Block(0.3 * LINE)
    grid = f"Judged on {audit.grid}. A bixel counts as open when at least half of it is."
    yield paragraph(grid, THEME.muted, size=0.9)
