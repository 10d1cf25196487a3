"""A plan's own apertures, judged on a field's grid by the validator that judges our segments."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from mlcseg_gui.core.beam import Beam, Floats, Opening, first_row
from mlcseg_gui.core.check.aperture import Aperture, coverage
from mlcseg_gui.core.check.measures import leaf_travel_mm
from mlcseg_gui.core.constraints import DEFAULT_SETTING, Constraints, parse_setting
from mlcseg_gui.core.errors import InputError, whole_number
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.fluence import meterset_map
from mlcseg_gui.core.frozen import FrozenArrays
from mlcseg_gui.core.machine import Machine, convert
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.validator import Violation, violations

AUDIT_FORMAT = "mlcseg-audit"
AUDIT_VERSION = 1

_HALF = 0.5 - 1e-9  # a bixel that is open by exactly half counts as open, whatever the rounding


class Skipped(NamedTuple):
    """A beam that was not audited, and a sentence that says why."""

    beam: int
    reason: str


@dataclass(frozen=True, eq=False)
class Audit(FrozenArrays):
    """The apertures of one beam. `delivered` is the beam's fluence in the field's levels, not rounded.

    `leaf_pairs` gives the plan's number for the leaf pair of each row; stacked layers have none.
    """

    beam: int
    field: Field
    constraints: Constraints
    apertures: tuple[Aperture, ...]
    delivered: Floats
    mu: float
    leaf_travel_mm: float
    leaf_pairs: tuple[int, ...] | None

    @property
    def legal(self) -> bool:
        return all(aperture.legal for aperture in self.apertures)

    @property
    def illegal_share(self) -> float:
        """The share of the MU that goes through illegal apertures."""
        weights = [aperture.weight for aperture in self.apertures]
        return float(np.average([not aperture.legal for aperture in self.apertures], weights=weights))

    @property
    def grid(self) -> str:
        """The grid that the rules were judged on, in words."""
        field = self.field
        (rows, columns), x, y = field.shape, field.x_edges_mm, field.y_edges_mm
        return (
            f"{_cells(rows, 'row', field.row_heights_mm)} from y = {y[0]:g} to {y[-1]:g} mm, "
            f"{_cells(columns, 'column', field.column_widths_mm)} from x = {x[0]:g} to {x[-1]:g} mm"
        )

    def pairs_at_fault(self, violation: Violation) -> list[int]:
        """Return the plan's numbers for the leaf pairs of a violation."""
        pairs = self.leaf_pairs
        return sorted({pairs[row] for row, _ in violation.bixels}) if pairs else []

    def to_dict(self) -> dict[str, Any]:
        """Return the audit in the format of docs/dicom.md, ready for `json.dumps`."""
        return {
            "format": AUDIT_FORMAT,
            "version": AUDIT_VERSION,
            "beam": self.beam,
            "name": self.field.name,
            "mu": self.mu,
            "x_edges_mm": list(self.field.x_edges_mm),
            "y_edges_mm": list(self.field.y_edges_mm),
            "constraints": self.constraints.to_dict(),
            "legal": self.legal,
            "illegal_share": self.illegal_share,
            "apertures": [
                {
                    "mu": aperture.mu,
                    **asdict(aperture.measures),
                    "leaves": aperture.segment.leaves(self.field.shape[0]),
                    "violations": [self._violation(violation) for violation in aperture.violations],
                }
                for aperture in self.apertures
            ],
        }

    def _violation(self, violation: Violation) -> dict[str, Any]:
        return {
            "rule": violation.rule,
            "message": violation.message,
            "rows": sorted({row + 1 for row, _ in violation.bixels}),
            "leaf_pairs": self.pairs_at_fault(violation),
        }


def audit_constraints(
    field: Field, setting: str | int | None = None, *, machine: Machine | None = None, **named: int | None
) -> tuple[Field, Constraints]:
    """Return the field to audit on, padded if the machine's reach needs it, and the rules for it.

    A setting overrides the machine, and a named parameter (b_l, b_r, g1, g2, f) overrides both. There is no
    overtravel limit unless one is given. Minimum sizes do not shrink to fit: a field below them is illegal.

    >>> audit_constraints(Field.from_values([[1, 1]]))[1]
    Constraints(b_l=2, b_r=1, g1=4, g2=2, f=4)
    """
    given = {} if setting is None else parse_setting(setting)
    given |= {name: whole_number(name, value, 1) for name, value in named.items() if value is not None}
    usual = {"b_l": field.shape[1], "b_r": 1, **parse_setting(DEFAULT_SETTING)}
    if machine is not None:
        field, usual = convert(machine, field)
    if "b_r" in given and given["b_r"] > 1:
        usual["b_l"] = max(usual["b_l"], given["b_r"] + 1)
    if "b_l" in given:
        usual["b_r"] = max(1, min(usual["b_r"], given["b_l"] - 1))
    usual["f"] = max(usual["f"], given.get("g2", 1))
    usual["g2"] = min(usual["g2"], given.get("f", usual["f"]))
    return field, Constraints(**usual | given)


def audit_beam(beam: Beam, field: Field, constraints: Constraints) -> Audit:
    """Judge each stretch of the beam that delivers meterset, at its middle, on the grid of its field.

    The field may have been padded or repainted. The constraints need not fit it.
    """
    top = first_row(beam.y_edges_mm, field.y_edges_mm)
    if top is None or field.mu_per_level is None:
        raise InputError(f"The field is not on the rows of beam {beam.number}. Open the beam again.")
    stretches, rows = beam.stretches, slice(top, top + field.shape[0])
    middles = beam.positions(stretches, 0.5)
    openings = middles.opening()
    apertures = []
    for k, mu in enumerate(np.diff(beam.mu)[stretches].tolist()):
        segment = _on_grid(Opening(*(values[k] for values in openings)), field, top)
        apertures.append(
            Aperture(
                weight=mu / field.mu_per_level,
                mu=mu,
                y_edges_mm=beam.y_edges_mm,
                left_mm=middles.left_mm[k],
                right_mm=middles.right_mm[k],
                x_jaws_mm=_jaws(middles.x_jaws_mm, k),
                y_jaws_mm=_jaws(middles.y_jaws_mm, k),
                first_row=top,
                segment=segment,
                violations=tuple(violations(segment, constraints)),
            )
        )
    delivered = meterset_map(beam, np.array(field.x_edges_mm))[rows] / field.mu_per_level
    travel = 0.0
    for layer in beam.layers:
        used = np.unique(beam.pairs(layer)[openings.is_open.any(axis=0)])
        travel += leaf_travel_mm(layer.left_mm[:, used], layer.right_mm[:, used])
    numbers = range(1, len(beam.y_edges_mm))[:: 1 if beam.turned else -1]
    pairs = tuple(numbers[rows]) if len(beam.layers) == 1 else None
    mu = float(beam.mu[-1])
    return Audit(beam.number, field, constraints, tuple(apertures), np.round(delivered, 6), mu, travel, pairs)


def _on_grid(opening: Opening, field: Field, top: int) -> Segment:
    is_open = coverage(opening, field, top) >= _HALF
    first, last = is_open.argmax(axis=1), field.shape[1] - 1 - is_open[:, ::-1].argmax(axis=1)
    spans = zip(first.tolist(), last.tolist(), is_open.sum(axis=1).tolist(), strict=True)
    return Segment.from_rows([(left, right) if opened else None for left, right, opened in spans])


def _jaws(track: Floats | None, index: int) -> tuple[float, float] | None:
    return None if track is None else (float(track[index, 0]), float(track[index, 1]))


def _cells(count: int, noun: str, sizes_mm: Floats) -> str:
    least, most = f"{sizes_mm.min():.4g}", f"{sizes_mm.max():.4g}"
    return f"{count} {noun}{'s' * (count != 1)} of {least}{f' to {most}' * (least != most)} mm"
