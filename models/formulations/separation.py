"""Compiled searches for violated rows, so that Python does not slow a solver down."""

import numpy as np

from ..._support.compilation import cached_kernel
from ..heuristics.local_search import Floats, Ints

#: A row counts as violated from here on: well above the solvers' own tolerances.
VIOLATION = 1e-4


@cached_kernel
def _shortest_paths(starts: Ints, heads: Ints, lengths: Floats, root: int, far: Floats, via: Ints) -> None:
    """Dijkstra's search as far as 1. Each arc is a little longer than it is, to favour short paths."""
    far[:] = 1.0
    far[root] = 0.0
    frontier = np.empty(len(far), np.int64)
    frontier[0], count = root, 1
    while count:
        nearest = 0
        for k in range(count):
            if far[frontier[k]] < far[frontier[nearest]]:
                nearest = k
        here = frontier[nearest]
        count -= 1
        frontier[nearest] = frontier[count]
        for arc in range(starts[here], starts[here + 1]):
            there, length = heads[arc], far[here] + lengths[arc] + 1e-6
            if length < far[there]:
                if far[there] == 1.0:
                    frontier[count] = there
                    count += 1
                far[there], via[there] = length, arc


@cached_kernel
def short_cycles(tails: Ints, heads: Ints, lengths: Floats, roots: Ints, below: float, enough: int) -> Ints:
    """For each arc into each root in turn, the shortest cycle through it, if it is shorter than `below`.

    Arcs are sorted by tail. The answer has a row of (cycle's number, arc) for each arc of each cycle.
    """
    size = len(roots)
    starts = np.zeros(size + 1, np.int64)
    for tail in tails:
        starts[tail + 1] += 1
    for machine in range(size):
        starts[machine + 1] += starts[machine]
    far, via = np.empty(size), np.empty(size, np.int64)
    found = [(0, 0)][:0]
    cycles = 0
    for root in roots:
        _shortest_paths(starts, heads, lengths, root, far, via)
        for closing in range(len(heads)):
            if heads[closing] == root and far[tails[closing]] + lengths[closing] < below:
                arc = closing
                found.append((cycles, arc))
                while tails[arc] != root:
                    arc = via[tails[arc]]
                    found.append((cycles, arc))
                cycles += 1
        if cycles >= enough:
            break
    rows = np.empty((len(found), 2), np.int64)
    for k in range(len(found)):
        rows[k, 0], rows[k, 1] = found[k]
    return rows


@cached_kernel
def violated_triangles(before: Floats, triples: Ints, excess: Floats) -> int:
    """For each pair i, j find the k that most breaks "not i before j before k before i". Count them.

    A triangle that several of its pairs choose is listed once.
    """
    size, count = len(before), 0
    chosen = np.full((size, size), -1)
    for i in range(size):
        for j in range(size):
            most = VIOLATION
            if before[i, j] > VIOLATION:
                for k in range(size):
                    over = before[i, j] + before[j, k] - before[i, k] - 1
                    if over > most and k != i:
                        chosen[i, j], most = k, over
            k = chosen[i, j]
            if k >= 0 and chosen[j, k] != i and chosen[k, i] != j:
                triples[count, 0], triples[count, 1], triples[count, 2] = i, j, k
                excess[count] = most
                count += 1
    return count
