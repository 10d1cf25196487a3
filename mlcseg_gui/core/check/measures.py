"""Measures of one aperture and of a sequence, from true positions. docs/measures.md defines each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from mlcseg_gui.core.beam import Floats, Opening


@dataclass(frozen=True, slots=True)
class ApertureMeasures:
    """A closed aperture has no equivalent square and no narrowest opening."""

    area_mm2: float
    perimeter_mm: float
    equivalent_square_mm: float | None
    narrowest_mm: float | None
    height_mm: float


@dataclass(frozen=True, slots=True)
class FieldMeasures:
    """`weight` is in levels, and `mu` is None where the field has no MU scale. Shares run from 0 to 1."""

    segments: int
    weight: float
    mu: float | None
    leaf_travel_mm: float
    tongue_and_groove: float | None
    modulation_complexity: float | None
    illegal_segments: int
    illegal_share: float | None


def aperture_measures(opening: Opening) -> ApertureMeasures:
    """Measure one opening.

    >>> aperture_measures(Opening(np.array([0.0]), np.array([30.0]), np.array([10.0]))).equivalent_square_mm
    15.0
    """
    left, right, heights = opening
    widths, is_open = opening.width_mm, opening.is_open
    if not is_open.any():
        return ApertureMeasures(0.0, 0.0, None, None, 0.0)
    shared = np.maximum(0, np.minimum(right[1:], right[:-1]) - np.maximum(left[1:], left[:-1]))
    area = float(widths @ heights)
    perimeter = 2 * float(widths.sum() + heights.sum() - shared.sum())
    tallest = max(sum(run) for _, run in groupby(heights.tolist(), key=bool))
    return ApertureMeasures(area, perimeter, 4 * area / perimeter, float(widths[is_open].min()), tallest)


def leaf_travel_mm(left_mm: Floats, right_mm: Floats) -> float:
    """Return the distance that all tips cover, given their positions (in order × pairs)."""
    return float(np.abs(np.diff(left_mm, axis=0)).sum() + np.abs(np.diff(right_mm, axis=0)).sum())


def tongue_and_groove(openings: Sequence[Opening], weights: Floats) -> float | None:
    """Return the share of the fluence along the seams between rows that is lost under tongue or groove.

    A seam is lit only while the rows on both sides are open. It could get the smaller of their two totals.
    """
    if not openings:
        return None
    left, right, _ = np.array(openings).transpose(1, 2, 0)
    possible = lit = 0.0
    for row in range(len(left) - 1):
        pair = slice(row, row + 2)
        # Between two tips both totals are constant, so a sweep over the sorted tips integrates exactly.
        tips = np.concatenate([left[row], right[row], left[row + 1], right[row + 1]])
        order, jumps, none = np.argsort(tips), np.concatenate([weights, -weights]), np.zeros(2 * len(weights))
        above = np.cumsum(np.concatenate([jumps, none])[order])
        below = np.cumsum(np.concatenate([none, jumps])[order])
        possible += float(np.minimum(above, below)[:-1] @ np.diff(tips[order]))
        lit += float(np.maximum(0, right[pair].min(axis=0) - left[pair].max(axis=0)) @ weights)
    if possible <= 1e-9 * weights.sum():
        return None
    return max(0.0, round(1 - lit / possible, 12))


def modulation_complexity(openings: Sequence[Opening], weights: Floats) -> float | None:
    """Return the modulation complexity score of McNiven et al.: 1 for an open rectangle, less for more."""
    if not any(opening.is_open.any() for opening in openings):
        return None
    left, right, heights = np.array(openings).transpose(1, 0, 2)
    is_open = heights > 0
    widest = np.where(is_open, right, -np.inf).max(axis=0) - np.where(is_open, left, np.inf).min(axis=0)
    area_shares = ((right - left) * heights).sum(axis=1) / (np.maximum(0, widest) @ heights.max(axis=0))
    evenness = [_evenness(o.left_mm[o.is_open]) * _evenness(o.right_mm[o.is_open]) for o in openings]
    return float(np.average(area_shares * evenness, weights=weights))


def _evenness(tips_mm: Floats) -> float:
    """Return one bank's factor of the leaf sequence variability."""
    spread = np.ptp(tips_mm) if tips_mm.size else 0.0
    return 1 - float(np.abs(np.diff(tips_mm)).mean() / spread) if spread > 1e-6 else 1.0
