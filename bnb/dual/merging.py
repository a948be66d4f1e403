"""Presolve's reductions: two machines become one where some optimal layout has them side by side.

Both hold for any flows, but not under rules, and a certificate has no statement for them.

- *A lone arc.* If b's only net flow in comes from a, and is at least all that b sends, then moving b to
  directly after a costs nothing. The same goes for a machine's only net flow out.
- *Twins* have the same net flow with every machine. The site that suits one best suits the other.
"""

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Matrix
from .jit import inner, kernel
from .rng import scramble

#: The columns of the table of chains. A machine that has been merged into another has no FIRST.
FIRST, LAST, NEXT, HASH = 0, 1, 2, 3


def merge_machines(gain: Matrix) -> tuple[int, list[int], list[list[int]]]:
    """Merge in place. Returns what that adds to every layout, the machines left, and the chain of each."""
    table = np.repeat(np.arange(len(gain))[:, None], 4, axis=1)
    constant = _merge(gain, table)
    first, last, following, _ = table.T.tolist()
    left = [machine for machine, head in enumerate(first) if head >= 0]
    chains = [[first[machine]] for machine in left]
    for machine, chain in zip(left, chains, strict=True):
        while chain[-1] != last[machine]:
            chain.append(following[chain[-1]])
    return constant, left, chains


@inner
def _join(gain: Matrix, table: NDArray[np.int64], a: int, b: int) -> int:
    """Put b's chain directly after a's, under a. Returns the net flow that cancels, as all layouts pay it."""
    cancelled = gain[a, b] = gain[b, a] = 0
    for c in range(len(gain)):
        if gain[b, c]:
            total = gain[a, c] + gain[b, c]
            cancelled += (abs(gain[a, c]) + abs(gain[b, c]) - abs(total)) // 2
            gain[a, c], gain[c, a], gain[b, c], gain[c, b] = total, -total, 0, 0
    table[table[a, LAST], NEXT], table[a, LAST], table[b, FIRST] = table[b, FIRST], table[b, LAST], -1
    return cancelled


@inner
def _lone_arc(row: NDArray[np.int64]) -> int:
    """The other end of a machine's lone arc, or -1."""
    sent = taken = heaviest_out = heaviest_in = 0
    for c in range(len(row)):
        sent, taken = sent + max(row[c], 0), taken + max(-row[c], 0)
        heaviest_out, heaviest_in = max(heaviest_out, row[c]), max(heaviest_in, -row[c])
    lone = -taken if heaviest_in == taken >= sent else sent if heaviest_out == sent >= taken else 0
    if lone:
        for c in range(len(row)):
            if row[c] == lone:
                return c
    return -1


@inner
def _twin(gain: Matrix, table: NDArray[np.int64], b: int) -> int:
    """An earlier twin of b, or -1. A hash that a merge has outdated only makes it wait for the next pass."""
    total = np.uint64(0)
    for c in range(len(gain)):
        total += np.uint64(np.int64(gain[b, c])) * scramble(c)
    table[b, HASH] = total
    for a in range(b):
        if table[a, HASH] == table[b, HASH] and table[a, FIRST] >= 0:
            differences = 0
            for c in range(len(gain)):
                differences += gain[a, c] != gain[b, c]
            if differences == 0:
                return a
    return -1


@kernel
def _merge(gain: Matrix, table: NDArray[np.int64]) -> int:
    constant, merged = 0, True
    while merged:
        merged = False
        for b in range(len(gain)):
            if table[b, FIRST] >= 0:
                a = _lone_arc(gain[b])
                a = _twin(gain, table, b) if a < 0 else a
                if a >= 0:
                    earlier, later = (b, a) if gain[b, a] > 0 else (a, b)
                    constant, merged = constant + _join(gain, table, earlier, later), True
    return constant
