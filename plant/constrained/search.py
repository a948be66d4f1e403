"""Fill the frontier of a constrained problem: layouts and bounds by relaxation, and then the exact model."""

import logging
import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from ..._support import clock
from ...compare.built_in import AUTO
from ...compare.results.naming import prover_in_words
from ...compare.runs.protocol import Limits
from ...compare.solving import solve
from ...instances import Instance
from ..moves.frontier import Frontier
from ..moves.markers import bound_by_markers
from ..moves.portfolio import Portfolio
from .engines import Engine
from .exact import ExactSearch
from .legs import LapSum
from .multipliers import Multipliers
from .problem import ConstrainedProblem

log = logging.getLogger(__name__)

#: The most rounds of the relaxation, the share of the time that they have, and the seconds of one.
ROUNDS, RELAXING, ROUND_S = 30, 0.3, 1.0
#: Where moves are limited or priced, the first round may take so long, and there are so many.
FIRST_MOVES_ROUND_S, MOVES_ROUNDS = 8.0, 8
#: With copies and nothing to reweigh, so many rounds are made. Every other one starts from new places.
COPY_ROUNDS = 8
#: The seconds for the fewest moves, for the markers, for a budget that nobody asked for, and for all those.
FEWEST_S, MARKERS_S, IN_PASSING_S, CURVE_S = 5.0, 3.0, 2.0, 7.0
#: Up to so many machines, dynamic programming is done sooner than `bnb-dual` is asked.
_FEW_MACHINES = 14
#: And up to so many, the exact model is done before annealing would be loaded.
_FEWEST_ANNEALED = 9
#: Annealing ends after so many runs without gain: before the exact model, the same where moves are limited
#: or priced, and after a model that was too large.
PATIENCE, MOVES_PATIENCE, LAST_PATIENCE = 4, 16, 30


@dataclass
class SharedEffort:
    """What the searches of one question share."""

    limits: Limits
    engine: Engine
    #: Whether the engine was asked for by name. It then proves the answer by itself.
    alone: bool = False
    deadline: float = math.inf
    tell: Callable[[], None] = lambda: None
    interrupted: bool = False

    def until(self, part: float, seconds: float = math.inf) -> float:
        """The moment when this part of the time that is left is spent, or these seconds."""
        now = clock.now()
        return now + min(seconds, part * (self.deadline - now))

    def attempt(self, work: Callable[[], None]) -> None:
        """Ctrl-C ends the work, and leaves no time for more."""
        try:
            if clock.now() < self.deadline:
                work()
        except KeyboardInterrupt:
            self.interrupted, self.deadline = True, clock.now()


class ConstrainedSearch:
    """Each layout that it meets is offered to the `others` too."""

    def __init__(self, frontier: Frontier, effort: SharedEffort, others: Sequence[Frontier] = ()) -> None:
        self.frontier, self.effort, self.others = frontier, effort, others
        self.problem = cast(ConstrainedProblem, frontier.problem)
        self.objective, self.everything = self.problem.objective, self.problem.machines
        self.multipliers, self.random = Multipliers(self.problem), random.Random(effort.limits.seed)
        self.exact = ExactSearch(frontier, effort.engine, effort.limits, self.offer)
        self._relaxed = False
        if not self.objective.slopes:
            least = max(map(self.objective.legs.least, self.objective.aims))
            frontier.bound(self.everything, self.objective.weight * least, "counting")

    def offer(self, order: Sequence[int], staying: set[int] | None = None) -> None:
        for frontier in (self.frontier, *self.others):
            frontier.offer(order, staying)

    def settle(self, budget: int, part: float, enough: Fraction | float = -math.inf) -> None:
        """Use up to this part of the time that is left. A layout that costs `enough` ends the search too."""
        until = self.effort.until(part)
        self.effort.attempt(lambda: self._settle(budget, until, enough))

    def _settle(self, budget: int, until: float, enough: Fraction | float) -> None:
        frontier = self.frontier

        def is_open() -> bool:
            self.effort.tell()
            return not frontier.proven(budget) and frontier.cost(budget) > enough and clock.now() < until

        def part_of_rest(part: float, seconds: float = math.inf) -> float:
            return clock.now() + min(seconds, part * (until - clock.now()))

        limited = self.problem.limits_moves(budget)
        if not (self._relaxed or self.objective.is_priced or self.objective.slopes):
            self._relaxed = True
            self._relax(None, part_of_rest(RELAXING / 2 if limited else RELAXING), is_open)
        if limited:
            self._relax(budget, part_of_rest(2 * RELAXING), is_open)
        if limited and is_open() and frontier.best[budget] and self._needs_markers:
            toll, until_then = Fraction(frontier.slope(budget)), part_of_rest(RELAXING, MARKERS_S)
            bound_by_markers(frontier, budget, toll, self.effort.limits, until_then, self.effort.tell)
        self._anneal(budget, part_of_rest(RELAXING), is_open, MOVES_PATIENCE if limited else PATIENCE)
        if is_open() and not frontier.best[budget]:
            self.exact.fewest_moves(None, until)
        while is_open() and (entry := frontier.best[budget]):
            if self.objective.aims[1:]:
                self.exact.least_worst(budget, enough, until)
            else:
                self.exact.least_cost(budget, until)
            if frontier.best[budget] == entry:
                break
        self._anneal(budget, until, is_open, LAST_PATIENCE)

    def _anneal(self, budget: int, until: float, is_open: Callable[[], bool], patience: int) -> None:
        """Cool again and again, until so many runs in a row have found nothing better."""
        if self.everything <= _FEWEST_ANNEALED or not is_open():
            return
        from .penalty_annealing import PenaltyAnnealer, suits  # numba is slow to import.

        if not suits(self.problem):
            return
        annealer, idle = PenaltyAnnealer(self.frontier, self.offer, self.random.getrandbits(62)), 0
        while idle < patience and clock.now() < until and is_open():
            cost = self.frontier.cost(budget)
            annealer.run(budget, lambda: clock.now() < until and is_open())
            idle = 0 if self.frontier.cost(budget) < cost else idle + 1

    @property
    def _needs_markers(self) -> bool:
        """Whether the rounds over moves gave no bound."""
        unbounded = self.objective.legs.copies or self.problem.new
        return bool(unbounded) and not (self.objective.aims[1:] or self.effort.alone)

    def shorten(self, budget: int) -> None:
        """Seek the best layout's cost with fewer moves."""
        self.effort.attempt(lambda: self._shorten(budget))

    def _shorten(self, budget: int) -> None:
        frontier, legs = self.frontier, self.objective.legs
        if not (entry := frontier.best[budget]) or frontier.fewest_proven(budget):
            return
        if not (self.objective.slopes or self.objective.is_priced):
            forward = Frontier(self.problem.with_flows(legs.forward_in(entry.order)))
            forward.offer_starts(entry.starts)
            forward.bound(self.everything, Fraction(), "counting")
            self._portfolio(forward, self.effort.until(0.3, FEWEST_S / 2), entry.order).best_of_all()
            self._take(forward)
        if frontier.proven(budget) and not frontier.fewest_proven(budget):
            self.exact.fewest_moves(frontier.best[budget], self.effort.until(1, FEWEST_S))

    def prove_curve(self) -> None:
        """Prove one budget after another, until one fails: the next would be harder."""
        self.effort.attempt(self._prove_curve)

    def _prove_curve(self) -> None:
        frontier, until = self.frontier, self.effort.until(1, CURVE_S)
        if not all(entry or frontier.proven(budget) for budget, entry in enumerate(frontier.best)):
            self.exact.fewest_moves(None, self.effort.until(1, IN_PASSING_S))
        if not all(map(frontier.proven, range(frontier.enough + 1))):
            budget = max(frontier.enough // 2, 1)
            self._relax(budget, self.effort.until(0.3, IN_PASSING_S), lambda: not frontier.proven(budget))
        for budget in range(frontier.enough + 1):
            if not frontier.proven(budget):
                self.exact.least_cost(budget, min(until, self.effort.until(1, IN_PASSING_S)))
            if not frontier.proven(budget):
                break

    def _relax(self, budget: int | None, until: float, is_open: Callable[[], bool]) -> None:
        """Solve the folded problem again and again: within the budget, or else whatever the moves."""
        multipliers, copies, frontier = self.multipliers, self.objective.legs.copies, self.frontier
        entry = frontier.best[-1 if budget is None else budget]
        order: Sequence[int] = entry.order if entry else self.problem.today
        if copies and budget is None and is_open():
            total, offset = multipliers.folded()
            self._solve(self.objective.legs.as_instance(total), offset, min(until, clock.now() + ROUND_S))
        rounds = ROUNDS if multipliers.can_change else COPY_ROUNDS if copies else 1
        for number in range(rounds if budget is None else min(rounds, MOVES_ROUNDS)):
            if clock.now() >= until or not is_open():
                return
            total, offset = multipliers.folded()
            anew = number % 2 == 1 and not multipliers.can_change
            order = self._with_copies_placed(order, total, anew)
            folded = self.objective.legs.as_instance(total, order)
            if budget is None:
                found = self._solve(folded, None if copies else offset, min(until, clock.now() + ROUND_S))
            else:
                seconds = ROUND_S if number else FIRST_MOVES_ROUND_S
                trusted = None if copies or self.problem.new else offset
                found = self._move(folded, trusted, budget, min(until, clock.now() + seconds))
            order = found or order
            multipliers.step(self.objective.legs.laps(order), self._lead(order, budget))

    def _lead(self, order: Sequence[int], budget: int | None) -> float:
        """How far an order's worst aim is below that of the best layout within the caps."""
        best = self.frontier.cost(-1 if budget is None else budget)
        if self.objective.is_priced or best == math.inf:
            return 0.0
        return float(best / self.objective.weight - self.objective.turnover(order))

    def _with_copies_placed(self, order: Sequence[int], total: LapSum, anew: bool) -> Sequence[int]:
        """Each copy in turn goes to its best place among the others. If `anew`, one goes anywhere instead."""
        legs = self.objective.legs
        for group in legs.copies:
            for copy in [self.random.choice(group)] if anew else reversed(group):
                others = [station for station in order if station != copy]
                ways = [[*others[:place], copy, *others[place:]] for place in range(len(order))]
                self.random.shuffle(ways)
                order = ways[0] if anew else min(ways, key=lambda way: total.whole(legs.laps(way)))
                self.offer(order)
        return order

    def _solve(self, instance: Instance, offset: Fraction | None, until: float) -> Sequence[int] | None:
        """The folded problem's best order. With an `offset`, its bound holds for this problem."""
        limits = replace(self.effort.limits, time_limit=max(until - clock.now(), 0.01))
        row = solve(instance, AUTO if self.everything <= _FEW_MACHINES else "bnb-dual", **vars(limits))
        if row.failed:
            log.warning("a relaxation was not used: %s", row.reason or row.message)
        if row.failed or not row.order:
            return None
        self.offer(order := instance.order(row.order))
        if row.lower_bound is not None:
            self._bound(
                self.everything, self.objective.weight * row.lower_bound, offset, prover_in_words(row)
            )
        return order

    def _move(
        self, folded: Instance, offset: Fraction | None, budget: int, until: float
    ) -> Sequence[int] | None:
        """The same within a budget, by the searches over moves."""
        found, best = Frontier(self.problem.with_flows(folded)), self.frontier.best[-1]
        found.take_from(self.frontier)
        portfolio = self._portfolio(found, until, best and best.order)
        if self.objective.is_priced:
            free = Frontier(self.problem.with_flows(folded, priced=False))
            portfolio.net_benefit(budget, self._portfolio(free, until, portfolio.ideal))
        else:
            portfolio.best_within(budget)
        self._take(found)
        for moves, (bound, source) in reversed(list(enumerate(found.bounds))):
            if isinstance(bound, Fraction):
                self._bound(moves, bound, offset, source)
        return (entry := found.best[budget]) and entry.order

    def _portfolio(self, frontier: Frontier, until: float, ideal: Sequence[int] | None) -> Portfolio:
        portfolio = Portfolio(frontier, self.effort.limits, self.effort.tell, ideal)
        portfolio.deadline = until
        return portfolio

    def _take(self, found: Frontier) -> None:
        for frontier in (self.frontier, *self.others):
            frontier.take_from(found)

    def _bound(self, budget: int, bound: Fraction, offset: Fraction | None, source: str) -> None:
        if offset is None or self.effort.alone:
            return
        bound = self.objective.rounded_up(bound - self.objective.weight * offset)
        if bound > self.frontier.cost(budget):
            log.warning("a relaxation's bound was not used, as it is above a known layout")
        else:
            self.frontier.bound(budget, bound, source)
