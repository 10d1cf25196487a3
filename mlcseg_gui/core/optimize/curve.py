"""What each further segment buys."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.monitor import SILENT, Monitor
from mlcseg_gui.core.optimize.fitting import fitted
from mlcseg_gui.core.optimize.lanes import Effort
from mlcseg_gui.core.optimize.pipeline import first_standing, warm_up
from mlcseg_gui.core.optimize.problem import Limits, PlanArrays
from mlcseg_gui.core.optimize.record import Record
from mlcseg_gui.core.optimize.search import default_work, search
from mlcseg_gui.core.options import Budget, Options
from mlcseg_gui.core.paper import pipeline as paper_method
from mlcseg_gui.core.result import Result

# Shares of the default effort: for the bound, and for each count.
_BOUND_SHARE, _COUNT_SHARE = 0.5, 0.09


def segment_curve(
    field: Field, constraints: Constraints, counts: Iterable[int], seed: int = 0, monitor: Monitor = SILENT
) -> Iterator[Result]:
    """Yield an optimised result for each budget of segments, in rising order.

    Each search starts from the one before, so the total change never rises. All carry the bound for any
    number of segments. Raises Stopped when told to stop, since a half-searched point would mislead.
    """
    budgets = [Budget(max_segments=count) for count in sorted(set(counts))]
    constraints.check_fit(field.shape)
    warm_up()
    quiet, work = Monitor(monitor.should_stop), default_work(field.matrix)
    paper = paper_method.run(field, constraints, Options(seed=seed), quiet)
    limits = Limits.of(constraints, Budget())
    first = first_standing(paper, limits, quiet)
    free = search(first, first.plan, limits, seed, Effort(work * _BOUND_SHARE), quiet)
    standing = free._replace(plan=PlanArrays.of_segments(field.matrix, ()))
    for done, budget in enumerate(budgets, 1):
        monitor.checkpoint(done / (len(budgets) + 1))
        limits = Limits.of(constraints, budget)
        standing = standing.with_plan(first_standing(paper, limits, quiet).plan)
        record = Record(paper, budget, quiet)
        record.note(standing)
        standing = standing.with_plan(fitted(free.plan, limits))
        if not standing.proved:
            effort = Effort(work * _COUNT_SHARE)
            standing = search(standing, standing.plan, limits, seed + done, effort, quiet, proving=False)
        monitor.checkpoint((done + 1) / (len(budgets) + 1))
        record.note(standing)
        yield record.result
