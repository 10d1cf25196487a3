"""The leaves and jaws of a beam, from the RT Beams module (DICOM PS3.3, C.8.8.14) to a field's axes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mlcseg_gui.core.beam import Layer
from mlcseg_gui.core.delivery import Floats
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import MAX_SIDE, SMALLEST_BIXEL_MM
from mlcseg_gui.files.dicom.elements import damaged, items, numbers, text
from mlcseg_gui.files.dicom.plan import MAX_POSITION_MM

_JAW_AXES = {"X": "X", "ASYMX": "X", "Y": "Y", "ASYMY": "Y"}
_KIND = "RTBeamLimitingDeviceType"
MAX_POSITIONS = 4_000_000  # leaf pairs × control points in a beam


class Unusable(Exception):
    """A sound beam that gives no field. The message completes the sentence "Beam 3 ..."."""


class Collimator(NamedTuple):
    layers: tuple[Layer, ...]
    x_jaws_mm: Floats | None
    y_jaws_mm: Floats | None
    turned: bool


@dataclass(eq=False)
class _Device:
    """A layer of leaves or a pair of jaws, with its positions at the control points that give them."""

    kind: str
    boundaries: Floats = field(default_factory=lambda: np.zeros(2))
    given: dict[int, Floats] = field(default_factory=dict)

    @property
    def pairs(self) -> int:
        return len(self.boundaries) - 1

    def track(self, points: int, beam: int) -> Floats:
        """Return the positions at every control point: one that is not given stays as it was."""
        if 0 not in self.given:
            raise damaged(f"beam {beam} lacks leaf or jaw positions in its first control point")
        latest = np.searchsorted(list(self.given), np.arange(points), "right") - 1
        return np.array(list(self.given.values()))[latest]


def read_collimator(item: Any, points: list[Any], beam: int) -> Collimator:
    leaves = _declared_leaves(item, beam)
    if sum(device.pairs for device in leaves) * len(points) > MAX_POSITIONS:
        raise InputError(
            f"Beam {beam} has more than {MAX_POSITIONS:,} leaf positions. Export a shorter beam."
        )
    jaws = _read_positions(leaves, points, beam)
    if not any(device.given for device in leaves):
        raise Unusable("gives no positions for its multileaf collimator")
    turned = leaves[0].kind.startswith("MLCY")
    layers = tuple(_layer(device, device.track(len(points), beam), turned) for device in leaves)
    x_jaws, y_jaws = (
        _common([device.track(len(points), beam) for device in jaws if _JAW_AXES[device.kind] == axis])
        for axis in "XY"
    )
    if turned:
        x_jaws, y_jaws = y_jaws, None if x_jaws is None else -x_jaws[:, ::-1]
    return Collimator(layers, x_jaws, y_jaws, turned)


def _declared_leaves(item: Any, beam: int) -> list[_Device]:
    leaves = []
    for device in items(item, "BeamLimitingDeviceSequence"):
        if (kind := text(device, _KIND).upper()).startswith(("MLCX", "MLCY")):
            leaves.append(_Device(kind, numbers(device, "LeafPositionBoundaries")))
        elif kind not in _JAW_AXES:
            raise Unusable("has a kind of collimator that mlcseg does not know")
    if not leaves:
        if "EnhancedRTBeamLimitingDeviceSequence" in item:
            raise Unusable("describes its collimator in the enhanced form, which mlcseg does not read")
        raise Unusable("has no multileaf collimator")
    if len({device.kind[:4] for device in leaves}) > 1:
        raise Unusable("has leaves along both x and y, so that its rows are no leaf pairs")
    if any(device.pairs < 1 for device in leaves):
        raise Unusable("does not give the boundaries of its leaves")
    if any(device.pairs > MAX_SIDE for device in leaves):
        raise Unusable(f"has more than {MAX_SIDE} leaf pairs, which is the limit")
    for edges in (device.boundaries for device in leaves):
        if np.diff(edges).min() < SMALLEST_BIXEL_MM or np.abs(edges).max() > MAX_POSITION_MM:
            raise damaged(f"the leaf boundaries of beam {beam} are out of order")
    lowest, highest = max(d.boundaries[0] for d in leaves), min(d.boundaries[-1] for d in leaves)
    if highest - lowest < SMALLEST_BIXEL_MM:
        raise Unusable("has layers of leaves that do not overlap")
    return leaves


def _read_positions(leaves: list[_Device], points: list[Any], beam: int) -> list[_Device]:
    """Give each listed position to its device, and return the jaws that were met."""
    jaws = {kind: _Device(kind) for kind in _JAW_AXES}
    for index, point in enumerate(points):
        for listed in items(point, "BeamLimitingDevicePositionSequence"):
            kind, values = text(listed, _KIND).upper(), numbers(listed, "LeafJawPositions")
            # Two layers of one name differ in their pair counts, or else come in the declared order.
            fitting = [
                device
                for device in (*leaves, *jaws.values())
                if device.kind == kind and 2 * device.pairs == len(values) and index not in device.given
            ]
            if not fitting or np.abs(values).max() > MAX_POSITION_MM:
                raise damaged(f"control point {index + 1} of beam {beam} does not fit the beam's collimator")
            fitting[0].given[index] = values
    return [device for device in jaws.values() if device.given]


def _layer(device: _Device, track: Floats, turned: bool) -> Layer:
    left, right = track[:, : device.pairs], track[:, device.pairs :]
    if turned:
        return Layer(0.0 - device.boundaries, left, right)
    return Layer(device.boundaries[::-1], left[:, ::-1], right[:, ::-1])


def _common(tracks: list[Floats]) -> Floats | None:
    """Return what all the jaws on one axis leave open."""
    if not tracks:
        return None
    return np.stack([np.max(tracks, axis=0)[:, 0], np.min(tracks, axis=0)[:, 1]], axis=1)
