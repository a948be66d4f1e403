"""One component of machines as a weighted graph, whose arcs are the search's variables.

Variable p is 1 when its arc, from `tail[p]` to `head[p]`, runs against the conveyor, which costs
`weight[p]`. A *literal* says that an ordered pair runs backward: 2p for the arc and 2p + 1 for its
reverse, so the two add up to 1.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inner, kernel
from .subproblem import Subproblem, has_arc

NO_LITERAL = -1


class Graph(NamedTuple):
    tail: NDArray[np.uint16]
    head: NDArray[np.uint16]
    weight: NDArray[np.int64]
    #: The literal of each ordered pair of machines.
    literal: NDArray[np.int32]
    #: The first `arcs` variables carry flow or a rule. Any others complete the graph, at no cost.
    arcs: int


def new_graph(problem: Subproblem, arcs: int, complete: bool) -> tuple[Graph, float]:
    """Give a variable to each of the arcs, and if `complete` to every pair. Also returns a typical weight."""
    n = len(problem.site)
    m = n * (n - 1) // 2 if complete else arcs
    graph = Graph(
        np.empty(m, np.uint16),
        np.empty(m, np.uint16),
        np.empty(m, np.int64),
        np.empty((n, n), np.int32),
        arcs,
    )
    return graph, _number_pairs(problem, graph)


@kernel
def _number_pairs(problem: Subproblem, graph: Graph) -> float:
    """Returns the geometric mean of the weights of at most 64 arcs, spread evenly."""
    arcs, spare, literal = 0, graph.arcs, graph.literal
    for a in range(len(literal)):
        literal[a, a] = NO_LITERAL
        for b in range(a):
            is_arc = has_arc(problem, a, b)
            p = arcs if is_arc else spare
            if p == len(graph.weight):
                literal[a, b] = literal[b, a] = NO_LITERAL
                continue
            arcs, spare = arcs + is_arc, spare + (not is_arc)
            source, target = (a, b) if problem.gain[a, b] > 0 else (b, a)
            graph.tail[p], graph.head[p], graph.weight[p] = source, target, abs(problem.gain[a, b])
            literal[source, target], literal[target, source] = 2 * p, 2 * p + 1
    total, count = 0.0, 0
    for p in range(0, arcs, arcs // 64 + 1):
        total, count = total + math.log(max(graph.weight[p], 1)), count + 1
    return math.exp(total / max(count, 1))


@inner
def ends(graph: Graph, literal: int) -> tuple[int, int]:
    """The ordered pair of machines of a literal."""
    p = literal >> 1
    return (graph.head[p], graph.tail[p]) if literal & 1 else (graph.tail[p], graph.head[p])
