"""A layout under annealing, and the changes that can be made to it and taken back.

A *place* is an index into the order. The store has place 0, and a wall at the end of the floor has the last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....bnb.dual.jit import inner
from ....bnb.dual.rng import Rng

Array = NDArray[np.int64]
Floats = NDArray[np.float64]
#: The entries of `Chain.counts`.
TOUCHED, MOVERS, WORK = range(3)
#: The values of `Chain.mark`. A machine that was only pushed has passed none but those that jumped.
UNTOUCHED, PUSHED, JUMPED = range(3)


class Plant(NamedTuple):
    """By the stations' numbers. The wall has the last."""

    #: Adjacency lists, with what the cost grows by when a station goes behind its neighbour.
    first: Array
    neighbours: Array
    passing: Floats
    lengths: Array
    homes: Array
    prices: Floats
    slopes: Floats
    #: Whether a move of it counts, and whether that is forbidden.
    counted: Array
    kept: Array
    #: The rules, and the pairs that must touch.
    spans: Array
    together: Array
    #: The machines by what they could save alone, most first, and where each stretch of free floor starts.
    promising: Array
    vacancies: Array


class Chain(NamedTuple):
    """The layout in hand. `old_place` and `old_start` are as they were before the change on trial."""

    order: Array
    place: Array
    start: Array
    old_place: Array
    old_start: Array
    touched: Array
    mark: Array
    #: The machines that are not at home, and where each is in that list.
    movers: Array
    mover_at: Array
    buffer: Array
    counts: Array
    rng: Rng


@inner
def touch(chain: Chain, machine: int, how: int) -> None:
    if chain.mark[machine] == UNTOUCHED:
        chain.touched[chain.counts[TOUCHED]] = machine
        chain.counts[TOUCHED] += 1
    chain.mark[machine] = max(chain.mark[machine], how)


@inner
def put(chain: Chain, machine: int, place: int, how: int) -> None:
    touch(chain, machine, how)
    chain.order[place], chain.place[machine] = machine, place


@inner
def end_of(plant: Plant, chain: Chain, place: int) -> int:
    return chain.start[chain.order[place]] + plant.lengths[chain.order[place]]


@inner
def at_home(plant: Plant, chain: Chain, place: int) -> bool:
    """The store and the wall always are."""
    return chain.start[chain.order[place]] == plant.homes[chain.order[place]]


@inner
def push_on(plant: Plant, chain: Chain, first: int, last: int) -> None:
    """Push the machines of these places on, as far as the one before them needs."""
    for place in range(first, last + 1):
        machine, reached = chain.order[place], end_of(plant, chain, place - 1)
        if chain.start[machine] >= reached:
            break
        touch(chain, machine, PUSHED)
        chain.start[machine] = reached


@inner
def push_back(plant: Plant, chain: Chain, first: int, last: int) -> None:
    """Push the machines of these places back, as far as the one after them needs."""
    for place in range(last, first - 1, -1):
        machine = chain.order[place]
        latest = chain.start[chain.order[place + 1]] - plant.lengths[machine]
        if chain.start[machine] <= latest:
            break
        touch(chain, machine, PUSHED)
        chain.start[machine] = latest


@inner
def free_before(plant: Plant, chain: Chain, place: int) -> int:
    """The free floor between this place and the last machine before it that is at home."""
    free = chain.start[chain.order[place]] - end_of(plant, chain, place - 1)
    while len(plant.vacancies) and not at_home(plant, chain, place - 1):
        place -= 1
        free += chain.start[chain.order[place]] - end_of(plant, chain, place - 1)
    return free


@inner
def free_after(plant: Plant, chain: Chain, place: int) -> int:
    """The free floor between this place and the next machine that is at home."""
    free = chain.start[chain.order[place + 1]] - end_of(plant, chain, place)
    while len(plant.vacancies) and not at_home(plant, chain, place + 1):
        place += 1
        free += chain.start[chain.order[place + 1]] - end_of(plant, chain, place)
    return free


@inner
def slide(plant: Plant, chain: Chain, machine: int, start: int) -> None:
    """Shift a machine without passing any, and push those in its way. There must be free floor for that."""
    place, last = chain.place[machine], len(chain.order) - 2
    touch(chain, machine, PUSHED)
    chain.start[machine] = start
    push_on(plant, chain, place + 1, last)
    push_back(plant, chain, 1, place - 1)


@inner
def exchange(plant: Plant, chain: Chain, early: int, early_end: int, late: int, late_end: int) -> None:
    """Two blocks of places, of which one may be empty, change over. Those between give way as they must."""
    order, start, buffer = chain.order, chain.start, chain.buffer
    front, back = early_end - early, late_end - late
    grown = 0
    for k in range(front):
        buffer[k] = order[early + k]
        grown -= plant.lengths[buffer[k]]
    for k in range(back):
        buffer[front + k] = order[late + k]
        grown += plant.lengths[buffer[front + k]]
    left, right = end_of(plant, chain, early - 1), start[order[late_end]]
    # The longer block may take the free floor beyond the machines beside it, if they have moved anyway.
    if grown > 0:
        left = min(left, max(start[order[early]] - free_before(plant, chain, early), left - grown))
    elif grown < 0:
        edge = end_of(plant, chain, late_end - 1) + free_after(plant, chain, late_end - 1)
        right = max(right, min(edge, right - grown))
    if back > front:
        for place in range(late - 1, early_end - 1, -1):
            put(chain, order[place], place + back - front, PUSHED)
    elif back < front:
        for place in range(early_end, late):
            put(chain, order[place], place + back - front, PUSHED)
    for k in range(back):
        machine = buffer[front + k]
        put(chain, machine, early + k, JUMPED)
        start[machine], left = left, left + plant.lengths[machine]
    for k in range(front):
        machine = buffer[front - 1 - k]
        put(chain, machine, late_end - 1 - k, JUMPED)
        right -= plant.lengths[machine]
        start[machine] = right
    push_on(plant, chain, early + back, late_end - 1 - front)
    push_back(plant, chain, early + back, late_end - 1 - front)
    push_back(plant, chain, 1, early - 1)
    push_on(plant, chain, late_end, len(order) - 2)


@inner
def take_back(chain: Chain) -> None:
    for k in range(chain.counts[TOUCHED]):
        machine = chain.touched[k]
        chain.start[machine], chain.place[machine] = chain.old_start[machine], chain.old_place[machine]
        chain.order[chain.place[machine]], chain.mark[machine] = machine, UNTOUCHED
    chain.counts[TOUCHED] = 0


@inner
def accept(plant: Plant, chain: Chain) -> None:
    for k in range(chain.counts[TOUCHED]):
        machine = chain.touched[k]
        chain.old_start[machine], chain.old_place[machine] = chain.start[machine], chain.place[machine]
        chain.mark[machine], at = UNTOUCHED, chain.mover_at[machine]
        away = chain.start[machine] != plant.homes[machine]
        if away and at < 0:
            chain.movers[chain.counts[MOVERS]], chain.mover_at[machine] = machine, chain.counts[MOVERS]
            chain.counts[MOVERS] += 1
        elif at >= 0 and not away:
            chain.counts[MOVERS] -= 1
            last = chain.movers[chain.counts[MOVERS]]
            chain.movers[at], chain.mover_at[last] = last, at
            chain.mover_at[machine] = -1
    chain.counts[TOUCHED] = 0
