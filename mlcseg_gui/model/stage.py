"""A result as it stood after one of its steps, with what the views derive from that."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.check.evaluation import Evaluation
from mlcseg_gui.core.field import Matrix
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.segment import deliver
from mlcseg_gui.core.validator import GridViolation, violations
from mlcseg_gui.model.timeline import Moment

MOST_TO_VALIDATE_AT_ONCE = 400  # segments; more would be felt in the window


class Stage:
    def __init__(self, result: Result, index: int = -1) -> None:
        self.result = result
        self.index = index % len(result.steps)
        self.step = result.steps[index]
        self.field = result.field
        self.segments = self.step.segments or ()
        self.is_last = self.index == len(result.steps) - 1
        self._so_far = 0, deliver((), self.field.shape)

    @cached_property
    def evaluation(self) -> Evaluation:
        """Of the plan as it stood, under the result's own constraints."""
        return Evaluation(self.result if self.is_last else replace(self.result, steps=(self.step,)))

    @cached_property
    def delivered(self) -> Matrix | None:
        """The matrix after this step; None where a result file kept only its total change."""
        return self.step.delivered(self.field.shape)

    @cached_property
    def before(self) -> Matrix | None:
        """The matrix before this step."""
        return (
            self.result.steps[self.index - 1].delivered(self.field.shape) if self.index else self.field.matrix
        )

    @cached_property
    def changed(self) -> NDArray[np.bool_] | None:
        """The bixels that a step without segments changed."""
        if self.step.approximation is None or self.before is None:
            return None
        return self.before != self.delivered

    @cached_property
    def residual(self) -> Matrix | None:
        """Desired minus delivered: positive is underdose."""
        return None if self.delivered is None else self.field.matrix - self.delivered

    @cached_property
    def illegal_segments(self) -> int | None:
        """How many segments break a rule at this step; None where there are too many to count at once."""
        if self.is_last:
            return self.result.illegal_segments
        if len(self.segments) > MOST_TO_VALIDATE_AT_ONCE:
            return None
        return self.step.illegal_segments(self.result.constraints)

    def violations(self, index: int) -> list[GridViolation]:
        return violations(self.segments[index], self.result.constraints)

    def delivered_at(self, moment: Moment) -> NDArray[np.float64]:
        """Return what has been delivered up to a moment of the playback."""
        count, matrix = self._so_far
        if count != moment.number:
            low, high = sorted((count, moment.number))
            between = deliver(self.segments[low:high], self.field.shape)
            matrix = matrix + between if count < moment.number else matrix - between
            self._so_far = moment.number, matrix
        segment = self.segments[moment.number]
        return matrix + segment.mask(self.field.shape) * float(segment.weight * moment.exposure)
