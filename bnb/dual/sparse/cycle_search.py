"""Separation of dicycle inequalities on adjacency lists, by shortest paths that grow from both ends."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import CutPool, append, drop_idle, next_start
from ..jit import inner, kernel
from ..node import NodeState
from ..rng import Rng, randrange
from ..separation.cycles import BROKEN
from .adjacency import Adjacency
from .heap import Heap, clear, new_heap, pop, put

#: What an arc adds to a path's length beside its level, so that short cycles come first.
HOP = 0.01


class Trees(NamedTuple):
    """A tree of paths out of one arc's head and a tree of paths into its tail. No machine is in both."""

    outward: Heap
    inward: Heap
    #: For each machine: twice the number of the latest search that reached it, plus 1 in the inward tree.
    mark: NDArray[np.int64]
    #: The next machine towards its tree's root, or -1, the arc between them, and the path's sum of levels.
    parent: NDArray[np.int32]
    via: NDArray[np.int32]
    level: NDArray[np.float64]
    #: For each arc, how many new cycles hold it.
    uses: NDArray[np.uint8]
    #: The number of searches so far, and their work.
    counts: NDArray[np.int64]


def new_trees(n: int, m: int) -> Trees:
    links = np.empty(n, np.int32), np.empty(n, np.int32)
    counts = np.zeros(2, np.int64)
    return Trees(
        new_heap(n), new_heap(n), np.zeros(n, np.int64), *links, np.empty(n), np.empty(m, np.uint8), counts
    )


@inner
def _plant(trees: Trees, heap: Heap, root: int, mark: int) -> None:
    clear(heap)
    trees.mark[root], trees.parent[root], trees.level[root] = mark, -1, 0.0
    put(heap, root, 0.0)


@inner
def _meet(lists: Adjacency, node: NodeState, trees: Trees, room: float, rng: Rng) -> tuple[int, int, int]:
    """Grow the trees until an arc joins them in a path whose levels sum to less than `room`.

    Returns that arc, its tail and its head, or -1 for each if there is none.
    """
    search = 2 * trees.counts[0]
    while trees.outward.slots[0] and trees.inward.slots[0]:
        inward = int(trees.inward.slots[0] < trees.outward.slots[0])
        heap = trees.inward if inward else trees.outward
        v = pop(heap)
        for at in range(lists.first[2 * v + inward], lists.first[2 * v + inward + 1]):
            w, p = lists.other[at], lists.arc[at]
            level = trees.level[v] + node.point[p]
            trees.counts[1] += 30
            if trees.mark[w] == search + 1 - inward:
                if level + trees.level[w] < room:
                    return (p, w, v) if inward else (p, v, w)
            elif level < room:
                length = (
                    heap.priority[v] + node.point[p] + HOP * (1 + trees.uses[p] + randrange(rng, 64) / 64)
                )
                if trees.mark[w] < search or (heap.place[w] and length < heap.priority[w]):
                    trees.mark[w], trees.parent[w], trees.via[w], trees.level[w] = (
                        search + inward,
                        v,
                        p,
                        level,
                    )
                    put(heap, w, length)
    return -1, -1, -1


@inner
def _add_cycle(rows: CutPool, trees: Trees, closing: int, joint: tuple[int, int, int]) -> bool:
    """Add the row of the closing arc, the joining arc and the two paths. False if there is no room."""
    start = next_start(rows, len(trees.mark))
    if start < 0:
        return False
    rows.literals[start], rows.literals[start + 1], size = 2 * closing, 2 * joint[0], 2
    for v in joint[1:]:
        while trees.parent[v] >= 0:
            rows.literals[start + size], size, v = 2 * trees.via[v], size + 1, trees.parent[v]
    for k in range(start, start + size):
        trees.uses[rows.literals[k] >> 1] = min(trees.uses[rows.literals[k] >> 1] + 1, 255)
    append(rows, size, 1, size)
    return True


@kernel
def add_cycles(
    lists: Adjacency,
    rows: CutPool,
    node: NodeState,
    trees: Trees,
    closing: NDArray[np.int64],
    effort: int,
    rng: Rng,
) -> int:
    """Drop the idle rows, and add a violated cycle through each closing arc that has one.

    A row of `closing` holds an arc, its tail and its head. The arcs take turns until `effort` is spent.
    Returns the work done.
    """
    drop_idle(rows, node)
    for p in range(len(trees.uses)):
        trees.uses[p] = 0
    trees.counts[1] = 0
    for k in range(len(closing)):
        p = closing[k, 0]
        trees.counts[0] += 1
        _plant(trees, trees.outward, closing[k, 2], 2 * trees.counts[0])
        _plant(trees, trees.inward, closing[k, 1], 2 * trees.counts[0] + 1)
        joint = _meet(lists, node, trees, BROKEN - node.point[p], rng)
        if (joint[0] >= 0 and not _add_cycle(rows, trees, p, joint)) or trees.counts[1] > effort:
            break
    return trees.counts[1]
