"""Separation of 3-dicycle inequalities. In a complete graph they imply every longer cycle."""

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import CutPool, append, next_start
from ..graph import Graph
from ..jit import part, signed
from ..node import Node
from ..rng import Rng, randrange
from ..simd import least, load, plus, store

LANES = 16
#: A length has a machine's number in its lowest bits, and above those some noise that breaks ties.
MACHINE_BITS, NOISE_BITS = 13, 5
UNIT = 1 << 30
BROKEN = int(0.995 * UNIT)

Detours = NDArray[np.uint32]


def new_detours(n: int) -> Detours:
    """A row of lengths for each machine, in whole sets of lanes, and one more row for the results."""
    return np.zeros((n + 1, -(-n // LANES) * LANES), np.uint32)


@part
def separate_triangles(graph: Graph, rows: CutPool, node: Node, detours: Detours, rng: Rng) -> int:
    """Add the shortest triangle through each ordered pair, where it is broken. Returns the work done."""
    n, sets = len(graph.literal), detours.shape[1] // LANES
    for a in range(n):
        detours[a, a] = UNIT
    noise = randrange(rng, 1 << 30) | 1
    for p in range(len(node.point)):
        length = signed(node.point[p] * UNIT) & -(1 << MACHINE_BITS + NOISE_BITS)
        tie = (p * noise >> 12) & ((1 << NOISE_BITS) - 1 << MACHINE_BITS)
        detours[graph.tail[p], graph.head[p]] = length + tie
        detours[graph.head[p], graph.tail[p]] = UNIT - length + tie
    first = randrange(rng, n)
    for turn in range(n):
        b = (first + turn) % n
        for k in range(sets):
            best = plus(load(detours, k), detours[b, 0])
            for c in range(1, n):
                best = least(best, plus(load(detours, c * sets + k), detours[b, c] + c))
            store(detours, n * sets + k, best)
        for a in range(n):
            if detours[n, a] + detours[a, b] < BROKEN:
                start, c = next_start(rows, 3), detours[n, a] & (1 << MACHINE_BITS) - 1
                if start < 0:
                    return n * n * sets
                rows.literals[start] = graph.literal[c, a]
                rows.literals[start + 1] = graph.literal[b, c]
                rows.literals[start + 2] = graph.literal[a, b]
                append(rows, 3, 1, 3)
    return n * n * (sets + 4)
