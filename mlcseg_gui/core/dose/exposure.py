"""The dose of any sum of rectangles: a field, a segment, or a plan's own apertures.

A rectangle is four corners with alternating signs, and a blurred corner is the product of a blurred edge
along x and one along y. So the dose is exact, whatever the sizes, and on a grid it is two matrix products.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mlcseg_gui.core.beam import Beam
from mlcseg_gui.core.delivery import Floats, Strips
from mlcseg_gui.core.dose.gaussian import edge
from mlcseg_gui.core.dose.model import BeamModel
from mlcseg_gui.core.field import Field


class Exposure(NamedTuple):
    """Fluence as the weights of its `corners`, with a line for each of `y_mm` and a column for each x."""

    x_mm: Floats
    y_mm: Floats
    corners: Floats

    @classmethod
    def of_matrix(cls, field: Field, matrix: ArrayLike) -> Exposure:
        """Take levels on the field's grid."""
        corners = -np.diff(np.diff(np.pad(np.asarray(matrix, np.float64), 1), axis=0), axis=1)
        return cls(np.array(field.x_edges_mm), np.array(field.y_edges_mm), corners)

    @classmethod
    def of_strips(cls, strips: Strips, weights: ArrayLike) -> Exposure:
        """Take apertures with their weights, or one aperture with its weight."""
        is_open = strips.is_open
        weight = np.broadcast_to(np.asarray(weights, np.float64)[..., None], is_open.shape)[is_open]
        left, right, top, bottom = (side[is_open] for side in strips)
        x_mm, columns = np.unique(np.r_[left, right], return_inverse=True)
        y_mm, rows = np.unique(np.r_[bottom, top], return_inverse=True)
        corners = np.zeros((len(y_mm), len(x_mm)))
        signs = np.array([[1, -1], [-1, 1]])[..., None]
        np.add.at(corners, (rows.reshape(2, 1, -1), columns.reshape(1, 2, -1)), signs * weight)
        return cls(x_mm, y_mm, corners)

    @classmethod
    def of_beam(cls, beam: Beam) -> Exposure:
        """Take a plan's own apertures, whatever their shapes. A moving one stands at its middle."""
        return cls.of_strips(beam.pieces(), np.diff(beam.mu)[beam.stretches])

    def plane(self, model: BeamModel, x_mm: ArrayLike, y_mm: ArrayLike, depth_mm: float) -> Floats:
        """Return the dose at one depth, indexed by y and x."""
        heights, sigmas_mm = model.spread(depth_mm)
        across, down = self.edges(x_mm, y_mm, sigmas_mm)
        return np.concatenate(heights[:, None, None] * down @ self.corners, 1) @ np.concatenate(across, 1).T

    def along(self, model: BeamModel, x_mm: ArrayLike, y_mm: ArrayLike, depths_mm: ArrayLike) -> Floats:
        """Return the dose under some points, indexed by depth and point."""
        lines = []
        for heights, sigmas_mm in zip(*(values.T for values in model.spread(depths_mm)), strict=True):
            across, down = self.edges(x_mm, y_mm, sigmas_mm)
            lines.append(heights @ (down @ self.corners * across).sum(axis=-1))
        return np.array(lines)

    def edges(self, x_mm: ArrayLike, y_mm: ArrayLike, sigmas_mm: Floats) -> tuple[Floats, Floats]:
        """Return the blurred edges along x and along y, indexed by Gaussian, place and edge."""
        sigmas = sigmas_mm[:, None, None]
        return edge(np.subtract.outer(x_mm, self.x_mm), sigmas), edge(
            np.subtract.outer(y_mm, self.y_mm), sigmas
        )
