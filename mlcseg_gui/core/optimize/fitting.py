"""Cutting a plan down: to the budget, and to the weight that buys something."""

from __future__ import annotations

import numpy as np

from mlcseg_gui.core.field import Matrix
from mlcseg_gui.core.optimize.compiled import kernel
from mlcseg_gui.core.optimize.problem import LEFT, RIGHT, Edges, Limits, PlanArrays, areas


def fitted(plan: PlanArrays, limits: Limits) -> PlanArrays:
    """Keep the segments that deliver most, as far as the budget allows, and no weight that buys nothing.

    A plan within the budget loses only the latter, so it gets no worse.
    """
    sizes = areas(plan.edges)
    allowed = np.flatnonzero((sizes >= limits.min_area) & (plan.weights >= limits.min_weight))
    order = allowed[np.argsort(-(sizes * plan.weights)[allowed], kind="stable")][: limits.max_segments]
    weights = np.zeros_like(plan.weights)
    weights[order] = np.diff(np.minimum(plan.weights[order].cumsum(), limits.max_time), prepend=0)
    weights[weights < limits.min_weight] = 0
    if (weights != plan.weights).any():
        plan = PlanArrays.of(plan.target, plan.edges, weights)
    weights = plan.weights.copy()
    _lighten(plan.edges, weights, plan.residual.copy(), limits.min_weight)
    return PlanArrays.of(plan.target, plan.edges, weights) if (weights != plan.weights).any() else plan


@kernel
def _lighten(edges: Edges, weights: Matrix, residual: Matrix, min_weight: int) -> None:
    """Take off whole segments, or else units of weight, while that does not raise the total change."""
    changed = True
    while changed:
        changed = False
        for k in range(len(weights)):
            while weights[k]:
                rise_of_all = rise_of_one = 0
                for row in range(len(residual)):
                    for column in range(edges[k, LEFT, row + 1], edges[k, RIGHT, row + 1]):
                        rest = residual[row, column]
                        rise_of_all += abs(rest + weights[k]) - abs(rest)
                        rise_of_one += abs(rest + 1) - abs(rest)
                if rise_of_all > 0 and (rise_of_one > 0 or weights[k] == min_weight):
                    break
                amount, changed = weights[k] if rise_of_all <= 0 else 1, True
                weights[k] -= amount
                for row in range(len(residual)):
                    for column in range(edges[k, LEFT, row + 1], edges[k, RIGHT, row + 1]):
                        residual[row, column] += amount
