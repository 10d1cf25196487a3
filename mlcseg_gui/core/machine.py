"""A collimator's limits in mm, and their conversion to constraints in bixels."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from mlcseg_gui.core.beam import TOLERANCE_MM, Floats
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import LARGEST_BIXEL_MM, MAX_SIDE, SMALLEST_BIXEL_MM, Field
from mlcseg_gui.core.ranges import number_between
from mlcseg_gui.core.words import count

MAX_NAME_LENGTH = 80


@dataclass(frozen=True, slots=True)
class Machine:
    """A named collimator, with all lengths at the isocentre plane.

    `reach_mm` is how far a leaf can travel past the central axis; None is no limit. The minimum width,
    gap and height become g1, g2 and f.
    """

    name: str
    leaf_mm: float
    reach_mm: float | None = None
    min_width_mm: float = 0.0
    min_gap_mm: float = 0.0
    min_height_mm: float = 0.0

    def __post_init__(self) -> None:
        name = self.name.strip() if isinstance(self.name, str) else ""
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
            raise InputError(f"A machine needs a name of 1 to {MAX_NAME_LENGTH} characters, on one line.")
        object.__setattr__(self, "name", name)
        for length in fields(self)[1:]:
            value = getattr(self, length.name)
            if value is not None or length.name != "reach_mm":
                least = SMALLEST_BIXEL_MM if length.name == "leaf_mm" else 0
                value = number_between(length.name, value, least, LARGEST_BIXEL_MM)
                object.__setattr__(self, length.name, value)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Any) -> Machine:
        known = [item.name for item in fields(cls)]
        if not isinstance(values, Mapping) or not {"name", "leaf_mm"} <= set(values) <= set(known):
            raise InputError(f"A machine has a name and leaf_mm, and may have {', '.join(known[2:])}.")
        return cls(**values)


# The paper gives the leaf width and setting 442. Its leaves reach three quarters across an opening whose
# width it does not give; we assume 200 mm.
PAPER_MACHINE = Machine("paper", 7.0, reach_mm=50.0, min_width_mm=28.0, min_gap_mm=14.0, min_height_mm=28.0)
BUILT_IN = (PAPER_MACHINE,)


def apply(machine: Machine, field: Field) -> tuple[Field, Constraints]:
    """Return the field, padded if it lies too far off the axis, and the machine's constraints for it.

    The rows keep their height: the machine's leaf width is for the reader of a file that has none.

    >>> apply(PAPER_MACHINE, Field.from_values(np.ones((10, 20))))[1]
    Constraints(b_l=18, b_r=3, g1=4, g2=2, f=4)
    """
    field, limits = convert(machine, field)
    rows, columns = field.shape
    if limits["g1"] > columns or limits["f"] > rows:
        raise InputError(
            f"The field has {rows} × {columns} bixels, and the smallest opening of the machine "
            f"{machine.name!r} needs {limits['f']} × {limits['g1']}. Choose smaller minimum sizes."
        )
    note = f"The rows are not the {machine.leaf_mm:g} mm leaves of the machine {machine.name!r}."
    if abs(field.row_heights_mm.min() - machine.leaf_mm) > TOLERANCE_MM and note not in field.notes:
        field = replace(field, notes=(*field.notes, note))
    return field, Constraints(**limits)


def convert(machine: Machine, field: Field) -> tuple[Field, dict[str, int]]:
    """Return the padded field and the five parameters, whether or not the minimum sizes fit in it."""
    b_l, b_r = field.shape[1], 1
    if machine.reach_mm is not None:
        field, b_l, b_r = overtravel(field, machine.reach_mm)
    g1 = whole_bixels(machine.min_width_mm, field.column_widths_mm)
    g2 = whole_bixels(machine.min_gap_mm, field.row_heights_mm)
    f = max(g2, whole_bixels(machine.min_height_mm, field.row_heights_mm))
    return field, {"b_l": b_l, "b_r": b_r, "g1": g1, "g2": g2, "f": f}


def whole_bixels(length_mm: float, sizes_mm: Floats) -> int:
    """Return how many of the smallest bixels make at least `length_mm`.

    >>> whole_bixels(28, np.array([7.0])), whole_bixels(28, np.array([10.0, 5.0]))
    (4, 6)
    """
    return max(1, math.ceil((length_mm - TOLERANCE_MM) / sizes_mm.min()))


def overtravel(field: Field, reach_mm: float) -> tuple[Field, int, int]:
    """Return the field, b_l and b_r for leaves that travel `reach_mm` past the central axis.

    b_r < b_l needs an inner column edge that both leaves reach, so zero columns are added until one is.
    """
    reach, edges, widths = reach_mm + TOLERANCE_MM, np.array(field.x_edges_mm), field.column_widths_mm
    before = max(0, math.ceil((edges[0] - reach) / widths[0]) + 1) if edges[1] > reach else 0
    after = max(0, math.ceil((-reach - edges[-1]) / widths[-1]) + 1) if edges[-2] < -reach else 0
    if len(widths) + before + after > MAX_SIDE:
        raise InputError(
            f"The field lies so far off the axis that a reach of {reach_mm:g} mm needs more than "
            f"{MAX_SIDE} columns. Use wider columns or a longer reach."
        )
    if added := before + after:
        left, right = widths[0] * np.arange(-before, 0), widths[-1] * np.arange(1, after + 1)
        edges = np.concatenate([edges[0] + left, edges, edges[-1] + right])
        note = f"Added {count(added, 'zero column')} towards the axis, where the leaves can meet."
        matrix = np.pad(field.matrix, ((0, 0), (before, after)))
        field = replace(field, matrix=matrix, x_edges_mm=tuple(edges), notes=(*field.notes, note))
    b_l, b_r = int((edges[:-1] <= reach).sum()), int((edges[1:] < -reach).sum()) + 1
    if b_r >= b_l and field.shape[1] > 1:
        raise InputError(
            f"No column edge lies within {reach_mm:g} mm of the axis, so the leaves could not meet. "
            "Use narrower columns or a longer reach."
        )
    return field, b_l, b_r
