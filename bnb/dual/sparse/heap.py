"""A binary heap of machines in which a machine's priority can change. The least priority is on top."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inner, part, signed


class Heap(NamedTuple):
    #: The number of machines in the heap, and then the machines, from index 1 on.
    slots: NDArray[np.int32]
    #: For each machine, its index in `slots` or 0, and its priority.
    place: NDArray[np.int32]
    priority: NDArray[np.float64]


def new_heap(machines: int) -> Heap:
    return Heap(np.zeros(machines + 1, np.int32), np.zeros(machines, np.int32), np.empty(machines))


@part
def _settle(heap: Heap, machine: int, at: int) -> None:
    """Put a machine into the free slot `at`, or as far above or below it as its priority asks."""
    slots, place, priority = heap
    while at > 1 and priority[slots[at >> 1]] > priority[machine]:
        slots[at] = slots[at >> 1]
        place[slots[at]], at = at, at >> 1
    while 2 * at <= slots[0]:
        child = 2 * at + (2 * at < slots[0] and priority[slots[2 * at + 1]] < priority[slots[2 * at]])
        if priority[slots[child]] >= priority[machine]:
            break
        slots[at] = slots[child]
        place[slots[at]], at = at, child
    slots[at], place[machine] = machine, at


@inner
def put(heap: Heap, machine: int, priority: float) -> None:
    """Add a machine, or change its priority."""
    heap.priority[machine] = priority
    heap.slots[0] += heap.place[machine] == 0
    _settle(heap, signed(machine), signed(heap.place[machine] or heap.slots[0]))


@inner
def pop(heap: Heap) -> int:
    top, last = signed(heap.slots[1]), signed(heap.slots[heap.slots[0]])
    heap.slots[0] -= 1
    _settle(heap, last, signed(1))
    heap.place[top] = 0
    return top


@inner
def clear(heap: Heap) -> None:
    for at in range(1, heap.slots[0] + 1):
        heap.place[heap.slots[at]] = 0
    heap.slots[0] = 0
