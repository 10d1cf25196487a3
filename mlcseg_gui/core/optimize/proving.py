"""The strategy that proves the bound, and rounds the linear program's solution into plans."""

from __future__ import annotations

from collections.abc import Iterator

from mlcseg_gui.core.optimize import automaton
from mlcseg_gui.core.optimize.annealing import COLD, cool
from mlcseg_gui.core.optimize.best_segment import BestSegments
from mlcseg_gui.core.optimize.dive import dive
from mlcseg_gui.core.optimize.generation import SLACK, Generation
from mlcseg_gui.core.optimize.lanes import Lane
from mlcseg_gui.core.optimize.master import Master

MOST_BIXELS = 1200  # that want something; the simplex holds the square of this
_MOST_NODES = 700_000


def prove(lane: Lane) -> Iterator[float]:
    """Raise the bound with ever more exact automata, and dive. Ends when neither can help any more."""
    if lane.standing.proved or (lane.target > 0).sum() > MOST_BIXELS:
        return
    master, pricing = Master(lane.target, lane.limits.max_time, lane.random), None
    for memory in range(min(1, lane.limits.g2 - 1), lane.limits.g2):
        built = yield from automaton.build(lane.target.shape[1], lane.limits, memory, _MOST_NODES)
        if built is None:
            break
        pricing = BestSegments(built, lane.target.shape)
        master = Master(lane.target, lane.limits.max_time, lane.random)
        master.add(lane.standing.plan.edges)
        generation = Generation(master, pricing, lane.limits)
        for cost in generation.run(lambda low, high: lane.standing.bound >= high - SLACK):
            lane.standing = lane.standing.with_bound(generation.bound, "columns")
            yield cost
    while pricing and not lane.standing.proved:
        plan = yield from dive(master, pricing, lane.limits, lane.standing.bound, lane.random)
        start = lane.offer(plan)
        if not lane.standing.proved:
            yield from cool(lane, start, 100 * lane.target.size, 0.25, COLD)
        if start.total_change > plan.total_change:
            return
