"""The collimator from the source: two banks of leaves over the field, with the opening lit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from mlcseg_gui.core.delivery import Box, Delivery
from mlcseg_gui.core.field import FARTHEST_MM, Field
from mlcseg_gui.core.outlines import Outline
from mlcseg_gui.core.words import millimetres
from mlcseg_gui.gui.paint.cells import paint_cells, paint_faults
from mlcseg_gui.gui.paint.colours import intensity_scale
from mlcseg_gui.gui.paint.frame import Frame, extent_mm
from mlcseg_gui.gui.paint.text import CENTRE, RIGHT, paint_text
from mlcseg_gui.gui.theme import Theme, faded

MOVING, UNLIT, AT_REST, BEAM_ON = 0.0, 0.4, 0.5, 1.0
LEAF_OPACITY = 0.88  # the field shows dimly through


@dataclass(frozen=True, eq=False)
class ApertureScene:
    """`leaves` is one aperture, and `values` are shown behind it, by default the field's own.

    `faults` is where rules are broken. `light` is MOVING, UNLIT, AT_REST or BEAM_ON.
    """

    field: Field
    leaves: Delivery
    faults: tuple[Box, ...] = ()
    light: float = AT_REST
    values: NDArray[np.int64] | None = None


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
    if np.isfinite(jaws := np.array([scene.leaves.x_jaws_mm, scene.leaves.y_jaws_mm])).any():
        (left, right), (low, high) = jaws.clip(-FARTHEST_MM, FARTHEST_MM)
        _paint_jaws(painter, banks, frame.box(QRectF(QPointF(left, low), QPointF(right, high))), theme)
    if scene.leaves.outlines:
        _paint_outlines(painter, frame, banks, scene.leaves.outlines, theme)
    if scene.faults:
        paint_faults(painter, frame, scene.faults)
    painter.restore()
    _paint_leaf_numbers(
        painter, frame, QRectF(housing.left() - gutter, 0, gutter - 0.25 * line, line), scene, theme
    )
    _paint_ruler(painter, frame, housing.bottom(), theme)
    return frame


def _paint_leaves(painter: QPainter, frame: Frame, banks: QRectF, scene: ApertureScene, theme: Theme) -> None:
    ys = frame.ys(scene.leaves.y_edges_mm.tolist())
    tips_mm = np.column_stack([scene.leaves.left_mm, scene.leaves.right_mm])
    tips = np.clip(frame.x(0) + tips_mm * frame.scale, banks.left(), banks.right()).tolist()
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
            if not rect.isEmpty():  # in a PDF that would be a syntax error
                painter.fillRect(rect, colour)
    rim = QPen(theme.beam, 1 + 2 * scene.light) if scene.light > UNLIT else QPen(theme.well, 1)
    for pen, lines in (
        (QPen(faded(theme.leaf_tip, 0.4), 1), bevels),
        (QPen(theme.well, 1), seams),
        (rim, rims),
    ):
        if lines := [line for line in lines if not line.isNull()]:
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
        if not cover.isEmpty():
            painter.fillRect(cover, faded(theme.well, 0.55))
    painter.setPen(QPen(QColor("white"), 1, Qt.PenStyle.DashLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(gap)


def _paint_outlines(
    painter: QPainter, frame: Frame, banks: QRectF, outlines: tuple[Outline, ...], theme: Theme
) -> None:
    """Cover what the applicator and the blocks cover, and draw their edges."""
    whole, paths = QPainterPath(), dict[str, QPainterPath]()
    whole.addRect(banks)
    for outline in outlines:
        path = QPainterPath()
        path.addPolygon(QPolygonF([QPointF(frame.x(x), frame.y(y)) for x, y in outline.corners_mm.tolist()]))
        path.closeSubpath()
        paths[outline.kind] = paths[outline.kind].united(path) if outline.kind in paths else path
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for kind, path in paths.items():
        cover = QPainterPath(path)
        if kind != "shield":
            cover.addPath(whole)  # filled by the odd-even rule, so that the inside is spared
        painter.fillPath(cover, faded(theme.well, 0.8))
    for path in paths.values():
        painter.strokePath(path, QPen(QColor("white"), 1.5))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _paint_leaf_numbers(
    painter: QPainter, frame: Frame, box: QRectF, scene: ApertureScene, theme: Theme
) -> None:
    ys = frame.ys(scene.leaves.y_edges_mm.tolist())
    numbers = list(scene.leaves.pairs or range(1, len(ys)))
    # A block's edge may cut a leaf pair into two rows.
    firsts = [row for row, number in enumerate(numbers) if not row or number != numbers[row - 1]]
    numbers, ys = [numbers[row] for row in firsts], [ys[row] for row in (*firsts, -1)]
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
