"""One component as a weighted graph, whose arcs are the search's variables.

Variable p is 1 when its arc, from `tail[p]` to `head[p]`, runs against the conveyor, which costs
`weight[p]`. A *literal* says that an ordered pair runs backward: 2p for the arc and 2p + 1 for its
reverse, so the two add up to 1.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import hot_kernel, inner, kernel, signed
from .subproblem import Subproblem, has_arc

NO_LITERAL = -1


class Form(IntEnum):
    """Which pairs have a variable."""

    #: Those with a net flow, a rule or a fixed machine. The rows are cycles.
    SPARSE = 0
    #: All, and the rows are triangles.
    COMPLETE = 1
    #: Those that run backward in the first layout, and then any that a broken triangle needs. The others
    #: stand as in that layout, where they cost nothing: so a bound for the variables is one for all pairs.
    LAZY = 2


class Graph(NamedTuple):
    tail: NDArray[np.uint16]
    head: NDArray[np.uint16]
    weight: NDArray[np.int64]
    #: The literal of each ordered pair of machines.
    literal: NDArray[np.int32]
    #: The number of variables. That of a lazy graph grows, and only in kernels that hold the GIL.
    used: NDArray[np.int64]


def new_graph(problem: Subproblem, arcs: int, form: Form) -> tuple[Graph, float]:
    """The graph, and a typical weight."""
    n = len(problem.site)
    m = arcs if form == Form.SPARSE else n * (n - 1) // 2
    ends = np.empty(m, np.uint16), np.empty(m, np.uint16)
    graph = Graph(*ends, np.empty(m, np.int64), np.empty((n, n), np.int32), np.zeros(1, np.int64))
    return graph, _number_pairs(problem, graph, form == Form.COMPLETE, form == Form.LAZY)


@inner
def add_variable(problem: Subproblem, graph: Graph, a: int, b: int) -> None:
    """Give a pair a variable. Without a net flow, its arc runs as in the first layout."""
    p, low, high = graph.used[0], min(a, b), max(a, b)
    source, target = (high, low) if problem.gain[high, low] > 0 else (low, high)
    graph.tail[p], graph.head[p], graph.weight[p] = source, target, abs(problem.gain[high, low])
    graph.literal[source, target], graph.literal[target, source] = 2 * p, 2 * p + 1
    graph.used[0] = p + 1


@kernel
def add_variables(
    problem: Subproblem, graph: Graph, tails: NDArray[np.uint16], heads: NDArray[np.uint16]
) -> None:
    """Give these pairs a variable if they have none. No thread may be at work on the graph."""
    for k in range(len(tails)):
        a, b = signed(tails[k]), signed(heads[k])
        if graph.literal[a, b] == NO_LITERAL:
            add_variable(problem, graph, a, b)


@hot_kernel
def _number_pairs(problem: Subproblem, graph: Graph, complete: bool, lazy: bool) -> float:
    """Returns the geometric mean of the net flows of up to 128 arcs, spread evenly."""
    for a in range(len(graph.literal)):
        for b in range(len(graph.literal)):
            graph.literal[a, b] = NO_LITERAL
    for a in range(len(graph.literal)):
        for b in range(a):
            if problem.gain[a, b] > 0 if lazy else complete or has_arc(problem, a, b):
                add_variable(problem, graph, a, b)
    total, count, p = 0.0, 0, 0
    while p < graph.used[0]:
        if graph.weight[p]:
            total, count, p = total + math.log(graph.weight[p]), count + 1, p + graph.used[0] // 128
        p += 1
    return math.exp(total / max(count, 1))


@inner
def ends(graph: Graph, literal: int) -> tuple[int, int]:
    """The ordered pair of machines of a literal."""
    p = literal >> 1
    return (graph.head[p], graph.tail[p]) if literal & 1 else (graph.tail[p], graph.head[p])
