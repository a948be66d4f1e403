"""Handing a small, stubborn component to `dp`, whose time does not depend on the flows."""

import math

import numpy as np

from ..._support.memory import spare_bytes
from .. import dp
from .subproblem import rules_of
from .tree import SearchTree

#: The largest component, whose table takes 256 MB.
MOST_MACHINES = 25
#: The search goes on for this share of the work that `dp` would take, and for some milliseconds at least.
SHARE, LEAST_WORK = 0.5, 10_000_000


def work_before_dp(tree: SearchTree) -> float:
    """After how much work on the tree it is `dp`'s turn. A proof log has no statement for that."""
    n = len(tree.order)
    if tree.log or n > MOST_MACHINES:
        return math.inf
    return max(SHARE * _words(tree) * n * 2**n, LEAST_WORK)


def _words(tree: SearchTree) -> int:
    long = tree.component.long
    return 1 + int(long.gain[long.arcs].sum()).bit_length() // 60 if long else 1


def finish_by_dp(tree: SearchTree, deadline: float, memory_limit_mb: float | None) -> bool:
    """Find the component's best layout, and end its search. False if time or memory does not allow it."""
    problem, long, n = tree.component.problem, tree.component.long, len(tree.order)
    if (16 * _words(tree) << n) > spare_bytes(memory_limit_mb):
        return False
    flows = np.maximum(long.gain if long else problem.gain, 0)
    order = dp.best_order(flows, rules_of(problem), deadline)
    if order is None:
        return False
    tree.offer(int(np.tril(flows[np.ix_(order, order)], -1).sum()), np.array(order, np.uint16))
    tree.finished = True
    return True
