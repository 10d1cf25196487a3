"""A treatment beam as its control points give it: leaves and jaws that move linearly with the meterset.

The axes are those of a field: leaves move along x, and the first row lies at the most positive y.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.delivery import NO_JAWS_MM, TOLERANCE_MM, Delivery, Floats
from mlcseg_gui.core.frozen import FrozenArrays

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Layer(FrozenArrays):
    """Two facing banks of leaves. The tips have a line for each control point and a column for each pair."""

    y_edges_mm: Floats
    left_mm: Floats
    right_mm: Floats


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

    @property
    def is_dynamic(self) -> bool:
        """Whether leaves move while the beam is on."""
        banks = np.hstack([bank for layer in self.layers for bank in (layer.left_mm, layer.right_mm)])
        return bool(np.abs(np.diff(banks, axis=0)[self.stretches]).max(initial=0) > TOLERANCE_MM)

    def delivery(self, points: Indices | None = None, shares: Floats | float = 0.5) -> Delivery:
        """Return the apertures at a share of the way from each of these control points to the next.

        By default they are the beam's own: each stretch that delivers meterset, taken at its middle.
        """
        at, share = self.stretches if points is None else points, np.reshape(shares, (-1, 1))

        def between(values: Floats) -> Floats:
            return values[at] + share * np.diff(values, axis=0)[at]

        left = np.max([between(layer.left_mm[:, self.pairs(layer)]) for layer in self.layers], axis=0)
        right = np.min([between(layer.right_mm[:, self.pairs(layer)]) for layer in self.layers], axis=0)
        x_jaws, y_jaws = (
            np.tile(NO_JAWS_MM, (len(at), 1)) if jaws is None else between(jaws)
            for jaws in (self.x_jaws_mm, self.y_jaws_mm)
        )
        numbers = tuple(range(1, len(self.y_edges_mm))[:: 1 if self.turned else -1])
        pairs = numbers if len(self.layers) == 1 else None
        return Delivery(self.y_edges_mm, left, right, x_jaws, y_jaws, np.diff(self.mu)[at], pairs)


def first_row(machine_edges_mm: Floats, y_edges_mm: tuple[float, ...]) -> int | None:
    """Return the machine's row at which a field's rows start, or None if they are not its rows.

    >>> first_row(np.array([20.0, 10, 0, -10]), (10, 0)), first_row(np.array([20.0, 10, 0, -10]), (10, 5))
    (1, None)
    """
    first = int(np.abs(machine_edges_mm - y_edges_mm[0]).argmin())
    edges = machine_edges_mm[first : first + len(y_edges_mm)]
    same = len(edges) == len(y_edges_mm) and np.abs(edges - y_edges_mm).max() <= TOLERANCE_MM
    return first if same else None
