"""The strategies that anneal: which plan to heat, how much, and for how long."""

from __future__ import annotations

from collections.abc import Generator, Iterator

from mlcseg_gui.core.optimize.chain import Chain
from mlcseg_gui.core.optimize.lanes import Lane
from mlcseg_gui.core.optimize.problem import Plan

HOT, COLD = 0.6, 0.12


def cool(
    lane: Lane, plan: Plan, work: float, hot: float, cold: float, fee: float = 0.0
) -> Generator[float, None, Plan]:
    """Anneal a plan, offering it whenever it leads, and return the best that it has been."""
    chain, unoffered = Chain(plan, lane.limits, lane.random), 0.0
    for cost in chain.cool(work, hot, cold, fee):
        unoffered += cost
        if chain.best_score < lane.standing.plan.score and unoffered > 10 * plan.handling_us:
            cost += lane.offer(chain.best()).handling_us
            unoffered = 0
        yield cost
    plan = lane.offer(chain.best())
    yield plan.handling_us
    return plan


def wander(lane: Lane, start: Plan) -> Iterator[float]:
    """Anneal again and again, until the best plan is proved optimal."""
    work = 100.0 * lane.target.size
    while not lane.standing.proved:
        work = min(work, max(1000, 0.97 * lane.work_left))
        unit = max(1, start.score[2] / max(1, start.score[1]))
        tight = start.score[1] >= lane.limits.max_segments or lane.limits.min_weight > 1
        hot = 1.2 * unit if tight else HOT
        for cost in cool(lane, start, work, hot, COLD):
            yield cost
            if lane.standing.proved:
                break
        start, work = lane.standing.plan, min(3 * work, 1500.0 * lane.target.size)
    yield from thin(lane)


def thin(lane: Lane) -> Iterator[float]:
    """Look for a plan with the same total change and fewer segments."""
    for _ in range(4):
        yield from cool(lane, lane.standing.plan, 300 * lane.target.size, 0.14, 0.12, 0.8)
