"""The sheet of all apertures, the table of their measures, and the list of violations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from mlcseg_gui.core.check import Aperture, Assessment, Audit
from mlcseg_gui.core.validator import Violation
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
from mlcseg_gui.gui.paint.text import LEFT
from mlcseg_gui.gui.wording import count, field_notes

MOST_LISTED = 500
MOST_WITH_LEAVES = 24
MOST_VIOLATIONS = 40
BEYOND_MM = 1e4  # where a jaw stands that the machine does not have

Numbered = tuple[int, Aperture]


def aperture_blocks(assessment: Assessment) -> Iterator[Block]:
    noun = "aperture" if isinstance(assessment.subject, Audit) else "segment"
    total, listed = len(assessment.apertures), _listed(assessment.apertures)
    yield heading(f"The {noun}s")
    if not total:
        yield paragraph(f"Not applicable: there are no {noun}s.", THEME.muted)
    else:
        if len(listed) < total:
            text = (
                f"Of {count(total, noun)}, {len(listed)} are shown: illegal before legal, heavy before light."
            )
            yield paragraph(f"{text} The verdict is on all of them.", bold=True, leads=True)
        yield from _sheet(assessment, listed)
        yield heading("Their measures")
        yield from _measures(listed)
        yield from _violations(assessment, noun)
    if notes := field_notes(assessment.field):
        yield heading("How the field was read")
        yield paragraph(notes, THEME.muted)


def _listed(apertures: Sequence[Aperture]) -> list[Numbered]:
    ranked = sorted(enumerate(apertures, 1), key=lambda pair: (pair[1].legal, -pair[1].weight))
    return sorted(ranked[:MOST_LISTED], key=lambda pair: pair[0])


def _sheet(assessment: Assessment, listed: Sequence[Numbered]) -> Iterator[Block]:
    field, with_leaves = assessment.field, len(listed) <= MOST_WITH_LEAVES
    places = next(
        n
        for most, n in ((2, 2), (6, 3), (MOST_WITH_LEAVES, 4), (48, 6), (MOST_LISTED, 9))
        if len(listed) <= most
    )
    extent, width = extent_mm(field), cell_width(places, 14)
    margin = 3 * LINE * with_leaves  # for the leaves' numbers and the ruler
    height = (width - margin) * min(extent.height() / extent.width(), 1.2) + 0.6 * margin

    def tile(number: int, aperture: Aperture) -> Block:
        def paint(painter: QPainter, rect: QRectF) -> None:
            title = QRectF(rect.left(), rect.top(), width, LINE)
            picture = QRectF(rect.left(), title.bottom(), width, height)
            weight = f"× {aperture.weight:g}" if aperture.mu is None else f"{aperture.mu:.3g} MU"
            if with_leaves:
                frame = paint_aperture(painter, picture, _scene(assessment, aperture), THEME)
                title.setLeft(min(frame.rect.left() - LINE, title.center().x() - 2 * LINE))
                title.setRight(max(frame.rect.right() + LINE, title.left() + 5 * LINE))
            else:
                paint_silhouette(painter, picture, field, aperture, THEME)
            paint_tile_title(
                painter, title, number, weight, aperture.legal, THEME, 0.95 if with_leaves else 0.76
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
            ", ".join(dict.fromkeys(fault.rule for fault in aperture.violations)) or "none",
        ]

    return table(
        columns, ((cells(n, each), THEME.text if each.legal else THEME.danger) for n, each in listed)
    )


def _violations(assessment: Assessment, noun: str) -> Iterator[Block]:
    """List the first violation of each aperture, since one bad leaf often breaks several rules."""
    illegal = ((n, each) for n, each in enumerate(assessment.apertures, 1) if not each.legal)
    if not (total := assessment.measures.illegal_segments):
        return
    yield heading("Violations")
    for number, aperture in islice(illegal, MOST_VIOLATIONS):
        first, *more = aperture.violations
        text = f"{noun.capitalize()} {number}: ({first.rule}) {first.message}{_pairs(assessment, first)}"
        yield paragraph(text + f" And {len(more):,} more." * bool(more), size=0.88)
    if total > MOST_VIOLATIONS:
        yield paragraph(
            f"And those of {count(total - MOST_VIOLATIONS, f'more {noun}')}.", THEME.muted, size=0.88
        )


def _pairs(assessment: Assessment, violation: Violation) -> str:
    subject = assessment.subject
    pairs = subject.pairs_at_fault(violation) if isinstance(subject, Audit) else []
    if len(pairs) > 1:
        return f" Leaf pairs {pairs[0]} {'and' if len(pairs) == 2 else 'to'} {pairs[-1]}."
    return f" Leaf pair {pairs[0]}." if pairs else ""
