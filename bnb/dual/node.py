"""What is settled at a node of the tree: a partial order of the machines, kept transitive."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .graph import Graph
from .jit import hot_kernel, inner
from .simd import first_lane, short_loop
from .subproblem import put_before, stands_before

FREE = -1


class NodeState(NamedTuple):
    #: Bit b of row a says that machine a stands before machine b.
    ahead: NDArray[np.int64]
    #: Each variable's value, 0, 1 or FREE, as `ahead` has it.
    value: NDArray[np.int8]
    #: The fractional point that the ascent is at.
    point: NDArray[np.float64]
    #: Each variable's reduced cost at the latest evaluation, times its scale.
    reduced: NDArray[np.int64]
    #: As in `Subproblem`.
    site: NDArray[np.int64]


def new_node(graph: Graph, site: NDArray[np.int64], ahead: NDArray[np.int64]) -> NodeState:
    """A root with this order, which is yet to be settled."""
    m = len(graph.weight)
    return NodeState(ahead.copy(), np.empty(m, np.int8), np.zeros(m), np.empty(m, np.int64), site)


@inner
def _close(ahead: NDArray[np.int64], scratch: NDArray[np.int64]) -> bool:
    """Make the order transitive, depth-first. False if it holds a cycle."""
    n, words = ahead.shape
    path, unseen, unclosed, covered = scratch[0], scratch[1], scratch[2], scratch[3]
    for word in range(words):
        unseen[word] = unclosed[word] = -1
    for root in range(n):
        depth, path[0] = 0, root
        while depth >= 0 and unclosed[root >> 6] >> (root & 63) & 1:
            a, word = path[depth], 0
            unseen[a >> 6] &= ~(1 << (a & 63))
            while word < words and not ahead[a, word] & unseen[word]:
                word += 1
            if word < words:
                path[depth + 1], depth = 64 * word + first_lane(ahead[a, word] & unseen[word]), depth + 1
                continue
            for word in range(words):
                short_loop()
                if ahead[a, word] & unclosed[word]:
                    return False
                covered[word] = 0
            for word in range(words):
                while ahead[a, word] & ~covered[word]:
                    b = 64 * word + first_lane(ahead[a, word] & ~covered[word])
                    covered[word] |= 1 << (b & 63)
                    for other in range(words):
                        short_loop()
                        covered[other] |= ahead[b, other]
            for word in range(words):
                short_loop()
                ahead[a, word] = covered[word]
            unclosed[a >> 6] &= ~(1 << (a & 63))
            depth -= 1
    return True


@inner
def _fill_side(node: NodeState, machine: int) -> int:
    """Once one side of a fixed machine is full, put the rest on the other. -1 if a side overflows."""
    n, earlier, later = len(node.site), 0, 0
    for other in range(n):
        earlier += stands_before(node.ahead, other, machine)
        later += stands_before(node.ahead, machine, other)
    room_before, room_after = node.site[machine] - 1 - earlier, n - node.site[machine] - later
    if room_before < 0 or room_after < 0:
        return -1
    if (room_before == 0) == (room_after == 0):
        return 0
    for other in range(n):
        a, b = (machine, other) if room_before == 0 else (other, machine)
        if other != machine and not stands_before(node.ahead, b, a):
            put_before(node.ahead, a, b)
    return 1


@inner
def _draw_consequences(graph: Graph, node: NodeState, scratch: NDArray[np.int64]) -> int:
    filled = 1
    while filled:
        if not _close(node.ahead, scratch):
            return -1
        filled = 0
        for machine in range(len(node.site)):
            if node.site[machine]:
                outcome = _fill_side(node, machine)
                if outcome < 0:
                    return -1
                filled += outcome
    free = 0
    for p in range(len(node.value)):
        forward = stands_before(node.ahead, graph.tail[p], graph.head[p])
        backward = stands_before(node.ahead, graph.head[p], graph.tail[p])
        node.value[p] = FREE + forward + 2 * backward
        node.point[p] = min(max(node.point[p], 1.0 * backward), 1.0 - forward)
        free += not (forward or backward)
    return free


@inner
def _fix_by_reduced_cost(graph: Graph, node: NodeState, room: int) -> tuple[int, int]:
    """Returns how many variables it fixed, and how many were free before."""
    fixed = free = 0
    for p in range(len(node.value)):
        free += node.value[p] == FREE
        if (node.value[p] == FREE) & (abs(node.reduced[p]) > room):
            a, b = (graph.tail[p], graph.head[p]) if node.reduced[p] > 0 else (graph.head[p], graph.tail[p])
            put_before(node.ahead, a, b)
            fixed += 1
    return fixed, free


@partial(hot_kernel, nogil=False)  # It takes less time than a wait to get the GIL back.
def propagate(graph: Graph, node: NodeState, room: int, scratch: NDArray[np.int64]) -> int:
    """Draw the consequences of `ahead`. Returns how many variables stay free, or -1 if no layout fits.

    A `room` that is not negative asks for reduced-cost fixing first, of each free variable whose dearer
    value would raise the latest bound by more than that. `scratch` has four rows of a number a machine.
    """
    if room >= 0:
        fixed, free = _fix_by_reduced_cost(graph, node, room)
        if not fixed:
            return free
    return _draw_consequences(graph, node, scratch)
