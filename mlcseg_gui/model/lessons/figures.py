"""The figures that a lesson may quote or check, and how they enter its text. No Qt: a worker uses this."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from string import Formatter
from typing import Any, NamedTuple

import numpy as np

from mlcseg_gui.core import methods
from mlcseg_gui.core.monitor import Monitor
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.words import percent
from mlcseg_gui.model.lessons.lesson import SMALLEST, Focus, Scene
from mlcseg_gui.model.stage import Stage

Figure = int | str | None  # None where a result has no such figure
Figures = Mapping[str, Figure]
SIGNED = "+"
QUOTED_MEASURES = ("rows", "columns", "field_sum", "total_change", "segments", "delivery_time")


@dataclass(frozen=True)
class _Sight:
    """A step of a result, and one segment in it."""

    stage: Stage
    index: int

    @property
    def result(self) -> Result:
        return self.stage.result

    @property
    def segment(self) -> Segment | None:
        return self.stage.segments[self.index] if self.index < len(self.stage.segments) else None

    @property
    def block_area(self) -> int:
        return self.result.constraints.g1 * self.result.constraints.f

    def measure(self, key: str) -> Any:
        return self.stage.evaluation.value(key) or 0

    def size(self, rows: int, columns: int) -> str:
        field = self.stage.field
        return f"{columns * field.column_widths_mm.min():g} × {rows * field.row_heights_mm.min():g} mm"

    def effect(self) -> int:
        before = self.result.steps[self.stage.index - 1].total_change if self.stage.index else 0
        return self.stage.step.total_change - before

    def last_rise(self) -> int:
        rises = np.diff(self.stage.field.matrix, prepend=0) > 0
        return int(np.flatnonzero(rises.any(axis=0)).max(initial=0)) + 1

    def last_illegal_step(self) -> int | None:
        places = range(len(self.result.steps))
        return max(
            (place + 1 for place in places if Stage(self.result, place).illegal_segments), default=None
        )


FIGURES: dict[str, Callable[[_Sight], Figure]] = {
    **{key: partial(_Sight.measure, key=key) for key in QUOTED_MEASURES},
    "peak": lambda at: int(at.stage.field.matrix.max()),
    "last_rise": _Sight.last_rise,
    "bixel_size": lambda at: at.size(1, 1),
    "b_l": lambda at: at.result.constraints.b_l,
    "b_r": lambda at: at.result.constraints.b_r,
    "g1": lambda at: at.result.constraints.g1,
    "g2": lambda at: at.result.constraints.g2,
    "f": lambda at: at.result.constraints.f,
    "setting": lambda at: at.result.constraints.setting,
    "block_area": lambda at: at.block_area,
    "block_size": lambda at: at.size(at.result.constraints.f, at.result.constraints.g1),
    "percent": lambda at: percent(at.measure("relative_change"), 0),
    "lower_bound": lambda at: at.result.lower_bound,
    "illegal": lambda at: at.stage.illegal_segments,
    "smallest_segment": lambda at: Focus(segment=SMALLEST).segment_index(at.stage) + 1,
    "smallest_area": lambda at: min((segment.area for segment in at.stage.segments), default=None),
    "tiny_dose": lambda at: sum(s.area * s.weight for s in at.stage.segments if s.area < at.block_area),
    "step": lambda at: at.stage.index + 1,
    "effect": _Sight.effect,
    "events": lambda at: len(at.stage.step.events),
    "last_illegal_step": _Sight.last_illegal_step,
    "segment": lambda at: at.segment and at.index + 1,
    "area": lambda at: at.segment and at.segment.area,
    "height": lambda at: at.segment and len(at.segment.spans),
    "weight": lambda at: at.segment and at.segment.weight,
    "faults": lambda at: at.segment and len(at.stage.violations(at.index)),
}
TEXT_FIGURES = ("bixel_size", "block_size", "percent", "setting")


class Run(NamedTuple):
    """A stretch of text, which is either the author's words or a computed figure."""

    text: str
    is_figure: bool = False


Text = tuple[Run, ...]


def figures_of(stage: Stage, segment_index: int = 0) -> dict[str, Figure]:
    sight = _Sight(stage, segment_index)
    return {name: figure(sight) for name, figure in FIGURES.items()}


def compare(monitor: Monitor, scenes: Mapping[str, Scene]) -> dict[str, Figure]:
    """Solve the scenes that a page compares its own with, and return their figures as "scene.figure"."""
    figures: dict[str, Figure] = {}
    for prefix, scene in scenes.items():
        result = scene.held or methods.solve(scene.field, scene.constraints, scene.options)
        figures |= {f"{prefix}.{name}": value for name, value in figures_of(Stage(result)).items()}
    return figures


def quoted(template: str) -> list[str]:
    """Return the figures that a text names. Raises ValueError for a stray brace."""
    return [name for _, name, _, _ in Formatter().parse(template) if name is not None]


def fill(template: str, figures: Figures) -> Text:
    """Put the figures into a text: `{name}`, `{name:noun}` with its plural, or `{name:+}` with its sign.

    A figure that is still being computed is shown as dots.
    """
    runs = []
    for words, name, form, _ in Formatter().parse(template):
        runs.append(Run(words))
        if name is not None:
            value = figures.get(name, "…")
            runs.append(Run(_written(value, form == SIGNED), is_figure=True))
            if form and form != SIGNED:
                runs.append(Run(f" {form}{'s' * (value != 1)}"))
    return tuple(runs)


def plain(text: Text) -> str:
    return "".join(run.text for run in text)


def _written(value: Figure, signed: bool) -> str:
    if not isinstance(value, int):
        return value or "–"
    return (f"{value:+,}" if signed and value else f"{value:,}").replace("-", "−")
