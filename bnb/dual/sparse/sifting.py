"""Layouts from adjacency lists: a greedy order, and sifting, which moves one machine at a time."""

import math

import numpy as np
from numpy.typing import NDArray

from ..jit import inner, kernel
from ..rng import Rng, randrange
from .adjacency import Adjacency
from .heap import Heap, new_heap, pop, put

#: The priority of a machine that no arc enters or none leaves, which can be placed at no cost.
_AT_ONCE = -1e300


def greedy_sites(lists: Adjacency, wish: NDArray[np.float64]) -> NDArray[np.int64]:
    """The site of each machine by the rule of Eades, Lin and Smyth. `wish` weighs the arcs.

    Sources go to the front and sinks to the back. When there is neither, the machine that sends the most
    more than it receives goes to the front. So if the wished arcs form no cycle, all of them run forward.
    """
    n = len(lists.first) // 2 - 1
    site = np.empty(n, np.int64)
    _place_greedily(lists, wish, new_heap(n), np.zeros(2 * n, np.int32), np.zeros(n), site)
    return site


@inner
def _priority(degree: NDArray[np.int32], intake: NDArray[np.float64], v: int) -> float:
    return intake[v] if degree[2 * v] and degree[2 * v + 1] else _AT_ONCE


@kernel
def _place_greedily(
    lists: Adjacency,
    wish: NDArray[np.float64],
    heap: Heap,
    degree: NDArray[np.int32],
    intake: NDArray[np.float64],
    site: NDArray[np.int64],
) -> None:
    for side in range(len(degree)):
        for at in range(lists.first[side], lists.first[side + 1]):
            degree[side] += wish[lists.arc[at]] > 0
            intake[side >> 1] += wish[lists.arc[at]] * (2 * (side & 1) - 1)
    for v in range(len(site)):
        put(heap, v, _priority(degree, intake, v))
    front, back = 0, len(site) - 1
    while heap.slots[0]:
        v = pop(heap)
        if degree[2 * v] == 0:
            site[v], back = back, back - 1
        else:
            site[v], front = front, front + 1
        for inward in range(2):
            for at in range(lists.first[2 * v + inward], lists.first[2 * v + inward + 1]):
                w = lists.other[at]
                if heap.place[w] and wish[lists.arc[at]] > 0:
                    degree[2 * w + 1 - inward] -= 1
                    intake[w] += wish[lists.arc[at]] * (2 * inward - 1)
                    put(heap, w, _priority(degree, intake, w))


@inner
def _uniform(rng: Rng) -> float:
    return (randrange(rng, 1 << 30) + 0.5) / (1 << 30)


@inner
def _shell_sort(keys: NDArray[np.float64], values: NDArray[np.float64], count: int) -> None:
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            key, value, at = keys[k], values[k], k
            while at >= gap and keys[np.uint64(at - gap)] > key:
                keys[np.uint64(at)], values[np.uint64(at)] = (
                    keys[np.uint64(at - gap)],
                    values[np.uint64(at - gap)],
                )
                at -= gap
            keys[at], values[at] = key, value
        gap //= 3


@kernel
def sift(
    lists: Adjacency,
    passing: NDArray[np.float64],
    position: NDArray[np.float64],
    machines: tuple[int, int],
    temperature: float,
    rng: Rng,
    scratch: NDArray[np.float64],
) -> None:
    """Move each of a range of machines to its cheapest gap between its neighbours, but for some noise.

    Positions are real numbers from -1 to n, so a move shifts no other machine. `passing` holds for each
    entry what the cost grows by when the machine goes past that neighbour.
    """
    places, changes = scratch[0], scratch[1]
    for v in range(machines[0], machines[1]):
        first, count = lists.first[2 * v], lists.first[2 * v + 2] - lists.first[2 * v]
        for k in range(count):
            places[k], changes[k] = position[lists.other[first + k]], passing[first + k]
        _shell_sort(places, changes, count)
        places[count], changes[count] = len(position), 0.0
        cost = least = 0.0
        for k in range(count):
            cost += changes[k]
            least = min(least, cost)
        cost, best, gap = 0.0, 1e300, 0
        for k in range(count + 1):
            if cost - least <= 10 * temperature:
                score = cost - least + temperature * math.log(-math.log(_uniform(rng)))
                if score < best:
                    best, gap = score, k
            cost += changes[k]
        low = places[gap - 1] if gap else -1.0
        position[v] = low + (places[gap] - low) * _uniform(rng)
