"""Adjacency lists, and the strong components of a graph that is held in them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.reductions.strong_components import components_of_lists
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
    return components_of_lists(lists.first[:-2:2], lists.first[1:-1:2], lists.other)
