"""Limits that keep their meaning in mm: on another grid, and from a machine. No Qt here."""

from __future__ import annotations

import numpy as np

from mlcseg_gui.core.beam import TOLERANCE_MM, Beam
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import LARGEST_BIXEL_MM, MAX_SIDE, SMALLEST_BIXEL_MM, Field
from mlcseg_gui.core.machine import Machine, apply, convert, whole_bixels

REFINEMENTS = (1, 2, 4, 5, 10)
UNNAMED = "as typed"


def column_widths_mm(beam: Beam, field: Field) -> list[float]:
    """Return the column widths on offer for a beam, widest first, with the field's own among them."""
    usual = beam.narrowest_leaf_mm if beam.x_edges_mm is None else float(np.diff(beam.x_edges_mm).min())
    narrowest = max(SMALLEST_BIXEL_MM, (field.x_edges_mm[-1] - field.x_edges_mm[0]) / (MAX_SIDE - 1))
    widths = [usual / parts for parts in REFINEMENTS if usual / parts >= narrowest]
    return sorted({round(width, 6) for width in (*widths, float(field.column_widths_mm.min()))}, reverse=True)


def on_other_columns(limits: Constraints, old: Field, new: Field) -> Constraints:
    """Return the same limits in mm, as nearly as the new columns allow, for a field with the same rows.

    >>> wide, fine = (Field.from_values(np.ones((1, 4 * k)), bixel_mm=10 / k) for k in (1, 2))
    >>> on_other_columns(Constraints(3, 2, 2, 1, 1), wide, fine)
    Constraints(b_l=5, b_r=4, g1=4, g2=1, f=1)
    """
    edges, (rows, columns) = np.array(new.x_edges_mm), new.shape
    b_l, b_r = columns, 1  # a limit at the field's edge is no limit, and stays none
    if limits.b_l < old.shape[1]:
        reached = int((edges[:-1] <= old.x_edges_mm[limits.last_left] + TOLERANCE_MM).sum())
        b_l = min(columns, max(2, reached))
    if limits.b_r > 1:
        beyond = int((edges[1:] < old.x_edges_mm[limits.b_r] - TOLERANCE_MM).sum())
        b_r = max(1, min(beyond + 1, b_l - 1))
    g1 = whole_bixels(limits.g1 * old.column_widths_mm.min(), new.column_widths_mm)
    return Constraints(b_l, b_r, min(g1, columns), min(limits.g2, rows), min(limits.f, rows))


def as_machine(limits: Constraints, field: Field) -> Machine:
    """Return the constraints in mm. A machine has one reach for both banks, so it gets the longer."""
    width, height = float(field.column_widths_mm.min()), float(field.row_heights_mm.min())
    reach = max(0.0, field.x_edges_mm[limits.last_left], -field.x_edges_mm[limits.b_r])
    unlimited = limits.b_l == field.shape[1] and limits.b_r == 1
    lengths = height, reach, limits.g1 * width, limits.g2 * height, limits.f * height
    leaf, reach, *sizes = (min(length, LARGEST_BIXEL_MM) for length in lengths)
    return Machine(UNNAMED, max(leaf, SMALLEST_BIXEL_MM), None if unlimited else reach, *sizes)


def for_machine(machine: Machine, field: Field) -> tuple[Field, Constraints]:
    """Return the field, padded if need be, and the constraints.

    The field gets no note on the machine's leaf width, which would stay when another machine is chosen.
    """
    return convert(machine, field)[0], apply(machine, field)[1]
