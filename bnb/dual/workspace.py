"""The arrays that hold a search's rows. Small ones are kept for the next search.

On a small component, getting fresh pages from the system is a sixth of the time.
"""

from typing import NamedTuple

from .ascent import Sweep, new_sweep
from .cut_pool import CutPool, new_cut_pool

#: The most rows that one thread holds, and the most whose arrays, a few megabytes, are kept.
MOST_ROWS, MOST_KEPT = 1 << 20, 1 << 15
#: Room for literals, for each row.
LITERALS = 6


class Workspace(NamedTuple):
    rows: CutPool
    sweep: Sweep


_kept: dict[int, Workspace] = {}


def borrow(variables: int, lasting_literals: int) -> Workspace:
    """Empty rows for so many variables. Their size depends on nothing else, so a search repeats itself."""
    capacity = min(1 << (4 * variables + 1000).bit_length(), MOST_ROWS)
    scratch = None if lasting_literals else _kept.pop(capacity, None)
    if scratch is None:
        rows = new_cut_pool(capacity, LITERALS * capacity + lasting_literals)
        scratch = Workspace(rows, new_sweep(max(variables, capacity // 4), rows))
    scratch.rows.used[0] = scratch.rows.used[1] = 0
    return scratch


def give_back(scratch: Workspace) -> None:
    capacity = len(scratch.rows.key)
    if capacity <= MOST_KEPT and len(scratch.rows.literals) == LITERALS * capacity:
        _kept[capacity] = scratch
