"""What a user demands of a field, and how desired and delivered are compared."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from mlcseg_gui.core.errors import InputError, whole_number
from mlcseg_gui.core.ranges import number_between


class Quantity(NamedTuple):
    """How to show and check one value of Tolerances. An `optional` one may be None, which turns it off."""

    label: str
    unit: str
    least: float
    most: float
    optional: bool = True


# A name that starts with max_ is an upper limit, and one with min_ a lower limit.
LIMITS = {
    "max_illegal_percent": Quantity("Meterset through illegal apertures", "%", 0, 100, optional=False),
    "max_change_percent": Quantity("Relative total change", "%", 0, 1000),
    "min_gamma_pass_percent": Quantity("Gamma pass rate", "%", 0, 100),
    "max_bixel_error_percent": Quantity("Largest error in a bixel", "%", 0, 1000),
    "max_segments": Quantity("Segments", "", 1, 1_000_000),
    "min_equivalent_square_mm": Quantity("Smallest equivalent square", "mm", 0, 1000),
    "max_tongue_and_groove_percent": Quantity("Tongue-and-groove exposure", "%", 0, 100),
    "min_modulation_complexity": Quantity("Modulation complexity score", "", 0, 1),
}
SETTINGS = {
    "gamma_dose_percent": Quantity("Gamma: fluence difference", "%", 0.1, 100, optional=False),
    "gamma_distance_mm": Quantity("Gamma: distance", "mm", 0.1, 30, optional=False),
    "gamma_threshold_percent": Quantity("Gamma: threshold", "%", 0, 100, optional=False),
    "blur_mm": Quantity("Blur (standard deviation)", "mm", 0.1, 100),
}


@dataclass(frozen=True, slots=True)
class Tolerances:
    """The LIMITS, which give the verdict, and the SETTINGS of the comparison. None turns one off."""

    max_illegal_percent: float = 0.0
    max_change_percent: float | None = 10.0
    min_gamma_pass_percent: float | None = 90.0
    max_bixel_error_percent: float | None = None
    max_segments: int | None = None
    min_equivalent_square_mm: float | None = None
    max_tongue_and_groove_percent: float | None = None
    min_modulation_complexity: float | None = None
    gamma_dose_percent: float = 3.0
    gamma_distance_mm: float = 3.0
    gamma_threshold_percent: float = 10.0
    blur_mm: float | None = None

    def __post_init__(self) -> None:
        for name, quantity in (LIMITS | SETTINGS).items():
            if (value := getattr(self, name)) is not None or not quantity.optional:
                checked = number_between(name, value, quantity.least, quantity.most)
                object.__setattr__(
                    self, name, whole_number(name, value, 1) if name == "max_segments" else checked
                )

    def to_dict(self) -> dict[str, float | None]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Any) -> Tolerances:
        """Read what `to_dict` wrote. A missing name takes its default; an unknown one is an error."""
        known = LIMITS | SETTINGS
        if not isinstance(values, Mapping):
            raise InputError("Tolerances must be given as names with values.")
        for name in values:
            if name not in known:
                raise InputError(f"There is no tolerance {name!r}. Choose from {', '.join(known)}.")
        return cls(**values)
