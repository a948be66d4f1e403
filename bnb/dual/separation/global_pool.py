"""The global cut pool: zero-half cuts that helped at one node, and are tried again at the others.

Every cut holds for every layout. Checking an old one costs far less than finding it again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import NEED, SIZE, START, CutPool, append, next_start
from ..jit import hot_kernel, signed
from ..node import NodeState

#: The newest so many cuts are kept, if they have no more literals than this, and their cycles than this.
CUTS, LITERALS, CYCLE_LITERALS = 8192, 48, 192
#: Literals are stored in 16 bits.
MOST_VARIABLES = 1 << 15
#: The level of a literal that is true, and by how much a cut must be broken to be added.
UNIT, BROKEN = 1024, 80
#: The column of `GlobalPool.shape` with the number of literals in a cut's cycles.
CYCLES = START


class GlobalPool(NamedTuple):
    #: How many cuts have ever been entered. The next goes to this number modulo `CUTS`.
    entered: NDArray[np.int64]
    shape: NDArray[np.int32]
    literals: NDArray[np.uint16]
    #: The cycles that each cut halves, which a certificate needs.
    cycles: NDArray[np.uint16]
    level: NDArray[np.int32]


def new_global_pool(variables: int) -> GlobalPool:
    literals, cycles = (np.empty((CUTS, width), np.uint16) for width in (LITERALS, CYCLE_LITERALS))
    shape, level = np.empty((CUTS, 3), np.int32), np.empty(2 * variables, np.int32)
    return GlobalPool(np.zeros(1, np.int64), shape, literals, cycles, level)


@hot_kernel
def keep_cuts(pool: GlobalPool, rows: CutPool, first: int) -> None:
    """Enter the rows from `first` on that have earned a multiplier."""
    for r in range(first, rows.used[0]):
        start, size = rows.layout[r, START], rows.layout[r, SIZE]
        cycles = rows.layout[r + 1, START] - start - size
        if rows.multiplier[r] > 0 and size <= LITERALS and cycles <= CYCLE_LITERALS:
            cut, pool.entered[0] = pool.entered[0] % CUTS, pool.entered[0] + 1
            pool.shape[cut, SIZE], pool.shape[cut, CYCLES] = size, cycles
            pool.shape[cut, NEED] = rows.layout[r, NEED]
            for k in range(size):
                pool.literals[cut, k] = rows.literals[start + k]
            for k in range(cycles):
                pool.cycles[cut, k] = rows.literals[start + size + k]


@hot_kernel
def separate_from_pool(pool: GlobalPool, rows: CutPool, node: NodeState) -> int:
    """Add the pool's cuts that the point breaks. Returns the work done."""
    for p in range(len(node.point)):
        pool.level[2 * p] = signed(UNIT * node.point[p])
        pool.level[2 * p + 1] = UNIT - pool.level[2 * p]
    cuts = min(pool.entered[0], CUTS)
    for cut in range(cuts):
        size, cycles, total = pool.shape[cut, SIZE], pool.shape[cut, CYCLES], 0
        for k in range(size):
            total += pool.level[pool.literals[cut, k]]
        if total < UNIT * pool.shape[cut, NEED] - BROKEN:
            start = next_start(rows, size + cycles)
            if start < 0:
                break
            for k in range(size):
                rows.literals[start + k] = pool.literals[cut, k]
            for k in range(cycles):
                rows.literals[start + size + k] = pool.cycles[cut, k]
            append(rows, size, pool.shape[cut, NEED], size + cycles)
    return 12 * cuts
