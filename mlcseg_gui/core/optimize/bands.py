"""A lower bound for fields too large for one linear program: the sum of those of bands of rows.

What a legal segment leaves in a band is a walk through the automaton that may begin in any state at the
band's upper border, and end in any at its lower one. So each band's program relaxes its part of the whole.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from mlcseg_gui.core.optimize.automaton import Automaton
from mlcseg_gui.core.optimize.best_segment import BestSegments
from mlcseg_gui.core.optimize.generation import SLACK, Generation
from mlcseg_gui.core.optimize.master import Master
from mlcseg_gui.core.optimize.problem import CLOSED, LEFT, Limits, PlanArrays, closed_edges


def band_bound(
    plan: PlanArrays, limits: Limits, automaton: Automaton, height: int, random: np.random.Generator
) -> Generator[float, None, int]:
    """Return the bound from bands of `height` rows, seeded with the plan's segments. Yields work."""
    rows, total = len(plan.goal.target), 0
    limits = limits._replace(f=1)  # for the least area: a piece may be one row high
    for top in range(0, rows, height):
        end = min(top + height, rows)
        target, pieces = plan.goal.target[top:end], closed_edges(len(plan.edges), end - top)
        pieces[:, :, 1:-1] = plan.edges[:, :, top + 1 : end + 1]
        master = Master(target, limits.max_time, random)
        master.add(pieces[(pieces[:, LEFT] != CLOSED).any(axis=1)])
        pricing = BestSegments(automaton, target.shape, cut_above=top > 0, cut_below=end < rows)
        total += yield from _bound(Generation(master, pricing, limits))
    return total


def _bound(band: Generation) -> Generator[float, None, int]:
    yield from band.run(lambda low, high: band.bound >= high - SLACK)
    return band.bound
