"""The cut pool: the rows that hold multipliers, and the bound that they prove, in integers.

A row says that at least `need` of its literals are true. Every row holds for every layout, at any node.
It is a cycle, which must run backward somewhere; or half the sum of several cycles, rounded up; or it
counts the machines on one side of a machine that cannot move.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .graph import Graph
from .jit import inner, kernel, part, signed
from .node import FREE, NodeState
from .rng import scramble
from .simd import short_loop

#: The columns of `CutPool.layout`.
START, SIZE, NEED = 0, 1, 2
#: Multipliers are rounded to multiples of one over this, or to a coarser grid where sums would overflow.
FINEST_SCALE = 2**20
#: Of the rows without a multiplier that the point keeps by less than this, half stay: they may soon be
#: needed again. If all did, they would pile up at a point that is nearly a layout.
NEARLY_TIGHT = 0.04
NO_BOUND = -(2**62)


class CutPool(NamedTuple):
    #: The number of rows, then how many at the front are kept for good.
    used: NDArray[np.int64]
    #: Row r has SIZE literals from START on. Up to the next START follow the cycles that it halves, if any.
    #: A cycle's literals are listed against its direction.
    layout: NDArray[np.int32]
    literals: NDArray[np.uint32]
    multiplier: NDArray[np.float64]
    key: NDArray[np.uint64]
    #: A hash set of the keys, so that no row is added twice. `drop_idle` starts it afresh.
    seen: NDArray[np.uint32]


def new_cut_pool(capacity: int, literals: int) -> CutPool:
    layout = np.empty((capacity + 1, 3), np.int32)
    layout[0, START] = 0
    return CutPool(
        np.zeros(2, np.int64),
        layout,
        np.empty(literals, np.uint32),
        np.empty(capacity),
        np.empty(capacity, np.uint64),
        np.empty(1 << (capacity + capacity // 8).bit_length(), np.uint32),
    )


def copied(rows: CutPool) -> CutPool:
    """A copy that has no room for more."""
    count = rows.used[0]
    layout = rows.layout[: count + 1]
    parts = (
        rows.used,
        layout,
        rows.literals[: layout[count, START]],
        rows.multiplier[:count],
        rows.key[:count],
    )
    return CutPool(*(array.copy() for array in (*parts, rows.seen[:0])))  # type: ignore[arg-type]


@inner
def is_new(rows: CutPool, key: np.uint64) -> bool:
    """Enter a key in the set, and say whether it was absent."""
    mask, mark = len(rows.seen) - 1, np.uint32(key >> np.uint64(8)) | np.uint32(1)
    slot = signed(key >> np.uint64(40)) & mask
    while rows.seen[slot] != 0:
        if rows.seen[slot] == mark:
            return False
        slot = (slot + 1) & mask
    rows.seen[slot] = mark
    return True


@inner
def next_start(rows: CutPool, length: int) -> int:
    """Where the next row's literals go, or -1 if there is no room for so many."""
    start = signed(rows.layout[rows.used[0], START])
    return start if rows.used[0] < len(rows.key) and start + length <= len(rows.literals) else -1


@inner
def append(rows: CutPool, size: int, need: int, length: int) -> bool:
    """Make a row of the `length` literals written at `next_start`, unless it is there already."""
    r = rows.used[0]
    start, key = rows.layout[r, START], np.uint64(need)
    for k in range(start, start + size):
        short_loop()
        key += scramble(rows.literals[k])
    if not is_new(rows, key):
        return False
    rows.layout[r, SIZE], rows.layout[r, NEED], rows.layout[r + 1, START] = size, need, start + length
    rows.multiplier[r], rows.key[r] = 0.0, key
    rows.used[0] = r + 1
    return True


@inner
def level(point: NDArray[np.float64], literal: int) -> float:
    """A literal's value at the point."""
    return abs((literal & 1) - point[literal >> 1])


@kernel
def add_sides(graph: Graph, rows: CutPool, node: NodeState) -> None:
    """Add two rows for good for each fixed machine: one counts those before it, and one those after."""
    n = len(node.site)
    for machine in range(n):
        if node.site[machine] == 0:
            continue
        for after in range(2):
            start = next_start(rows, n)
            for k in range(n - 1):
                other = k + (k >= machine)
                rows.literals[start + k] = (
                    graph.literal[other, machine] if after else graph.literal[machine, other]
                )
            rows.layout[rows.used[0], SIZE], rows.layout[rows.used[0] + 1, START] = n - 1, start + n - 1
            rows.layout[rows.used[0], NEED] = n - node.site[machine] if after else node.site[machine] - 1
            rows.multiplier[rows.used[0]] = 0.0
            rows.used[0] = rows.used[1] = rows.used[0] + 1


@part
def drop_idle(rows: CutPool, node: NodeState) -> None:
    """Drop the rows that hold no multiplier and that the point keeps with room to spare."""
    for slot in range(len(rows.seen)):
        rows.seen[slot] = 0
    kept = rows.used[1]
    end = signed(rows.layout[kept, START])
    for r in range(kept, rows.used[0]):
        start, size, need = rows.layout[r, START], rows.layout[r, SIZE], rows.layout[r, NEED]
        length = rows.layout[r + 1, START] - start
        if rows.multiplier[r] == 0.0:
            total = -NEARLY_TIGHT if r & 1 else 1e-9
            for k in range(size):
                short_loop()
                total += level(node.point, rows.literals[np.uint64(start + k)])
            if total >= need:
                continue
        for k in range(length):
            short_loop()
            rows.literals[np.uint64(end + k)] = rows.literals[np.uint64(start + k)]
        rows.layout[kept, START], rows.layout[kept, SIZE], rows.layout[kept, NEED] = end, size, need
        rows.multiplier[kept], rows.key[kept] = rows.multiplier[r], rows.key[r]
        is_new(rows, rows.key[kept])
        kept, end = kept + 1, end + length
    rows.used[0], rows.layout[kept, START] = kept, end


@partial(part, fastmath=False)  # Loose arithmetic could not report a NaN from a number.
def _scale(graph: Graph, rows: CutPool, node: NodeState, scale: int) -> int:
    """The finest grid, up to this one, on which no sum in `evaluate` can overflow, or 0 if there is none."""
    reach = 0.0
    for r in range(rows.used[0]):
        reach += (abs(rows.multiplier[r]) + 1.0) * (2 * rows.layout[r, SIZE] + abs(rows.layout[r, NEED]))
    total = 0
    for p in range(len(node.point)):
        total += abs(graph.weight[p])
    while scale and not (reach + total) * scale < 2.0**61:  # A NaN fails this too.
        scale >>= 1
    return scale


@partial(kernel, fastmath=False)
def evaluate(graph: Graph, rows: CutPool, node: NodeState, finest: int) -> tuple[int, int, float]:
    """Round the multipliers to a grid, and work out the bound that they prove, exactly.

    Returns the bound times the scale, the scale, and an estimate of the bound that more ascent would
    reach. This is the only place where a bound comes from. It holds for any multipliers that are not
    negative: no layout's cost is less than that cost less each multiplier times its row's surplus.
    """
    scale = _scale(graph, rows, node, finest)
    if scale == 0:
        return NO_BOUND, 0, 0.0
    reduced = node.reduced
    for p in range(len(reduced)):
        reduced[p] = graph.weight[p] * scale
    bound = 0
    for r in range(rows.used[0]):
        multiplier = signed(rows.multiplier[r] * scale + 0.5)
        if multiplier > 0:
            start, need = rows.layout[r, START], signed(rows.layout[r, NEED])
            for k in range(rows.layout[r, SIZE]):
                short_loop()
                literal = signed(rows.literals[np.uint64(start + k)])
                reduced[np.uint64(literal >> 1)] += multiplier * (2 * (literal & 1) - 1)
                need -= literal & 1
            bound += multiplier * need
    shortfall = 0.0
    for p in range(len(reduced)):
        taken = (node.value[p] == 1) | ((node.value[p] == FREE) & (reduced[p] < 0))
        bound += reduced[p] * taken
        shortfall += reduced[p] * (node.point[p] - taken)
    return bound, scale, shortfall / scale
