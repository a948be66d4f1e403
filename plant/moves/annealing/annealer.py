"""Rounds of annealing, which start from the layouts of a frontier and give it the best that they meet.

An effort is given in seconds, but is spent as a count of steps. The clock only ever cuts a round short.
"""

import math
import random
from collections.abc import Callable, Sequence
from enum import Enum
from itertools import cycle

import numpy as np

from ..frontier import Frontier
from .landscape import FloorLandscape
from .metropolis import Records
from .state import Array
from .walkers import Aim, Bath, TrueWalker, Walker

#: A population cools in so many stages. After each, its worst tenth gives way to copies of its best.
STAGES, CULLED = 40, 0.1
#: A walker gets this long for each pair of machines, and the size of the population follows from that.
PAIR_S, LEAST_WALKER_S, MOST_WALKERS = 5e-6, 0.02, 200
#: An effort is split into so many rounds, each so many times as long as the one before, and within these
#: limits.
ROUNDS, GROWTH, FIRST_ROUND_S, LONGEST_ROUND_S = 8, 1.35, 0.3, 8.0
#: This share of each round goes on reheating its best layout.
REHEATED = 0.12
#: A run from a good layout starts at a temperature in this range, as a multiple of what a move is worth.
MILD, HOT, COLD = 0.12, 0.5, 0.04
#: One quick run takes this long for each machine, and at most so long.
QUICK_MACHINE_S, LONGEST_QUICK_S = 1e-4, 0.05
#: A budget of less than one in so many machines is searched from today's layout, by true layouts.
FEW = 8
#: The frontier gets the records for all numbers of moves up to this, and so many of the rest.
OFFERED = 120


class Round(Enum):
    OVERFILLING = "a heat bath, from the ideal order"
    TRUE = "true layouts, from the ideal order and from today's"
    REFINING = "a heat bath, from the best layout so far"


TURNS = (Round.OVERFILLING, Round.TRUE, Round.OVERFILLING, Round.REFINING)


class Annealer:
    def __init__(self, frontier: Frontier, seed: int, ideal: Sequence[int] | None = None) -> None:
        """`ideal` is the best order if moves are free and unlimited."""
        self.frontier, self.random, self.ideal = frontier, random.Random(seed), ideal
        self.landscape, self.machines = FloorLandscape(frontier.problem), frontier.problem.machines
        rows = self.machines + 1
        self.records = Records(np.full(rows, math.inf), np.zeros((rows, rows + 1), np.int64))
        self._offered = self.records.costs.copy()
        self.quick_s = min(QUICK_MACHINE_S * self.machines, LONGEST_QUICK_S)

    def worth(self, budget: int) -> float:
        """What a move is worth near a budget: its price, and what the next one would save beyond that."""
        landscape, frontier = self.landscape, self.frontier
        slope = frontier.slope(budget if landscape.usual_price else min(budget, frontier.enough * 3 // 4))
        return max(landscape.usual_price + slope, landscape.small_flow / 4)

    def quickly(self, budget: int) -> None:
        """One short run of true layouts, from the best within this budget or a larger one."""
        source = self.random.choice([budget, budget, min(budget + 1 + budget // 4, self.machines)])
        self._reheat(Aim(self.worth(budget), budget), self._starts(source), self.records)
        self._harvest(budget)

    def warm_up(self) -> None:
        """Compile both kernels, or load them."""
        self._round(Round.OVERFILLING, Aim(1.0, self.machines), self.quick_s, lambda: True)

    def rounds(
        self, budget: int, toll: float, seconds: float, agreeing: int, going_on: Callable[[], bool]
    ) -> None:
        """Population annealing, in ever longer rounds, until so many fresh ones agree on the best layout.

        With a `toll` on each move, it seeks a layout as good as the best with fewer moves.
        """
        hits, best = 0, math.inf
        effort = max(FIRST_ROUND_S, seconds * (GROWTH - 1) / (GROWTH**ROUNDS - 1))
        for kind in cycle(TURNS):
            effort = min(effort, LONGEST_ROUND_S)
            if seconds < effort / 2 or hits >= agreeing or not going_on():
                return
            aim = Aim(toll or self.worth(budget), budget, toll)
            reached = self._round(kind, aim, effort, going_on)
            self._harvest(budget)
            if math.isclose(reached, best, rel_tol=1e-12, abs_tol=1e-6 * aim.scale):
                hits += kind != Round.REFINING
            elif reached < best:
                hits, best = 1, reached
            seconds, effort = seconds - effort, effort * GROWTH

    def _round(self, kind: Round, aim: Aim, effort: float, going_on: Callable[[], bool]) -> float:
        """Returns the least cost that this round has reached by itself."""
        found = Records(np.full_like(self.records.costs, math.inf), np.empty_like(self.records.starts))
        sources, cooling = self._sources(kind, aim), (1 - REHEATED) * effort
        # Each step of the heat bath scans the whole floor, which is wasted where few of many may move.
        if kind != Round.TRUE and self.landscape.suits_heat_bath and FEW * aim.budget >= self.machines:
            bath = Bath(self.landscape, aim)
            self._cool([bath.walker(sources[0], self._seed())], cooling, going_on)
            order = bath.best.tolist()
            if order[0] and (exact := self.frontier.problem.starts(order)):
                self.frontier.offer(order)
                self._reheat(aim, self.landscape.starts(order, exact), found, MILD)
        else:
            self._cool(
                [TrueWalker(self.landscape, aim, found, x, self._seed()) for x in sources], cooling, going_on
            )
        for _ in range(int(REHEATED * effort / self.quick_s)):
            if not going_on() or (moves := _best_record(found, aim)) is None:
                break
            self._reheat(aim, found.starts[moves], found)
        better, moves = found.costs < self.records.costs, _best_record(found, aim)
        self.records.costs[better], self.records.starts[better] = found.costs[better], found.starts[better]
        return math.inf if moves is None else found.costs[moves] + aim.toll * moves

    def _sources(self, kind: Round, aim: Aim) -> list[Array]:
        if aim.toll or kind == Round.REFINING:
            return [self._starts(aim.budget)]
        if not self.ideal or FEW * aim.budget < self.machines:
            return [self._starts(0)]
        # The ideal order may leave no room for a kept machine at its home.
        problem = self.frontier.problem
        exact = problem.starts(self.ideal) or problem.starts(self.ideal, ()) or ()
        return [self.landscape.starts(self.ideal, exact), self._starts(0)]

    def _cool(self, first: Sequence[Walker], seconds: float, going_on: Callable[[], bool]) -> None:
        size = max(1, min(int(seconds / max(PAIR_S * self.machines**2, LEAST_WALKER_S)), MOST_WALKERS))
        walkers = [first[k % len(first)].copy(self._seed()) for k in range(size)]
        culled = math.ceil(CULLED * size) if size > 2 else 0
        for stage in np.linspace(0, 1, STAGES).tolist():
            if not going_on():
                return
            energies = [walker.advance(stage, seconds / size / STAGES) for walker in walkers]
            walkers = [walkers[k] for k in np.argsort(energies, kind="stable")]
            walkers[size - culled :] = [walker.copy(self._seed()) for walker in walkers[:culled]]

    def _reheat(self, aim: Aim, starts: Array, records: Records, heat: float | None = None) -> None:
        hot, over = heat or self.random.uniform(MILD, HOT), self.random.uniform(1, 2.5)
        walker = TrueWalker(self.landscape, aim, records, starts, self._seed())
        walker.cool(hot * aim.scale, COLD * aim.scale, self.quick_s, 1.0, over * aim.scale)

    def _starts(self, budget: int) -> Array:
        entry = self.frontier.best[budget] or self.frontier.best[-1]
        return self.landscape.starts(entry.order, entry.starts) if entry else self.landscape.homes

    def _seed(self) -> int:
        return self.random.getrandbits(62)

    def _harvest(self, budget: int) -> None:
        """Costing a layout exactly takes a while, so a long curve gets only some of its points."""
        frontier, costs, homes = self.frontier, self.records.costs, self.landscape.homes
        wanted = {*range(OFFERED), *range(0, len(costs), 1 + self.machines // OFFERED)}
        wanted |= {int(costs[: budget + 1].argmin()), int(costs.argmin())}
        for moves in np.flatnonzero(costs < self._offered).tolist():
            known = float(frontier.cost(moves) - frontier.problem.cost_today)
            if moves in wanted and costs[moves] - 1e-9 * abs(costs[moves]) <= known:
                starts, self._offered[moves] = self.records.starts[moves], costs[moves]
                staying = set(np.flatnonzero(starts == homes).tolist())
                frontier.offer((starts[1:-1].argsort() + 1).tolist(), staying)


def _best_record(records: Records, aim: Aim) -> int | None:
    costs = records.costs[: aim.budget + 1]
    moves = int((costs + aim.toll * np.arange(len(costs))).argmin())
    return moves if costs[moves] < math.inf else None
