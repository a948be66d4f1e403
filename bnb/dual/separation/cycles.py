"""Separation of dicycle inequalities, by shortest paths. This suits a sparse graph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import CutPool, append, level, next_start
from ..graph import Graph, ends
from ..jit import inner, part, signed
from ..node import NodeState
from ..rng import Rng, randrange
from ..simd import below, least, load, plus, short_loop, store

#: The length of an arc that runs wholly backward, and the distance of what is out of reach.
UNIT, FAR = 16384, 65535
SOURCES = 32
#: A cycle counts as broken when its literals add up to less than this.
BROKEN = 0.995
#: An arc that so many new cycles hold gets none of its own.
REUSE = 4
#: The work after which the remaining sources wait for the next call.
EFFORT = 10**8


class Paths(NamedTuple):
    """The arcs into each machine, and the distances from one batch of sources."""

    first: NDArray[np.uint32]
    source: NDArray[np.uint16]
    length: NDArray[np.uint16]
    literal: NDArray[np.uint32]
    distance: NDArray[np.uint16]
    #: How many new cycles hold each variable.
    uses: NDArray[np.uint8]


def new_paths(n: int, m: int) -> Paths:
    """Workspace for `n` machines and `m` arcs."""
    return Paths(
        np.empty(n + 2, np.uint32),
        np.empty(2 * m, np.uint16),
        np.empty(2 * m, np.uint16),
        np.empty(2 * m, np.uint32),
        np.empty((n, SOURCES), np.uint16),
        np.empty(m, np.uint8),
    )


@inner
def _listed(graph: Graph, node: NodeState, p: int) -> range:
    """The literals of a variable that a cycle may use. A fixed machine's pairs count either way round."""
    if node.site[graph.tail[p]] or node.site[graph.head[p]]:
        return range(2 * p + (node.point[p] > BROKEN), 2 * p + 2 - (node.point[p] < 1 - BROKEN))
    return range(2 * p + (node.value[p] == 1), 2 * p + (node.value[p] == 1) + 1)


@inner
def list_arcs(graph: Graph, node: NodeState, paths: Paths, hop: int) -> None:
    """List each arc at the level of its literal. An arc that is fixed backward is listed reversed."""
    first = paths.first
    for v in range(len(first)):
        first[v] = 0
    for p in range(len(node.point)):
        for literal in _listed(graph, node, p):
            first[ends(graph, literal)[1] + 2] += 1
        paths.uses[p] = 0
    for v in range(2, len(first)):
        first[v] += first[v - 1]
    for p in range(len(node.point)):
        for literal in _listed(graph, node, p):
            short_loop()
            a, b = ends(graph, literal)
            at = first[b + 1]
            first[b + 1] = at + 1
            paths.source[at], paths.literal[at] = a, literal
            paths.length[at] = hop + signed(UNIT * level(node.point, literal))


@inner
def spread(paths: Paths, batch: int) -> int:
    """Find the distances from the machines `batch` onward, one a lane. Returns the passes taken."""
    distance, n = paths.distance, len(paths.distance)
    for v in range(n):
        for lane in range(SOURCES):
            distance[v, lane] = FAR
    for v in range(batch, min(n, batch + SOURCES)):
        distance[v, v - batch] = 0
    passes, changed = 0, 1
    while changed:
        passes, changed = passes + 1, 0
        for v in range(n):
            old = best = load(distance, v)
            for at in range(paths.first[v], paths.first[v + 1]):
                short_loop()
                best = least(best, plus(load(distance, paths.source[at]), paths.length[at]))
            changed |= below(best, old)
            store(distance, v, best)
    return passes


@inner
def arc_into(paths: Paths, v: int, lane: int, rng: Rng) -> int:
    """The last arc of a shortest path to `v`, drawn from those that tie."""
    first, last = signed(paths.first[v]), signed(paths.first[v + 1])
    at, reached = first + randrange(rng, last - first), paths.distance[v, lane]
    while paths.distance[paths.source[np.uint64(at)], lane] + paths.length[np.uint64(at)] != reached:
        at = at + 1 if at + 1 < last else first
    return at


@inner
def _add_cycle(rows: CutPool, node: NodeState, paths: Paths, closing: int, lane: int, rng: Rng) -> bool:
    """Add the cycle of the arc `closing` and a shortest path to its source, if the point breaks it."""
    start = next_start(rows, len(paths.distance))
    if start < 0:
        return False
    size, total, at = 0, 0.0, closing
    while True:
        rows.literals[start + size] = paths.literal[at]
        size, total = size + 1, total + level(node.point, paths.literal[at])
        if paths.distance[paths.source[at], lane] == 0:
            break
        at = arc_into(paths, paths.source[at], lane, rng)
    if total >= BROKEN:
        return False
    for k in range(size):
        short_loop()
        p = rows.literals[start + k] >> 1
        paths.uses[p] = min(paths.uses[p] + 1, 255)
    return append(rows, size, 1, size)


@part
def separate_cycles(graph: Graph, rows: CutPool, node: NodeState, paths: Paths, rng: Rng) -> int:
    """Add the shortest cycle through each arc, where it is broken. Returns the work done."""
    n = len(paths.distance)
    hop = min(UNIT // 80, UNIT // (2 * n) + 1)  # Short cycles come first, yet the longest is still found.
    list_arcs(graph, node, paths, hop)
    batches = (n + SOURCES - 1) // SOURCES
    first_batch, work = randrange(rng, batches), 0
    for turn in range(batches):
        batch = (first_batch + turn) % batches * SOURCES
        work += spread(paths, batch) * len(node.point)
        for v in range(batch, min(n, batch + SOURCES)):
            for at in range(paths.first[v], paths.first[v + 1]):
                short_loop()
                around = paths.distance[paths.source[at], v - batch] + paths.length[at]
                if around < UNIT + 2 * hop and paths.uses[paths.literal[at] >> 1] < REUSE:
                    _add_cycle(rows, node, paths, signed(at), v - batch, rng)
                    work += 60 + 2 * len(node.point) // n
        if work > EFFORT:
            break
    return work + 8 * len(node.point)
