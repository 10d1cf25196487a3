"""A treatment beam as its control points give it: leaves and jaws that move linearly with the meterset.

The axes are those of a field: leaves move along x, and the first row lies at the most positive y.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.frozen import FrozenArrays

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Positions are decimal text in a plan. Closer than this, two of them are the same.
TOLERANCE_MM = 1e-3


@dataclass(frozen=True, eq=False)
class Layer(FrozenArrays):
    """Two facing banks of leaves. The tips have a line for each control point and a column for each pair."""

    y_edges_mm: Floats
    left_mm: Floats
    right_mm: Floats


class Positions(NamedTuple):
    """Leaf tips (instants × rows) and jaws (instants × 2, the lower value first; None where absent)."""

    y_edges_mm: Floats
    left_mm: Floats
    right_mm: Floats
    x_jaws_mm: Floats | None
    y_jaws_mm: Floats | None

    def opening(self) -> Opening:
        """Return what the jaws leave of the gaps between the leaves."""
        left, right = self.left_mm, self.right_mm
        top, bottom = self.y_edges_mm[:-1], self.y_edges_mm[1:]
        if self.x_jaws_mm is not None:
            left, right = (
                np.maximum(left, self.x_jaws_mm[..., :1]),
                np.minimum(right, self.x_jaws_mm[..., 1:]),
            )
        if self.y_jaws_mm is not None:
            bottom, top = (
                np.maximum(bottom, self.y_jaws_mm[..., :1]),
                np.minimum(top, self.y_jaws_mm[..., 1:]),
            )
        is_open = (right - left > TOLERANCE_MM) & (top - bottom > TOLERANCE_MM)
        return Opening(left, np.where(is_open, right, left), np.where(is_open, top - bottom, 0.0))


class Opening(NamedTuple):
    """The open rectangle of each row. A closed row has no width and no height."""

    left_mm: Floats
    right_mm: Floats
    height_mm: Floats

    @property
    def is_open(self) -> NDArray[np.bool_]:
        return self.height_mm > 0

    @property
    def width_mm(self) -> Floats:
        return self.right_mm - self.left_mm


@dataclass(frozen=True, eq=False)
class Beam(FrozenArrays):
    """The control points of one beam. `mu` is the meterset delivered up to each of them.

    `turned` says that the machine's leaves move along its y axis, so that our x is its y and our y its −x.
    `x_edges_mm` are the columns that the beam was planned on, where the plan records them.
    """

    number: int
    mu: Floats
    layers: tuple[Layer, ...]
    x_jaws_mm: Floats | None = None
    y_jaws_mm: Floats | None = None
    turned: bool = False
    x_edges_mm: Floats | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def y_edges_mm(self) -> Floats:
        """The falling edges of the rows: the leaf pairs, cut by one another where layers are stacked."""
        edges = np.unique(np.concatenate([layer.y_edges_mm for layer in self.layers]))[::-1]
        top = min(layer.y_edges_mm[0] for layer in self.layers)
        bottom = max(layer.y_edges_mm[-1] for layer in self.layers)
        edges = edges[(bottom <= edges) & (edges <= top)]
        return edges[-np.diff(edges, prepend=np.inf) > TOLERANCE_MM]

    @property
    def narrowest_leaf_mm(self) -> float:
        return round(min(float(-np.diff(layer.y_edges_mm).max()) for layer in self.layers), 6)

    @property
    def stretches(self) -> Indices:
        """The control points after which meterset is delivered."""
        return np.flatnonzero(np.diff(self.mu) > 0)

    def pairs(self, layer: Layer) -> Indices:
        """Return the layer's leaf pair, counted from the top, that lies over each row."""
        centres = (self.y_edges_mm[:-1] + self.y_edges_mm[1:]) / 2
        return np.searchsorted(-layer.y_edges_mm, -centres) - 1

    def positions(self, points: Indices, shares: Floats | float) -> Positions:
        """Return leaves and jaws at the given share of the way from each control point to the next."""
        share = np.reshape(shares, (-1, 1))

        def between(values: Floats) -> Floats:
            return values[points] + share * np.diff(values, axis=0)[points]

        left = [between(layer.left_mm[:, self.pairs(layer)]) for layer in self.layers]
        right = [between(layer.right_mm[:, self.pairs(layer)]) for layer in self.layers]
        x_jaws, y_jaws = (
            None if jaws is None else between(jaws) for jaws in (self.x_jaws_mm, self.y_jaws_mm)
        )
        return Positions(self.y_edges_mm, np.max(left, axis=0), np.min(right, axis=0), x_jaws, y_jaws)


def first_row(machine_edges_mm: Floats, y_edges_mm: tuple[float, ...]) -> int | None:
    """Return the machine's row at which a field's rows start, or None if they are not its rows.

    >>> first_row(np.array([20.0, 10, 0, -10]), (10, 0)), first_row(np.array([20.0, 10, 0, -10]), (10, 5))
    (1, None)
    """
    first = int(np.abs(machine_edges_mm - y_edges_mm[0]).argmin())
    edges = machine_edges_mm[first : first + len(y_edges_mm)]
    same = len(edges) == len(y_edges_mm) and np.abs(edges - y_edges_mm).max() <= TOLERANCE_MM
    return first if same else None
