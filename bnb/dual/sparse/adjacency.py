"""Adjacency lists, and the strong components of a graph that is held in them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inner, kernel


class Adjacency(NamedTuple):
    #: The entries of machine v's arcs out start at `first[2v]`, and those of its arcs in at `first[2v + 1]`.
    first: NDArray[np.int64]
    #: For each entry, the machine at the other end, and the arc's number.
    other: NDArray[np.int32]
    arc: NDArray[np.int32]


def new_adjacency(machines: int, tails: NDArray[np.integer], heads: NDArray[np.integer]) -> Adjacency:
    entries = np.empty((2, 2 * len(tails)), np.int32)
    lists = Adjacency(np.zeros(2 * machines + 2, np.int64), entries[0], entries[1])
    _fill(lists, tails.astype(np.int32), heads.astype(np.int32))
    return lists


@kernel
def _fill(lists: Adjacency, tails: NDArray[np.int32], heads: NDArray[np.int32]) -> None:
    first = lists.first
    for p in range(len(tails)):
        first[2 * tails[p] + 2] += 1
        first[2 * heads[p] + 3] += 1
    for k in range(2, len(first)):
        first[k] += first[k - 1]
    for p in range(len(tails)):
        _enter(lists, 2 * tails[p], heads[p], p)
        _enter(lists, 2 * heads[p] + 1, tails[p], p)


@inner
def _enter(lists: Adjacency, side: int, other: int, arc: int) -> None:
    at = lists.first[side + 1]
    lists.other[at], lists.arc[at], lists.first[side + 1] = other, arc, at + 1


def strong_component_numbers(lists: Adjacency) -> NDArray[np.int64]:
    """The component of each machine. Every arc between two components leads to the higher number."""
    work = np.full((4, len(lists.first) // 2 - 1), -1, np.int64)
    _kosaraju(lists, work[0], work[1], work[2], work[3])
    return work[0]


@kernel
def _kosaraju(
    lists: Adjacency,
    component: NDArray[np.int64],
    finished: NDArray[np.int64],
    path: NDArray[np.int64],
    cursor: NDArray[np.int64],
) -> None:
    first, done, count = lists.first, 0, 0
    for root in range(len(component)):
        depth, path[0] = (0 if cursor[root] < 0 else -1), root
        while depth >= 0:
            v = path[depth]
            cursor[v] = max(cursor[v], first[2 * v])
            if cursor[v] == first[2 * v + 1]:
                depth, finished[done], done = depth - 1, v, done + 1
                continue
            w, cursor[v] = lists.other[cursor[v]], cursor[v] + 1
            if cursor[w] < 0:
                path[depth + 1], depth = w, depth + 1
    # What reaches the machine that finished last, among those that are left, is its component.
    for k in range(len(component) - 1, -1, -1):
        if component[finished[k]] >= 0:
            continue
        component[finished[k]], path[0], waiting = count, finished[k], 1
        while waiting:
            v, waiting = path[waiting - 1], waiting - 1
            for at in range(first[2 * v + 1], first[2 * v + 2]):
                if component[lists.other[at]] < 0:
                    component[lists.other[at]], path[waiting], waiting = count, lists.other[at], waiting + 1
        count += 1
