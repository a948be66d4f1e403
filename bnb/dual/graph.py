"""One block of machines as a weighted graph, whose arcs are the search's variables.

Variable p is 1 when its arc, from `tail[p]` to `head[p]`, runs against the conveyor, which costs
`weight[p]`. A *literal* says that an ordered pair runs backward: 2p for the arc and 2p + 1 for its
reverse, so the two add up to 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Matrix
from .jit import inner, kernel

NO_LITERAL = -1


class Graph(NamedTuple):
    tail: NDArray[np.uint16]
    head: NDArray[np.uint16]
    weight: NDArray[np.int64]
    #: The literal of each ordered pair of machines.
    literal: NDArray[np.int32]
    #: The first `arcs` variables carry flow or a rule. Any others complete the graph, at no cost.
    arcs: int


def new_graph(gain: Matrix, ruled: NDArray[np.bool_], complete: bool) -> Graph:
    """Give a variable to each pair with a net flow or a rule, and if `complete` to every pair."""
    n = len(gain)
    count = n * (n - 1) // 2 if complete else np.count_nonzero(gain | ruled) // 2
    tail, head = np.empty((2, count), np.uint16)
    weight, literal = np.empty(count, np.int64), np.empty((n, n), np.int32)
    return Graph(tail, head, weight, literal, _number_pairs(gain, ruled, tail, head, weight, literal))


@kernel
def _number_pairs(
    gain: Matrix,
    ruled: NDArray[np.bool_],
    tail: NDArray[np.uint16],
    head: NDArray[np.uint16],
    weight: NDArray[np.int64],
    literal: NDArray[np.int32],
) -> int:
    arcs, spare = 0, len(tail)
    for a in range(len(gain)):
        literal[a, a] = NO_LITERAL
        for b in range(a):
            literal[a, b] = literal[b, a] = NO_LITERAL
            if gain[a, b] != 0 or ruled[a, b]:
                p, arcs = arcs, arcs + 1
            elif 2 * len(tail) == len(gain) * (len(gain) - 1):
                p = spare = spare - 1
            else:
                continue
            source, target = (a, b) if gain[a, b] > 0 else (b, a)
            tail[p], head[p], weight[p] = source, target, gain[source, target]
            literal[source, target], literal[target, source] = 2 * p, 2 * p + 1
    return arcs


@inner
def ends(graph: Graph, literal: int) -> tuple[int, int]:
    """The ordered pair of machines of a literal."""
    p = literal >> 1
    return (graph.head[p], graph.tail[p]) if literal & 1 else (graph.tail[p], graph.head[p])
