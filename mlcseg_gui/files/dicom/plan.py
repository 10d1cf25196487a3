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

# What a Setup keeps of a beam, and of its first control point with the number of values.
KEPT_TEXTS = ("TreatmentMachineName", "RadiationType", "PrimaryDosimeterUnit")
KEPT_NUMBERS = {
    "NominalBeamEnergy": 1,
    "GantryAngle": 1,
    "BeamLimitingDeviceAngle": 1,
    "PatientSupportAngle": 1,
    "TableTopEccentricAngle": 1,
    "TableTopVerticalPosition": 1,
    "TableTopLongitudinalPosition": 1,
    "TableTopLateralPosition": 1,
    "IsocenterPosition": 3,
    "SourceToSurfaceDistance": 1,
}


@dataclass(frozen=True)
class Setup:
    """What an export takes over from a beam, by DICOM keyword, and the patient's position."""

    beam: Mapping[str, str | float] = dataclasses.field(default_factory=dict)
    first_point: Mapping[str, tuple[float, ...]] = dataclasses.field(default_factory=dict)
    patient_position: str = ""
    is_arc: bool = False

    def angle(self, axis: str) -> float | None:
        """Return the first angle of the "Gantry", the "BeamLimitingDevice" or the "PatientSupport"."""
        return next(iter(self.first_point.get(f"{axis}Angle", ())), None)

    @property
    def energy(self) -> str:
        """The nominal energy with the unit of its radiation, or "" if the plan does not give it."""
        unit = {"PHOTON": " MV", "ELECTRON": " MeV"}.get(str(self.beam.get("RadiationType")).upper(), "")
        return "".join(f"{energy:g}{unit}" for energy in self.first_point.get("NominalBeamEnergy", ()))


@dataclass(frozen=True)
class Plan:
    """The usable beams, by their numbers as text, which are the keys of the source's entries.

    `problems` has every beam in the plan's order, with the reason why it is not usable, or None.
    `identity` names the patient. It is for a plan exported from this one, and for nothing else.
    """

    checksum: str
    problems: Mapping[str, str | None]
    beams: Mapping[str, Beam]
    setups: Mapping[str, Setup] = dataclasses.field(repr=False)
    identity: Mapping[str, str] = dataclasses.field(repr=False)

    @property
    def skipped(self) -> list[str]:
        return [problem for problem in self.problems.values() if problem]
