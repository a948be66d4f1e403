"""Memetic search: a population of annealed layouts, whose children are crossed and annealed again.

The search goes in eras. Each anneals its founders from a high temperature, and then breeds, while the
distance at which two members count as near shrinks to nothing. Each era is some times as long as the one
before, so good layouts come early and better ones keep coming. All of that goes by counted work, and repeats.
Only an era that is stretched to end at the time limit goes by the clock.
"""

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...._support import clock
from ....instances import Settings
from ..heuristics.local_search import insertion_search
from ..incumbent import Incumbent
from ..rng import Rng
from ..subproblem import Order
from .annealing import Orders, anneal, new_scratch
from .landscape import Landscape
from .population import Population

#: The levels of temperature at which a founder's cooling starts, and that at which it ends.
FOUNDER_HOT, FOUNDER_COLD = range(24, 34), 14
#: Those at which a child's starts. No one level suits all flows, so it is drawn for each brood.
CHILD_HOT = range(7, 17)
#: A child cools by so many levels. Its number of sweeps is drawn too.
CHILD_LEVELS, CHILD_SWEEPS = 9, range(4, 12)
#: Any cooling ends with so many sweeps at level 0.
QUENCH = 2
#: The first era has this much work, and at least so many sweeps. Each further one has so many times more.
FIRST_WORK, FIRST_SWEEPS, GROWTH = 1_000_000, 30, 4
#: An era is stretched to the time limit when that is less than so many of its lengths away. Its work is
#: estimated from a short spell, and that estimate holds for the second share of it.
STRETCH, ESTIMATE_HOLDS = 10, 0.1
#: A population has a member for each so much of the square root of its era's sweeps, up to the second number.
SWEEPS_ROOT, LARGEST = 9, 256
#: A founder gets so many sweeps times the square root of the machines, and all at most this share of an era.
FOUNDER_SWEEPS, FOUNDING_SHARE = 12, 0.6
#: When breeding starts, "near" is this share of the mean distance between the founders.
#: It is nothing from the second share of an era on, so that the members can converge.
NEAR, CONVERGES = 0.4, 0.9
#: The incumbent joins at this point of an era. Any earlier, it would draw the others to itself.
JOINS = 0.6
#: A step has at least so many sweeps, and Python's part of it counts as so much work.
FEWEST_SWEEPS, STEP_WORK = 8, 50_000
#: No span of time counts as shorter than this.
INSTANT = 1e-9

T = TypeVar("T")


def _cooling(hot: int, cold: int, sweeps: int) -> NDArray[np.int64]:
    """The level of each sweep."""
    levels = np.zeros(sweeps + QUENCH, np.int64)
    levels[:sweeps] = hot - np.arange(sweeps) * (hot + 1 - cold) // max(sweeps, 1)
    return levels


class Era:
    def __init__(self, landscape: Landscape, threads: int, budget: float, ends: float | None = None) -> None:
        """It lasts for the `budget` of work. If it `ends` at a time instead, that is only an estimate."""
        self.budget, self.ends, self.began, self.spent = budget, ends, clock.now(), 0
        self.sweep_work, self.threads = landscape.bath.sweep_work, threads
        sweeps, size = budget / self.sweep_work, self._size_for(budget)
        wanted = FOUNDER_SWEEPS * math.sqrt(len(landscape.weights))
        self.founder_sweeps = int(min(wanted, FOUNDING_SHARE * sweeps / size))
        self.founding_share = self.founder_sweeps * size / sweeps
        self.population = Population(size, landscape.weights)
        #: The founders that no thread has begun on.
        self.unborn = size
        self.has_incumbent = False

    def progress(self) -> float:
        if self.ends is None:
            return self.spent / self.budget
        return (clock.now() - self.began) / max(self.ends - self.began, INSTANT)

    def near(self) -> float:
        return NEAR * min(max((CONVERGES - self.progress()) / (CONVERGES - self.founding_share), 0), 1)

    def spend(self, work: int) -> None:
        """Count work. A stretched era that gets less than was estimated makes do with fewer members."""
        self.spent += work
        if self.ends is not None and (progress := self.progress()) > ESTIMATE_HOLDS:
            surplus = max(self.population.size - self._size_for(self.spent / progress), 0)
            self.population.size -= surplus
            self.unborn -= surplus

    def _size_for(self, work: float) -> int:
        return min(max(int(math.sqrt(work / self.sweep_work) / SWEEPS_ROOT), self.threads), LARGEST)


class MemeticSearch:
    """What the threads share of one component's search. They take its lock to use it."""

    def __init__(self, best: Incumbent, settings: Settings, deadline: float) -> None:
        self.best, self.settings, self.deadline = best, settings, deadline
        self.lock = threading.Lock()
        self._era: Era | None = None
        #: A stretched era gains late, so it is only for a search that no proof is waiting for.
        self.may_stretch = False
        #: The least rounded cost of any layout so far.
        self.least_cost = math.inf

    @cached_property
    def landscape(self) -> Landscape:
        """Most components are proven without it."""
        return Landscape(self.best.component.problem, self.settings.seed)

    def current_era(self) -> Era:
        era, now, ends = self._era, clock.now(), None
        if era is None:
            budget: float = max(FIRST_WORK, FIRST_SWEEPS * self.landscape.bath.sweep_work)
        elif era.progress() < 1 or now >= self.deadline:
            return era
        else:
            budget = GROWTH * era.budget
            left = era.spent * (self.deadline - now) / max(now - era.began, INSTANT)
            if self.may_stretch and left < STRETCH * budget:
                budget, ends = max(left, era.budget), self.deadline
        self._era = Era(self.landscape, self.settings.threads, budget, ends)
        return self._era


class Breeder:
    """One thread's part of the search. It works on a brood of layouts, which may take several steps."""

    def __init__(self, search: MemeticSearch, rng: Rng, leads: Sequence[Order] = ()) -> None:
        """Founders also start from the `leads`, which the caller may change between two steps.

        Heat favours some arrangements over cheaper ones, and a cooler founder keeps those of its origin.
        """
        self.leads = leads
        with search.lock:
            self.landscape, self.era = search.landscape, search.current_era()
        self.search, self.rng, self.random = search, rng, np.random.default_rng(rng)
        self.scratch = new_scratch(self.landscape.bath)
        #: The layouts in hand, and the temperatures that they have yet to pass.
        self.brood, self.levels = search.best.order[None], np.empty(0, np.int64)

    def step(self, budget: int) -> int:
        """Do about so much work, and return how much it was."""
        search, bath = self.search, self.landscape.bath
        sweeps = max(budget // bath.sweep_work, FEWEST_SWEEPS)
        if not len(self.levels):
            with search.lock:
                self.era = search.current_era()
                self.brood, self.levels = self._new_brood(sweeps)
        levels, self.levels = self.levels[:sweeps], self.levels[sweeps:]
        costs = np.empty(len(self.brood), np.int64)
        anneal(bath, self.brood, levels, costs, self.rng, self.scratch)
        work = len(self.brood) * (len(levels) + 1) * bath.sweep_work + STEP_WORK
        if not len(self.levels):
            work += self._finish(costs)
        with search.lock:
            self.era.spend(work)
            if not len(self.levels):
                self.era.population.admit(self.brood, costs, self.era.near())
        return work

    def _new_brood(self, sweeps: int) -> tuple[Orders, NDArray[np.int64]]:
        """As many layouts as so many sweeps can cool, and their temperatures."""
        era, population, incumbent = self.era, self.era.population, self.search.best.order
        if era.unborn > 0 or not len(population.costs):
            levels = _cooling(self._one_of(FOUNDER_HOT), FOUNDER_COLD, era.founder_sweeps)
            count = max(min(sweeps // len(levels), era.unborn), 1)
            era.unborn -= count
            origins = [incumbent, self.search.best.component.first_layout, *self.leads]
            return np.tile(self._one_of(origins), (count, 1)), levels
        if not era.has_incumbent and era.progress() >= JOINS:
            era.has_incumbent = True
            return incumbent[None].copy(), _cooling(0, 0, 0)
        hot = self._one_of(CHILD_HOT)
        levels = _cooling(hot, max(hot - CHILD_LEVELS, 1), self._one_of(CHILD_SWEEPS))
        count = max(min(sweeps // len(levels), population.vacancies()), 1)
        return population.children(count, self.random), levels

    def _one_of(self, choices: Sequence[T]) -> T:
        return choices[int(self.random.random() * len(choices))]

    def _finish(self, costs: NDArray[np.int64]) -> int:
        """Offer the brood's best. Under rules each layout is repaired first, and ranked by its cost then."""
        work = 0
        if self.landscape.rules:
            for k, order in enumerate(self.brood):
                self.landscape.repair(order)
                costs[k], more = self._polish(order)
                work += more
        elif costs.min() < self.search.least_cost:
            self.search.least_cost = costs.min()
            _, work = self._polish(self.brood[costs.argmin()].copy())
        return work

    def _polish(self, order: Order) -> tuple[int, int]:
        """Descend on the unrounded gains, and offer the result. Returns its cost, and the work."""
        best = self.search.best
        cost, work = insertion_search(best.component.problem, order)
        best.offer(best.component.long.cost(order) if best.component.long else cost, order)
        return cost, work
