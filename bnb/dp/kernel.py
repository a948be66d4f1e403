"""The compiled recurrence of the subset DP.

A subset is a bit mask of the machines that take the last sites. `best[subset]` is the least flow
that runs backward among them. Its first machine pays for the flow into it from the others, which is
tabled for each half of the mask: `low[subset's low half, machine] + high[its high half, machine]`.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel, trailing_zeros

Array = NDArray[np.int64]

LIMB_BITS = 60
#: The value of a subset that no order fits to the rules. Three values add up without overflow.
NEVER = 1 << 61


@partial(cached_kernel, inline="always")
def _size(subset: Any) -> int:
    size = 0
    while subset:
        subset &= subset - 1
        size += 1
    return size


@partial(cached_kernel, inline="always")
def may_lead(subset: int, leaders: Array, joined: Array) -> Any:
    """Mask the machines that may stand first in the subset.

    `leaders[size]` masks those that the fixed sites allow. A row of `joined` holds the bits of two machines
    that stand together: if only the second is in the subset, the first is still to come, so it must lead.
    """
    candidates = subset & leaders[_size(subset)]
    for pair in range(len(joined)):
        if subset & joined[pair, 1] and not subset & joined[pair, 0]:
            candidates &= joined[pair, 1]
    return candidates


@cached_kernel
def fill(
    best: Array, low: Array, high: Array, leaders: Array, earlier: Array, joined: Array, start: int, stop: int
) -> None:
    """Fill `best[start:stop]`. `earlier[machine]` masks the machines that must stand before it."""
    half = trailing_zeros(len(low))
    for subset in range(start, stop):
        lower, upper = subset & (len(low) - 1), subset >> half
        least = NEVER
        candidates = may_lead(subset, leaders, joined)
        while candidates:
            first = trailing_zeros(candidates)
            candidates &= candidates - 1
            if not earlier[first] & subset:
                least = min(least, best[subset ^ (1 << first)] + low[lower, first] + high[upper, first])
        best[subset] = least


@cached_kernel
def fill_long(
    best: Array,
    low: Array,
    high: Array,
    leaders: Array,
    earlier: Array,
    joined: Array,
    start: int,
    stop: int,
    total: Array,
) -> None:
    """`fill` for long numbers: the last axis holds their limbs, the least first. `total` is scratch."""
    half = trailing_zeros(len(low))
    top = len(total) - 1
    for subset in range(start, stop):
        lower, upper = subset & (len(low) - 1), subset >> half
        for limb in range(top):
            best[subset, limb] = 0
        best[subset, top] = NEVER
        candidates = may_lead(subset, leaders, joined)
        while candidates:
            first = trailing_zeros(candidates)
            candidates &= candidates - 1
            if earlier[first] & subset:
                continue
            rest, carry, less = subset ^ (1 << first), 0, False
            for limb in range(top + 1):
                value = best[rest, limb] + low[lower, first, limb] + high[upper, first, limb] + carry
                carry = value >> LIMB_BITS if limb < top else 0
                total[limb] = value - (carry << LIMB_BITS)
                if total[limb] != best[subset, limb]:
                    less = total[limb] < best[subset, limb]
            if less:
                for limb in range(top + 1):
                    best[subset, limb] = total[limb]
