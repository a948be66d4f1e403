"""Separation of 3-dicycle inequalities. In a complete graph they imply every longer cycle."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import CutPool, append, next_start
from ..graph import NO_LITERAL, Graph, add_variable
from ..jit import inner, part, signed
from ..node import NodeState
from ..rng import Rng, randrange
from ..simd import below, first_lane, largest, load, minus, most, new_table, short_loop, zeros
from ..subproblem import Subproblem

LANES = 32
#: The level of a pair that runs wholly backward, and by how much a triangle must be broken to count.
UNIT, BROKEN = 4096, 20
#: The work after which the remaining variables wait for the next call.
EFFORT = 10**8


class Levels(NamedTuple):
    #: The level of each ordered pair's literal. Rows are padded with 0 to whole vectors.
    level: NDArray[np.uint16]
    #: For each machine, the first and the last vector in which its row may differ from the first layout's.
    reach: NDArray[np.int64]


def new_levels(n: int, lazy: bool) -> Levels:
    sets = -(-n // LANES)
    level = new_table(n * sets, np.uint16).reshape(n, sets * LANES)
    if lazy:
        level[:, :n][np.tri(n, k=-1, dtype=bool)] = UNIT
    return Levels(level, np.empty((n, 2), np.int64))


@inner
def _tabulate(graph: Graph, node: NodeState, levels: Levels) -> None:
    level, reach = levels
    for a in range(len(reach)):
        reach[a, 0] = reach[a, 1] = a // LANES
    for p in range(len(node.point)):
        a, b, length = graph.tail[p], graph.head[p], signed(node.point[p] * UNIT + 0.5)
        level[a, b], level[b, a] = length, UNIT - length
        if length != (UNIT if a > b else 0):
            reach[a, 0], reach[a, 1] = min(reach[a, 0], b // LANES), max(reach[a, 1], b // LANES)
            reach[b, 0], reach[b, 1] = min(reach[b, 0], a // LANES), max(reach[b, 1], a // LANES)


@inner
def _third(level: NDArray[np.uint16], a: int, b: int, excess: int, first: int, last: int, rng: Rng) -> int:
    """A machine c where `level[a, c] - level[b, c]` is that excess, drawn from those that tie."""
    sets, draw = level.shape[1] // LANES, randrange(rng, (last + 1 - first) * LANES)
    k, lanes = first + draw // LANES, -1 << draw % LANES
    while True:
        found = ~below(minus(load(level, a * sets + k), load(level, b * sets + k)), excess) & lanes
        if found & (1 << LANES) - 1:
            return k * LANES + first_lane(found)
        k, lanes = k + 1 if k < last else first, -1


@inner
def _add_triangle(problem: Subproblem, graph: Graph, rows: CutPool, a: int, b: int, c: int) -> bool:
    """False if there is no room for it."""
    if graph.literal[c, a] == NO_LITERAL:
        add_variable(problem, graph, c, a)
    if graph.literal[b, c] == NO_LITERAL:
        add_variable(problem, graph, b, c)
    start = next_start(rows, 3)
    if start >= 0:
        rows.literals[start] = graph.literal[c, a]
        rows.literals[start + 1] = graph.literal[b, c]
        rows.literals[start + 2] = graph.literal[a, b]
        append(rows, 3, 1, 3)
    return start >= 0


@part
def separate_triangles(
    problem: Subproblem, graph: Graph, rows: CutPool, node: NodeState, levels: Levels, rng: Rng
) -> int:
    """Add the most broken triangle through each literal. Returns the work done.

    The cycle a, b, c is broken by as much as `level[a, c] - level[b, c]` exceeds `level[a, b]`.
    """
    _tabulate(graph, node, levels)
    level, reach = levels
    m, sets = len(node.point), level.shape[1] // LANES
    p, work = randrange(rng, m), 0
    for _ in range(m):
        p = p + 1 if p + 1 < m else 0
        a, b = signed(graph.tail[p]), signed(graph.head[p])
        first, last = min(reach[a, 0], reach[b, 0]), max(reach[a, 1], reach[b, 1])
        along = against = zeros(level)
        for k in range(first, last + 1):
            short_loop()
            from_a, from_b = load(level, a * sets + k), load(level, b * sets + k)
            along, against = most(along, minus(from_a, from_b)), most(against, minus(from_b, from_a))
        work += last - first + 12
        for _ in range(2):
            if below(along, level[a, b] + BROKEN) != (1 << LANES) - 1:
                c = _third(level, a, b, largest(along), first, last, rng)
                if not _add_triangle(problem, graph, rows, a, b, c) or work > EFFORT:
                    return work
            a, b, along = b, a, against
    return work
