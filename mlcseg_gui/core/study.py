"""Many results at once: their figures, their means over fields, and which constraints are worth trying."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from mlcseg_gui.core.constraints import PAPER_SETTINGS, Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.result import Result

SIZE_SAMPLES, REACH_SAMPLES = 8, 12
CURVE_SEGMENTS = 20
RELATIVE = "Relative total change"

Measures = dict[str, float | None]


@dataclass(frozen=True)
class Figures:
    """A result without its plan. The counts of events are None where the result has no record of them."""

    name: str
    method: str
    constraints: Constraints
    shape: tuple[int, int]
    field_sum: int
    total_change: int
    relative_change: float | None
    segments: int
    delivery_time: int
    lower_bound: int | None
    illegal_segments: int
    steps: tuple[tuple[str, int], ...]
    combinations: int | None
    exchanges: int | None

    @classmethod
    def of(cls, result: Result) -> Figures:
        return cls(
            result.field.name,
            result.method,
            result.constraints,
            result.field.shape,
            result.field.total,
            result.total_change,
            result.relative_change,
            len(result.segments),
            result.delivery_time,
            result.lower_bound,
            result.illegal_segments,
            tuple((step.name, step.total_change) for step in result.steps),
            _count_events(result, "combination", ("merged", "bridged")),
            _count_events(result, "two_of_two", ("exchanged",)),
        )

    @property
    def measures(self) -> Measures:
        """The lines of the paper's Tables 3 and 4, and the bound, which says nothing of illegal plans."""
        return {
            "Rows": self.shape[0],
            "Columns": self.shape[1],
            "Sum of the field": self.field_sum,
            "Total change": self.total_change,
            RELATIVE: self.relative_change,
            "Lower bound": None if self.illegal_segments else self.lower_bound,
            "Delivery time": self.delivery_time,
            "Segments": self.segments,
            **{
                f"After {number} {name.replace('_', ' ')}": change
                for number, (name, change) in enumerate(self.steps, 1)
            },
            "Combinations": self.combinations,
            "Exchanges": self.exchanges,
        }


@dataclass(frozen=True)
class Summary:
    """One setting over `count` fields. `best` and `worst` have the least and most relative total change."""

    count: int
    means: Measures
    best: Figures
    worst: Figures


def summarise(lines: Iterable[Figures]) -> Summary | None:
    """Return the means of results by one method, or None if there are none.

    The mean relative change is the mean of the shares, as in the paper. An empty field has no share, so it
    is left out of that mean and is neither best nor worst. Any other measure that a field lacks has no mean.
    """
    figures = list(lines)
    if not figures:
        return None
    measures = [each.measures for each in figures]
    means: Measures = {}
    for name in measures[0]:
        known = [value for each in measures if (value := each.get(name)) is not None]
        means[name] = fmean(known) if known and (name == RELATIVE or len(known) == len(figures)) else None
    ranked = sorted(
        [each for each in figures if each.field_sum] or figures, key=lambda each: each.relative_change or 0
    )
    return Summary(len(figures), means, ranked[0], ranked[-1])


def settings_with(constraints: Constraints) -> tuple[str, ...]:
    """Return the paper's twelve settings, and after them that of the constraints if it is another."""
    return tuple(dict.fromkeys((*PAPER_SETTINGS, constraints.setting)))


def varied(constraints: Constraints, shape: tuple[int, int], values: dict[str, int]) -> Constraints | str:
    """Return the constraints with these values, or the reason why a field of `shape` cannot have them."""
    try:
        changed = replace(constraints, **values)
        changed.check_fit(shape)
    except InputError as error:
        return str(error)
    return changed


def axis_values(parameter: str, shape: tuple[int, int], current: int) -> tuple[int, ...]:
    """Return a few rising values of a parameter, among them `current` in the place of the nearest.

    A reach is sampled evenly, from the full one. Sizes crowd at the small end, where machines have them,
    and stop at a third of a large field.

    >>> axis_values("g1", (18, 21), 4), axis_values("f", (240, 240), 4)
    ((1, 2, 3, 4, 5, 6, 7, 8), (1, 2, 4, 7, 12, 23, 43, 80))
    """
    room = shape[0] if parameter in ("g2", "f") else shape[1]
    if parameter in ("b_l", "b_r"):
        places = max(1, room - 1)
        shortfalls = range(0, places, math.ceil(places / REACH_SAMPLES))
        values = sorted(room - short if parameter == "b_l" else 1 + short for short in shortfalls)
    else:
        most = min(room, max(SIZE_SAMPLES, room // 3))
        spread = np.geomspace(1, most, min(most, SIZE_SAMPLES))
        values = [max(place, round(value)) for place, value in enumerate(spread, 1)]
    values[min(range(len(values)), key=lambda place: abs(values[place] - current))] = current
    return tuple(values)


def curve_counts(paper_segments: int) -> tuple[int, ...]:
    """Return the budgets for a curve: each up to 20, and a few more that lead to the paper's count.

    >>> curve_counts(8)[-2:], curve_counts(160)[-4:]
    ((19, 20), (20, 40, 80, 160))
    """
    further = np.geomspace(CURVE_SEGMENTS, max(CURVE_SEGMENTS, paper_segments), 4)
    return tuple(sorted({*range(1, CURVE_SEGMENTS + 1), *(round(count) for count in further)}))


def _count_events(result: Result, step_name: str, kinds: tuple[str, ...]) -> int | None:
    step = next((step for step in result.steps if step.name == step_name), None)
    if step is None or step.segments is None:
        return None
    return sum(event.kind in kinds for event in step.events)
