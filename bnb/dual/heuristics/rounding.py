"""Rounding heuristics: from the fractional point to a layout."""

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph
from ..jit import inner, kernel, signed
from ..node import Node
from ..subproblem import Order, Subproblem, put_before, stands_before
from .local_search import keeps_rules


@kernel
def follow_point(
    problem: Subproblem, graph: Graph, node: Node, order: Order, pull: NDArray[np.float64]
) -> bool:
    """Fill the sites in turn, each with the machine that the point least wants to wait.

    The layout keeps the node's order, unless a fixed site is in the way. Says whether it keeps the rules.
    """
    n = len(order)
    inward, outward, waits = pull[0], pull[1], pull[2]
    for a in range(n):
        order[a], inward[a], outward[a], waits[a] = a, 0.0, 1e-6, 0.0
    for a in range(n):
        for b in range(n):
            waits[b] += stands_before(node.ahead, a, b)
    for p in range(graph.arcs):
        inward[graph.head[p]] += _wish(graph, node, p)
        outward[graph.tail[p]] += _wish(graph, node, p)
    for i in range(n):
        choice, lowest = i, 1e300
        for j in range(i, n):
            a = order[j]
            reluctance = inward[a] / (abs(inward[a]) + abs(outward[a]) + 1e-9) + 2.0 * waits[a]
            if problem.site[a]:
                reluctance = -1.0 if problem.site[a] == i + 1 else 1e200
            if reluctance < lowest:
                choice, lowest = j, reluctance
        a = order[choice]
        order[choice], order[i] = order[i], a
        for b in range(n):
            waits[b] -= stands_before(node.ahead, a, b)
            literal = graph.literal[a, b]
            if literal >= 0:
                pull[literal & 1, b] -= _wish(graph, node, literal >> 1)
    return keeps_rules(problem, order)


@inner
def _wish(graph: Graph, node: Node, p: int) -> float:
    """How much the point wants an arc to run forward."""
    return graph.weight[p] * (1.0 - node.point[p]) ** 2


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
            for c in range(len(ahead) * (later != 0)):
                ahead[c, word] |= later & -signed(stands_before(ahead, c, a))
