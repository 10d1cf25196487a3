"""One opening of the collimator in mm, whether a planning system made it or one of our methods."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mlcseg_gui.core.beam import Floats, Opening, Positions
from mlcseg_gui.core.check.measures import ApertureMeasures, aperture_measures
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.frozen import FrozenArrays
from mlcseg_gui.core.leaves import leaf_edges
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.validator import Violation, violations


@dataclass(frozen=True, eq=False)
class Aperture(FrozenArrays):
    """The true positions of leaves and jaws, and the segment that the validator judged in their place.

    `y_edges_mm`, `left_mm` and `right_mm` cover all the machine's rows, top first, of which `first_row` is
    the field's first. A pair of jaws is its lower and its higher position, or None if there is none.
    `weight` is in the field's levels, and `mu` is None where the field has no MU scale. `segment` and
    `violations` are on the field's grid; the segment's own weight is 1 unless it comes from a result.
    """

    weight: float
    mu: float | None
    y_edges_mm: Floats
    left_mm: Floats
    right_mm: Floats
    x_jaws_mm: tuple[float, float] | None
    y_jaws_mm: tuple[float, float] | None
    first_row: int
    segment: Segment
    violations: tuple[Violation, ...]

    @property
    def legal(self) -> bool:
        return not self.violations

    @property
    def opening(self) -> Opening:
        """What the jaws leave open of each of the machine's rows."""
        x_jaws, y_jaws = (None if j is None else np.array(j) for j in (self.x_jaws_mm, self.y_jaws_mm))
        return Positions(self.y_edges_mm, self.left_mm, self.right_mm, x_jaws, y_jaws).opening()

    @cached_property
    def measures(self) -> ApertureMeasures:
        return aperture_measures(self.opening)

    def coverage(self, field: Field) -> Floats:
        """Return the open share of each bixel of the field that the aperture was judged on."""
        return coverage(self.opening, field, self.first_row)


def coverage(opening: Opening, field: Field, first_row: int) -> Floats:
    """Return the open share of each bixel, for a field that starts at the opening's `first_row`."""
    left, right, heights = (values[first_row : first_row + field.shape[0], None] for values in opening)
    widths = np.diff(np.clip(field.x_edges_mm, left, right), axis=1)
    return widths / field.column_widths_mm * heights / field.row_heights_mm[:, None]


def result_apertures(result: Result) -> tuple[Aperture, ...]:
    """Return a result's segments as apertures, without jaws and with closed pairs where they would meet."""
    field, constraints = result.field, result.constraints
    x_edges, y_edges = np.array(field.x_edges_mm), np.array(field.y_edges_mm)

    def aperture(segment: Segment) -> Aperture:
        left, right = x_edges[leaf_edges(segment, constraints, field.shape)].T
        mu = None if field.mu_per_level is None else segment.weight * field.mu_per_level
        faults = tuple(violations(segment, constraints))
        return Aperture(segment.weight, mu, y_edges, left, right, None, None, 0, segment, faults)

    return tuple(map(aperture, result.segments))
