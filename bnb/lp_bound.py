"""The `lp` bound: the linear relaxation of the ordering model with its triangle rows, solved by HiGHS."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from .bounds import Flows, fixed, free_block

_GRID_BITS = 30
#: One evaluation stops adding rows after this long, and gives the valid bound that it has.
_LONGEST_S = 60.0


def lp(flows: Flows, prefix: Sequence[int]) -> int:
    """The fixed cost, plus the relaxation's value for the free machines, rounded up."""
    block = free_block(flows, prefix)
    upper = np.triu_indices(len(block), 1)
    # x = 1 puts i before j, for i < j, which costs Q[j][i] in place of Q[i][j].
    costs = block.T[upper] - block[upper]
    triangles, multipliers = _multipliers(costs, len(block))
    return fixed(flows, prefix) + int(block[upper].sum()) + _lagrangian(costs, triangles, multipliers)


def _multipliers(costs: Flows, machines: int) -> tuple[Flows, Any]:
    """Add violated rows 0 <= x_ij + x_jk - x_ik <= 1 until none is left. Give their columns and duals."""
    import highspy

    deadline = time.perf_counter() + _LONGEST_S
    column = np.zeros((machines, machines), np.int32)
    column[np.triu_indices(machines, 1)] = range(len(costs))
    ahead = np.triu(np.ones((machines, machines), bool), 1)
    i, j, k = np.nonzero(ahead[:, :, None] & ahead)
    triangles = np.stack([column[i, j], column[j, k], column[i, k]], axis=1)
    x, rows, duals = (costs < 0).astype(float), np.zeros(0, int), np.zeros(0)
    scale = 2.0 ** max(0, int(np.abs(costs).max(initial=0)).bit_length() - 24)
    highs = None
    while time.perf_counter() < deadline:
        excess = np.abs(x[triangles] @ [1.0, 1.0, -1.0] - 0.5) - 0.5
        excess[rows] = 0
        violated = np.flatnonzero(excess > 1e-7)
        violated = violated[np.argsort(-excess[violated], kind="stable")[: len(costs)]]
        if not (n := len(violated)):
            break
        if highs is None:
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            highs.setOptionValue("presolve", "off")
            highs.setOptionValue("time_limit", _LONGEST_S)
            highs.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs)))
            highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / scale)
        starts, signs = np.arange(0, 3 * n, 3, dtype=np.int32), np.tile([1.0, 1.0, -1.0], n)
        highs.addRows(n, np.zeros(n), np.ones(n), 3 * n, starts, triangles[violated].ravel(), signs)
        highs.run()
        solution = highs.getSolution()
        if not solution.dual_valid:
            break
        rows = np.concatenate([rows, violated])
        x, duals = np.array(solution.col_value), np.array(solution.row_dual)
    return triangles[rows], -duals * scale


def _lagrangian(costs: Flows, triangles: Flows, multipliers: Any) -> int:
    """The bound that these multipliers prove, in exact integers: the solver's tolerances cannot raise it."""
    reduced = [cost << _GRID_BITS for cost in costs.tolist()]
    total = 0
    for row in np.flatnonzero(multipliers):
        whole = round(multipliers[row] * 2**_GRID_BITS)
        for pair, sign in zip(triangles[row], (1, 1, -1), strict=True):
            reduced[pair] += sign * whole
        total -= max(whole, 0)
    total += sum(min(cost, 0) for cost in reduced)
    return -(-total >> _GRID_BITS)
