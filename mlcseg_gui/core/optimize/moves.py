"""The compiled heart of simulated annealing: small changes to a legal plan that keep it legal.

Each move gets an `allowance`, the rise in total change that it may cause. It is priced on the bixels
that it touches, and only a move that is cheap enough is tested for legality.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.field import Matrix
from mlcseg_gui.core.optimize.compiled import helper, kernel
from mlcseg_gui.core.optimize.problem import CLOSED, LEFT, RIGHT, Edges, Limits

COUNT, CHANGE, TIME, WORK = range(4)
_MOVE_NS, _ROW_NS = 38, 8  # nominal; a bixel counts as half a nanosecond

# numba would compile a helper anew for each narrower type, and for each constant, that it is given.
_wide: Callable[[Any], int] = np.int64  # type: ignore[assignment]

# A move's kind is drawn from 0 to 255: the first of these that lies above, or else a new segment.
_SHIFT, _EXCHANGE, _END_ROWS, _REWEIGH, _SPLIT = 120, 208, 240, 251, 254
_DRAWS = 4096
_EXPONENTIAL = -np.log((np.arange(_DRAWS) + 0.5) / _DRAWS)
_STEPS = np.array([1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 2, -2, 2, -2, 3, -3])


class SearchState(NamedTuple):
    """A plan under change. Its segments fill the first `totals[COUNT]` places of the arrays."""

    edges: Edges
    weights: Matrix
    tops: Matrix
    ends: Matrix  # the closed row below each segment
    residual: Matrix  # rows count from 1, as in the edges
    totals: Matrix
    random: NDArray[np.uint64]
    saved: NDArray[np.int16]  # one side's edges, to undo a move


@helper
def _below(s: SearchState, limit: int) -> int:
    """Draw from 0 to limit - 1, with the high bits of a linear congruential generator."""
    s.random[0] = s.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (_wide(s.random[0] >> np.uint64(33)) * limit) >> 31


@helper
def _price(s: SearchState, row: int, start: int, stop: int, weight: int) -> int:
    """Return the rise in total change from adding `weight` to a run of bixels."""
    s.totals[WORK] += _ROW_NS + (max(0, stop - start) >> 1)
    rise = 0
    while start < stop:
        rest = s.residual[row, start]
        rise += abs(rest - weight) - abs(rest)
        start += 1
    return rise


@helper
def _add(s: SearchState, row: int, start: int, stop: int, weight: int) -> int:
    """Add `weight` to a run of bixels, and return the rise in total change."""
    rise = _price(s, row, start, stop, weight)
    while start < stop:
        s.residual[row, start] -= weight
        start += 1
    s.totals[CHANGE] += rise
    return rise


@helper
def _add_rows(s: SearchState, k: int, first: int, end: int, weight: int) -> int:
    rise = 0
    for row in range(first, end):
        rise += _add(s, row, _wide(s.edges[k, LEFT, row]), _wide(s.edges[k, RIGHT, row]), weight)
    return rise


@helper
def _is_legal(s: SearchState, limits: Limits, k: int, first: int, end: int) -> bool:
    """Test a segment that was legal before its rows from `first` up to `end` changed."""
    top, bottom, left, right = s.tops[k], s.ends[k], s.edges[k, LEFT], s.edges[k, RIGHT]
    if bottom - top < limits.f:
        return False
    for row in range(max(top, first - limits.g2), min(bottom, end + 1)):
        s.totals[WORK] += _ROW_NS
        if left[row] > limits.last_left or right[row] < limits.first_right:
            return False
        if right[row] - left[row] < limits.g1:
            return False
        for later in range(row + 1, min(bottom, row + limits.g2) + 1):
            overlap = min(right[row], right[later]) - max(left[row], left[later])
            if later < bottom and overlap < (limits.g1 if later == row + 1 else 0):
                return False
            if later < row + limits.g2 and (
                (left[row] - left[row - 1]) * (left[later] - left[later - 1]) < 0
                or (right[row] - right[row - 1]) * (right[later] - right[later - 1]) < 0
            ):
                return False
    if limits.min_area <= limits.f * limits.g1:
        return True
    area = 0
    for row in range(top, bottom):
        area += right[row] - left[row]
    return area >= limits.min_area


@helper
def _shift_leaves(s: SearchState, limits: Limits, k: int, allowance: float) -> None:
    """Move one side's leaves in a block of rows: by a step, or into line with the row next to them."""
    draw = _below(s, 1 << 11)
    side, step, style = draw & 1, _STEPS[(draw >> 1) & 15], (draw >> 5) & 3
    top, bottom, edge = s.tops[k], s.ends[k], s.edges[k, side]
    size = 1 + (_below(s, limits.g2 + 2) if draw & 128 else _below(s, limits.g2))
    if draw >= 7 << 8:  # now and then a move in proportion to the segment, or large ones would only creep
        size += _below(s, 1 + (bottom - top) // 4)
        step *= 1 + _below(s, 1 + s.residual.shape[1] // 16)
    first = top + _below(s, max(1, bottom - top - size + 1))
    end = min(first + size, bottom)
    line = -1
    if style == 0:
        line = edge[max(first - 1, top) if step > 0 else min(end, bottom - 1)]
    weight, rise = s.weights[k] if side == RIGHT else -s.weights[k], 0
    for row in range(first, end):
        old = _wide(edge[row])
        new = line if style == 0 else old + step
        if not 0 <= new <= s.residual.shape[1]:
            return
        rise += _price(s, row, min(old, new), max(old, new), weight if new > old else -weight)
    if rise > allowance:
        return
    for row in range(first, end):
        s.saved[row] = edge[row]
        edge[row] = line if style == 0 else edge[row] + step
    legal = _is_legal(s, limits, k, first, end)
    for row in range(first, end):
        old, new = _wide(s.saved[row]), _wide(edge[row])
        if legal:
            _add(s, row, min(old, new), max(old, new), weight if new > old else -weight)
        else:
            edge[row] = old


@helper
def _set_rows(s: SearchState, k: int, first: int, end: int, left: int, right: int) -> None:
    for row in range(first, end):
        s.edges[k, LEFT, row], s.edges[k, RIGHT, row] = left, right


@helper
def _grow(s: SearchState, limits: Limits, k: int, allowance: float) -> None:
    """Open rows above or below a segment, as wide as its end row or narrower."""
    draw, size, top, bottom = _below(s, 8), 1 + _below(s, limits.g2), s.tops[k], s.ends[k]
    first, model = (top - size, top) if draw & 1 else (bottom, bottom - 1)
    if first < 1 or first + size > s.residual.shape[0] - 1:
        return
    left, right = _wide(s.edges[k, LEFT, model]), _wide(s.edges[k, RIGHT, model])
    if draw & 2:
        left += _below(s, right - left - limits.g1 + 1)
    if draw & 4:
        right -= _below(s, right - left - limits.g1 + 1)
    rise = 0
    for row in range(first, first + size):
        rise += _price(s, row, left, right, s.weights[k])
    if rise > allowance:
        return
    _set_rows(s, k, first, first + size, left, right)
    s.tops[k], s.ends[k] = min(top, first), max(bottom, first + size)
    if _is_legal(s, limits, k, first, first + size):
        _add_rows(s, k, first, first + size, s.weights[k])
    else:
        _set_rows(s, k, first, first + size, _wide(CLOSED), _wide(-CLOSED))
        s.tops[k], s.ends[k] = top, bottom


@helper
def _price_rows(s: SearchState, k: int, first: int, end: int, weight: int) -> int:
    rise = 0
    for row in range(first, end):
        rise += _price(s, row, _wide(s.edges[k, LEFT, row]), _wide(s.edges[k, RIGHT, row]), weight)
    return rise


@helper
def _swap_rows(s: SearchState, a: int, b: int, sides: int, first: int, end: int) -> None:
    """Exchange the edges of the sides whose bits are set."""
    for side in range(2):
        if sides >> side & 1:
            for row in range(first, end):
                s.edges[a, side, row], s.edges[b, side, row] = s.edges[b, side, row], s.edges[a, side, row]


@helper
def _shrink(s: SearchState, limits: Limits, k: int, allowance: float) -> None:
    """Close a segment's first or last rows."""
    size, top, bottom = 1 + _below(s, limits.g2), s.tops[k], s.ends[k]
    first = top if _below(s, _wide(2)) else bottom - size
    if bottom - top - size < limits.f or _price_rows(s, k, first, first + size, -s.weights[k]) > allowance:
        return
    spare = s.totals[COUNT]
    _swap_rows(s, k, spare, _wide(3), first, first + size)
    s.tops[k], s.ends[k] = (top + size, bottom) if first == top else (top, first)
    if _is_legal(s, limits, k, first, first + size):
        _add_rows(s, spare, first, first + size, -s.weights[k])
        _set_rows(s, spare, first, first + size, _wide(CLOSED), _wide(-CLOSED))
    else:
        _swap_rows(s, k, spare, _wide(3), first, first + size)
        s.tops[k], s.ends[k] = top, bottom


@helper
def _remove(s: SearchState, k: int) -> None:
    """Give the place of a segment that delivers nothing to the last one."""
    s.totals[COUNT] -= 1
    last = s.totals[COUNT]
    _set_rows(s, k, s.tops[k], s.ends[k], _wide(CLOSED), _wide(-CLOSED))
    _swap_rows(s, k, last, _wide(3), s.tops[last], s.ends[last])
    s.tops[k], s.ends[k], s.weights[k] = s.tops[last], s.ends[last], s.weights[last]


@helper
def _has_room(s: SearchState, limits: Limits) -> bool:
    return s.totals[COUNT] < min(limits.max_segments, len(s.weights) - 1)  # the last place stays spare


@helper
def _reweigh(s: SearchState, limits: Limits, a: int, b: int, allowance: float, fee: float) -> None:
    """Take weight from segment `a` and give it to `b`, where -1 stands for no segment."""
    if _below(s, s.ends[max(a, b)] - s.tops[max(a, b)]) >= 12:  # tall segments are dear to price
        return
    amount = 1 + _below(s, 1 + s.weights[max(a, b)] // 6)
    if a >= 0 and (s.weights[a] - amount < limits.min_weight or _below(s, _wide(4)) == 0):
        amount = s.weights[a]
        allowance += fee
    if a < 0 and s.totals[TIME] + amount > limits.max_time:
        return
    rise = 0
    if a >= 0:
        rise += _add_rows(s, a, s.tops[a], s.ends[a], -amount)
    if b >= 0:
        rise += _price_rows(s, b, s.tops[b], s.ends[b], amount)
    if rise > allowance:
        if a >= 0:
            _add_rows(s, a, s.tops[a], s.ends[a], amount)
        return
    if b >= 0:
        _add_rows(s, b, s.tops[b], s.ends[b], amount)
        s.weights[b] += amount
        s.totals[TIME] += amount
    if a >= 0:
        s.weights[a] -= amount
        s.totals[TIME] -= amount
        if s.weights[a] == 0:
            _remove(s, a)


@helper
def _split(s: SearchState, limits: Limits, k: int) -> None:
    """Make two segments of one, at no change: both of its shape, or one of its upper and lower rows."""
    new, top, bottom, weight = s.totals[COUNT], s.tops[k], s.ends[k], s.weights[k]
    if weight >= 2 * limits.min_weight:
        for row in range(top, bottom):
            s.edges[new, LEFT, row], s.edges[new, RIGHT, row] = s.edges[k, LEFT, row], s.edges[k, RIGHT, row]
        share = limits.min_weight + _below(s, weight - 2 * limits.min_weight + 1)
        s.tops[new], s.ends[new], s.weights[new], s.weights[k] = top, bottom, share, weight - share
        s.totals[COUNT] += 1
    elif bottom - top >= 2 * limits.f and s.totals[TIME] + weight <= limits.max_time:
        cut = top + limits.f + _below(s, bottom - top - 2 * limits.f + 1)
        _swap_rows(s, k, new, _wide(3), cut, bottom)
        s.ends[k], s.tops[new], s.ends[new], s.weights[new] = cut, cut, bottom, weight
        if _is_legal(s, limits, k, cut, cut) and _is_legal(s, limits, new, cut, cut):
            s.totals[COUNT] += 1
            s.totals[TIME] += weight
        else:
            _swap_rows(s, k, new, _wide(3), cut, bottom)
            s.ends[k] = bottom


@helper
def _create(s: SearchState, limits: Limits, allowance: float) -> None:
    """Add a small rectangle."""
    rows, columns = s.residual.shape[0] - 2, s.residual.shape[1]
    height = min(rows, max(limits.f, -(-limits.min_area // columns)) + _below(s, _wide(2)))
    width = max(limits.g1, -(-limits.min_area // height))
    top, left = 1 + _below(s, rows - height + 1), _below(s, columns - width + 1)
    left, right = min(left, limits.last_left), max(left + width, limits.first_right)
    weight = max(limits.min_weight, _below(s, max(1, s.residual[top, left] + 1)))
    rise = 0
    for row in range(top, top + height):
        rise += _price(s, row, left, right, weight)
    if rise <= allowance and s.totals[TIME] + weight <= limits.max_time:
        k = s.totals[COUNT]
        _set_rows(s, k, top, top + height, left, right)
        s.tops[k], s.ends[k], s.weights[k] = top, top + height, weight
        _add_rows(s, k, top, top + height, weight)
        s.totals[COUNT] += 1
        s.totals[TIME] += weight


@helper
def _exchange(s: SearchState, limits: Limits, a: int, b: int, allowance: float) -> None:
    """Let two segments exchange their tails, or a block of rows or of one side's leaves.

    Between equal weights this changes no bixel. It is how a plan finds room for moves that do.
    """
    low, high = max(s.tops[a], s.tops[b]), min(s.ends[a], s.ends[b])
    if low > high:
        return
    first, sides = low + _below(s, high - low + 1), _below(s, _wide(4))
    tails = sides == 0 or first == high
    end = max(s.ends[a], s.ends[b]) if tails else first + 1 + _below(s, high - first)
    sides = 3 if tails else sides
    if s.weights[a] != s.weights[b]:
        rise, surplus = 0, s.weights[a] - s.weights[b]
        for row in range(first, end):
            rise += _trade(s, a, b, sides, row, surplus, _wide(0))
        if rise > allowance:
            return
    _swap_rows(s, a, b, sides, first, end)
    if tails:
        s.ends[a], s.ends[b] = s.ends[b], s.ends[a]
    joined = -1 if s.ends[a] > s.tops[a] else a
    joined = joined if s.ends[b] > s.tops[b] else b
    changed = first if tails else end
    if (joined == a or _is_legal(s, limits, a, first, changed)) and (
        joined == b or _is_legal(s, limits, b, first, changed)
    ):
        if s.weights[a] != s.weights[b]:
            for row in range(first, end):
                _trade(s, b, a, sides, row, s.weights[a] - s.weights[b], _wide(1))
        if joined >= 0:
            s.totals[TIME] -= s.weights[joined]
            _remove(s, joined)
        return
    _swap_rows(s, a, b, sides, first, end)
    if tails:
        s.ends[a], s.ends[b] = s.ends[b], s.ends[a]


@helper
def _trade(s: SearchState, a: int, b: int, sides: int, row: int, surplus: int, apply: int) -> int:
    """Price, or make, the change in one row when `surplus` weight takes the edges of `b` for those of `a`."""
    old_left, old_right = _wide(s.edges[a, LEFT, row]), _wide(s.edges[a, RIGHT, row])
    left = _wide(s.edges[b, LEFT, row]) if sides & 1 else old_left
    right = _wide(s.edges[b, RIGHT, row]) if sides & 2 else old_right
    if max(left, old_left) < min(right, old_right):  # then only the ends differ
        at_left = min(left, old_left), max(left, old_left), surplus if left < old_left else -surplus
        at_right = min(right, old_right), max(right, old_right), surplus if right > old_right else -surplus
    else:
        at_left, at_right = (old_left, old_right, -surplus), (left, right, surplus)
    rise = 0
    for start, stop, weight in (at_left, at_right):
        rise += _add(s, row, start, stop, weight) if apply else _price(s, row, start, stop, weight)
    return rise


@kernel
def anneal(
    s: SearchState, best: SearchState, limits: Limits, work_ns: int, hot: float, cold: float, fee: float
) -> None:
    """Try moves for `work_ns` while cooling from `hot` to `cold`, and keep the best plan seen in `best`.

    `fee` is what a segment counts for, in units of total change.
    """
    s.totals[WORK] = 0
    while s.totals[WORK] < work_ns:
        temperature = hot * (cold / hot) ** (s.totals[WORK] / work_ns)
        look = min(work_ns, s.totals[WORK] + 5000 + 10 * s.totals[COUNT] * s.edges.shape[2])  # at the best
        while s.totals[WORK] < look:
            s.totals[WORK] += _MOVE_NS
            allowance = temperature * _EXPONENTIAL[_below(s, _wide(_DRAWS))]
            count, kind = s.totals[COUNT], _below(s, _wide(256))
            k, other = _below(s, count), _below(s, count)
            if count == 0 or kind >= _SPLIT:
                if _has_room(s, limits):
                    _create(s, limits, allowance - fee)
            elif kind < _SHIFT:
                _shift_leaves(s, limits, k, allowance)
            elif kind < _EXCHANGE:
                if k != other:
                    _exchange(s, limits, k, other, allowance)
            elif kind < _END_ROWS:
                if kind & 1:
                    _grow(s, limits, k, allowance)
                else:
                    _shrink(s, limits, k, allowance)
            elif kind < _REWEIGH:
                style = _below(s, _wide(3))
                if k != other or style:
                    _reweigh(s, limits, -1 if style == 1 else k, -1 if style == 2 else other, allowance, fee)
            elif allowance > fee and _has_room(s, limits):
                _split(s, limits, k)
        now, record = s.totals, best.totals
        if (now[CHANGE], now[COUNT], now[TIME]) < (record[CHANGE], record[COUNT], record[TIME]):
            for k in range(now[COUNT]):
                first, end = min(s.tops[k], best.tops[k]), max(s.ends[k], best.ends[k])
                best.weights[k], best.tops[k], best.ends[k] = s.weights[k], s.tops[k], s.ends[k]
                for row in range(first, end):
                    best.edges[k, LEFT, row] = s.edges[k, LEFT, row]
                    best.edges[k, RIGHT, row] = s.edges[k, RIGHT, row]
            record[CHANGE], record[COUNT], record[TIME] = now[CHANGE], now[COUNT], now[TIME]
