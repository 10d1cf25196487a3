"""What is kept of an RT Plan once it has been read."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

from mlcseg_gui.core.beam import Beam

# Our exports record each beam's column edges in this private element, which the standard has no place for.
PRIVATE_GROUP = 0x300B
PRIVATE_CREATOR = "mlcseg"
COLUMN_EDGES = 0x01

MAX_POSITION_MM = 10_000.0


@dataclass(frozen=True)
class Setup:
    """What an export takes over from a beam, by DICOM keyword, and the patient's position."""

    beam: Mapping[str, str | float] = dataclasses.field(default_factory=dict)
    first_point: Mapping[str, tuple[float, ...]] = dataclasses.field(default_factory=dict)
    patient_position: str = ""
    is_arc: bool = False


@dataclass(frozen=True)
class Plan:
    """The usable beams, by their numbers as text, which are the keys of the source's entries.

    `identity` names the patient. It is for a plan exported from this one, and for nothing else.
    """

    checksum: str
    beams: Mapping[str, Beam]
    setups: Mapping[str, Setup] = dataclasses.field(repr=False)
    identity: Mapping[str, str] = dataclasses.field(repr=False)
