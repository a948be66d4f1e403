"""Fill a frontier of moves: choose the searches that suit the plant, and share the time among them.

Annealing comes before the proofs, and counts its work. So what it finds does not depend on the clock.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import cycle, islice
from typing import TYPE_CHECKING

from ..._support import clock
from ...compare.runs.protocol import Limits
from ...instances import Instance
from . import subset_dp
from .frontier import Frontier
from .move_problem import MoveProblem

if TYPE_CHECKING:
    from .annealing.annealer import Annealer

#: Seconds in the first pass, which is the only one without a time limit. First those of annealing: for the
#: layout that was asked for, for the fewest moves of the best layout, and for the curve.
BEST_S, FEWEST_S, SWEEP_S = 11.0, 1.2, 1.0
#: With lengths, good layouts are harder to find and there is less to prove, so annealing gets more.
WITH_LENGTHS = 1.6
#: Then those of the proofs: by markers, by CP-SAT, of the fewest moves, and of the small budgets together.
MARKERS_S, CPSAT_S, FEWEST_PROOF_S, SMALL_BUDGETS_S = 6.0, 4.0, 3.0, 8.0
#: Of the proof of a budget that nobody asked for.
IN_PASSING_S = 1.0
#: Each further pass has so many times as long.
STRETCH = 3
#: Annealing ends early once so many rounds have reached the same layout.
AGREEING = 4
#: So many quick runs show what a move is worth, before the rounds begin.
_SCOUTS = 12
#: Budgets up to this are proven before anything else is tried.
_SMALL_BUDGET = 4
#: Past this budget, branch and bound has no chance. Past so many machines, its root alone takes
#: seconds, and so does CP-SAT's model.
_BRANCHING_REACH, _BRANCHING_MACHINES = 8, 400
#: With prices, CP-SAT adds nothing to the markers' bound past so many machines.
_PRICED_CPSAT_MACHINES = 40
#: CP-SAT takes about this many seconds to start.
_START_S = 0.7
#: A pass that is over so soon has had nothing to try.
_IDLE_S = 0.05
#: In the search for the fewest moves, a move costs this share of a small flow.
_TOLL = 0.02


def prepare() -> None:
    """Compile the kernels of these searches, or load them from the cache."""
    from . import exchange_cycles, moved_sets
    from .annealing.annealer import Annealer

    problem = MoveProblem.in_sites(Instance.from_matrix([[0, 0, 0], [0, 0, 0], [0, 1, 0]]))
    for search in (exchange_cycles, moved_sets):
        search.settle(Frontier(problem), 2, math.inf)
    Annealer(Frontier(problem), 0).warm_up()


class Portfolio:
    """Whenever it is interrupted, its frontier holds what was found and proven so far."""

    def __init__(
        self, frontier: Frontier, limits: Limits, tell: Callable[[], None], ideal: Sequence[int] | None = None
    ) -> None:
        """`tell` is called now and then. `ideal` is the solver's order, which knows no limit on moves."""
        self.frontier, self.limits, self.tell, self.ideal = frontier, limits, tell, ideal
        self.problem, self.everything = frontier.problem, frontier.problem.machines
        self.deadline, self.stretch = math.inf, 1
        self._small_budgets_s = 0.0
        self._swept = self._too_many_labels = False

    @cached_property
    def annealer(self) -> "Annealer":
        from .annealing.annealer import Annealer  # numba is slow to import.

        self.frontier.bound_by_counting()
        return Annealer(self.frontier, self.limits.seed, self.ideal)

    def exactly(self, budget: int | None) -> bool:
        """Settle a small plant by dynamic programming: each budget up to this, or else the best of all."""
        if all(map(self.frontier.proven, range(self.everything + 1))):
            return True
        if self._too_many_labels or not subset_dp.fits(self.problem, budget, self.limits.memory_limit):
            return False
        self._too_many_labels = not subset_dp.settle(self.frontier, budget, self._until(math.inf, 0.8))
        return not self._too_many_labels

    def best_of_all(self) -> None:
        """The least cost, with the fewest moves."""
        last = self.everything
        if self._settled(last) or self.exactly(None):
            return
        for _ in self._passes(last):
            if self.problem.kept:
                self._anneal(last, BEST_S, 0.4)
            self._shorten(0.4)
            self.sweep()  # Its layouts are rivals, whether or not anyone is to see the curve.
            if self.problem.kept:
                self._markers(last, 0.3)
                self._cpsat(last, last, self._until(CPSAT_S, 0.6))
            self._prove_fewest(last, self._until(FEWEST_PROOF_S))

    def best_within(self, budget: int) -> None:
        """The least cost within a budget, with a layout for each of the other budgets."""
        frontier, last = self.frontier, self.everything
        if self.exactly(last):
            return
        if self.problem.kept and budget < last:
            self._anneal(last, FEWEST_S, 0.15)
        self._shorten(0.1)
        self.sweep(2)
        for _ in self._passes(budget):
            if budget <= _SMALL_BUDGET:
                self._scout(budget)
                self._prove_small(0.6)
            self._anneal(budget, BEST_S, 0.5)
            if budget > _SMALL_BUDGET:
                self._prove_small(0.25, SMALL_BUDGETS_S / 2)
            self._markers(budget, 0.4, MARKERS_S / 2)
            self._cpsat(budget, budget, self._until(CPSAT_S, 0.7))
            if not frontier.proven(budget) and budget <= _BRANCHING_REACH:
                self._branch(budget, self._until(CPSAT_S))
            if frontier.proven(budget):
                self._prove_fewest(budget, self._until(FEWEST_PROOF_S))

    def net_benefit(self, budget: int, free: "Portfolio") -> None:
        """The least cost with the prices of the moves. `free` has the problem without them."""
        frontier, problem = self.frontier, self.problem
        frontier.take_from(free.frontier)
        if self.exactly(budget if budget < self.everything else None):
            return
        free.sweep()
        frontier.take_from(free.frontier)
        frontier.bound_by_counting(free.frontier)
        for _ in self._passes(budget, fewest=False):
            if budget <= _SMALL_BUDGET:
                self._scout(budget)
                self._branch(budget, self._until(SMALL_BUDGETS_S, 0.5))
            self._anneal(budget, BEST_S, 0.6)
            self._markers(budget, 0.7)
            until = self._until(IN_PASSING_S, 0.3)
            for small in range(problem.least_moves, budget + 1):
                if self._settled(budget) or not self._branch(small, until):
                    break
                frontier.bound_by_counting(free.frontier)
            markers_are_exact = problem.even and not problem.rules.together and budget == self.everything
            if not markers_are_exact and problem.machines <= _PRICED_CPSAT_MACHINES:
                self._cpsat(budget, budget, self._until(CPSAT_S))

    def sweep(self, times: int = 1) -> None:
        """Quick runs for all the budgets. Multiples of high powers of two go first, to span the curve."""
        if self._swept:
            return
        self._swept, annealer, going_on = True, self.annealer, self._going_on(0.15 * times)
        budgets = sorted(self._open_budgets(), key=lambda budget: -(budget & -budget))
        for budget in islice(cycle(budgets), int(times * SWEEP_S / annealer.quick_s)):
            annealer.quickly(budget)
            if not going_on():
                break

    def prove_curve(self) -> None:
        """Prove one budget after another, each search until it first fails: the next would be harder."""
        if not self._open_budgets() or self.exactly(self.everything):
            return
        self.sweep()
        self.stretch = 1
        self._prove_small(0.6, SMALL_BUDGETS_S / 2)
        until = self._until(3 * IN_PASSING_S)
        for budget in self._open_budgets():
            if not self._branch(budget, min(until, self._until(IN_PASSING_S / 2))):
                break
        for budget in self._open_budgets():
            if not self._cpsat(budget, budget, min(until, self._until(_START_S + IN_PASSING_S))):
                break

    def _settled(self, budget: int, fewest: bool = True) -> bool:
        frontier = self.frontier
        if not frontier.proven(budget):
            return False
        return not fewest or frontier.best[budget] is None or frontier.fewest_proven(budget)

    def _passes(self, budget: int, fewest: bool = True) -> Iterator[None]:
        """One pass, and under a time limit ever longer ones until the budget is settled."""
        self.stretch = 1
        while not self._settled(budget, fewest):
            began = clock.now()
            yield
            now = clock.now()
            if self.deadline == math.inf or now + _START_S > self.deadline or now - began < _IDLE_S:
                return
            self.stretch *= STRETCH

    def _until(self, seconds: float, part: float = 1.0) -> float:
        """The moment when these seconds of a first pass are spent, or this part of the time that is left."""
        now = clock.now()
        return now + min(seconds * self.stretch, part * (self.deadline - now))

    def _going_on(self, part: float) -> Callable[[], bool]:
        until = self._until(math.inf, part)

        def going_on() -> bool:
            self.tell()
            return clock.now() < until

        return going_on

    def _open_budgets(self) -> list[int]:
        budgets = range(self.problem.least_moves, self.frontier.enough + 1)
        return [budget for budget in budgets if not self.frontier.proven(budget)]

    def _scout(self, budget: int) -> None:
        going_on = self._going_on(0.2)
        for _ in range(_SCOUTS):
            self.annealer.quickly(budget)
            if not going_on():
                break

    def _anneal(self, budget: int, seconds: float, part: float) -> None:
        if not self.frontier.proven(budget):
            self._scout(budget)
            effort, agreeing = seconds * self.stretch, AGREEING * self.stretch
            if not self.problem.even:
                effort *= WITH_LENGTHS
            self.annealer.rounds(budget, 0.0, effort, agreeing, self._going_on(part))

    def _shorten(self, part: float) -> None:
        """Aim at the best layout of all with fewer moves."""
        entry, annealer = self.frontier.best[-1], self.annealer
        if entry and not self.frontier.fewest_proven(-1):
            toll = _TOLL * annealer.landscape.small_flow
            annealer.rounds(self.everything, toll, FEWEST_S * self.stretch, AGREEING, self._going_on(part))

    def _branch(self, budget: int, until: float) -> bool:
        from . import exchange_cycles, moved_sets

        problem = self.problem
        plain = problem.even and not (problem.bays or problem.slack or problem.objective.is_priced)
        search = exchange_cycles if plain and problem.machines <= _BRANCHING_MACHINES else moved_sets
        self.tell()
        return self.frontier.proven(budget) or search.settle(self.frontier, budget, until)

    def _prove_small(self, part: float, seconds: float = SMALL_BUDGETS_S) -> None:
        if seconds * self.stretch <= self._small_budgets_s:  # It would end where it did before.
            return
        self._small_budgets_s, until = seconds * self.stretch, self._until(seconds, part)
        for budget in range(self.problem.least_moves, min(_SMALL_BUDGET, self.frontier.enough) + 1):
            if not self._branch(budget, until):
                break

    def _prove_fewest(self, budget: int, until: float) -> None:
        frontier = self.frontier
        while (entry := frontier.best[budget]) and not frontier.fewest_proven(budget):
            if entry.moves - 1 <= _SMALL_BUDGET + 1:
                self._branch(entry.moves - 1, until)
            else:
                self._cpsat(entry.moves - 1, budget, until)
            if frontier.best[budget] == entry:
                return

    def _markers(self, budget: int, part: float, seconds: float = MARKERS_S) -> None:
        from .markers import bound_by_markers

        frontier = self.frontier
        if frontier.best[budget] and not frontier.proven(budget):
            toll = Fraction(frontier.slope(budget))
            bound_by_markers(frontier, budget, toll, self.limits, self._until(seconds, part), self.tell)

    def _cpsat(self, budget: int, rival: int, until: float) -> bool:
        """Look within the budget for a layout as good as the `rival` budget's. Say if it is proven."""
        frontier = self.frontier
        too_large = self.problem.room > 2**40 or self.problem.machines > _BRANCHING_MACHINES
        if frontier.proven(budget) or until - clock.now() < _START_S or too_large:
            return frontier.proven(budget)
        from .cpsat_budget import bound_by_cpsat

        self.tell()
        bound_by_cpsat(frontier, budget, frontier.best[rival], self.limits, until)
        return frontier.proven(budget)
