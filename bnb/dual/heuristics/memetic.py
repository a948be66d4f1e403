"""Memetic search: a population of local optima, with mutation and order-based crossover.

A population left alone soon becomes copies of one layout. So a child that is near a cheaper member is
turned away, and what counts as near shrinks to nothing in the course of an era. Each era starts afresh, and
takes twice as long as the one before.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inner, kernel
from ..rng import Rng, randrange
from ..subproblem import Order, Subproblem
from .local_search import insertion_search, keeps_rules, move

LARGEST = 128
MEMBERS, SIZE, CHILDREN, SPREAD = 0, 1, 2, 3
#: When an era starts, "near" is this share of the mean distance between members.
NEAR = 0.6
#: A population of fewer members is there for a quick answer, and is not kept apart.
FEW = 16
#: An era runs on for this share of its length once nothing counts as near, so that its members converge.
OVERTIME = 0.1
#: One child in so many is a mutant and not a cross. A mutant gets from the first to the second many moves.
MUTANT_EVERY, FEWEST_MOVES, MOST_MOVES = 5, 2, 9


class Population(NamedTuple):
    #: The members' layouts, and two rows of scratch at the end.
    orders: NDArray[np.uint16]
    #: The site of each machine in those layouts, and one row of scratch.
    sites: NDArray[np.int16]
    costs: NDArray[np.int64]
    #: How many members there are, how many there are to be, how many children this era has had, and the sum
    #: of the distances from each first member to the one before.
    state: NDArray[np.int64]


def new_population(machines: int) -> Population:
    """Few members find a small component's optimum soonest, and let a huge one end an era in time."""
    state = np.array([0, max(min(machines**2 // 700, 8000 // machines), 3), 0, 0])
    orders, sites = np.empty((LARGEST + 2, machines), np.uint16), np.empty((LARGEST + 1, machines), np.int16)
    return Population(orders, sites, np.empty(LARGEST, np.int64), state)


@inner
def _copy(source: NDArray[np.integer], target: NDArray[np.integer]) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def _mutate(problem: Subproblem, order: Order, moves: int, rng: Rng) -> None:
    """Move machines at random, where the rules allow."""
    for _ in range(moves):
        here, there = randrange(rng, len(order)), randrange(rng, len(order))
        if here != there and problem.site[order[here]] == 0 and problem.site[order[there]] == 0:
            move(problem, order, here, there)
            if not keeps_rules(problem, order):
                move(problem, order, there, here)


@inner
def _few_moves(rng: Rng) -> int:
    return FEWEST_MOVES + randrange(rng, MOST_MOVES + 1 - FEWEST_MOVES)


@inner
def _crossover(problem: Subproblem, child: Order, other: Order, chosen: Order, rng: Rng) -> None:
    """Give half of the child's free machines the order that they have in the other parent."""
    for machine in range(len(child)):
        coin = randrange(rng, 2)
        chosen[machine] = 0 if problem.site[machine] else coin
    j = 0
    for i in range(len(child)):
        if chosen[child[i]]:
            while not chosen[other[j]]:
                j += 1
            child[i], j = other[j], j + 1


@inner
def _distance(sites: NDArray[np.int16], member: int) -> int:
    """How far the machines must move in all, from a member's sites to the child's."""
    total = 0
    for machine in range(sites.shape[1]):
        total += abs(sites[member, machine] - sites[LARGEST, machine])
    return total


@inner
def _rival(population: Population, cost: int, near: float) -> int:
    """Whom the child replaces: the worst member near it, or else the worst of all. -1 for nobody."""
    _, sites, costs, state = population
    worst, worst_near = 0, -1
    for k in range(state[SIZE]):
        if costs[k] > costs[worst]:
            worst = k
        if costs[k] == cost or (near > 0 and _distance(sites, k) <= near):
            if costs[k] < cost:
                return -1
            if worst_near < 0 or costs[k] > costs[worst_near]:
                worst_near = k
    return worst_near if worst_near >= 0 else worst if cost <= costs[worst] else -1


@inner
def _admit(population: Population, child: Order, cost: int) -> None:
    orders, sites, costs, state = population
    for site in range(len(child)):
        sites[LARGEST, child[site]] = site
    size, place = state[SIZE], state[MEMBERS]
    if place < size:
        state[MEMBERS] += 1
        state[SPREAD] = state[SPREAD] + _distance(sites, place - 1) if place else 0
    else:
        state[CHILDREN] += 1
        left = 1.0 - state[CHILDREN] / (size * (3 * size + 10))
        near = NEAR * state[SPREAD] / (size - 1) * left if size >= FEW else 0.0
        place = _rival(population, cost, near)
        if left < -OVERTIME:
            state[MEMBERS], state[CHILDREN], state[SIZE] = 0, 0, min(size * 7 // 5 + 1, LARGEST)
    if place >= 0:
        _copy(child, orders[place])
        _copy(sites[LARGEST], sites[place])
        costs[place] = cost


@kernel
def evolve(
    problem: Subproblem, population: Population, best: Order, cost: int, rng: Rng, budget: int
) -> tuple[int, int]:
    """Breed until the budget of work is spent. `best` costs `cost`, and takes any cheaper layout.

    Returns the cost of `best` and the work done.
    """
    orders, state = population.orders, population.state
    child, scratch, work = orders[LARGEST], orders[LARGEST + 1], 0
    while work < budget:
        size, mother = state[SIZE], randrange(rng, state[SIZE])
        filling = state[MEMBERS] < size
        _copy(best if filling else orders[mother], child)
        if filling or randrange(rng, MUTANT_EVERY) == 0:
            _mutate(problem, child, 2 * len(child) if filling and state[MEMBERS] else _few_moves(rng), rng)
        else:
            _crossover(problem, child, orders[(mother + 1 + randrange(rng, size - 1)) % size], scratch, rng)
            if not keeps_rules(problem, child):
                _copy(orders[mother], child)
                _mutate(problem, child, _few_moves(rng), rng)
        found, effort = insertion_search(problem, child)
        work += effort
        if found < cost:
            cost = found
            _copy(child, best)
        _admit(population, child, found)
    return cost, work
