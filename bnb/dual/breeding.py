"""The search for good layouts: a population of local optima that are shaken and crossed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .chance import Dice, roll
from .floor import Floor, Order
from .jit import inner, kernel
from .layouts import descend, keeps_rules, move

LARGEST = 128
MEMBERS, SIZE, BARREN = 0, 1, 2


class Population(NamedTuple):
    #: The members' layouts, and two rows of scratch at the end.
    orders: NDArray[np.uint16]
    costs: NDArray[np.int64]
    #: How many members there are, how many there are to be, and how many children in a row improved none.
    state: NDArray[np.int64]


def new_population(machines: int) -> Population:
    """A small population finds a small block's optimum soonest. Each new start doubles it."""
    state = np.array([0, min(max(machines**2 // 700, 3), 48), 0])
    return Population(np.empty((LARGEST + 2, machines), np.uint16), np.empty(LARGEST, np.int64), state)


@inner
def _copy(source: Order, target: Order) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def _shake(floor: Floor, order: Order, moves: int, dice: Dice) -> None:
    """Move machines at random, where the rules allow."""
    for _ in range(moves):
        here, there = roll(dice, len(order)), roll(dice, len(order))
        if here != there and floor.site[order[here]] == 0 and floor.site[order[there]] == 0:
            move(floor, order, here, there)
            if not keeps_rules(floor, order):
                move(floor, order, there, here)


@inner
def _cross(child: Order, other: Order, chosen: Order, dice: Dice) -> None:
    """Give half of the child's machines the order that they have in the other parent."""
    for machine in range(len(child)):
        chosen[machine] = roll(dice, 2)
    j = 0
    for i in range(len(child)):
        if chosen[child[i]]:
            while not chosen[other[j]]:
                j += 1
            child[i], j = other[j], j + 1


@inner
def _admit(population: Population, child: Order, cost: int) -> None:
    """A child replaces the member that costs the same, which keeps them varied, or else the worst."""
    orders, costs, state = population
    place = state[MEMBERS]
    if place < state[SIZE]:
        state[MEMBERS], state[BARREN] = place + 1, 0
    else:
        place = 0
        for k in range(state[SIZE]):
            if costs[place] != cost and (costs[k] == cost or costs[k] > costs[place]):
                place = k
        state[BARREN] = 0 if cost < costs[place] else state[BARREN] + 1
        if state[BARREN] > 20 + 5 * state[SIZE]:
            state[MEMBERS], state[SIZE] = 0, min(2 * state[SIZE], LARGEST)
        if cost > costs[place]:
            return
    _copy(child, orders[place])
    costs[place] = cost


@kernel
def breed(
    floor: Floor, population: Population, best: Order, cost: int, dice: Dice, budget: int
) -> tuple[int, int]:
    """Breed until the budget of work is spent. `best` costs `cost`, and takes any cheaper layout.

    Returns the cost of `best` and the work done.
    """
    orders, _, state = population
    child, scratch, work = orders[LARGEST], orders[LARGEST + 1], 0
    while work < budget:
        size, mother = state[SIZE], roll(dice, state[SIZE])
        filling = state[MEMBERS] < size
        _copy(best if filling else orders[mother], child)
        if filling or floor.ruled or roll(dice, 5) == 0:
            _shake(floor, child, 2 * len(child) if filling and state[MEMBERS] else 2 + roll(dice, 8), dice)
        else:
            _cross(child, orders[(mother + 1 + roll(dice, size - 1)) % size], scratch, dice)
        found, effort = descend(floor, child)
        work += effort * (1 + 4 * floor.ruled)
        if found < cost:
            cost = found
            _copy(child, best)
        _admit(population, child, found)
    return cost, work
