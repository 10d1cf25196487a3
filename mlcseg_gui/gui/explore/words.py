"""How Explore writes its figures and names its results."""

from __future__ import annotations

from mlcseg_gui.core.result import EDITED, Result
from mlcseg_gui.core.study import RELATIVE, Figures
from mlcseg_gui.core.words import count

METHOD_NAMES = {
    "paper": "Paper",
    "optimized": "Optimised",
    "bortfeld": "Bortfeld",
    "xia": "Xia and Verhey",
    "engel": "Engel",
    EDITED: "Edited",
}
HOW_TO = "Click to make it the current result, and double-click or press Enter to see it in Inspect."
WAITING = "…"


def method_name(method: str) -> str:
    return METHOD_NAMES.get(method, method)


def number(value: float | None) -> str:
    """Write a count as it is, and a mean, which is a float, with one decimal."""
    return "–" if value is None else f"{value:,.1f}" if isinstance(value, float) else f"{value:,}"


def percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"


def measure(name: str, value: float | None) -> str:
    return percent(value) if name == RELATIVE else number(value)


def result_name(result: Result) -> str:
    return f"{method_name(result.method)} at {result.constraints.setting}"


def figures_sentence(figures: Figures) -> str:
    words = (
        f"total change {figures.total_change:,} ({percent(figures.relative_change)}), "
        f"{count(figures.segments, 'segment')}, delivery time {figures.delivery_time:,}"
    )
    if figures.illegal_segments:
        return f"{words}; not legal: {figures.illegal_segments:,} of the segments break a rule"
    return (
        words if figures.lower_bound is None else f"{words}; no legal plan is below {figures.lower_bound:,}"
    )
