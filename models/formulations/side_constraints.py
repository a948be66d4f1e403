"""The linear ordering problem with side constraints, on the laps of the legs of routes.

A part's laps and a scenario's turnover are both weighted sums of the laps of legs, and those are linear in
the order of pairs. So a cap, a min-max objective and a regret are all rows of one kind.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import combinations, pairwise, permutations, product
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Rules, TooLarge
from .modellers import Modeller
from .permutation import eliminate

#: No engine gets anywhere in seconds with more rows for transitivity.
MAX_TRIANGLES = 150_000

#: For each visit, the stations that can take it. The first and the last have one, and the others copies.
Leg = tuple[tuple[int, ...], ...]
#: By the legs' numbers.
Weights = dict[int, int]


class SideRow(NamedTuple):
    """The weighted laps are at most `cap`, plus `slope` times the excess."""

    weights: Weights
    cap: int
    slope: int = 0


class Places(NamedTuple):
    """Today's floor in whole lengths. Sequences go by the stations' numbers, the store's first."""

    lengths: Sequence[int]
    homes: Sequence[int]
    #: All the free floor.
    slack: int
    #: The machines whose moves count, those that must not move, and the most moves.
    counted: frozenset[int]
    kept: frozenset[int]
    budget: int
    #: What a station costs if it moves, and for each length of floor before it.
    prices: Sequence[int]
    slopes: Sequence[int]


@dataclass(frozen=True)
class SideProblem:
    """Station 0 is the store. Only layouts that cost `ceiling` or less matter."""

    machines: int
    legs: Sequence[Leg]
    costs: Weights
    rules: Rules
    rows: Sequence[SideRow] = ()
    ceiling: int | None = None
    minimise: Literal["cost", "excess", "moves"] = "cost"
    #: The least and the most excess that matter.
    excess: tuple[int, int] = (0, 0)
    #: None if only the order matters.
    places: Places | None = None
    #: Stations that can take each other's places, at no cost and under every rule.
    alike: Sequence[Sequence[int]] = ()


class SideModel:
    """The problem's value is `least` more than `objective`, which lies between 0 and `span`."""

    def __init__(self, problem: SideProblem, modeller: Modeller, check_time: Callable[[], object]) -> None:
        self.problem, self.modeller, self.check_time = problem, modeller, check_time
        self._arcs = _arcs(problem)
        #: For a < b: whether a stands before b. And whether each machine that counts stays where it is.
        self.pairs: dict[tuple[int, int], Any] = {}
        self.stays: dict[int, Any] = {}
        self._order_the_pairs()
        self._keep_rules()
        laps = [self._laps(leg) for leg in problem.legs]
        terms = [(weight, laps[leg], len(problem.legs[leg]) - 1) for leg, weight in problem.costs.items()]
        if problem.places:
            terms += self._place(problem.places)
        cost = modeller.total(weight * term for weight, term, _ in terms)
        if problem.ceiling is not None:
            modeller.at_most(cost, problem.ceiling)
        excess = modeller.integer(*problem.excess)
        for weights, cap, slope in problem.rows:
            check_time()
            total = modeller.total(weight * laps[leg] for leg, weight in weights.items())
            modeller.at_most(total, cap + slope * excess)
        if problem.minimise == "excess":
            value, (self.least, most) = excess, problem.excess
        elif problem.minimise == "moves":
            value, self.least, most = self._moves(), 0, len(self.stays)
        else:
            extremes = [weight * largest for weight, _, largest in terms]
            value, self.least = cost, sum(min(extreme, 0) for extreme in extremes)
            most = sum(max(extreme, 0) for extreme in extremes)
        self.objective, self.span = value - self.least, most - self.least

    def layout(self, value: Callable[[Any], int]) -> tuple[tuple[int, ...], list[int]]:
        """The order of a solution, and the machines that stay."""
        earlier: dict[int, list[int]] = {machine: [] for machine in range(1, self.problem.machines + 1)}
        for (a, b), literal in self.pairs.items():
            first, second = (a, b) if value(literal) else (b, a)
            if self._arcs[first, second]:
                earlier[second].append(first)
        staying = [machine for machine, literal in self.stays.items() if value(literal)]
        return tuple(TopologicalSorter(earlier).static_order()), staying

    def _before(self, a: int, b: int) -> Any:
        if a == b or not (a and b):
            return int(a < b)
        return self.pairs[a, b] if a < b else 1 - self.pairs[b, a]

    def _equal(self, left: Any, right: Any) -> None:
        self.modeller.at_most(left, right)
        self.modeller.at_most(right, left)

    def _order_the_pairs(self) -> None:
        modeller, before, steps, rows = self.modeller, self._before, [], 0
        for step in eliminate(self._arcs, self.check_time):
            rows += len(step[1]) * len(step[2])
            if rows > MAX_TRIANGLES:
                raise TooLarge(f"the model takes up to {MAX_TRIANGLES:,} rows for transitivity")
            steps.append(step)
        for a, b in np.argwhere(np.triu(self._arcs | self._arcs.T)).tolist():
            self.pairs[a, b] = modeller.integer(0, 1)
        for machine, sources, targets in steps:
            self.check_time()
            for a, b in product(sources, targets):
                if a != b:
                    modeller.at_most(before(a, machine) + before(machine, b) + before(b, a), 2)

    def _keep_rules(self) -> None:
        problem, before = self.problem, self._before
        rules, machines = problem.rules, range(1, problem.machines + 1)
        in_turn = [pair for group in problem.alike for pair in pairwise(group)]
        for a, b in (*rules.before, *rules.together, *in_turn):
            self.modeller.at_most(1, before(a, b))
        for machine, site in rules.fixed:
            self._equal(self.modeller.total(before(other, machine) for other in machines), site - 1)
        for (a, b), other in product(rules.together, machines):
            if other not in (a, b):
                self._equal(before(other, a), before(other, b))

    def _laps(self, leg: Leg) -> Any:
        """At least the laps of a leg, and exactly that if the solver is to keep them down."""
        modeller, before, (first,), (last,) = self.modeller, self._before, leg[0], leg[-1]
        direct = before(last, first)
        if len(leg) == 2:
            return direct
        self.check_time()
        laps = modeller.integer(0, len(leg) - 1)
        modeller.at_most(direct, laps)
        if len(leg) > 3:
            modeller.at_most(self._chosen_way(leg), laps)
            return laps
        # The visit costs a lap more than the direct way only if every copy is a detour.
        copies = leg[1]
        detours = modeller.total(before(copy, first) + before(last, copy) - direct for copy in copies)
        modeller.at_most(direct + detours - (len(copies) - 1), laps)
        if len(copies) == 2:  # A lap for starting behind both, and one for ending before both.
            for early, late in permutations(copies):
                modeller.at_most(before(late, first) + before(last, early) - before(late, early), laps)
        return laps

    def _chosen_way(self, leg: Leg) -> Any:
        """The solver picks a copy for each visit. No pick is better than the next copy along the conveyor."""
        modeller, picks, steps = self.modeller, [], []
        for visit in leg:
            picks.append({copy: modeller.integer(0, 1) if len(visit) > 1 else 1 for copy in visit})
            if len(visit) > 1:
                self._equal(modeller.total(picks[-1].values()), 1)
        for here, there in pairwise(picks):
            steps.append(modeller.integer(0, 1))
            for a, b in product(here, there):
                modeller.at_most(self._before(b, a) + here[a] + there[b] - 2, steps[-1])
        return modeller.total(steps)

    def _moves(self) -> Any:
        return self.modeller.total(1 - stay for stay in self.stays.values())

    def _place(self, places: Places) -> list[tuple[int, Any, int]]:
        """Limit the moves. Returns their costs, each as a weight, an expression, and its largest value."""
        modeller, before, machines = self.modeller, self._before, range(1, self.problem.machines + 1)
        room, terms = sum(places.lengths) + places.slack, []
        free = self._free_floor(places.slack)
        for machine in machines:
            start = modeller.total(places.lengths[m] * before(m, machine) for m in machines) + free[machine]
            if places.slopes[machine]:
                terms.append((places.slopes[machine], start, room))
            if machine in places.counted:
                stay = self.stays[machine] = modeller.integer(int(machine in places.kept), 1)
                home, last = places.homes[machine], room - places.lengths[machine]
                modeller.at_most(home * stay, start)
                modeller.at_most(start, last - (last - home) * stay)
                terms.append((places.prices[machine], 1 - stay, 1))
        # Two machines that stay keep their order. The starts imply it, but only this tells the relaxation.
        for a, b in combinations(sorted(self.stays, key=places.homes.__getitem__), 2):
            modeller.at_most(self.stays[a] + self.stays[b] - 1, before(a, b))
        modeller.at_most(self._moves(), places.budget)
        return terms

    def _free_floor(self, slack: int) -> dict[int, Any]:
        """The free floor before each machine."""
        machines = range(1, self.problem.machines + 1)
        if not slack:
            return dict.fromkeys(machines, 0)
        free = {machine: self.modeller.integer(0, slack) for machine in machines}
        for a, b in permutations(machines, 2):
            self.modeller.at_most(free[a] - free[b], slack * self._before(b, a))
        for a, b in self.problem.rules.together:
            self._equal(free[a], free[b])
        return free


def _arcs(problem: SideProblem) -> NDArray[np.bool_]:
    """Whether it matters that one machine stands before another."""
    rules, size = problem.rules, problem.machines + 1
    arcs = np.full((size, size), problem.places is not None)
    for a, b in (*rules.before, *_needed(problem)):
        arcs[a, b] = True
    for machine in {machine for machine, _ in rules.fixed}.union(*rules.together):
        arcs[machine, :] = arcs[:, machine] = True
    arcs[0, :] = arcs[:, 0] = False
    np.fill_diagonal(arcs, False)
    return arcs


def _needed(problem: SideProblem) -> Iterator[tuple[int, ...]]:
    for number, leg in enumerate(problem.legs):
        if len(leg) == 2 and problem.costs.get(number, 0) >= 0:
            yield leg[0][0], leg[1][0]
        else:
            yield from permutations(set().union(*leg), 2)
    for group in problem.alike:
        yield from pairwise(group)
