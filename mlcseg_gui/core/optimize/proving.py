"""The strategy that proves the bound, and rounds the linear program's solution into plans."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from mlcseg_gui.core.field import Matrix
from mlcseg_gui.core.optimize import automaton
from mlcseg_gui.core.optimize.annealing import COLD, FIRST_WORK, WARM, cool, is_tight
from mlcseg_gui.core.optimize.bands import band_bound
from mlcseg_gui.core.optimize.best_segment import BestSegments
from mlcseg_gui.core.optimize.chain import Chain
from mlcseg_gui.core.optimize.dive import admissible, dive, rounded
from mlcseg_gui.core.optimize.fitting import fitted
from mlcseg_gui.core.optimize.generation import SLACK, Generation
from mlcseg_gui.core.optimize.lanes import Lane, capped
from mlcseg_gui.core.optimize.master import Master
from mlcseg_gui.core.optimize.problem import UNLIMITED, Limits
from mlcseg_gui.core.optimize.thinning import squeezed

# Bixels that want something, each of which is a row of the program.
MOST_BIXELS = 2000  # the simplex holds a square matrix of this side
QUICK_BIXELS, BAND_BIXELS = 450, 150  # above the first, bands of the second give a bound much sooner

MOST_NODES = 400_000  # of an automaton
_MOST_STEPS = 20_000_000  # of one search for the best segment, which cannot be interrupted
_NARROW = 30  # columns, up to which the automaton for g2 = 2 is cheap enough to start with
_SEED_PLANS, _SEED_HEAT = 60, 0.45
_SHORT_DIVE_US = 300_000


def prove(lane: Lane) -> Iterator[float]:
    """Raise the bound with ever more exact automata, and then dive for as long as the budget suits that."""
    (rows, columns), g2, bixels = lane.target.shape, lane.limits.g2, int((lane.target > 0).sum())
    # The bound is to hold for any number, weight and area of segments.
    limits = lane.limits._replace(max_segments=UNLIMITED, min_weight=1, min_area=1)
    generation = None
    for memory in range(min(g2 - 1, columns <= _NARROW), g2):
        built = yield from automaton.build(columns, limits, memory, MOST_NODES)
        if built is None:
            break
        if bixels > QUICK_BIXELS and not generation:
            yield from _by_bands(lane, limits, built, max(3, rows * BAND_BIXELS // bixels))
        if not _fits(lane.target, built):
            break
        master = generation.master if generation else (yield from _seeded_master(lane, limits))
        master.ban(~admissible(master.pool, limits))
        master.add(lane.standing.plan.edges)
        generation = Generation(master, BestSegments(built, (rows, columns)), limits)
        for cost in generation.run(lambda low, high: lane.standing.bound >= high - SLACK):
            lane.standing = lane.standing.with_bound(generation.bound, "columns")
            yield cost
        lane.standing = lane.standing.with_bound(lane.standing.bound, "columns")  # no longer just the rows'
        yield from capped(_dive(lane, generation), _SHORT_DIVE_US)
    while generation and lane.limits.min_weight == 1 and not is_tight(lane, lane.standing.plan):
        for _ in range(3):  # on smooth fields a dive is slow, and this is often enough
            start = fitted(rounded(generation.master, lane.limits, lane.random), lane.limits)
            yield from cool(lane, start, 2 * FIRST_WORK * lane.target.size, WARM)
        for _ in range(3):
            yield from _dive(lane, generation)


def _fits(target: Matrix, built: automaton.Automaton) -> bool:
    return bool((target > 0).sum() <= MOST_BIXELS and len(target) * built.steps <= _MOST_STEPS)


def _by_bands(lane: Lane, limits: Limits, built: automaton.Automaton, height: int) -> Iterator[float]:
    """Bound the field by bands of `height` rows, and then of twice as many."""
    for rows in (height, 2 * height):
        bands = [lane.target[top : top + rows] for top in range(0, len(lane.target), rows)]
        if 2 * rows > len(lane.target) or not all(_fits(band, built) for band in bands):
            return
        bound = yield from band_bound(lane.standing.plan, limits, built, rows, lane.random)
        lane.standing = lane.standing.with_bound(bound, "columns")


def _seeded_master(lane: Lane, limits: Limits) -> Generator[float, None, Master]:
    """Start the pool with the segments of a warm chain. On smooth fields they save most of the pivots."""
    master, size = Master(lane.target, limits.max_time, lane.random), lane.target.size
    chain = Chain(lane.standing.plan, limits, lane.random)
    yield from chain.cool(FIRST_WORK * size / 2, _SEED_HEAT, COLD)
    seeds = [chain.best().edges]
    for _ in range(_SEED_PLANS):
        yield from chain.cool(size, _SEED_HEAT, _SEED_HEAT)
        seeds.append(chain.shapes())
    shapes = np.array(list({shape.tobytes(): shape for edges in seeds for shape in edges}.values()), np.int16)
    for first in range(0, len(shapes), 100 + master.rows):
        master.add(shapes[first : first + 100 + master.rows])
        yield from master.solve()
    return master


def _dive(lane: Lane, generation: Generation) -> Iterator[float]:
    plan = yield from dive(generation, lane.limits, lane.standing.bound, lane.random)
    while 1 < lane.limits.max_segments < len(plan.weights) <= 2.5 * lane.limits.max_segments:
        plan = yield from squeezed(lane, plan)
    yield from cool(lane, lane.offer(plan), FIRST_WORK * lane.target.size / 2, WARM)
