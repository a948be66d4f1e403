"""The strong components of the net flows and the rules, by Kosaraju's method on sets of bits.

Each pair of machines costs at least the lesser of its two flows; what is left is one net flow. Put in a
row, the components have nothing running backward between them.
"""

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Matrix
from .jit import inner, kernel
from .simd import first_lane
from .subproblem import put_before


def strong_components(flows: Matrix, must: NDArray[np.bool_]) -> tuple[int, NDArray[np.int64], list[int]]:
    """What every layout costs, the machines from 0 in the order of the flow, and where each component ends.

    Row and column 0 of `flows` are the store's. `must` says which machine must precede which, or is empty.
    """
    n = len(flows) - 1
    arcs, work = np.zeros((2, n, (n + 63) // 64), np.int64), np.empty((5, n), np.int64)
    constant, count = _find_components(flows, must, arcs, work)
    return constant, work[0], work[1, :count].tolist()


@kernel
def _find_components(
    flows: Matrix, must: NDArray[np.bool_], arcs: NDArray[np.int64], work: NDArray[np.int64]
) -> tuple[int, int]:
    constant, out, into = 0, arcs[0], arcs[1]
    for a in range(len(out)):
        constant += flows[a + 1, 0]
        for b in range(len(out)):
            flow = flows[a + 1, b + 1]
            if flow:  # Most are 0 in a large matrix, and the reverse flow lies far off in memory.
                reverse = flows[b + 1, a + 1]
                if a < b or reverse == 0:
                    constant += min(flow, reverse)
                if flow != reverse:
                    source, target = (a, b) if flow > reverse else (b, a)
                    put_before(out, source, target)
                    put_before(into, target, source)
        for b in range(len(must)):
            if must[a, b]:
                put_before(out, a, b)
                put_before(into, b, a)
    _depth_first(out, work[2], work[3], work[4])
    return constant, _gather(into, work[2], work[0], work[1], work[4])


@inner
def _take(among: NDArray[np.int64], unseen: NDArray[np.int64]) -> int:
    """The first unseen machine of a set, which is then seen; or -1."""
    for word in range(len(among)):
        if among[word] & unseen[word]:
            bit = first_lane(among[word] & unseen[word])
            unseen[word] &= ~(1 << bit)
            return 64 * word + bit
    return -1


@inner
def _see(unseen: NDArray[np.int64], machine: int) -> bool:
    """Mark a machine as seen. False if it was already."""
    new = unseen[machine >> 6] >> (machine & 63) & 1
    unseen[machine >> 6] &= ~(1 << (machine & 63))
    return new != 0


@inner
def _depth_first(
    out: NDArray[np.int64], finished: NDArray[np.int64], path: NDArray[np.int64], unseen: NDArray[np.int64]
) -> None:
    """List the machines in the order in which a depth-first search is done with them."""
    for word in range(out.shape[1]):
        unseen[word] = -1
    done = 0
    for root in range(len(out)):
        depth, path[0] = (0 if _see(unseen, root) else -1), root
        while depth >= 0:
            b = _take(out[path[depth]], unseen)
            if b >= 0:
                path[depth + 1], depth = b, depth + 1
            else:
                depth, finished[done], done = depth - 1, path[depth], done + 1


@inner
def _gather(
    into: NDArray[np.int64],
    finished: NDArray[np.int64],
    members: NDArray[np.int64],
    ends: NDArray[np.int64],
    unseen: NDArray[np.int64],
) -> int:
    """What reaches the machine that finished last is its component. Returns the number of components."""
    for word in range(into.shape[1]):
        unseen[word] = -1
    count = taken = reached = 0
    for k in range(len(into) - 1, -1, -1):
        if not _see(unseen, finished[k]):
            continue
        members[taken], taken = finished[k], taken + 1
        while reached < taken:
            b = _take(into[members[reached]], unseen)
            if b >= 0:
                members[taken], taken = b, taken + 1
            else:
                reached += 1
        ends[count], count = taken, count + 1
    return count
