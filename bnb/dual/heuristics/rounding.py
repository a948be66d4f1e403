"""Rounding heuristics: from the fractional point to a layout."""

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import level
from ..graph import Graph
from ..jit import hot_kernel, inner, kernel, signed
from ..node import NodeState
from ..rng import Rng, randrange
from ..subproblem import Order, put_before, stands_before


@hot_kernel
def follow_point(graph: Graph, node: NodeState, order: Order, pull: NDArray[np.float64]) -> None:
    """Fill the sites in turn, each with the machine that the point least wants to wait.

    The layout keeps the node's order.
    """
    n = len(order)
    inward, outward, waits = pull[0], pull[1], pull[2]
    for a in range(n):
        order[a], inward[a], outward[a], waits[a] = a, 0.0, 1e-6, 0.0
    for a in range(n):
        for b in range(n):
            waits[b] += stands_before(node.ahead, a, b)
    for p in range(len(node.point)):
        inward[graph.head[p]] += _wish(graph, node, p)
        outward[graph.tail[p]] += _wish(graph, node, p)
    for i in range(n):
        choice, lowest = i, 1e300
        for j in range(i, n):
            a = order[j]
            reluctance = inward[a] / (abs(inward[a]) + abs(outward[a]) + 1e-9) + 2.0 * waits[a]
            if reluctance < lowest:
                choice, lowest = j, reluctance
        a = order[choice]
        order[choice], order[i] = order[i], a
        for b in range(n):
            waits[b] -= stands_before(node.ahead, a, b)
            literal = graph.literal[a, b]
            if literal >= 0:
                pull[literal & 1, b] -= _wish(graph, node, literal >> 1)


@inner
def _wish(graph: Graph, node: NodeState, p: int) -> float:
    """How much the point wants an arc to run forward."""
    return abs(graph.weight[p]) * (1.0 - node.point[p]) ** 2


@hot_kernel
def pivot_on_point(graph: Graph, node: NodeState, order: Order, end: NDArray[np.int64], rng: Rng) -> None:
    """Quicksort with random pivots, as in KwikSort: a machine goes to the side that the point leans to.

    A pair without a variable stands as in the first layout. `end[k]` ends the unsorted run that starts at k.
    """
    for a in range(len(order)):
        order[a], end[a] = a, len(order)
    for first in range(len(order)):
        while end[first] > first + 1:
            last, chosen = end[first] - 1, first + randrange(rng, end[first] - first)
            pivot, order[chosen], split = order[chosen], order[last], first
            for k in range(first, last):
                a, literal = order[k], graph.literal[order[k], pivot]
                if level(node.point, literal) < 0.5 if literal >= 0 else a < pivot:
                    order[k], order[split], split = order[split], a, split + 1
            order[last] = order[split]
            order[split], end[first], end[split] = pivot, split, split + 1
            if split < last:
                end[split + 1] = last + 1


@kernel
def keep_arcs(graph: Graph, wished: NDArray[np.int64], ahead: NDArray[np.int64]) -> None:
    """Extend a transitive order by each of these arcs in turn, unless it would close a cycle.

    Each machine comes out as standing before itself, so it has more bits than any that follows it.
    """
    for a in range(len(ahead)):
        put_before(ahead, a, a)
    for p in wished:
        a, b = graph.tail[p], graph.head[p]
        if stands_before(ahead, a, b) or stands_before(ahead, b, a):
            continue
        for word in range(ahead.shape[1]):
            later = ahead[b, word] & ~ahead[a, word]
            if later:
                for c in range(len(ahead)):
                    ahead[c, word] |= later & -signed(stands_before(ahead, c, a))


@kernel
def count_ahead(graph: Graph, node: NodeState, place: NDArray[np.float64], fixed_only: bool) -> None:
    """How many machines, or how many fixed ones, the point has before each.

    A pair without a variable stands as in the first layout.
    """
    for a in range(len(place)):
        place[a] = 0 if fixed_only else a
    for p in range(len(node.point)):
        a, b, backward = graph.tail[p], graph.head[p], node.point[p]
        if fixed_only:
            if node.site[b]:
                place[a] += backward
            if node.site[a]:
                place[b] += 1 - backward
        else:
            place[a] += backward - (a > b)
            place[b] -= backward - (a > b)


def fill_stretches(site: NDArray[np.int64], stretch: NDArray[np.float64], order: Order) -> None:
    """Put the fixed machines at their sites, and deal the others to the stretches between, by `stretch`.

    Within a stretch they keep their order.
    """
    fixed = np.flatnonzero(site)
    taken = np.zeros(len(site), np.bool_)
    taken[site[fixed] - 1] = True
    free, dealt = order[site[order] == 0], np.empty(len(site) - len(fixed), np.int64)
    dealt[stretch[free].round(1).argsort(kind="stable")] = taken.cumsum()[~taken]
    order[~taken], order[site[fixed] - 1] = free[dealt.argsort(kind="stable")], fixed
