"""Simulated annealing over insertions, with sixteen machines in one scan of the layout.

A machine goes to a gap with a probability in proportion to exp(-cost / temperature), as in a heat bath. That
is the gap whose cost is least once Gumbel noise is added, so a scan needs only sums and minima. The machines
of a batch move at once, and each reckons with the others where they stood. They lie far apart in the first
layout, so they seldom meet.

The gains are rounded to fit a lane. They steer the search, and no reported cost comes from them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.instance import Matrix
from ..jit import inner, kernel, signed
from ..rng import Rng, randrange
from ..simd import below, count_lanes, least, load, new_table, store, wrapping_plus, zeros

#: Several layouts, one in each row.
Orders = NDArray[np.uint16]
Lanes = NDArray[np.uint32]

LANES = 16
#: A lane's sum starts in the middle of its range.
MIDDLE = 2**31
#: A scan reads its noise from one of so many places.
NOISE_STARTS = 2048
#: No noise is larger than so many times the temperature.
LOUDEST = 9
#: Keys sort a batch by gap, then with a machine that stays after those that arrive, and then by these bits.
SITE_BITS = 16
#: The rows of `Scratch.lanes`.
CHOICE, SITE, KEY = 0, 1, 2


class HeatBath(NamedTuple):
    """What all threads read. Of B batches, batch b has machine b in its first lane, b + B in the next..."""

    #: Row n * b + u holds what each machine of batch b pays for standing after u.
    gains: Lanes
    #: A row for each temperature. The low `bits` of an entry count along the row, and so tell the gap.
    noise: Lanes
    bits: int
    #: The machines that never move. Those that only fill the last lanes are among them.
    pinned: NDArray[np.bool_]

    @property
    def sweep_work(self) -> int:
        """The work of moving every machine once, in the units of `Relaxation.work`."""
        return 2 * len(self.gains) + 4 * len(self.pinned)


class Scratch(NamedTuple):
    #: The layout before a batch moves, and after.
    orders: NDArray[np.uint64]
    site: NDArray[np.uint16]
    #: How much further each machine lands than the one before it. All are 1 between two batches.
    strides: NDArray[np.int64]
    lanes: Lanes
    #: What each machine of a batch would pay just after each site.
    sums: Lanes


def new_heat_bath(
    gain: Matrix, pinned: NDArray[np.bool_], temperatures: NDArray[np.float64], random: np.random.Generator
) -> HeatBath:
    n = len(gain)
    batches, bits = -(-n // LANES), n.bit_length()
    rows = [gain[batch::batches] for batch in range(batches)]
    reach = max((abs(row).sum(1, float) + abs(row.sum(1, float))).max() for row in rows) / 2
    # Rounding can add a half to each of the n gains in a sum.
    scale = 2.0 ** math.floor(math.log2(((MIDDLE >> bits) - n) / (reach + LOUDEST * temperatures.max())))
    gains = new_table(batches * n, np.uint32)
    for batch, row in enumerate(rows):
        gains[batch * n : (batch + 1) * n, : len(row)] = np.rint(row * scale).astype(np.int32).T << bits
    gumbel = np.log(random.standard_exponential(NOISE_STARTS + n).clip(math.exp(-LOUDEST)))
    noise = np.outer(temperatures * scale, gumbel).astype(np.int32) << bits
    noise |= np.arange(len(gumbel), dtype=np.int32) % 2**bits
    return HeatBath(gains, noise.view(np.uint32), bits, np.append(pinned, np.ones(-n % LANES, np.bool_)))


def new_scratch(bath: HeatBath) -> Scratch:
    size = len(bath.pinned)
    return Scratch(
        np.zeros((2, size + 1), np.uint64),
        np.arange(size, dtype=np.uint16),
        np.ones(size + 1, np.int64),
        new_table(3, np.uint32),
        new_table(size, np.uint32),
    )


@inner
def _scan(gains: Lanes, noise: Lanes, order: NDArray[np.uint64], scratch: Scratch, keeps_sums: bool) -> None:
    """Draw a gap for each machine of a batch. Gap j lies just before site j."""
    cost = wrapping_plus(zeros(gains), MIDDLE)
    best = wrapping_plus(cost, noise[0])
    for j in range(len(order)):
        machine = order[j]
        scratch.site[machine] = j
        cost = wrapping_plus(cost, load(gains, machine))
        best = least(best, wrapping_plus(cost, noise[np.uint64(j + 1)]))
        if keeps_sums:
            store(scratch.sums, j, cost)
    store(scratch.lanes, CHOICE, best)


@inner
def _note_moves(bath: HeatBath, batch: int, start: int, must_gain: bool, scratch: Scratch) -> None:
    """Turn the scan's choices into the keys and strides of a merge."""
    lanes, batches = scratch.lanes, len(bath.pinned) // LANES
    for lane in range(LANES):
        machine, choice = np.uint64(lane * batches + batch), signed(lanes[CHOICE, lane])
        here, gap = signed(scratch.site[machine]), (choice - start) & (1 << bath.bits) - 1
        stays = bath.pinned[machine] | (np.uint64(gap - here) <= 1)
        if must_gain:
            stays |= choice >= scratch.sums[np.uint64(here), lane]
        if stays:
            gap = here
        lanes[SITE, lane], lanes[KEY, lane] = here, (2 * gap + stays) << SITE_BITS | here
        scratch.strides[np.uint64(gap)] += 1
        scratch.strides[np.uint64(here + 1)] -= 1


@inner
def _merge(batch: int, order: NDArray[np.uint64], moved: NDArray[np.uint64], scratch: Scratch) -> None:
    """Write the layout in which the batch has taken its gaps. One merge is quicker than sixteen shifts."""
    lanes, strides, batches = scratch.lanes, scratch.strides, len(scratch.site) // LANES
    # A machine of the batch is copied too, to a site that is written again afterwards.
    there = -1
    for j in range(len(order)):
        there += strides[j]
        moved[np.uint64(there)] = order[j]
    sites, keys = load(lanes, SITE), load(lanes, KEY)
    for lane in range(LANES):
        key = signed(lanes[KEY, lane])
        gap = key >> SITE_BITS + 1
        there = gap - count_lanes(below(sites, gap)) + count_lanes(below(keys, key))
        moved[np.uint64(there)] = lane * batches + batch
        strides[np.uint64(gap)] = strides[np.uint64(lanes[SITE, lane] + 1)] = 1


@inner
def _rounded_cost(bath: HeatBath, order: NDArray[np.uint64], scratch: Scratch) -> int:
    """What the machines pay for standing where they do. That is twice the cost, less a constant."""
    n, batches, total = len(order), len(bath.pinned) // LANES, 0
    for batch in range(batches):
        _scan(bath.gains[batch * n :], bath.noise[0], order, scratch, True)
        lane = 0
        while lane * batches + batch < n:
            total += signed(scratch.sums[scratch.site[lane * batches + batch], lane]) - MIDDLE
            lane += 1
    return total


@kernel
def anneal(
    bath: HeatBath,
    orders: Orders,
    levels: NDArray[np.int64],
    costs: NDArray[np.int64],
    rng: Rng,
    scratch: Scratch,
) -> None:
    """Sweep each layout once at each of these levels of temperature, and note a cost by which to rank them.

    Level 0 is a descent. There a machine moves only to gain, or the batches would never come to rest.
    """
    n = orders.shape[1]
    for k in range(len(orders)):
        order, moved = scratch.orders[0], scratch.orders[1]
        for j in range(n):
            order[j] = orders[k, j]
        for level in levels:
            for batch in range(len(bath.pinned) // LANES):
                start = randrange(rng, NOISE_STARTS)
                _scan(bath.gains[batch * n :], bath.noise[level, start:], order[:n], scratch, level == 0)
                _note_moves(bath, batch, start, level == 0, scratch)
                _merge(batch, order[:n], moved, scratch)
                order, moved = moved, order
        for j in range(n):
            orders[k, j] = order[j]
        costs[k] = _rounded_cost(bath, order[:n], scratch)
