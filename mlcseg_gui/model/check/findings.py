"""An assessment cut down for the window. No Qt here: a worker makes it.

An Assessment holds every bixel of every violation, and unpickling thousands of those would stall the window.
So the apertures travel as arrays, and the one on show is validated again when it is needed.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.beam import TOLERANCE_MM, Beam, Floats
from mlcseg_gui.core.check import (
    LIMITS,
    Audit,
    Comparison,
    FieldMeasures,
    Tolerances,
    Verdict,
    assess,
    audit_beam,
)
from mlcseg_gui.core.check.verdict import judge
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.monitor import Monitor
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.validator import RULES

FIGURES = ("meterset", "area_mm2", "perimeter_mm", "equivalent_square_mm", "narrowest_mm", "height_mm")
NO_JAWS_MM = (-1e5, 1e5)


@dataclass(frozen=True)
class PlannedBeam:
    """A plan's beam, with the grid and the rules to audit it by."""

    beam: Beam
    field: Field
    constraints: Constraints

    def audit(self) -> Audit:
        return audit_beam(self.beam, self.field, self.constraints)


@dataclass(frozen=True, eq=False)
class TruePositions:
    """A plan's leaf tips (apertures × the field's rows × 2) and jaws (apertures × x and y × 2).

    `dynamic` says that leaves move while the beam is on.
    """

    tips_mm: Floats
    jaws_mm: Floats
    leaf_pairs: tuple[int, ...] | None
    dynamic: bool


@dataclass(frozen=True, eq=False)
class Findings:
    """`figures` has a line for each aperture and a column for each of FIGURES, with NaN where there is none.

    The meterset is in MU where the field has that scale, and else in levels. `faults` counts each aperture's
    violations of each of RULES. `values` has what each of LIMITS is held against, on or off.
    Only a plan's own apertures have `positions`.
    """

    field: Field
    constraints: Constraints
    measures: FieldMeasures
    comparison: Comparison
    values: Mapping[str, float | None]
    segments: tuple[Segment, ...]
    figures: Floats
    faults: NDArray[np.int64]
    positions: TruePositions | None

    @property
    def only_rounding(self) -> bool:
        """Whether the field is these apertures' own fluence, so that a comparison says nothing of them."""
        return self.field.total > 0 and self.values["max_change_percent"] is None

    def verdict(self, tolerances: Tolerances) -> Verdict:
        """This is quick, so that changing a limit needs no worker."""
        return judge(self.values, tolerances, empty=self.field.total == 0)

    def figure(self, name: str) -> Floats:
        return self.figures[:, FIGURES.index(name)]

    def broken_rules(self, index: int) -> list[str]:
        return [rule for rule, faults in zip(RULES, self.faults[index], strict=True) if faults]


def criteria(tolerances: Tolerances) -> Tolerances:
    """Return what findings depend on: the settings of the comparison, with every limit turned on."""
    return Tolerances.from_dict(tolerances.to_dict() | {name: limit.most for name, limit in LIMITS.items()})


def plan_only(result: Result) -> Result:
    """Return the result without its history, which is most of what it would cost to send."""
    return replace(result, steps=(replace(result.steps[-1], events=()),))


def examine(monitor: Monitor, subject: Result | PlannedBeam, tolerances: Tolerances) -> Findings:
    """A result's findings come without its segments, which the window has already."""
    judged = subject.audit() if isinstance(subject, PlannedBeam) else subject
    assessment = assess(judged, criteria(tolerances))
    apertures = assessment.apertures
    figures = [(each.weight if each.mu is None else each.mu, *astuple(each.measures)) for each in apertures]
    faults = [[sum(fault.rule == rule for fault in each.violations) for rule in RULES] for each in apertures]
    positions = None
    if isinstance(subject, PlannedBeam) and isinstance(judged, Audit):
        positions = _positions(judged, subject.beam)
    return Findings(
        field=assessment.field,
        constraints=assessment.constraints,
        measures=assessment.measures,
        comparison=assessment.comparison,
        values={reason.tolerance: reason.value for reason in assessment.verdict.reasons},
        segments=() if positions is None else tuple(each.segment for each in apertures),
        figures=np.array(figures, dtype=np.float64).reshape(-1, len(FIGURES)),
        faults=np.array(faults, dtype=np.int64).reshape(-1, len(RULES)),
        positions=positions,
    )


def _positions(audit: Audit, beam: Beam) -> TruePositions:
    apertures, top = audit.apertures, audit.apertures[0].first_row
    tips = np.array([np.column_stack([each.left_mm, each.right_mm]) for each in apertures])
    jaws = np.array([(each.x_jaws_mm or NO_JAWS_MM, each.y_jaws_mm or NO_JAWS_MM) for each in apertures])
    banks = np.hstack([bank for layer in beam.layers for bank in (layer.left_mm, layer.right_mm)])
    dynamic = bool(np.abs(np.diff(banks, axis=0)[beam.stretches]).max() > TOLERANCE_MM)
    return TruePositions(tips[:, top : top + audit.field.shape[0]], jaws, audit.leaf_pairs, dynamic)
