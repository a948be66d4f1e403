"""Compiled helpers of the cutting-plane models, so that their time is the solver's and not Python's."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

#: A row counts as violated from here on: well above the solvers' own tolerances.
VIOLATION = 1e-4


@njit("int64[::1](boolean[:, ::1], int64[::1], int64[::1])", cache=True)
def finishing_order(arcs: NDArray[np.bool_], roots: Ints, tree: Ints) -> Ints:
    """Search depth-first from each root in turn. `tree` gets the number of the search that found each."""
    size = len(arcs)
    finished, path, tried = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros(size, np.int64)
    tree[:] = -1
    done = 0
    for number in range(size):
        if tree[roots[number]] >= 0:
            continue
        depth, path[0], tree[roots[number]] = 0, roots[number], number
        while depth >= 0:
            here = path[depth]
            if tried[here] == size:
                finished[done] = here
                done, depth = done + 1, depth - 1
                continue
            there = tried[here]
            tried[here] += 1
            if arcs[here, there] and tree[there] < 0:
                depth += 1
                path[depth], tree[there] = there, number
    return finished


@njit("int64[::1](float64[:, ::1])", cache=True)
def sources_first(forward: Floats) -> Ints:
    """Place next the machine with the least share of its arcs coming in. Acyclic arcs all run forward."""
    size = len(forward)
    incoming, outgoing = np.zeros(size), np.zeros(size)
    for i in range(size):
        for j in range(size):
            outgoing[i] += forward[i, j]
            incoming[j] += forward[i, j]
    order = np.arange(size)
    for site in range(size):
        best, least = site, 2.0
        for later in range(site, size):
            m = order[later]
            share = 0.0 if incoming[m] < VIOLATION else incoming[m] / (incoming[m] + outgoing[m])
            if share < least:
                best, least = later, share
        order[site], order[best] = order[best], order[site]
        for m in range(size):
            incoming[m] -= forward[order[site], m]
            outgoing[m] -= forward[m, order[site]]
    return order


@njit("boolean(int64[:, ::1], int64[::1])", cache=True)
def insertion_pass(gain: Ints, order: Ints) -> bool:
    """Move each machine to its best site. `gain[i, j]` is what it saves to have i before j."""
    improved = False
    for machine in order.copy():
        site = 0
        while order[site] != machine:
            site += 1
        best, most = site, 0
        for step, end in ((-1, -1), (1, len(order))):
            saved = 0
            for other in range(site + step, end, step):
                saved -= step * gain[machine, order[other]]
                if saved > most:
                    best, most = other, saved
        step = 1 if best > site else -1
        for place in range(site, best, step):
            order[place] = order[place + step]
        order[best] = machine
        improved |= most > 0
    return improved


@njit("void(int64[::1], int64[::1], float64[::1], int64, float64[::1], int64[::1])", cache=True)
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


@njit("int64[:, ::1](int64[::1], int64[::1], float64[::1], int64[::1], float64, int64)", cache=True)
def short_cycles(tails: Ints, heads: Ints, lengths: Floats, roots: Ints, below: float, enough: int) -> Ints:
    """For each arc into each root in turn, the shortest cycle through it, if it is shorter than `below`.

    Arcs are sorted by tail. The answer has a row of (cycle's number, arc) for each arc of each cycle.
    """
    size = len(roots)
    starts = np.zeros(size + 1, np.int64)
    for arc in range(len(tails)):
        starts[tails[arc] + 1] = arc + 1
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


@njit("int64(float64[:, ::1], int64[:, ::1], float64[::1])", cache=True)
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
