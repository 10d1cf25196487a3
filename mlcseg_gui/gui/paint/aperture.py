"""The collimator from the source: two banks of leaves over the field, with the opening lit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.leaves import leaf_edges
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.validator import RULES, Bixel, Violation
from mlcseg_gui.gui.paint.cells import mask_of, paint_cells, paint_faults
from mlcseg_gui.gui.paint.colours import intensity_scale
from mlcseg_gui.gui.paint.frame import Frame, extent_mm
from mlcseg_gui.gui.paint.text import CENTRE, RIGHT, paint_text
from mlcseg_gui.gui.theme import Theme, faded
from mlcseg_gui.gui.wording import millimetres

MOVING, UNLIT, AT_REST, BEAM_ON = 0.0, 0.4, 0.5, 1.0
LEAF_OPACITY = 0.88  # the field shows dimly through


@dataclass(frozen=True, eq=False)
class Leaves:
    """The left and right tip of each leaf pair, top first, in mm.

    `jaws_mm` is the rectangle that the jaws leave open. `numbers` label the pairs, by default from 1 down.
    """

    y_edges_mm: tuple[float, ...]
    tips_mm: NDArray[np.float64]
    jaws_mm: QRectF | None = None
    numbers: tuple[int, ...] | None = None

    @classmethod
    def of_segment(cls, segment: Segment, field: Field, constraints: Constraints) -> Leaves:
        return cls(
            field.y_edges_mm, np.array(field.x_edges_mm)[leaf_edges(segment, constraints, field.shape)]
        )

    @classmethod
    def retracted(cls, field: Field) -> Leaves:
        return cls(
            field.y_edges_mm, np.tile([field.x_edges_mm[0], field.x_edges_mm[-1]], (field.shape[0], 1))
        )

    def toward(self, target: Leaves, share: float) -> Leaves:
        """Return the leaves `share` of the way to `target`."""
        if share >= 1 or self.y_edges_mm != target.y_edges_mm:
            return target
        return replace(target, tips_mm=self.tips_mm + (target.tips_mm - self.tips_mm) * share)


@dataclass(frozen=True, eq=False)
class ApertureScene:
    """`values` are shown behind the leaves, by default the field's own. `faults` are bixels of `field`.

    `light` is MOVING, UNLIT, AT_REST or BEAM_ON.
    """

    field: Field
    leaves: Leaves
    faults: tuple[Bixel, ...] = ()
    light: float = AT_REST
    values: NDArray[np.int64] | None = None


def fault_bixels(violations: list[Violation] | tuple[Violation, ...]) -> tuple[Bixel, ...]:
    return tuple(bixel for violation in violations for bixel in violation.bixels)


def fault_sentence(violations: list[Violation] | tuple[Violation, ...]) -> str:
    """Name the first broken rule with its reason, and count the rest."""
    first, more = violations[0], len(violations) - 1
    name = RULES[first.rule] if first.rule == "connected" else f"({first.rule}) {RULES[first.rule]}"
    return f"Breaks {name}. {first.message}" + (f" And {more:,} more." if more else "")


def paint_aperture(painter: QPainter, rect: QRectF, scene: ApertureScene, theme: Theme) -> Frame:
    """Draw the collimator into `rect`, with numbers sized by the painter's font; return the field's frame."""
    line, field = painter.fontMetrics().height(), scene.field
    gutter, stub, rim = 1.5 * line, 0.9 * line, 0.35 * line
    frame = Frame.fit(
        rect.adjusted(gutter + stub + rim, rim, -stub - rim, -rim - 1.3 * line), extent_mm(field)
    )
    banks = frame.rect.adjusted(-stub, 0, stub, 0)
    housing = banks.adjusted(-rim, -rim, rim, rim)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.well)
    painter.drawRoundedRect(housing, rim, rim)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setClipRect(banks, Qt.ClipOperation.IntersectClip)
    values = field.matrix if scene.values is None else scene.values
    colours = intensity_scale(max(int(values.max()), int(field.matrix.max()))).colours(values)
    paint_cells(painter, frame, field, colours)
    _paint_leaves(painter, frame, banks, scene, theme)
    if scene.leaves.jaws_mm is not None:
        _paint_jaws(painter, banks, frame.box(scene.leaves.jaws_mm), theme)
    if scene.faults:
        paint_faults(painter, frame, field, mask_of(scene.faults, field.shape))
    painter.restore()
    _paint_leaf_numbers(
        painter, frame, QRectF(housing.left() - gutter, 0, gutter - 0.25 * line, line), scene, theme
    )
    _paint_ruler(painter, frame, housing.bottom(), theme)
    return frame


def _paint_leaves(painter: QPainter, frame: Frame, banks: QRectF, scene: ApertureScene, theme: Theme) -> None:
    ys = frame.ys(scene.leaves.y_edges_mm)
    tips = np.clip(frame.x(0) + scene.leaves.tips_mm * frame.scale, banks.left(), banks.right()).tolist()
    start, end = banks.left(), banks.right()
    bodies, ends, openings, seams, bevels, rims = [], [], [], [], [], []
    above = None
    for (left, right), top, bottom in zip(tips, ys, ys[1:], strict=False):
        height, tip = bottom - top, min(5.0, 0.22 * (bottom - top) + 1)
        bodies += [QRectF(start, top, left - start, height), QRectF(right, top, end - right, height)]
        ends += [QRectF(left - tip, top, tip, height), QRectF(right, top, tip, height)]
        if height >= 4:
            seams += [QLineF(start, top, left, top), QLineF(right, top, end, top)]
        if height >= 9:
            bevels += [QLineF(start, top + 1, left, top + 1), QLineF(right, top + 1, end, top + 1)]
        span = (left, right) if right - left > 0.5 else None
        if span:
            openings.append(QRectF(left, top, right - left, height))
            rims += [QLineF(left, top, left, bottom), QLineF(right, top, right, bottom)]
        else:
            seams.append(QLineF(left, top, left, bottom))
        rims += _border(above, span, top)
        above = span
    rims += _border(above, None, ys[-1])
    glow = (
        faded(theme.beam, 0.35 * (scene.light - UNLIT) ** 0.5)
        if scene.light >= UNLIT
        else faded(theme.well, 0.55)
    )
    for colour, rects in (
        (glow, openings),
        (faded(theme.leaf, LEAF_OPACITY), bodies),
        (theme.leaf_tip, ends),
    ):
        for rect in rects:
            painter.fillRect(rect, colour)
    rim = QPen(theme.beam, 1 + 2 * scene.light) if scene.light > UNLIT else QPen(theme.well, 1)
    for pen, lines in (
        (QPen(faded(theme.leaf_tip, 0.4), 1), bevels),
        (QPen(theme.well, 1), seams),
        (rim, rims),
    ):
        if lines:
            painter.setPen(pen)
            painter.drawLines(lines)


def _border(above: tuple[float, float] | None, below: tuple[float, float] | None, y: float) -> list[QLineF]:
    """Return the stretches between two rows where just one of them is open."""
    ends = sorted([*(above or ()), *(below or ())])
    return [QLineF(a, y, b, y) for a, b in zip(ends[::2], ends[1::2], strict=True) if b > a]


def _paint_jaws(painter: QPainter, banks: QRectF, gap: QRectF, theme: Theme) -> None:
    gap = gap.intersected(banks)
    for cover in (
        QRectF(banks.topLeft(), QPointF(banks.right(), gap.top())),
        QRectF(QPointF(banks.left(), gap.bottom()), banks.bottomRight()),
        QRectF(QPointF(banks.left(), gap.top()), gap.bottomLeft()),
        QRectF(gap.topRight(), QPointF(banks.right(), gap.bottom())),
    ) if not gap.isEmpty() else (banks,):  # fmt: skip
        painter.fillRect(cover, faded(theme.well, 0.55))
    painter.setPen(QPen(QColor("white"), 1, Qt.PenStyle.DashLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(gap)


def _paint_leaf_numbers(
    painter: QPainter, frame: Frame, box: QRectF, scene: ApertureScene, theme: Theme
) -> None:
    ys = frame.ys(scene.leaves.y_edges_mm)
    numbers = scene.leaves.numbers or range(1, len(ys))
    every = _round_step(0.8 * box.height() / float(np.diff(ys).min()))
    for number, top, bottom in zip(numbers, ys, ys[1:], strict=False):
        middle = (top + bottom) / 2
        if number % max(1, int(every)) == 0 and frame.rect.top() < middle < frame.rect.bottom():
            paint_text(
                painter,
                box.translated(0, middle - box.height() / 2),
                str(number),
                theme.muted,
                RIGHT,
                size=0.8,
            )


def _paint_ruler(painter: QPainter, frame: Frame, y: float, theme: Theme) -> None:
    line = painter.fontMetrics().height()
    step = _round_step(3.6 * line / frame.scale)
    for k in range(math.ceil(frame.view_mm.left() / step), math.floor(frame.view_mm.right() / step) + 1):
        x = frame.x(k * step)
        painter.setPen(theme.faint)
        painter.drawLine(QLineF(x, y, x, y + 0.25 * line))
        label = millimetres(k * step) + " mm" * (
            k == 0 or not frame.view_mm.left() <= 0 <= frame.view_mm.right()
        )
        paint_text(
            painter,
            QRectF(x - 1.8 * line, y + 0.25 * line, 3.6 * line, line),
            label,
            theme.muted,
            CENTRE,
            size=0.8,
        )


def _round_step(least: float) -> float:
    """Return the smallest of 1, 2, 5, 10, 20 … that is at least `least`."""
    decade = 10 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)
