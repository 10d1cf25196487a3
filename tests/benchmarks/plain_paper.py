"""The paper's method in plain NumPy, close to its listings, with one SciPy LP for each row.

It is the baseline for speed, and the tests' second implementation: it shares no step with the product and
must give the same plan. A segment is a boolean matrix. It keeps no events and computes no bound.
"""

import numpy as np
from scipy.optimize import linprog


def plain_paper(a, c):
    """Return the unit segments for the matrix `a` under the Constraints `c`."""
    b = np.array([separable(reachable(row, c), c) for row in a])
    plan = segment_ass(b, c) if c.g2 == 1 else segment_asas(b, c)
    combine(plan, a, c)
    absorb(plan, two_of_two(plan, c), a, c)
    improve(plan, a, c)
    return plan


def falling(v):
    levels = np.arange(v.min(), v.max() + 1)
    tc = [np.abs(v[0] - levels)]
    for value in v[1:]:
        tc.append(np.minimum.accumulate(tc[-1][::-1])[::-1] + np.abs(value - levels))
    w, i = [], 0
    for costs in reversed(tc):
        i += costs[i:].argmin()
        w.append(levels[i])
    return w[::-1]


def reachable(row, c):
    row = row.copy()
    row[c.b_l - 1 :] = falling(row[c.b_l - 1 :])
    row[: c.b_r] = falling(row[: c.b_r][::-1])[::-1]
    return row


def intervals(n, c):
    left, right = np.indices((n, n))
    return np.nonzero((left < c.b_l) & (right >= c.b_r - 1) & (right - left + 1 >= c.g1))


def separable(row, c):
    n = len(row)
    left, right = intervals(n, c)
    covers = (left <= np.arange(n)[:, None]) & (np.arange(n)[:, None] <= right)
    costs = np.concatenate([(n - left) + (n - 1 - right), np.full(2 * n, 4 * n)])
    x = linprog(costs, A_eq=np.hstack([covers, np.eye(n), -np.eye(n)]), b_eq=row).x
    return np.rint(covers @ x[: len(left)]).astype(int)


def ends(row):
    columns = np.flatnonzero(row)
    return columns[0], columns[-1]


def heights(s):
    return ends(s.any(axis=1))


def keeps_gap(s, g2):
    x = np.zeros((len(s) + g2 + 1, s.shape[1]), bool)
    x[1 : len(s) + 1] = s
    here = x[1 : len(s) + 1]
    changed = here != x[: len(s)]
    return not any((changed & (here != x[1 + t : len(s) + 1 + t])).any() for t in range(1, g2))


def window(row):
    return ends(row)[0], np.flatnonzero(row > np.append(row[1:], 0))[0]


def segment_ass(b, c):
    plan = []
    while b.any():
        s = np.zeros(b.shape, bool)
        i = heights(b)[0]
        left, right = window(b[i])  # wide enough, after step 2
        s[i, left : right + 1] = True
        while (i := i + 1) < len(b) and b[i].any():
            start, end = window(b[i])
            while 0 < min(end, right) - max(start, left) + 1 < c.g1:
                b[i, start - 1 if start > left else end + 1] += 1
                start, end = window(b[i])
            if min(end, right) < max(start, left):
                break
            left, right = start, end
            s[i, left : right + 1] = True
        b -= s
        plan.append(s)
    return plan


def segment_asas(b, c):
    m, n = b.shape
    left, right = intervals(n, c)
    plan = []
    while b.any():
        s, ones, zeros = (np.zeros((m + c.g2, n), bool) for _ in range(3))
        sums = np.pad(np.where(b > 0, 1, -1).cumsum(axis=1), ((0, 0), (1, 0)))
        top, above = heights(b)[0], None
        for i in range(top, m):
            v1, v2 = ends(ones[i]) if ones[i].any() else (n, -1)
            t1, t2 = ends(b[i]) if b[i].any() else (n, -1)
            blocked = np.append(0, zeros[i].cumsum())
            legal = (left <= v1) & (right >= v2) & (blocked[right + 1] == blocked[left])
            first, last, moves_out = left, right, np.ones(len(left), bool)  # the unavoidable ones
            if above:
                legal &= np.minimum(right, above[1]) - np.maximum(left, above[0]) + 1 >= c.g1
                moves_out = (left < above[0]) | (right > above[1])
                first = np.where(left < above[0], left, np.minimum(above[1] + 1, right - c.g1 + 1))
                last = np.where(right > above[1], right, np.maximum(above[0] - 1, left + c.g1 - 1))
            if i + c.g2 > m:
                legal &= ~moves_out
            below = sums[i + 1 : i + c.g2].sum(axis=0)
            gain = sums[i, right + 1] - sums[i, left] + moves_out * (below[last + 1] - below[first])
            choices = np.flatnonzero(legal & (left >= min(v1, t1)) & (right <= max(v2, t2)) & (gain > 0))
            if not choices.size and ones[i].any():
                choices = np.flatnonzero(legal)
            if not choices.size:
                break
            k = choices[gain[choices].argmax()]
            above = left[k], right[k]
            s[i, left[k] : right[k] + 1] = True
            ones[i + 1 : i + c.g2, first[k] : last[k] + 1] |= moves_out[k]
            zeros[i + 1 : i + c.g2] |= s[i - 1] & ~s[i]
        if s.any():
            b -= s[:m] & (b > 0)
            plan.append(s[:m])
        else:
            b[top] = 0
    return plan


def joined(upper, lower, gap, plan, a, c):
    (top, bottom), (start, end) = heights(upper), heights(lower)
    shared = upper[bottom] & lower[start]
    if shared.sum() < c.g1 or (gap and min(bottom - top, end - start) + 1 >= c.f):
        return None
    s = upper | lower
    if gap:
        left, right = intervals(a.shape[1], c)
        inside = shared[left] & shared[right]
        left, right = left[inside], right[inside]
        prices = np.append(0, np.where(sum(plan)[start - 1] >= a[start - 1], 1, -1).cumsum())
        k = (prices[right + 1] - prices[left]).argmin()
        s[start - 1, left[k] : right[k] + 1] = True
    return s if keeps_gap(s, c.g2) else None


def combine(plan, a, c):
    tops = [heights(s)[0] for s in plan]
    for gap in (0, 1):
        k = 0
        while k < len(plan):
            wanted = heights(plan[k])[1] + 1 + gap
            for other, top in enumerate(tops):
                if top == wanted and (s := joined(plan[k], plan[other], gap, plan, a, c)) is not None:
                    plan[k] = s
                    del plan[other], tops[other]
                    break
            else:
                k += 1


def exchanged(s, partner, c):
    (i1, i2), (top, bottom) = heights(s), heights(partner)
    if i2 - top < c.f - 1 or bottom - i1 < c.f - 1:
        return None
    rows = np.arange(len(s))[:, None]
    for moved, shared in ((rows < i1, s[i1] & partner[i1 - 1]), (rows > i2, s[i2] & partner[i2 + 1])):
        pair = s | (partner & moved), partner & ~moved
        if shared.sum() >= c.g1 and all(keeps_gap(new, c.g2) for new in pair):
            return pair
    return None


def two_of_two(plan, c):
    critical = []
    for k in range(len(plan)):
        if plan[k].any(axis=1).sum() < c.f:
            for other, partner in enumerate(plan):
                if pair := exchanged(plan[k], partner, c):
                    plan[k], plan[other] = pair
                    break
            else:
                critical.append(plan[k])
    plan[:] = [s for s in plan if s.any(axis=1).sum() >= c.f]
    return critical


def absorb(plan, critical, a, c):
    for s in critical:
        prices = np.where(sum(plan) >= a, 1, -1)
        for k, partner in enumerate(plan):
            if (partner.any(axis=1) >= s.any(axis=1)).all():
                both = s | partner
                hull = np.logical_or.accumulate(both, 1) & np.logical_or.accumulate(both[:, ::-1], 1)[:, ::-1]
                if prices[hull & ~partner].sum() < 0 and keeps_gap(hull, c.g2):
                    plan[k] = hull
                    break


def allowed(s, i, c):
    overlaps = (s[max(i - 1, 0) : i + 2] & s[i]).sum(axis=1)[s[max(i - 1, 0) : i + 2].any(axis=1)]
    if not s[i].any() or overlaps.min() < c.g1:
        return False
    left, right = ends(s[i])
    return left < c.b_l and right >= c.b_r - 1 and keeps_gap(s, c.g2)


def improve(plan, a, c):
    excess, moved = sum(plan) - a, True
    while moved:
        moved = False
        for s in plan:
            for i in np.flatnonzero(s.any(axis=1)):
                leaves = ends(s[i])
                for leaf, offset, amount in ((0, -1, 1), (1, 1, 1), (0, 0, -1), (1, 0, -1)):
                    j = leaves[leaf] + offset
                    if 0 <= j < a.shape[1] and excess[i, j] * amount < 0:
                        s[i, j] ^= True
                        if allowed(s, i, c):
                            excess[i, j] += amount
                            leaves, moved = ends(s[i]), True
                        else:
                            s[i, j] ^= True


def same_plan(plan, result):
    """Say whether the unit segments are those of the product's Result."""
    shape = result.field.shape
    theirs = [s.mask(shape).tobytes() for s in result.segments for _ in range(s.weight)]
    return sorted(s.tobytes() for s in plan) == sorted(theirs)
