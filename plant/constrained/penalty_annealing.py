"""Find layouts within the caps by annealing. It proves nothing, and the frontier checks what it finds."""

import math
import random
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import cast

import numpy as np

from ...bnb.dual.rng import new_rng
from ...instances import Instance, Part
from ..moves.frontier import Frontier
from ..moves.kernel_arrays import Array, spans
from ..moves.move_problem import MoveProblem
from ..moves.objective import PricedTurnover
from .legs import LapSum, Legs
from .penalty_walk import HomeTables, LegTables, Walk, cool
from .problem import ConstrainedProblem

#: A run starts at a temperature in this range, and ends at the last, as multiples of a usual leg's cost.
MILD, HOT, COLD = 0.1, 0.6, 0.05
#: The first run has so many temperatures for each pair of machines, and each further one so many times more.
PAIR_TEMPERATURES, GROWTH = 0.5, 1.15
#: The clock is read after about so many looks at a leg.
_LOOKS = 50_000
#: A broken rule, or a kept machine that moves, costs as much as so many usual legs.
_BREACH = 50
#: Lengths with more bits than this do not fit the kernel.
_LENGTH_BITS = 60

Offer = Callable[[Sequence[int], set[int] | None], None]


def suits(problem: ConstrainedProblem) -> bool:
    objective = problem.objective
    is_plain = not objective.slopes and problem.room.bit_length() <= _LENGTH_BITS
    return is_plain and all(aim.weights.any() for aim in objective.aims)


def prepare() -> None:
    """Compile the kernel, or load it from the cache."""
    instance = Instance.from_parts([Part("part", (2, 1))], ["store", "a", "b"])
    legs, plain = Legs(instance, ()), MoveProblem.in_sites(instance)
    frontier = Frontier(ConstrainedProblem.on(plain, PricedTurnover(instance), [legs.turnover], legs, ()))
    PenaltyAnnealer(frontier, frontier.offer, 0).run(2, lambda: True)


class PenaltyAnnealer:
    """With several aims there is no cost: each aim has a cap just below the best layout's worst."""

    def __init__(self, frontier: Frontier, offer: Offer, seed: int) -> None:
        self.frontier, self.offer, self.random = frontier, offer, random.Random(seed)
        problem = self.problem = cast(ConstrainedProblem, frontier.problem)
        objective, self.runs = problem.objective, 0
        self.rivals = objective.aims if objective.aims[1:] else ()
        capped = [*self.rivals, *(cap.total for cap in problem.caps)]
        # Costs are in usual legs, and so is what each sum passes its cap by.
        self.usual = _usual(objective.aims[0]) * objective.aims[0].unit * objective.weight
        self.scales = [_usual(total) for total in capped]
        self.legs = _leg_tables(objective.legs, [None if self.rivals else objective.aims[0], *capped])

    def run(self, budget: int, going_on: Callable[[], bool]) -> None:
        """Cool once, from the best layout so far."""
        problem, rng = self.problem, self.random
        size = PAIR_TEMPERATURES * problem.machines**2 * GROWTH**self.runs
        temperatures = np.geomspace(rng.uniform(MILD, HOT), COLD, math.ceil(size))
        floor, walk, least = self._floor(budget), self._walk(budget), math.inf
        first, each = walk.penalties.copy(), _LOOKS // len(self.legs.tails) + 1
        self.runs += 1
        for start in range(0, len(temperatures), each):
            if not going_on():
                return
            found = cool(self.legs, floor, walk, first, temperatures[start : start + each], least)
            if found < least:
                self.offer(walk.best[1:].tolist(), set(np.flatnonzero(walk.staying).tolist()))
                self.offer(walk.best[1:].tolist(), None)
                walk.caps[1:], least = self._caps(budget), math.inf if self.rivals else found

    def _caps(self, budget: int) -> list[float]:
        """Half a unit more than each, so that rounding does not decide."""
        best = self.frontier.best[budget]
        mosts = [math.ceil(best.cost / aim.unit) - 1 if best else math.inf for aim in self.rivals]
        mosts += [cap.most for cap in self.problem.caps]
        return [(most + 0.5) / scale for most, scale in zip(mosts, self.scales, strict=True)]

    def _floor(self, budget: int) -> HomeTables:
        problem, stations = self.problem, range(self.problem.machines + 1)
        prices = [
            float(problem.objective.price(s) / self.usual) + _BREACH * (s in problem.kept) for s in stations
        ]
        homes = [-1 if station in problem.new else problem.homes[station] for station in stations]
        counted = [station > 0 and station not in problem.uncounted for station in stations]
        return HomeTables(
            np.array(problem.lengths, np.int64),
            np.array(homes, np.int64),
            problem.slack,
            np.array(prices),
            np.array(counted, np.int64),
            budget,
            spans(problem),
            float(_BREACH),
        )

    def _walk(self, budget: int) -> Walk:
        entry, size = self.frontier.best[budget], self.problem.machines + 1
        caps = np.array([0.0, *self._caps(budget)])

        def whole(length: int = size) -> Array:
            return np.zeros(length, np.int64)

        return Walk(
            order=np.array((0, *(entry.order if entry else self.problem.today)), np.int64),
            trial=whole(),
            site=whole(),
            laps=whole(len(self.legs.tails)),
            totals=np.zeros(len(caps)),
            caps=caps,
            penalties=np.ones(len(caps)),
            anchors=whole(),
            free=whole(),
            previous=whole(),
            saved=np.zeros(size),
            best=whole(),
            staying=whole(),
            rng=new_rng(self.random.getrandbits(62)),
        )


def _usual(total: LapSum) -> int:
    """The mean weight of its legs."""
    return max(int(abs(total.weights).sum()) // max(len(total.legs), 1), 1)


def _firsts(sizes: Sequence[int]) -> Array:
    return np.array(list(accumulate(sizes, initial=0)), np.int64)


def _leg_tables(legs: Legs, totals: Sequence[LapSum | None]) -> LegTables:
    terms: list[list[tuple[int, float]]] = [[] for _ in legs.each]
    for number, total in enumerate(totals):
        if total is not None:
            usual = _usual(total)
            for leg, weight in zip(total.legs.tolist(), total.weights.tolist(), strict=True):
                terms[leg].append((number, weight / usual))
    visits = [visit for leg in legs.each for visit in leg[1:-1]]
    return LegTables(
        tails=np.array([leg[0][0] for leg in legs.each], np.int64),
        heads=np.array([leg[-1][0] for leg in legs.each], np.int64),
        first_visit=_firsts([len(leg) - 2 for leg in legs.each]),
        first_copy=_firsts([len(visit) for visit in visits]),
        copies=np.array([copy for visit in visits for copy in visit], np.int64),
        first_term=_firsts([len(each) for each in terms]),
        sums=np.array([number for each in terms for number, _ in each], np.int64),
        weights=np.array([weight for each in terms for _, weight in each], float),
    )
