"""Annealing in which a hole may be overfilled, at a penalty.

A layout is an order in which some machines are *pinned* to their homes. The others fill the *holes* between
those. One machine can then go anywhere alone, where a true layout needs others to move with it. Each step
takes a machine out, and draws its new place from all of them by their costs.
"""

import math
from functools import partial
from typing import NamedTuple

from ...._support.compilation import cached_kernel
from ....bnb.dual.jit import inner
from ....bnb.dual.rng import Rng, randrange
from .state import Array, Floats

#: The share of the steps, in percent, that take a machine which is not pinned.
MOVERS_PERCENT = 40
#: After each step, so many pairs of such machines try to change places. Half are within `NEAR` of each other.
SWAPS, NEAR = 5, 8
#: A place that costs so many temperatures more than the best is never drawn. Nor is a swap costed whose
#: penalty alone is so many.
HOPELESS, HOPELESS_PENALTY = 7, 4
_NEVER = 1e300


class BathFloor(NamedTuple):
    """By the stations' numbers. The wall at the end of the floor has the last."""

    #: [a, b]: what the cost grows by when a goes behind b.
    passing: Floats
    lengths: Array
    homes: Array
    prices: Floats
    counted: Array


class Draft(NamedTuple):
    """The order has the machines and then the wall, which is always pinned."""

    order: Array
    pinned: Array
    rng: Rng


class Holes(NamedTuple):
    """What a draft implies, and room to work in."""

    #: By place: the hole that it is in, or that it ends.
    hole: Array
    #: By hole: the place of the pin that ends it, and the length of its machines less its own.
    end: Array
    excess: Array
    #: The places of the machines that are not pinned.
    loose: Array
    #: For the machine in hand: what each hole and each place would cost, and the places worth drawing.
    entry: Floats
    passed: Floats
    energy: Floats
    candidates: Array


class Penalties(NamedTuple):
    temperature: float
    #: An overfilled hole costs the first, and the second for each length too much.
    hole: float
    length: float
    #: Each move over the budget costs `over`.
    budget: int
    over: float


@inner
def _overfilled(penalties: Penalties, excess: int) -> float:
    return penalties.hole * (excess > 0) + penalties.length * max(excess, 0)


@inner
def _survey(line: BathFloor, draft: Draft, holes: Holes) -> tuple[int, int, int, int]:
    """Returns how many holes there are, how many are overfilled, the loose machines, and the moves."""
    count, loose, moves, reached = 0, 0, 0, 0
    for place in range(len(draft.order)):
        station = draft.order[place]
        holes.hole[place], holes.end[count], holes.loose[loose] = count, place, place
        holes.excess[count] = reached - line.homes[station]
        reached += line.lengths[station]
        count += draft.pinned[station]
        loose += 1 - draft.pinned[station]
        moves += (1 - draft.pinned[station]) * line.counted[station]
    overfilled, earlier = 0, 0
    for hole in range(count):
        holes.excess[hole], earlier = holes.excess[hole] - earlier, holes.excess[hole]
        overfilled += holes.excess[hole] > 0
    return count, overfilled, loose, moves


@inner
def _home_hole(line: BathFloor, draft: Draft, holes: Holes, count: int, machine: int) -> int:
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        if line.homes[draft.order[holes.end[middle]]] > line.homes[machine]:
            high = middle
        else:
            low = middle + 1
    return low


@inner
def _cost_places(
    line: BathFloor, draft: Draft, holes: Holes, penalties: Penalties, count: int, here: int, price: float
) -> tuple[int, int, float]:
    """Cost the machine as loose before each place, and then as pinned before each in the hole of its home.

    Returns the first place of that hole, the number of energies, and the least of them.
    """
    order, energy, machine = draft.order, holes.energy, draft.order[here]
    length, own, pinned = line.lengths[machine], holes.hole[here], draft.pinned[machine]
    # Without the machine, the holes on either side of its pin are one.
    emptied = holes.excess[own] + pinned * holes.excess[own + 1] - length
    for hole in range(count):
        excess = emptied if own <= hole <= own + pinned else holes.excess[hole]
        holes.entry[hole] = price + _overfilled(penalties, excess + length) - _overfilled(penalties, excess)
    passed, least = 0.0, _NEVER
    for place in range(len(order)):
        holes.passed[place], energy[place] = passed, passed + holes.entry[holes.hole[place]]
        least = min(least, energy[place])
        passed += line.passing[machine, order[place]]
    energy[here] = _NEVER  # Before itself is the same as before the next.

    home = own if pinned else _home_hole(line, draft, holes, count, machine)
    first, filled = holes.end[home - 1] + 1 if home else 0, len(order)
    excess = emptied if home == own else holes.excess[home]
    before = order[first - 1] if home else 0
    front = line.homes[before] + line.lengths[before] - line.homes[machine]
    for place in range(first, holes.end[home + pinned] + 1):
        energy[filled] = _NEVER
        if place != here:
            split = _overfilled(penalties, front) + _overfilled(penalties, excess + length - front)
            energy[filled] = holes.passed[place] + split - _overfilled(penalties, excess)
            least = min(least, energy[filled])
            front += line.lengths[order[place]]
        filled += 1
    return first, filled, least


@inner
def _drawn(holes: Holes, filled: int, least: float, temperature: float, rng: Rng) -> int:
    """One of the energies, by Boltzmann's weights."""
    energy, candidates, count = holes.energy, holes.candidates, 0
    for k in range(filled):
        candidates[count] = k
        count += energy[k] <= least + HOPELESS * temperature
    if count == 1:
        return candidates[0]
    total, last, weight = 0.0, _NEVER, 0.0
    for k in range(count):
        if energy[candidates[k]] != last:
            last = energy[candidates[k]]
            weight = math.exp((least - last) / temperature)
        total += weight
        energy[candidates[k]] = total
    mark, k = total * randrange(rng, 1 << 30) / 2**30, 0
    while k < count - 1 and energy[candidates[k]] < mark:
        k += 1
    return candidates[k]


@inner
def _insert(order: Array, here: int, before: int) -> None:
    machine, there = order[here], before - 1 if before > here else before
    for place in range(here, there):
        order[place] = order[place + 1]
    for place in range(here, there, -1):
        order[place] = order[place - 1]
    order[there] = machine


@inner
def _try_swap(
    line: BathFloor, draft: Draft, holes: Holes, penalties: Penalties, loose: int, reach: int
) -> tuple[float, int]:
    """Two loose machines may change places. Returns what the cost and the overfilled holes grow by."""
    order, excess, temperature = draft.order, holes.excess, penalties.temperature
    first = randrange(draft.rng, loose)
    second = first + 1 + randrange(draft.rng, reach)
    if second >= loose:
        first, second = second - loose, first
    here, there = holes.loose[first], holes.loose[second]
    early, late, a, b = holes.hole[here], holes.hole[there], order[here], order[there]
    grown = line.lengths[b] - line.lengths[a]
    penalty = _overfilled(penalties, excess[early] + grown) - _overfilled(penalties, excess[early])
    penalty += _overfilled(penalties, excess[late] - grown) - _overfilled(penalties, excess[late])
    if early == late or penalty > HOPELESS_PENALTY * temperature:
        return 0.0, 0
    change = line.passing[a, b]
    for place in range(here + 1, there):
        change += line.passing[a, order[place]] - line.passing[b, order[place]]
    rise = (change + penalty) / temperature
    if rise > HOPELESS or (rise > 0 and randrange(draft.rng, 1 << 30) >= math.exp(-rise) * 2**30):
        return 0.0, 0
    overfilled = -int(excess[early] > 0) - int(excess[late] > 0)
    order[here], order[there] = b, a
    excess[early] += grown
    excess[late] -= grown
    return change, overfilled + int(excess[early] > 0) + int(excess[late] > 0)


@partial(cached_kernel, hints=("allocates_nothing",), error_model="numpy", fastmath={"nnan", "ninf", "nsz"})
def bathe(
    line: BathFloor,
    draft: Draft,
    holes: Holes,
    penalties: Penalties,
    cost: float,
    steps: int,
    record: float,
    best: Array,
) -> tuple[float, float, float]:
    """Take so many steps. `best` keeps the order of any true layout within the budget that beats the record.

    Returns the draft's cost, its penalties, and the record.
    """
    order, rng, machines = draft.order, draft.rng, len(draft.order) - 1
    count, overfilled, loose, moves = _survey(line, draft, holes)
    for _ in range(steps):
        here = randrange(rng, machines)
        if loose and randrange(rng, 100) < MOVERS_PERCENT:
            here = holes.loose[randrange(rng, loose)]
        machine = order[here]
        price, was_pinned = line.prices[machine], draft.pinned[machine]
        if line.counted[machine] and moves + was_pinned > penalties.budget:
            price += penalties.over
        first, filled, least = _cost_places(line, draft, holes, penalties, count, here, price)
        drawn = _drawn(holes, filled, least, penalties.temperature, rng)
        pinned = int(drawn > machines)
        before = drawn - machines - 1 + first if pinned else drawn
        if before != here + 1 or pinned != was_pinned:
            cost += holes.passed[before] - holes.passed[here] + line.prices[machine] * (was_pinned - pinned)
            draft.pinned[machine] = pinned
            _insert(order, here, before)
            count, overfilled, loose, moves = _survey(line, draft, holes)
        for swap in range(SWAPS + 1):
            if not overfilled and cost < record and moves <= penalties.budget:
                record = cost
                for place in range(machines):
                    best[place] = order[place]
            if swap < SWAPS and loose > 1:
                reach = min(NEAR, loose - 1) if swap % 2 else loose - 1
                change, more = _try_swap(line, draft, holes, penalties, loose, reach)
                cost, overfilled = cost + change, overfilled + more
    penalty = penalties.over * max(moves - penalties.budget, 0)
    for hole in range(count):
        penalty += _overfilled(penalties, holes.excess[hole])
    return cost, penalty, record
