"""The article's search, compiled.

An open node is a row (bound, key). The key packs, from its high bits down, the sites left to fill,
the parent's row in `lineage` and the last machine, so rows sort by least bound, then deepest, then oldest.
The kernels allocate nothing, so they run without numba's reference counting.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel

Array = NDArray[np.int64]

NO_BOUND, FIXED, ARTICLE, PAIRS = range(4)
#: The entries of `BestFirstState.now`. ROW is the current node's in `lineage`, or -1 in a depth-first dive.
DEPTH, ROW, CHILDREN, HEAPED, RECORDED, STACKED, NODES, INCUMBENT = range(8)
INFINITY = 1 << 62
MACHINE_BITS, ROW_BITS = 14, 34

kernel = partial(cached_kernel, hints=("allocates_nothing", "inlined"))


class BestFirstState(NamedTuple):
    flows: Array
    into: Array  # flows transposed
    delta: Array
    largest: Array  # each machine's largest flow to another
    bound: int
    condition: bool
    ruled: bool
    site: Array  # where each machine is fixed, or 0
    owner: Array  # the machine fixed at each site, or 0
    before: NDArray[np.bool_]
    # The current node: `stations[: depth + 1]` is its prefix, and the rest are free.
    stations: Array
    # One row for each depth along the prefix.
    fixed: Array
    a: Array
    b: Array
    behind: Array  # [depth, i]: what the station at site i loses by moving behind the one at `depth`
    children: Array  # rows of (bound, machine)
    heap: Array
    lineage: Array  # the key of each node that was expanded best-first
    stack: Array  # the open nodes of a dive
    best: Array
    scratch: Array
    now: Array


@kernel
def _place(s: BestFirstState, depth: int, machine: int) -> None:
    """Put a machine at site `depth`, behind the current prefix cut to that length."""
    at = depth
    while s.stations[at] != machine:
        at += 1
    s.stations[at], s.stations[depth] = s.stations[depth], machine
    s.fixed[depth] = s.fixed[depth - 1] + s.b[depth - 1, machine]
    for i in range(len(s.stations)):
        s.a[depth, i] = s.a[depth - 1, i] - s.into[machine, i]
        s.b[depth, i] = s.b[depth - 1, i] - s.flows[machine, i]
    if s.condition:
        for i in range(depth):
            s.behind[depth, i] = s.behind[depth - 1, i] - s.delta[machine, s.stations[i]]
        s.behind[depth, depth] = 0
    s.now[DEPTH] = depth


@kernel
def _breaks_rule(s: BestFirstState, depth: int, machine: int) -> bool:
    if s.owner[depth + 1] != machine and (s.owner[depth + 1] or s.site[machine]):
        return True
    waits = False
    for at in range(depth + 1, len(s.stations)):
        waits |= s.before[s.stations[at], machine]
    return waits


@kernel
def _gains_by_moving(s: BestFirstState, depth: int, machine: int) -> bool:
    """Whether the child fails the necessary condition."""
    # The move across the whole prefix, store included, gains B - A. It refuses half of all children.
    if s.b[depth, machine] > s.a[depth, machine]:
        return True
    gain = most = 0
    for i in range(depth, -1, -1):
        step = s.delta[machine, s.stations[i]]
        gain += step
        most = max(most, max(gain, step - s.behind[depth, i]))
    return most > 0


@kernel
def _gains_within_rules(s: BestFirstState, depth: int, machine: int) -> bool:
    """The condition under rules: only a move within the prefix that is sure to keep them counts."""
    gain, may_move = 0, True
    for i in range(depth, 0, -1):
        other = s.stations[i]
        if s.site[other] or s.site[machine]:
            break
        held = s.before[other, machine]
        may_move &= not held
        gain += s.delta[machine, other]
        for at in range(i + 1, depth + 1):
            held |= s.before[other, s.stations[at]]
        if gain > 0 and may_move or s.delta[machine, other] > s.behind[depth, i] and not held:
            return True
    return False


@kernel
def _least_r(s: BestFirstState, depth: int, machine: int) -> int:
    """The least entry of the child's matrix R. A row that cannot hold it is passed over."""
    n = len(s.stations)
    if n - depth < 4:
        return 0
    least_b = INFINITY
    for at in range(depth + 1, n):
        j = s.stations[at]
        s.scratch[at] = INFINITY if j == machine else s.b[depth, j] - s.flows[machine, j]
        least_b = min(least_b, s.scratch[at])
    least = INFINITY
    for last in range(depth + 1, n):
        i = s.stations[last]
        a = s.a[depth, i] - s.into[machine, i]
        # R[i][j] - A[i] is B[j] - Q[i][j], which is never negative.
        if i != machine and a + max(0, least_b - s.largest[i]) < least:
            own, s.scratch[last] = s.scratch[last], INFINITY
            for at in range(depth + 1, n):
                least = min(least, a + s.scratch[at] - s.flows[i, s.stations[at]])
            s.scratch[last] = own
    return least


@kernel
def _lesser_flows(s: BestFirstState, depth: int, machine: int) -> int:
    """The sum, over a machine's pairs with the free ones, of the smaller flow."""
    total = 0
    for at in range(depth + 1, len(s.stations)):
        total += min(s.flows[machine, s.stations[at]], s.into[machine, s.stations[at]])
    return total


@kernel
def branch(s: BestFirstState) -> None:
    """List the current node's children, with their bounds."""
    depth, n = s.now[DEPTH], len(s.stations)
    count = both_ways = 0
    if s.bound == PAIRS:
        for at in range(depth + 1, n):
            both_ways += _lesser_flows(s, depth, s.stations[at])
    for at in range(depth + 1, n):
        machine = s.stations[at]
        if s.ruled:
            if _breaks_rule(s, depth, machine) or s.condition and _gains_within_rules(s, depth, machine):
                continue
        elif s.condition and _gains_by_moving(s, depth, machine):
            continue
        bound = s.fixed[depth] + s.b[depth, machine]
        if s.bound == ARTICLE and bound < s.now[INCUMBENT]:
            bound += _least_r(s, depth, machine)
        elif s.bound == PAIRS:
            bound += both_ways // 2 - _lesser_flows(s, depth, machine)
        elif s.bound == NO_BOUND and depth < n - 2:
            bound = 0
        s.children[count, 0], s.children[count, 1] = bound, machine
        count += 1
    s.now[CHILDREN] = count
    s.now[NODES] += count


@kernel
def _precedes(rows: Array, row: int, bound: int, key: int) -> bool:
    return rows[row, 0] < bound or rows[row, 0] == bound and rows[row, 1] < key


@kernel
def keep_children(s: BestFirstState) -> None:
    """File the children as open nodes. One that is no better than a known layout would never be expanded."""
    depth, n = s.now[DEPTH], len(s.stations)
    siblings = s.now[STACKED]
    for child in range(s.now[CHILDREN]):
        bound = s.children[child, 0]
        key = ((n - 2 - depth << ROW_BITS) + max(s.now[ROW], 0) << MACHINE_BITS) + s.children[child, 1]
        if bound >= s.now[INCUMBENT]:
            continue
        if depth == n - 2:
            s.now[INCUMBENT] = bound
            for at in range(n):
                s.best[at] = s.stations[at]
        elif s.now[ROW] < 0:
            at = s.now[STACKED]
            while at > siblings and _precedes(s.stack, at - 1, bound, key):
                s.stack[at, 0], s.stack[at, 1] = s.stack[at - 1, 0], s.stack[at - 1, 1]
                at -= 1
            s.stack[at, 0], s.stack[at, 1] = bound, key
            s.now[STACKED] += 1
        else:
            at = s.now[HEAPED]
            while at and not _precedes(s.heap, at - 1 >> 2, bound, key):
                s.heap[at, 0], s.heap[at, 1] = s.heap[at - 1 >> 2, 0], s.heap[at - 1 >> 2, 1]
                at = at - 1 >> 2
            s.heap[at, 0], s.heap[at, 1] = bound, key
            s.now[HEAPED] += 1


@kernel
def _pop(heap: Array, size: int) -> int:
    """Take the least key from a heap, four rows to a branch, which then has `size` rows."""
    least, bound, key, at = heap[0, 1], heap[size, 0], heap[size, 1], 0
    while 4 * at + 1 < size:
        below = 4 * at + 1
        for other in range(below + 1, min(below + 4, size)):
            if _precedes(heap, other, heap[below, 0], heap[below, 1]):
                below = other
        if not _precedes(heap, below, bound, key):
            break
        heap[at, 0], heap[at, 1] = heap[below, 0], heap[below, 1]
        at = below
    heap[at, 0], heap[at, 1] = bound, key
    return least


@kernel
def select(s: BestFirstState) -> bool:
    """Move to the next open node, if any can beat the incumbent. With the heap full, its subtree is dived."""
    n, machine_mask = len(s.stations), (1 << MACHINE_BITS) - 1
    while s.now[STACKED]:
        s.now[STACKED] -= 1
        bound, key = s.stack[s.now[STACKED], 0], s.stack[s.now[STACKED], 1]
        if bound < s.now[INCUMBENT]:
            _place(s, n - 1 - (key >> ROW_BITS + MACHINE_BITS), key & machine_mask)
            return True
    if not s.now[HEAPED] or s.heap[0, 0] >= s.now[INCUMBENT]:
        return False
    s.now[HEAPED] -= 1
    key = _pop(s.heap, s.now[HEAPED])
    s.now[ROW] = -1
    if s.now[HEAPED] + n <= len(s.heap) and s.now[RECORDED] < len(s.lineage):
        s.now[ROW] = s.now[RECORDED]
        s.lineage[s.now[ROW]] = key
        s.now[RECORDED] += 1
    depth = n - 1 - (key >> ROW_BITS + MACHINE_BITS)
    for at in range(depth, 0, -1):
        s.scratch[at] = key & machine_mask
        key = s.lineage[key >> MACHINE_BITS & (1 << ROW_BITS) - 1]
    shared = 0
    while shared < min(depth, s.now[DEPTH]) and s.stations[shared + 1] == s.scratch[shared + 1]:
        shared += 1
    for at in range(shared + 1, depth + 1):
        _place(s, at, s.scratch[at])
    s.now[DEPTH] = depth
    return True


@kernel
def run(s: BestFirstState, expansions: int) -> bool:
    """Expand up to that many nodes. True once the search is over."""
    for _ in range(expansions):
        if not select(s):
            return True
        branch(s)
        keep_children(s)
    return False
