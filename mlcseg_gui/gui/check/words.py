"""The words and figures of the Check view."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mlcseg_gui.core.check import LIMITS, Outcome
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.validator import RULES, Bixel, Violation
from mlcseg_gui.gui.wording import count, millimetres
from mlcseg_gui.model.check.checker import Checker, Side
from mlcseg_gui.model.check.findings import Findings

NOT_APPLICABLE = "not applicable"


class Look(NamedTuple):
    """How an outcome is shown: a word, an icon and a colour of the theme."""

    word: str
    icon: str
    colour: str


LOOKS: dict[Outcome, Look] = {
    "pass": Look("Passes", "check", "good"),
    "fail": Look("Fails", "warning", "danger"),
    "not applicable": Look("Not applicable", "dash", "muted"),
}


class Measure(NamedTuple):
    """One figure of a field. Those with a `tolerance`, a key of LIMITS, take its label and unit."""

    short: str
    tip: str
    value: Callable[[Findings], float | None]
    decimals: int = 1
    unit: str = ""
    tolerance: str | None = None

    @property
    def label(self) -> str:
        return LIMITS[self.tolerance].label if self.tolerance else self.short

    def text(self, findings: Findings) -> str:
        value = self.value(findings) if findings.field.total else None
        if value is None:
            return NOT_APPLICABLE
        limit = getattr(findings.tolerances, self.tolerance) if self.tolerance else None
        unit = LIMITS[self.tolerance].unit if self.tolerance else self.unit
        return f"{figure(value, self.decimals, limit)} {unit}".rstrip()


def figure(value: float, decimals: int, limit: float | None = None) -> str:
    """Round a value, but not onto or across a limit.

    >>> figure(10.04, 1), figure(10.04, 1, limit=10), figure(10.0, 1, limit=10)
    ('10.0', '10.04', '10.0')
    """
    if limit is not None and not math.isclose(value, limit):
        while decimals < 6 and (round(value, decimals) - limit) * (value - limit) <= 0:
            decimals += 1
    return f"{value:,.{decimals}f}"


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _compared(name: str) -> Callable[[Findings], float | None]:
    return lambda found: None if found.only_rounding else _percent(getattr(found.comparison, name))


def _smallest_square(found: Findings) -> float | None:
    return float(np.nan_to_num(found.figure("equivalent_square_mm")).min()) if found.segments else None


MEASURES = (
    Measure(
        "Segments",
        "The number of apertures",
        lambda found: found.measures.segments,
        0,
        tolerance="max_segments",
    ),
    Measure("Meterset", "The sum of the apertures' MU", lambda found: found.measures.mu, unit="MU"),
    Measure("Sum of weights", "The meterset in the field's levels", lambda found: found.measures.weight),
    Measure(
        "Illegal apertures", "Apertures that break a rule", lambda found: found.measures.illegal_segments, 0
    ),
    Measure(
        "Illegal meterset",
        "The share of the MU, or of the weight, that goes through apertures that break a rule",
        lambda found: _percent(found.measures.illegal_share),
        tolerance="max_illegal_percent",
    ),
    Measure(
        "Total change",
        "The sum of |desired − delivered| as a share of the field's sum",
        _compared("relative_change"),
        tolerance="max_change_percent",
    ),
    Measure(
        "Gamma passes",
        "The share of the judged bixels with a gamma of at most 1, under the criteria on the Fluence page",
        _compared("gamma_pass_rate"),
        tolerance="min_gamma_pass_percent",
    ),
    Measure(
        "Largest error",
        "The largest |desired − delivered| as a share of the desired maximum",
        _compared("largest_error"),
        tolerance="max_bixel_error_percent",
    ),
    Measure(
        "Least square",
        "The least 4 × area / perimeter of any aperture",
        _smallest_square,
        tolerance="min_equivalent_square_mm",
    ),
    Measure(
        "Leaf travel",
        "The distance that all leaves cover, from the first aperture to the last",
        lambda found: found.measures.leaf_travel_mm,
        0,
        "mm",
    ),
    Measure(
        "Tongue, groove",
        "The share of the fluence along the seams between rows that is lost because they open in turn",
        lambda found: _percent(found.measures.tongue_and_groove),
        tolerance="max_tongue_and_groove_percent",
    ),
    Measure(
        "Complexity",
        "The score of McNiven et al.: 1 for an open rectangle, and less for more modulation",
        lambda found: found.measures.modulation_complexity,
        3,
        tolerance="min_modulation_complexity",
    ),
)
BY_TOLERANCE = {measure.tolerance: measure for measure in MEASURES if measure.tolerance}


def demand(tolerance: str) -> str:
    return "at most" if tolerance.startswith("max_") else "at least"


def subject_name(checker: Checker, side: Side) -> str:
    if side == "plan":
        return "The plan's own apertures"
    state = checker.document.state
    method = METHODS.get(state.options.method)
    return "Edited by hand" if state.edited or method is None else method.label


def rule_name(rule: str) -> str:
    return RULES[rule].capitalize() if rule == "connected" else f"({rule}) {RULES[rule].capitalize()}"


def leaf_pairs(findings: Findings, violation: Violation) -> str:
    """Name a violation's leaf pairs as the plan counts them, where it does."""
    numbers = findings.positions and findings.positions.leaf_pairs
    pairs = sorted({numbers[row] for row, _ in violation.bixels}) if numbers else []
    if len(pairs) < 2:
        return f"leaf pair {pairs[0]}" if pairs else ""
    return f"leaf pairs {pairs[0]} {'and' if len(pairs) == 2 else 'to'} {pairs[-1]}"


def fault_message(findings: Findings, violation: Violation) -> str:
    """Return the validator's sentence, with the plan's leaf pairs in place of the grid's rows."""
    numbers = findings.positions and findings.positions.leaf_pairs
    if not numbers:
        return violation.message

    def renumber(match: re.Match[str]) -> str:
        pairs = sorted(numbers[int(row) - 1] for row in match[2].split(" and "))
        words = f"leaf pair{'s' * (len(pairs) > 1)} {' and '.join(map(str, pairs))}"
        return words.capitalize() if match[1] == "R" else f"{words} down"

    return re.sub(r"\b([Rr])ows? (\d+(?: and \d+)?)", renumber, violation.message)


def grid_sentence(field: Field) -> str:
    heights, widths = (
        " to ".join(dict.fromkeys(f"{size:.4g}" for size in (sizes.min(), sizes.max())))
        for sizes in (field.row_heights_mm, field.column_widths_mm)
    )
    rows, columns = field.shape
    return f"{count(rows, 'row')} of {heights} mm and {count(columns, 'column')} of {widths} mm"


def place(findings: Findings, bixel: Bixel) -> str:
    """Say where a bixel is, for the status bar."""
    (row, column), field = bixel, findings.field
    x, y = sum(field.x_edges_mm[column : column + 2]) / 2, sum(field.y_edges_mm[row : row + 2]) / 2
    numbers = findings.positions and findings.positions.leaf_pairs
    pair = f" (leaf pair {numbers[row]})" if numbers else ""
    return f"Row {row + 1}{pair}, column {column + 1}   ·   x {millimetres(x)} mm, y {millimetres(y)} mm"


def waiting(checker: Checker) -> str:
    """Say why there is nothing to show."""
    if checker.hindrance:
        return checker.hindrance
    return "Segmenting…" if checker.subject(checker.side) is None else "Checking…"
