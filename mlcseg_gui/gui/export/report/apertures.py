"""The sheet of all apertures, the table of their measures, and the list of violations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from mlcseg_gui.core.check import Aperture, Assessment, Audit
from mlcseg_gui.core.validator import RULES, Violation
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.export.report.layout import (
    LINE,
    THEME,
    Block,
    Column,
    beside,
    cell_width,
    heading,
    paragraph,
    table,
)
from mlcseg_gui.gui.export.tiles import paint_silhouette, paint_tile_title
from mlcseg_gui.gui.paint.aperture import ApertureScene, Leaves, fault_bixels, paint_aperture
from mlcseg_gui.gui.paint.frame import extent_mm
from mlcseg_gui.gui.paint.text import LEFT, RIGHT, paint_text
from mlcseg_gui.gui.wording import field_notes

MOST_LISTED = 500
MOST_WITH_LEAVES = 9
TILES_ACROSS = {2: 2, MOST_WITH_LEAVES: 3, 25: 5, 48: 6, MOST_LISTED: 8}  # by the most that are listed
MOST_VIOLATIONS = 40
BEYOND_MM = 1e4  # where a jaw stands that the machine does not have

Numbered = tuple[int, Aperture]


def aperture_blocks(assessment: Assessment) -> Iterator[Block]:
    noun = "aperture" if isinstance(assessment.subject, Audit) else "segment"
    total, listed = len(assessment.apertures), sorted(_ranked(assessment.apertures)[:MOST_LISTED])
    yield heading(f"The {noun}s")
    if not total:
        yield paragraph(f"Not applicable: there are no {noun}s.", THEME.muted)
    else:
        if len(listed) < total:
            text = (
                f"Of {count(total, noun)}, {len(listed)} are shown: illegal before legal, heavy before light."
            )
            yield paragraph(f"{text} The verdict is on all of them.", bold=True, leads=True)
        key = f"Each has its number and its {'weight' if assessment.measures.mu is None else 'meterset'}."
        if assessment.measures.illegal_segments:
            key += " An illegal one has a warning sign, and the bixels at fault are red."
        yield paragraph(key, THEME.muted, leads=True)
        yield from _sheet(assessment, listed)
        yield heading("Their measures")
        yield from _measures(listed)
        yield from _violations(assessment, noun)
    if notes := field_notes(assessment.field):
        yield heading("How the field was read")
        yield paragraph(notes, THEME.muted)


def foremost_aperture(assessment: Assessment, height: float) -> Block:
    """Return the aperture to look at first: the heaviest illegal one, or else the heaviest."""
    number, aperture = _ranked(assessment.apertures)[0]
    why = f"the heaviest{' illegal one' * (not aperture.legal)}, {_weight(aperture)}"

    def paint(painter: QPainter, rect: QRectF) -> None:
        title = QRectF(rect.left(), rect.top(), rect.width(), painter.fontMetrics().height())
        paint_text(painter, title, f"Aperture {number}", THEME.text, bold=True)
        paint_text(painter, title, why, THEME.muted, RIGHT, size=0.9)
        paint_aperture(painter, rect.adjusted(0, 1.1 * LINE, 0, -4), _scene(assessment, aperture), THEME)

    return Block(height, paint)


def aperture_breaks(aperture: Aperture, rule: str) -> bool:
    return any(fault.rule == rule for fault in aperture.violations)


def _ranked(apertures: Sequence[Aperture]) -> list[Numbered]:
    return sorted(enumerate(apertures, 1), key=lambda pair: (pair[1].legal, -round(pair[1].weight, 9)))


def _weight(aperture: Aperture) -> str:
    if aperture.mu is None:
        return f"×{aperture.weight:g}"
    return f"{aperture.mu:.{2 if aperture.mu < 10 else 1}f} MU"


def _sheet(assessment: Assessment, listed: Sequence[Numbered]) -> Iterator[Block]:
    field, with_leaves = assessment.field, len(listed) <= MOST_WITH_LEAVES
    places = next(places for most, places in TILES_ACROSS.items() if len(listed) <= most)
    extent, width = extent_mm(field), cell_width(places, 14)
    margin = 3 * LINE * with_leaves  # for the leaves' numbers and the ruler
    height = (width - margin) * min(extent.height() / extent.width(), 1.2) + 0.6 * margin

    def tile(number: int, aperture: Aperture) -> Block:
        def paint(painter: QPainter, rect: QRectF) -> None:
            title = QRectF(rect.left(), rect.top(), width, LINE)
            picture = QRectF(rect.left(), title.bottom(), width, height)
            weight = _weight(aperture)
            if with_leaves:
                frame = paint_aperture(painter, picture, _scene(assessment, aperture), THEME)
                title.setLeft(min(frame.rect.left() - LINE, title.center().x() - 2 * LINE))
                title.setRight(max(frame.rect.right() + LINE, title.left() + 5 * LINE))
            else:
                paint_silhouette(painter, picture, field, aperture, THEME)
            paint_tile_title(
                painter, title, number, weight, aperture.legal, THEME, 0.76 if places > 6 else 0.95
            )

        return Block(height + 1.3 * LINE, paint)

    for start in range(0, len(listed), places):
        yield beside(*(tile(*pair) for pair in listed[start : start + places]), places=places, gutter=14)


def _scene(assessment: Assessment, aperture: Aperture) -> ApertureScene:
    field, subject, jaws = assessment.field, assessment.subject, None
    if aperture.x_jaws_mm or aperture.y_jaws_mm:
        x, y = (pair or (-BEYOND_MM, BEYOND_MM) for pair in (aperture.x_jaws_mm, aperture.y_jaws_mm))
        jaws = QRectF(QPointF(x[0], y[0]), QPointF(x[1], y[1]))
    tips = np.column_stack([aperture.left_mm, aperture.right_mm])[aperture.first_row :][: field.shape[0]]
    numbers = subject.leaf_pairs if isinstance(subject, Audit) else None
    return ApertureScene(
        field, Leaves(field.y_edges_mm, tips, jaws, numbers), fault_bixels(aperture.violations)
    )


def _measures(listed: Sequence[Numbered]) -> Iterator[Block]:
    in_mu = listed[0][1].mu is not None
    columns = (
        Column("No.", 0.6),
        Column("Meterset\nMU" if in_mu else "Weight\nlevels", 1),
        Column("Area\nmm²", 1),
        Column("Perimeter\nmm", 1.1),
        Column("Equivalent\nsquare, mm", 1.2),
        Column("Narrowest\nmm", 1.1),
        Column("Height\nmm", 0.9),
        Column("Rules\nbroken", 2.2, LEFT),
    )

    def cells(number: int, aperture: Aperture) -> list[str]:
        sizes = aperture.measures
        lengths = sizes.perimeter_mm, sizes.equivalent_square_mm, sizes.narrowest_mm, sizes.height_mm
        return [
            str(number),
            f"{aperture.mu:,.2f}" if in_mu else f"{aperture.weight:g}",
            f"{sizes.area_mm2:,.0f}",
            *("closed" if length is None else f"{length:,.1f}" for length in lengths),
            ", ".join(rule for rule in RULES if aperture_breaks(aperture, rule)) or "none",
        ]

    return table(columns, ((cells(n, each), not each.legal) for n, each in listed))


def _violations(assessment: Assessment, noun: str) -> Iterator[Block]:
    """List them all if they are few, and otherwise as many of each aperture's as there is room for."""
    illegal = [(number, each) for number, each in enumerate(assessment.apertures, 1) if not each.legal]
    if not illegal:
        return
    yield heading("Violations")
    few = sum(len(aperture.violations) for _, aperture in illegal) <= MOST_VIOLATIONS
    room = MOST_VIOLATIONS if few else max(1, MOST_VIOLATIONS // len(illegal))
    for number, aperture in illegal[:MOST_VIOLATIONS]:
        lines = [f"({v.rule}) {v.message}{_pairs(assessment, v)}" for v in aperture.violations[:room]]
        if more := len(aperture.violations) - len(lines):
            lines[-1] += f" And {more:,} more."
        yield from (paragraph(f"{noun.capitalize()} {number}: {line}", size=0.88) for line in lines)
    if (more := len(illegal) - MOST_VIOLATIONS) > 0:
        yield paragraph(f"And those of {count(more, f'more {noun}')}.", THEME.muted, size=0.88)


def _pairs(assessment: Assessment, violation: Violation) -> str:
    subject = assessment.subject
    pairs = subject.pairs_at_fault(violation) if isinstance(subject, Audit) else []
    if len(pairs) > 1:
        return f" Leaf pairs {pairs[0]} {'and' if len(pairs) == 2 else 'to'} {pairs[-1]}."
    return f" Leaf pair {pairs[0]}." if pairs else ""
