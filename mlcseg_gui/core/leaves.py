"""Where the leaves stand, those of closed pairs included."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.segment import Segment


def leaf_edges(segment: Segment, constraints: Constraints, shape: tuple[int, int]) -> NDArray[np.int64]:
    """Return each row's left and right leaf tip, as indices into the field's x edges.

    A closed pair meets within both leaves' reach, at an edge from b_r to b_l − 1, and as near as that
    allows to the middle of the nearest open row. Beside a legal segment this is inside that row's opening,
    so no leaf passes its neighbour's opposite.

    >>> leaf_edges(Segment(0, ((0, 3),)), Constraints(5, 1, 1, 1, 1), (2, 6)).tolist()
    [[0, 4], [2, 2]]
    """
    rows, columns = shape
    opened = list(segment.open_rows())
    open_rows = [row for row, _, _ in opened]
    edges = np.empty((rows, 2), dtype=np.int64)
    for row in range(rows):
        k = bisect_left(open_rows, row)
        around = opened[max(0, k - 1) : k + 1] or [(-1, 0, columns - 1)]
        nearest, left, right = min(around, key=lambda candidate: abs(candidate[0] - row))
        if nearest == row:
            edges[row] = left, right + 1
        else:
            edges[row] = min(max((left + right + 1) // 2, constraints.b_r), constraints.last_left)
    return edges
