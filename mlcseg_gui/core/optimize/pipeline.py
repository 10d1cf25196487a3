"""The optimised method: the paper's seven steps, and the search as an eighth."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import Stopped
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.monitor import SILENT, Monitor
from mlcseg_gui.core.optimize import automaton, simplex
from mlcseg_gui.core.optimize.best_segment import BestSegments
from mlcseg_gui.core.optimize.chain import Chain
from mlcseg_gui.core.optimize.fitting import fitted
from mlcseg_gui.core.optimize.lanes import ROUND_US, Effort, Standing, finish
from mlcseg_gui.core.optimize.master import Master
from mlcseg_gui.core.optimize.problem import UNLIMITED, Limits, PlanArrays, check_budget
from mlcseg_gui.core.optimize.record import Record, until_stopped
from mlcseg_gui.core.optimize.search import default_work, search
from mlcseg_gui.core.options import Budget, Options
from mlcseg_gui.core.paper import pipeline as paper_method
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.validator import is_legal

_REPORT_SECONDS = 0.05


def run(field: Field, constraints: Constraints, options: Options, monitor: Monitor = SILENT) -> Result:
    """Return the best plan that the search finds within the budget, with a lower bound.

    When told to stop it returns the best so far, and raises Stopped only if it has no plan yet.

    >>> result = run(Field.from_values([[1, 1, 0, 0, 1]]), Constraints(2, 1, 4, 1, 1), Options())
    >>> result.steps[6].total_change, result.total_change, result.optimal
    (3, 2, True)
    """
    return _optimize(field, constraints, None, options, monitor)


def continue_from(result: Result, options: Options, monitor: Monitor = SILENT) -> Result:
    """Like `run`, but start from the legal segments of the result's plan, as far as the budget allows."""
    return _optimize(result.field, result.constraints, result.segments, options, monitor)


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache, by running each once."""
    target, random = np.ones((1, 1), dtype=np.int64), np.random.default_rng(0)
    limits = Limits.of(Constraints(1, 1, 1, 1, 1), Budget())
    finish(Chain(fitted(PlanArrays.of_segments(target, ()), limits), limits, random).cool(1, 1.0, 1.0))
    built = finish(automaton.build(1, limits, 0, UNLIMITED))
    assert built is not None
    pricing, master = BestSegments(built, (1, 1)), Master(target, UNLIMITED, random)
    pricing.best(target)
    master.add(pricing.variety(0, 1))
    finish(master.solve())
    simplex.invert(simplex.Program.empty(1, 0, 1), 1, 1)


def first_standing(paper: Result, limits: Limits, monitor: Monitor) -> Standing:
    """Return the better of the paper's plan, cut down to the budget, and the empty one."""
    standing = Standing(PlanArrays.of_segments(paper.field.matrix, ()), paper.lower_bound or 0, "rows")
    return standing.with_plan(_legal_part(paper.segments, paper, limits, monitor))


def _legal_part(segments: Sequence[Segment], paper: Result, limits: Limits, monitor: Monitor) -> PlanArrays:
    legal = (segment for segment in until_stopped(segments, monitor) if is_legal(segment, paper.constraints))
    return fitted(PlanArrays.of_segments(paper.field.matrix, legal), limits)


def _optimize(
    field: Field,
    constraints: Constraints,
    given: Sequence[Segment] | None,
    options: Options,
    monitor: Monitor,
) -> Result:
    check_budget(options.budget, field.shape)
    warm_up()
    deadline = None if options.time_limit is None else time.monotonic() + options.time_limit
    before = min(0.5, field.matrix.size / 50_000)  # the paper's share of the progress bar
    paper = paper_method.run(field, constraints, options, _part(monitor, 0, before))
    limits = Limits.of(constraints, options.budget)
    standing = first_standing(paper, limits, monitor)
    start = standing.plan if given is None else _legal_part(given, paper, limits, monitor)
    standing = standing.with_plan(start)
    reporter = _Reporter(Record(paper, options.budget, monitor), monitor)
    reporter.record.note(standing)
    effort = Effort(default_work(field.matrix), deadline)
    with suppress(Stopped):
        standing = search(standing, start, limits, options.seed, effort, _part(monitor, before, 1), reporter)
        reporter.record.note(standing)
    reporter.tell()
    monitor.progress(1.0)
    return reporter.record.result


def _part(monitor: Monitor, start: float, end: float) -> Monitor:
    return Monitor(monitor.should_stop, lambda share: monitor.progress(start + share * (end - start)))


class _Reporter:
    """Called in each round. What it records depends on the rounds alone, and only its telling on time."""

    def __init__(self, record: Record, monitor: Monitor) -> None:
        self.record, self._monitor = record, monitor
        self._told: Result | None = None
        self._quiet_until, self._credit_us = 0.0, 0.0

    def __call__(self, standing: Standing) -> None:
        self._credit_us += ROUND_US
        if (
            self._credit_us > 25 * standing.plan.handling_us
        ):  # or checking large plans would take all the time
            self._credit_us = 0
            self.record.note(standing)
        if time.monotonic() >= self._quiet_until:
            self.tell()

    def tell(self) -> None:
        if self.record.result is not self._told:
            self._told, self._quiet_until = self.record.result, time.monotonic() + _REPORT_SECONDS
            self._monitor.improved(self._told)
