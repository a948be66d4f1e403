"""The inner loop of annealing: cost a change, and accept it by the Metropolis rule."""

import math
from functools import partial
from typing import NamedTuple

from ...._support.compilation import cached_kernel
from ....bnb.dual.jit import inner
from ....bnb.dual.rng import randrange
from .proposals import propose
from .state import JUMPED, TOUCHED, WORK, Array, Chain, Floats, Plant, accept, take_back

#: Work is counted in looks at a neighbour. A proposal is worth so many, and each machine that it touches.
PROPOSAL_WORK, TOUCH_WORK = 50, 5
#: A rise of so many temperatures is never accepted.
HOPELESS = 16
#: The temperature falls in so many steps.
STEPS = 64


class Schedule(NamedTuple):
    #: Each move costs the toll beside its price, and only a share of the two is charged.
    toll: float
    charged: float
    #: What each move over the budget costs, and each broken rule.
    budget: int
    over: float
    breach: float
    hot: float
    cold: float
    work: int


class Records(NamedTuple):
    """For each number of moves, the least cost that was met and its layout."""

    costs: Floats
    starts: Array


@inner
def _breaches(plant: Plant, chain: Chain) -> int:
    broken = 0
    for k in range(len(plant.spans)):
        apart = chain.place[plant.spans[k, 1]] - chain.place[plant.spans[k, 0]]
        broken += not plant.spans[k, 2] <= apart <= plant.spans[k, 3]
    for k in range(len(plant.together)):
        first, second = plant.together[k, 0], plant.together[k, 1]
        broken += chain.start[first] + plant.lengths[first] != chain.start[second]
    return broken


@inner
def _change(plant: Plant, chain: Chain) -> tuple[float, float, int, int]:
    """What the change on trial adds to the flows' cost, the prices, the moves and the forbidden moves."""
    cost, paid, moves, forbidden, work = 0.0, 0.0, 0, 0, PROPOSAL_WORK + len(plant.spans)
    place, old_place = chain.place, chain.old_place
    for k in range(chain.counts[TOUCHED]):
        machine = chain.touched[k]
        start, old, home = chain.start[machine], chain.old_start[machine], plant.homes[machine]
        leaves = int(start != home) - int(old != home)
        cost += (start - old) * plant.slopes[machine]
        paid += leaves * plant.prices[machine]
        moves += leaves * plant.counted[machine]
        forbidden += leaves * plant.kept[machine]
        work += TOUCH_WORK
        if chain.mark[machine] != JUMPED:
            continue
        now, before = place[machine], old_place[machine]
        for arc in range(plant.first[machine], plant.first[machine + 1]):
            other = plant.neighbours[arc]
            turned = int(now > place[other]) - int(before > old_place[other])
            # A pair of which both jumped is met twice.
            cost += turned * plant.passing[arc] * (0.5 if chain.mark[other] == JUMPED else 1.0)
        work += plant.first[machine + 1] - plant.first[machine]
    chain.counts[WORK] += work
    return cost, paid, moves, forbidden


@partial(cached_kernel, hints=("allocates_nothing",), error_model="numpy")
def anneal(
    plant: Plant, chain: Chain, cost: float, schedule: Schedule, records: Records
) -> tuple[float, float]:
    """Go on from the chain's layout, which has this cost. Returns the last one's cost, and its penalties."""
    moves, forbidden = 0, 0
    for machine in range(len(chain.start)):
        if chain.start[machine] != plant.homes[machine]:
            moves, forbidden = moves + plant.counted[machine], forbidden + plant.kept[machine]
    broken, budget = _breaches(plant, chain) + forbidden, schedule.budget
    chain.counts[WORK] = 0
    for step in range(STEPS):
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** (step / (STEPS - 1))
        while chain.counts[WORK] < schedule.work * (step + 1) // STEPS:
            if not propose(plant, chain):
                chain.counts[WORK] += PROPOSAL_WORK
                take_back(chain)
                continue
            flows, paid, more, shifted = _change(plant, chain)
            change = flows + paid
            breaks = _breaches(plant, chain) + forbidden + shifted
            if not breaks and cost + change < records.costs[moves + more]:
                records.costs[moves + more] = cost + change
                for machine in range(len(chain.start)):
                    records.starts[moves + more, machine] = chain.start[machine]
            over = max(moves + more, budget) - max(moves, budget)
            rise = flows + schedule.charged * (paid + schedule.toll * more)
            rise += schedule.over * over + schedule.breach * (breaks - broken)
            if rise <= 0 or (
                rise < HOPELESS * temperature
                and randrange(chain.rng, 1 << 30) < math.exp(-rise / temperature) * 2**30
            ):
                accept(plant, chain)
                cost, moves, forbidden, broken = cost + change, moves + more, forbidden + shifted, breaks
            else:
                take_back(chain)
    return cost, schedule.toll * moves + schedule.over * max(moves - budget, 0) + schedule.breach * broken
