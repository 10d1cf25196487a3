"""All that the Check view and the report show, for one of our results or for a plan's own beam."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mlcseg_gui.core.check.aperture import Aperture, result_apertures
from mlcseg_gui.core.check.audit import Audit
from mlcseg_gui.core.check.comparison import Comparison, compare
from mlcseg_gui.core.check.measures import (
    FieldMeasures,
    leaf_travel_mm,
    modulation_complexity,
    tongue_and_groove,
)
from mlcseg_gui.core.check.tolerances import Tolerances
from mlcseg_gui.core.check.verdict import Verdict, judge
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.result import Result


@dataclass(frozen=True, eq=False)
class Assessment:
    """It is immutable and can be pickled, so that a worker process can make it."""

    subject: Result | Audit
    tolerances: Tolerances
    apertures: tuple[Aperture, ...]
    measures: FieldMeasures
    comparison: Comparison
    verdict: Verdict

    @property
    def field(self) -> Field:
        return self.subject.field

    @property
    def constraints(self) -> Constraints:
        return self.subject.constraints


def assess(subject: Result | Audit, tolerances: Tolerances | None = None) -> Assessment:
    """Measure the apertures, compare what they deliver with the field, and give the verdict."""
    tolerances, field = tolerances or Tolerances(), subject.field
    if isinstance(subject, Audit):
        apertures, travel = subject.apertures, subject.leaf_travel_mm
    else:
        apertures = result_apertures(subject)
        travel = _travel_mm(apertures)
    measures = _field_measures(apertures, field, travel)
    comparison = compare(field, subject.delivered.astype(np.float64), tolerances)
    squares = [aperture.measures.equivalent_square_mm or 0.0 for aperture in apertures]
    values = {
        "max_illegal_percent": _percent(measures.illegal_share),
        "max_change_percent": _percent(comparison.relative_change),
        "min_gamma_pass_percent": _percent(comparison.gamma_pass_rate),
        "max_bixel_error_percent": _percent(comparison.largest_error),
        "max_segments": measures.segments or None,
        "min_equivalent_square_mm": min(squares, default=None),
        "max_tongue_and_groove_percent": _percent(measures.tongue_and_groove),
        "min_modulation_complexity": measures.modulation_complexity,
    }
    if isinstance(subject, Audit) and not (comparison.underdosed or comparison.overdosed):
        # The field is this beam's own fluence, so a comparison would only judge our rounding of it.
        values |= dict.fromkeys(("max_change_percent", "min_gamma_pass_percent", "max_bixel_error_percent"))
    verdict = judge(values, tolerances, empty=field.total == 0)
    return Assessment(subject, tolerances, apertures, measures, comparison, verdict)


def _field_measures(apertures: tuple[Aperture, ...], field: Field, travel_mm: float) -> FieldMeasures:
    openings = [aperture.opening for aperture in apertures]
    weights = np.array([aperture.weight for aperture in apertures], dtype=np.float64)
    illegal = [not aperture.legal for aperture in apertures]
    return FieldMeasures(
        segments=len(apertures),
        weight=float(weights.sum()),
        mu=None if field.mu_per_level is None else float(weights.sum()) * field.mu_per_level,
        leaf_travel_mm=travel_mm,
        tongue_and_groove=tongue_and_groove(openings, weights),
        modulation_complexity=modulation_complexity(openings, weights),
        illegal_segments=sum(illegal),
        illegal_share=float(np.average(illegal, weights=weights)) if apertures else None,
    )


def _travel_mm(apertures: tuple[Aperture, ...]) -> float:
    """Return the travel of the pairs that ever open, as an audit of the exported plan would."""
    if not apertures:
        return 0.0
    left, right = np.array([(aperture.left_mm, aperture.right_mm) for aperture in apertures]).swapaxes(0, 1)
    used = (right > left).any(axis=0)
    return leaf_travel_mm(left[:, used], right[:, used])


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share
