"""The words and figures of the Check view."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from mlcseg_gui.core.check import LIMITS, Outcome, Tolerances
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.validator import RULES, Bixel, Violation
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.wording import bixel_position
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
    """One figure of a field. Its `key` is one of LIMITS, or else the name of one of the FieldMeasures."""

    key: str
    short: str
    tip: str
    decimals: int = 1
    unit: str = ""

    @property
    def label(self) -> str:
        return LIMITS[self.key].label if self.key in LIMITS else self.short

    def text(self, findings: Findings, tolerances: Tolerances) -> str:
        if self.key in LIMITS:
            value, limit, unit = (
                findings.values[self.key],
                getattr(tolerances, self.key),
                LIMITS[self.key].unit,
            )
        else:
            value, limit, unit = getattr(findings.measures, self.key), None, self.unit
        if value is None or not findings.field.total:
            return NOT_APPLICABLE
        ends = (0, 100) if unit == "%" else ()  # nearly none or all must not read as none or all
        return f"{figure(value, self.decimals, limit, *ends)} {unit}".rstrip()


def figure(value: float, decimals: int, *limits: float | None) -> str:
    """Round a value, but not onto or across any of the limits.

    >>> figure(10.04, 1), figure(10.04, 1, 10), figure(10.0, 1, 10)
    ('10.0', '10.04', '10.0')
    """
    apart = [limit for limit in limits if limit is not None and not math.isclose(value, limit, abs_tol=1e-9)]
    while decimals < 6 and any((round(value, decimals) - limit) * (value - limit) <= 0 for limit in apart):
        decimals += 1
    return f"{value:,.{decimals}f}"


_MEASURES = (
    Measure("max_segments", "Segments", "The number of apertures", 0),
    Measure("mu", "Meterset", "The sum of the apertures' MU, where the field has that scale", unit="MU"),
    Measure("weight", "Sum of weights", "The meterset in the field's levels"),
    Measure("illegal_segments", "Illegal apertures", "The apertures that break a rule", 0),
    Measure("max_illegal_percent", "Illegal meterset", "The share of the MU or weight in illegal apertures"),
    Measure("max_change_percent", "Total change", "The sum of |desired − delivered| over the field's sum"),
    Measure("min_gamma_pass_percent", "Gamma passes", "Under the criteria on the Fluence page"),
    Measure("max_bixel_error_percent", "Largest error", "As a share of the desired maximum"),
    Measure("min_equivalent_square_mm", "Smallest square", "The least 4 × area / perimeter of any aperture"),
    Measure("leaf_travel_mm", "Leaf travel", "The distance that all leaves cover together", 0, "mm"),
    Measure(
        "max_tongue_and_groove_percent",
        "Tongue, groove",
        "The share of the fluence along the seams between rows that is lost because they open in turn",
    ),
    Measure(
        "min_modulation_complexity", "Complexity", "1 for an open rectangle; less for more modulation", 3
    ),
)
MEASURES = {measure.key: measure for measure in _MEASURES}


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
    numbers = findings.positions and findings.positions.leaf_pairs
    pair = f" (leaf pair {numbers[row]})" if numbers else ""
    return f"Row {row + 1}{pair}, column {column + 1}   ·   {bixel_position(field, row, column)}"


def waiting(checker: Checker) -> str:
    """Say why there is nothing to show."""
    if checker.hindrance:
        return checker.hindrance
    return "Segmenting…" if checker.subject(checker.side) is None else "Checking…"
