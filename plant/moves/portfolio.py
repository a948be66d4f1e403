"""Fill a frontier of moves: choose the searches that suit the plant, and share the time among them."""

import logging
import math
from collections.abc import Callable, Sequence

from ..._support import clock
from ...compare.runs.protocol import Limits
from ...instances import Instance
from . import subset_dp
from .frontier import Frontier
from .move_problem import MoveProblem

log = logging.getLogger(__name__)

#: Seconds without a time limit: for the fewest moves of the best layout, and for all else together.
FEWEST_S, CURVE_S = 4.0, 16.0
#: The searches hold matrices, and are of no use past this size.
MOST_MACHINES = 2_000
#: Budgets up to this are proven before anything else is tried.
_SMALL_BUDGET = 4
#: Past this budget, branch and bound has no chance where CP-SAT has failed.
_BRANCHING_REACH = 8
#: The part of the whole time that the proof of a budget gets if nobody asked for it.
_IN_PASSING = 0.1
#: CP-SAT takes about this many seconds to start.
_START_S = 0.7


def search_moves(frontier: Frontier, budget: int, curve: bool, limits: Limits, seconds: float) -> None:
    """Work on one budget and the fewest moves that reach its cost, and with `curve` on all the others.

    The searches get the time limit, or else `seconds`. Whenever this is interrupted, the frontier holds
    what was found and proven so far.
    """
    machines = frontier.problem.machines
    if not curve and frontier.proven(budget) and frontier.fewest_proven(budget):
        return
    if search := _exactly_or_else(frontier, machines if curve else None, limits, seconds):
        _announce("what each move buys" if curve else "a layout as good with fewer moves", search)
        if curve:
            search.curve(budget)
        else:
            search.best(budget, search.share(0.7))
            search.fewest(search.end)


def search_net_benefit(priced: Frontier, free: Frontier, budget: int, limits: Limits, seconds: float) -> None:
    """Find the layout that costs the least with its moves. `free` is what is known without their prices."""
    for entry in dict.fromkeys(filter(None, free.best)):
        priced.offer(entry.order)
    counted = budget if budget < priced.problem.machines else None
    if search := _exactly_or_else(priced, counted, limits, seconds, free):
        _announce("the moves that pay best", search)
        search.net_benefit(budget, free)


def _exactly_or_else(
    frontier: Frontier, budget: int | None, limits: Limits, seconds: float, free: Frontier | None = None
) -> "_Portfolio | None":
    """Settle a small plant by dynamic programming. For a larger one, return the searches that can help."""
    seconds, start = limits.time_limit or seconds, clock.now()
    small = subset_dp.fits(frontier.problem, budget, limits.memory_limit)
    if small and subset_dp.settle(frontier, budget, start + 0.8 * (limits.time_limit or math.inf)):
        return None
    if frontier.problem.machines > MOST_MACHINES:
        log.warning("the search over moves takes up to %s machines, so it was left out", f"{MOST_MACHINES:,}")
        return None
    frontier.bound_by_counting(free)
    return _Portfolio(frontier, limits, seconds - (clock.now() - start))


def _announce(sought: str, search: "_Portfolio") -> None:
    seconds = max(search.end - clock.now(), 1)
    log.info("Looking for %s, for up to %.0f s. Ctrl-C prints the best so far.", sought, seconds)


def prepare() -> None:
    """Compile the kernels of these searches, or load them from the cache."""
    from . import annealing, exchange_cycles, moved_sets

    problem = MoveProblem.in_sites(Instance.from_matrix([[0, 0, 0], [0, 0, 0], [0, 1, 0]]))
    for search in (exchange_cycles, moved_sets):
        search.settle(Frontier(problem), 2, math.inf)
    annealing.Annealer(Frontier(problem), 0).shorten()


class _Portfolio:
    def __init__(self, frontier: Frontier, limits: Limits, seconds: float) -> None:
        from . import annealing, exchange_cycles, moved_sets  # numba is slow to import.

        problem, self.frontier, self.limits = frontier.problem, frontier, limits
        plain = problem.even and not (problem.bays or problem.objective.is_priced)
        self.branch = exchange_cycles.settle if plain else moved_sets.settle
        self.annealer = annealing.Annealer(frontier, limits.seed)
        self.end, self.in_passing_s = clock.now() + seconds, _IN_PASSING * seconds
        self.fewest_s = FEWEST_S if limits.time_limit is None else math.inf
        #: One machine alone can move only into an empty bay.
        self.least = 1 if problem.bays else 2

    def share(self, part: float, most: float = math.inf) -> float:
        """The moment when this part of the remaining time is spent."""
        now = clock.now()
        return now + min(part * (self.end - now), most)

    def curve(self, budget: int) -> None:
        frontier, annealer = self.frontier, self.annealer
        if not frontier.proven(budget):
            self.anneal(lambda: [budget] * 10, annealer.improve, self.share(0.05))
        self.best(frontier.problem.machines, self.share(0.2))
        until = self.share(0.75 if frontier.problem.even and not frontier.problem.bays else 0.4)
        for small in range(self.least, min(_SMALL_BUDGET, frontier.enough) + 1):
            self.branch(frontier, small, until)
        self.fewest(self.share(0.2, self.fewest_s))
        # Multiples of high powers of two go first, so that a round that is cut short still spans the curve.
        self.anneal(
            lambda: sorted(self.open_budgets(), key=lambda k: -(k & -k)), annealer.improve, self.share(0.45)
        )
        self.prove_upward(self.share(0.7 if frontier.proven(budget) else 0.35))
        if not frontier.proven(budget):
            self.anneal(lambda: [budget] * 20, annealer.improve, self.share(0.1))
            self.cpsat(budget, budget, self.share(0.7 if budget <= _BRANCHING_REACH else 1))
        if not frontier.proven(budget) and budget <= _BRANCHING_REACH:
            self.branch(frontier, budget, self.end)
        if budget < frontier.enough and frontier.proven(budget):
            self.prove_fewest(budget, self.share(1, self.fewest_s))

    def best(self, budget: int, until: float) -> None:
        """Seek the best layout of all here, where the solver's moves a machine that must keep its stop."""
        if self.frontier.problem.kept and not self.frontier.proven(budget):
            self.anneal(lambda: [budget] * 20, self.annealer.improve, (2 * clock.now() + until) / 3)
            self.cpsat(budget, budget, until)

    def net_benefit(self, budget: int, free: Frontier) -> None:
        frontier = self.frontier
        if not frontier.proven(budget):
            self.anneal(lambda: [budget] * 40, self.annealer.improve, self.share(0.3))
        until = self.share(0.3)
        for small in range(self.least, budget + 1):
            if frontier.proven(budget) or not self.branch(frontier, small, until):
                break
            frontier.bound_by_counting(free)
        self.cpsat(budget, budget, self.end)

    def prove_upward(self, until: float) -> None:
        """Prove one budget after another, each search until it first fails: the next would be harder."""
        for budget in self.open_budgets():
            if not self.branch(self.frontier, budget, min(until, self.share(1, self.in_passing_s / 2))):
                break
        for budget in self.open_budgets():
            if not self.cpsat(budget, budget, min(until, self.share(1, _START_S + self.in_passing_s))):
                break

    def fewest(self, until: float) -> None:
        """Cut the moves of the best layout of all, and try to prove that no more can go."""
        frontier, last = self.frontier, self.frontier.problem.machines
        if not frontier.fewest_proven(last):
            half = (clock.now() + until) / 2
            self.anneal(lambda: [last] * last, lambda _: self.annealer.shorten(), half)
            self.prove_fewest(last, until)

    def prove_fewest(self, budget: int, until: float) -> None:
        frontier = self.frontier
        while (entry := frontier.best[budget]) and not frontier.fewest_proven(budget):
            if entry.moves - 1 <= _SMALL_BUDGET + 1:
                self.branch(frontier, entry.moves - 1, until)
            else:
                self.cpsat(entry.moves - 1, budget, until)
            if frontier.best[budget] == entry:
                return

    def open_budgets(self) -> list[int]:
        return [k for k in range(self.least, self.frontier.enough + 1) if not self.frontier.proven(k)]

    def anneal(self, budgets: Callable[[], Sequence[int]], aim: Callable[[int], None], until: float) -> None:
        """Aim at each of the budgets in turn, until two rounds on end have gained nothing for them."""
        idle = 0
        while idle < 2:
            before = {budget: self.frontier.best[budget] for budget in budgets()}
            for budget in budgets():
                if clock.now() > until:
                    return
                aim(budget)
            idle = idle + 1 if all(self.frontier.best[k] == entry for k, entry in before.items()) else 0

    def cpsat(self, budget: int, rival: int, until: float) -> bool:
        """Look within the budget for a layout as good as the `rival` budget's. Say if it is proven."""
        frontier = self.frontier
        too_long = sum(frontier.problem.lengths) > 2**40
        if frontier.proven(budget) or until - clock.now() < _START_S or too_long:
            return frontier.proven(budget)
        from .cpsat_budget import bound_by_cpsat

        bound_by_cpsat(frontier, budget, frontier.best[rival], self.limits, until)
        return frontier.proven(budget)
