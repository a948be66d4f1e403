"""The inner loop of annealing over orders, in which a cap that is passed costs a penalty."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel
from ...bnb.dual.jit import inner
from ...bnb.dual.rng import Rng, randrange
from ..moves.kernel_arrays import Array, breaches

Floats = NDArray[np.float64]

#: The longest block that changes places with another. An empty one makes that an insertion.
LONGEST_BLOCK = 3
#: After so many steps, the penalty of each cap that is passed grows by a factor, and the others shrink.
REWEIGHING, GROWTH, DECAY = 64, 1.06, 0.98
#: A penalty stays within these multiples of its first value.
LIGHTEST, HEAVIEST = 0.2, 200.0


class LegTables(NamedTuple):
    """Sparse tables: the entries of item k run from `first[k]` to `first[k + 1]`."""

    #: The ends of each leg, its visits between them, and the copies that can take each visit.
    tails: Array
    heads: Array
    first_visit: Array
    first_copy: Array
    copies: Array
    #: For each leg, the sums that it is in, and its weights there. Sum 0 is the cost, and the rest have caps.
    first_term: Array
    sums: Array
    weights: Floats


class HomeTables(NamedTuple):
    """Today's floor, by the stations' numbers. A machine that is new has a negative home."""

    lengths: Array
    homes: Array
    slack: int
    prices: Floats
    #: 1 for each machine whose move counts, and the most moves.
    counted: Array
    budget: int
    #: Rows of two machines, and the least and the most that their sites may differ.
    spans: Array
    breach: float


class Walk(NamedTuple):
    """Orders have the store first. The `trial` is the `order` with the change that is being judged."""

    order: Array
    trial: Array
    site: Array
    laps: Array
    totals: Floats
    #: For each sum, its cap and the penalty for passing that by 1. The first is for the number of moves.
    caps: Floats
    penalties: Floats
    #: For each machine that could stay: it, the free floor before it, the one that stays before it, and what
    #: they save.
    anchors: Array
    free: Array
    previous: Array
    saved: Floats
    #: The best order within all caps, and 1 for each machine that stays in it.
    best: Array
    staying: Array
    rng: Rng


@inner
def _exchange_blocks(walk: Walk) -> None:
    order, trial, rng, end = walk.order, walk.trial, walk.rng, len(walk.order)
    left, right = 1 + randrange(rng, end - 1), 1 + randrange(rng, end)
    left, right = min(left, right), max(left, right)
    left_size = right_size = 1
    if randrange(rng, 5) > 1:
        left_size = randrange(rng, 1 + LONGEST_BLOCK)
        right_size = randrange(rng, 1 + LONGEST_BLOCK)
    left_end, right_end = min(left + left_size, right), min(right + right_size, end)
    pieces, at = ((0, left), (right, right_end), (left_end, right), (left, left_end), (right_end, end)), 0
    for start, stop in pieces:
        for place in range(start, stop):
            trial[at], walk.site[order[place]] = order[place], at
            at += 1


@inner
def _laps(legs: LegTables, site: Array, leg: int) -> int:
    here, laps = site[legs.tails[leg]], 0
    for visit in range(legs.first_visit[leg], legs.first_visit[leg + 1]):
        onward = first = len(site)
        for k in range(legs.first_copy[visit], legs.first_copy[visit + 1]):
            there = site[legs.copies[k]]
            first = min(first, there)
            if there >= here:
                onward = min(onward, there)
        laps += onward == len(site)
        here = first if onward == len(site) else onward
    return laps + (here > site[legs.heads[leg]])


@inner
def _follow_parts(legs: LegTables, walk: Walk) -> None:
    """Bring the laps and the sums into line with the sites."""
    for leg in range(len(legs.tails)):
        more = _laps(legs, walk.site, leg) - walk.laps[leg]
        if more:
            walk.laps[leg] += more
            for k in range(legs.first_term[leg], legs.first_term[leg + 1]):
                walk.totals[legs.sums[k]] += more * legs.weights[k]


@inner
def _last_to_stay(floor: HomeTables, walk: Walk) -> int:
    """The machines that stay are the most valuable chain of anchors along which free floor only grows."""
    anchors, last, taken = 1, 0, 0
    for machine in walk.trial[1:]:
        free, taken = floor.homes[machine] - taken, taken + floor.lengths[machine]
        if not 0 <= free <= floor.slack:
            continue
        before = last
        if walk.free[last] > free:
            before = 0
            for other in range(1, anchors):
                if walk.free[other] <= free and walk.saved[other] >= walk.saved[before]:
                    before = other
        walk.anchors[anchors], walk.free[anchors], walk.previous[anchors] = machine, free, before
        toll = walk.penalties[0] * floor.counted[machine] if floor.budget < len(walk.order) - 1 else 0.0
        walk.saved[anchors] = walk.saved[before] + floor.prices[machine] + toll
        if walk.saved[anchors] >= walk.saved[last]:
            last = anchors
        anchors += 1
    return last


@inner
def _judged(floor: HomeTables, walk: Walk, moves: int) -> tuple[float, float, int]:
    """The trial's cost less the prices that it saves, its penalties, and its moves. At most `moves` move."""
    cost, penalty, anchor = walk.totals[0], 0.0, _last_to_stay(floor, walk)
    while anchor:
        cost -= floor.prices[walk.anchors[anchor]]
        moves -= floor.counted[walk.anchors[anchor]]
        anchor = walk.previous[anchor]
    for k in range(1, len(walk.caps)):
        penalty += walk.penalties[k] * max(walk.totals[k] - walk.caps[k], 0.0)
    penalty += floor.breach * breaches(floor.spans, walk.site)
    return cost, penalty + walk.penalties[0] * max(moves - floor.budget, 0), moves


@inner
def _record(floor: HomeTables, walk: Walk) -> None:
    for place in range(len(walk.order)):
        walk.best[place], walk.staying[place] = walk.trial[place], 0
    anchor = _last_to_stay(floor, walk)
    while anchor:
        walk.staying[walk.anchors[anchor]] = 1
        anchor = walk.previous[anchor]


@inner
def _return_to_order(legs: LegTables, walk: Walk) -> None:
    for place in range(len(walk.order)):
        walk.trial[place], walk.site[walk.order[place]] = walk.order[place], place
    _follow_parts(legs, walk)


@inner
def _reweigh(walk: Walk, first: Floats, over_budget: bool) -> None:
    for k in range(len(walk.caps)):
        is_passed = walk.totals[k] > walk.caps[k] if k else over_budget
        penalty = walk.penalties[k] * (GROWTH if is_passed else DECAY)
        walk.penalties[k] = min(max(penalty, LIGHTEST * first[k]), HEAVIEST * first[k])


@partial(cached_kernel, hints=("allocates_nothing",), error_model="numpy")
def cool(
    legs: LegTables, floor: HomeTables, walk: Walk, first: Floats, temperatures: Floats, least: float
) -> float:
    """Go on from the walk's order. Returns the cost of its best order, which was `least` so far.

    `first` has the first penalties. They are reweighed at each temperature.
    """
    machines = 0
    for machine in range(len(walk.order)):
        machines += floor.counted[machine]
    for temperature in temperatures:
        _return_to_order(legs, walk)
        _reweigh(walk, first, _judged(floor, walk, machines)[2] > floor.budget)
        cost, penalty, _ = _judged(floor, walk, machines)
        energy = cost + penalty
        for _ in range(REWEIGHING):
            _exchange_blocks(walk)
            _follow_parts(legs, walk)
            cost, penalty, _ = _judged(floor, walk, machines)
            if not penalty and cost < least:
                least = cost
                _record(floor, walk)
            rise = cost + penalty - energy
            if rise <= 0 or randrange(walk.rng, 1 << 30) < math.exp(-rise / temperature) * 2**30:
                energy = cost + penalty
                for place in range(len(walk.order)):
                    walk.order[place] = walk.trial[place]
    return least
