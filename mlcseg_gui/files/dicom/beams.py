"""One item of a plan's beam sequence, as a Beam and the Setup that an export takes over."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from mlcseg_gui.core.beam import Beam
from mlcseg_gui.core.delivery import Floats
from mlcseg_gui.core.field import MAX_SIDE
from mlcseg_gui.core.fluence import irradiates
from mlcseg_gui.files.dicom.devices import Collimator, Unusable, read_collimator
from mlcseg_gui.files.dicom.elements import damaged, items, number, numbers, text
from mlcseg_gui.files.dicom.plan import (
    COLUMN_EDGES,
    KEPT_NUMBERS,
    KEPT_TEXTS,
    PRIVATE_CREATOR,
    PRIVATE_GROUP,
    Setup,
)

SMALLEST_MU = 1e-6
_WEIGHT_SLACK = 1e-4  # of the final weight: planning systems round each weight by itself
_MODIFIERS = {"NumberOfWedges": "wedge", "NumberOfBlocks": "block", "NumberOfCompensators": "compensator"}


def read_beam(item: Any, beam: int, metersets: list[float], position: str) -> tuple[Beam, Setup]:
    """Read a beam, given its metersets in the fraction groups. Raise Unusable if it has no field."""
    points = items(item, "ControlPointSequence")
    if number(item, "NumberOfControlPoints") not in (None, len(points)):
        raise damaged(f"beam {beam} does not have as many control points as it declares")
    if text(item, "TreatmentDeliveryType").upper() == "SETUP":
        raise Unusable("is a set-up beam")
    if any(mu < 0 for mu in metersets):
        raise damaged(f"beam {beam} has a negative meterset")
    delivered = [mu for mu in metersets if mu >= SMALLEST_MU]
    if not delivered:
        raise Unusable("has a meterset of zero" if metersets else "has no meterset")
    collimator = read_collimator(item, points, beam)
    setup = _setup(item, points, position)
    notes = tuple(_notes(item, collimator, setup, delivered))
    mu = delivered[0] * _shares(item, points, beam)
    result = Beam(beam, mu, *collimator, x_edges_mm=_planned_columns(item), notes=notes, energy=setup.energy)
    if not irradiates(result):
        raise Unusable("is closed throughout")
    return result, setup


def _shares(item: Any, points: list[Any], beam: int) -> Floats:
    """Return the share of the meterset that has been delivered at each control point."""
    given = [number(point, "CumulativeMetersetWeight") for point in points]
    if len(given) < 2:
        raise damaged(f"beam {beam} has fewer than two control points")
    if given == [None, None]:  # the standard lets the weights be empty, and one stretch needs none
        return np.array([0.0, 1.0])
    if None in given:
        raise Unusable("lacks the meterset weights of its control points")
    weights = np.array(given, dtype=np.float64)
    if not weights.any():
        raise Unusable("has meterset weights of zero")
    final = number(item, "FinalCumulativeMetersetWeight") or weights[-1]
    slack = _WEIGHT_SLACK * final
    if max(abs(weights[0]), abs(weights[-1] - final), -np.diff(weights).min()) >= slack:
        raise damaged(f"the meterset weights of beam {beam} do not rise from 0 to its final weight")
    weights = np.maximum.accumulate(weights) - weights[0]
    return weights / weights[-1]


def _setup(item: Any, points: list[Any], position: str) -> Setup:
    kept: dict[str, str | float] = {key: str(item.get(key)) for key in KEPT_TEXTS if item.get(key)}
    if distance := number(item, "SourceAxisDistance"):
        kept["SourceAxisDistance"] = distance
    first = {key: tuple(numbers(points[0], key).tolist()) for key in KEPT_NUMBERS}
    angles = {angle % 360 for point in points if (angle := number(point, "GantryAngle")) is not None}
    # A full circle may be given by two control points at one angle.
    is_arc = len(angles) > 1 or text(points[0], "GantryRotationDirection") in ("CW", "CC")
    complete = {key: values for key, values in first.items() if len(values) == KEPT_NUMBERS[key]}
    return Setup(kept, complete, position, is_arc)


def _notes(item: Any, collimator: Collimator, setup: Setup, metersets: list[float]) -> Iterator[str]:
    if setup.is_arc:
        yield "The beam is an arc, summed over its gantry angles."
    if collimator.turned:
        yield "The leaves move along y, so the view is turned clockwise: the collimator's +y is to the right."
    if len(collimator.layers) > 1:
        yield "The leaves are stacked in layers: a row is cut by all of them, and open where all are open."
    if len(set(metersets)) > 1:
        yield f"The beam's meterset differs between fraction groups; the first, {metersets[0]:g}, is used."
    if setup.beam.get("PrimaryDosimeterUnit") == "MINUTE":
        yield "The meterset is in minutes, wherever it is shown as MU."
    for keyword, name in _MODIFIERS.items():
        if number(item, keyword):
            yield f"The beam's {name} is ignored."


def _planned_columns(item: Any) -> Floats | None:
    try:
        tag = item.private_block(PRIVATE_GROUP, PRIVATE_CREATOR).get_tag(COLUMN_EDGES)
    except KeyError:
        return None
    edges = numbers(item, tag)
    return edges if 2 <= len(edges) <= MAX_SIDE + 1 and (np.diff(edges) > 0).all() else None
