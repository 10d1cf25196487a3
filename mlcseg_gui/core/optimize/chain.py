"""One run of simulated annealing."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy

import numpy as np

from mlcseg_gui.core.optimize.moves import CHANGE, COUNT, TIME, SearchState, anneal
from mlcseg_gui.core.optimize.problem import CLOSED, LEFT, Edges, Limits, PlanArrays, Score, closed_edges

_SLICE_US = 10_000  # one call of the compiled code, which cannot be interrupted


class Chain:
    """A plan that wanders under random moves, and the best that it has been."""

    def __init__(self, start: PlanArrays, limits: Limits, random: np.random.Generator) -> None:
        self._target, self._limits = start.target, limits
        rows, count = len(start.target), len(start.weights)
        places = min(limits.max_segments, count + count // 2 + rows * (2 + int(start.target.max()) // 4)) + 1
        edges, opened = closed_edges(places, rows), start.edges[:, LEFT] != CLOSED
        weights, tops, ends = np.zeros((3, places), dtype=np.int64)
        edges[:count], weights[:count], tops[:count] = start.edges, start.weights, opened.argmax(axis=1)
        ends[:count] = tops[:count] + opened.sum(axis=1)
        totals = np.zeros(4, dtype=np.int64)
        totals[[CHANGE, COUNT, TIME]] = start.score
        residual, saved = np.pad(start.residual, ((1, 1), (0, 0))), np.zeros(rows + 2, dtype=np.int16)
        seed = random.integers(1 << 63, size=1, dtype=np.uint64)
        self._now = SearchState(edges, weights, tops, ends, residual, totals, seed, saved)
        self._best = deepcopy(self._now)

    def cool(self, work: float, hot: float, cold: float, fee: float = 0.0) -> Iterator[float]:
        """Cool geometrically from `hot` to `cold`, and yield the work done, slice by slice."""
        slices = 1 + int(work / _SLICE_US)
        work_ns = 1 + int(1000 * work / slices)
        for k in range(slices):
            start, end = (hot * (cold / hot) ** (place / slices) for place in (k, k + 1))
            anneal(self._now, self._best, self._limits, work_ns, start, end, float(fee))
            yield work / slices + 50

    @property
    def best_score(self) -> Score:
        """The score of `best` before equal shapes are merged."""
        change, count, time = self._best.totals[[CHANGE, COUNT, TIME]].tolist()
        return change, count, time

    def best(self) -> PlanArrays:
        return self._plan(self._best)

    def now(self) -> PlanArrays:
        return self._plan(self._now)

    def shapes(self) -> Edges:
        return self._now.edges[: self._now.totals[COUNT]].copy()

    def _plan(self, state: SearchState) -> PlanArrays:
        count = state.totals[COUNT]
        return PlanArrays.of(self._target, state.edges[:count], state.weights[:count])
