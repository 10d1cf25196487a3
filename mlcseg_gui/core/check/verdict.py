"""The verdict on a field, with a reason for each tolerance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from mlcseg_gui.core.check.tolerances import LIMITS, Tolerances

Outcome = Literal["pass", "fail", "not applicable"]


@dataclass(frozen=True, slots=True)
class Reason:
    """One tolerance, by its key in LIMITS, with the measured value in the limit's unit and a sentence."""

    tolerance: str
    outcome: Outcome
    value: float | None
    limit: float
    text: str


@dataclass(frozen=True, slots=True)
class Verdict:
    outcome: Outcome
    summary: str
    reasons: tuple[Reason, ...]


def judge(values: Mapping[str, float | None], tolerances: Tolerances, *, empty: bool) -> Verdict:
    """Hold each measured value against its tolerance. An `empty` field has nothing to judge."""
    limits = {name: limit for name in LIMITS if (limit := getattr(tolerances, name)) is not None}
    reasons = tuple(_reason(name, None if empty else values[name], limit) for name, limit in limits.items())
    judged = [reason for reason in reasons if reason.outcome != "not applicable"]
    if not judged:
        summary = "The field is empty, so there is nothing to judge." if empty else "No tolerance applies."
        return Verdict("not applicable", summary, reasons)
    if failed := [LIMITS[reason.tolerance].label.lower() for reason in judged if reason.outcome == "fail"]:
        return Verdict("fail", f"Out of tolerance: {', '.join(failed)}.", reasons)
    return Verdict("pass", "Every tolerance that applies is met.", reasons)


def _reason(name: str, value: float | None, limit: float) -> Reason:
    label, unit = LIMITS[name].label, f" {LIMITS[name].unit}".rstrip()
    if value is None:
        return Reason(name, "not applicable", None, limit, f"{label}: not applicable.")
    upper = name.startswith("max_")

    def meets(number: float) -> bool:
        # The slack is relative, so that a limit of 0 lets nothing through.
        return (number - limit if upper else limit - number) <= 1e-9 * limit

    met = meets(value)
    # Rounding must not carry the value that is shown across its limit.
    rounded = (float(f"{value:.{digits}g}") for digits in range(3, 18))
    shown = value if isinstance(value, int) else next(number for number in rounded if meets(number) == met)
    demand = f"at most {limit:g}{unit} is allowed" if upper else f"at least {limit:g}{unit} is required"
    return Reason(name, "pass" if met else "fail", value, limit, f"{label}: {shown:.12g}{unit}; {demand}.")
