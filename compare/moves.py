"""Fill a frontier of moves: choose the searches that suit the plant, and share the time among them."""

import logging
import math
import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from types import SimpleNamespace

from ..bnb.moves import subsets
from ..bnb.moves.frontier import Frontier
from ..instances import Instance
from .registry import Solver
from .runs.jobs import Job, run
from .runs.protocol import Limits
from .runs.worker_pool import borrowed

log = logging.getLogger(__name__)

#: Seconds without a time limit: for the fewest moves of the best layout, and for the whole curve.
FEWEST_S, CURVE_S = 4.0, 16.0
#: Budgets up to this are proven before anything else is tried.
_SMALL_BUDGET = 4
#: Past this budget, branch and bound has no chance where CP-SAT has failed.
_BRANCHING_REACH = 8
#: The part of the whole time that the proof of a budget gets if nobody asked for it.
_IN_PASSING = 0.1
#: CP-SAT takes about this many seconds to start.
_START_S = 0.7


def search_moves(frontier: Frontier, budget: int, curve: bool, limits: Limits) -> None:
    """Work on one budget and the fewest moves that reach its turnover, and with `curve` on all the others.

    Whenever this is interrupted, the frontier holds what was found and proven so far.
    """
    seconds = limits.time_limit or (CURVE_S if curve else FEWEST_S)
    if not curve and frontier.fewest_proven(budget):
        return
    if subsets.fits(frontier.instance, limits.memory_limit):
        start = time.perf_counter()
        if subsets.settle_all(frontier, start + 0.8 * (limits.time_limit or math.inf)):
            return
        seconds -= time.perf_counter() - start
    search = _Search(frontier, limits, seconds)
    sought = "what each move buys" if curve else "a layout as good with fewer moves"
    log.info("Looking for %s, for up to %.0f s. Ctrl-C prints the best so far.", sought, max(seconds, 1))
    if curve:
        search.curve(budget)
    else:
        search.fewest(search.end)


class _Search:
    def __init__(self, frontier: Frontier, limits: Limits, seconds: float) -> None:
        from ..bnb.moves import annealing, cycles  # numba is slow to import.

        if not (annealing.compiled() and cycles.compiled()):
            log.info("Compiling the search for few moves. This happens once.")
        warm_up = Frontier(Instance.from_matrix([[0, 0, 0], [0, 0, 0], [0, 1, 0]]))
        cycles.settle(warm_up, 2, math.inf)
        annealing.Annealer(warm_up, 0).shorten()
        self.frontier, self.limits = frontier, limits
        self.annealer, self.branch = annealing.Annealer(frontier, limits.seed), cycles.settle
        self.end, self.in_passing_s = time.perf_counter() + seconds, _IN_PASSING * seconds
        self.fewest_s = FEWEST_S if limits.time_limit is None else math.inf

    def share(self, part: float, most: float = math.inf) -> float:
        """The moment when this part of the remaining time is spent."""
        now = time.perf_counter()
        return now + min(part * (self.end - now), most)

    def curve(self, budget: int) -> None:
        frontier, annealer = self.frontier, self.annealer
        if not frontier.proven(budget):
            self.anneal(lambda: [budget] * 10, annealer.improve, self.share(0.05))
        until = self.share(0.75)
        for small in range(2, min(_SMALL_BUDGET, frontier.enough) + 1):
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
        frontier, last = self.frontier, self.frontier.instance.machines
        if not frontier.fewest_proven(last):
            half = (time.perf_counter() + until) / 2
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
        return [budget for budget in range(2, self.frontier.enough + 1) if not self.frontier.proven(budget)]

    def anneal(self, budgets: Callable[[], Sequence[int]], aim: Callable[[int], None], until: float) -> None:
        """Aim at each of the budgets in turn, until two rounds on end have gained nothing for them."""
        idle = 0
        while idle < 2:
            before = {budget: self.frontier.best[budget] for budget in budgets()}
            for budget in budgets():
                if time.perf_counter() > until:
                    return
                aim(budget)
            idle = idle + 1 if all(self.frontier.best[k] == entry for k, entry in before.items()) else 0

    def cpsat(self, budget: int, rival: int, until: float) -> bool:
        """Look within the budget for a layout as good as the `rival` budget's. Say if it is proven."""
        from ..models import moves

        frontier, instance = self.frontier, self.frontier.instance
        if frontier.proven(budget) or until - time.perf_counter() < _START_S:
            return frontier.proven(budget)
        entry = frontier.best[rival]
        budgeted = moves.Budgeted(
            **{field.name: getattr(instance, field.name) for field in fields(instance)},
            budget=budget,
            ceiling=math.floor(entry.turnover / instance.unit) if entry else int(abs(instance.flows).sum()),
            hint=entry.order if entry and entry.moves <= budget else None,
        )
        backend = SimpleNamespace(
            solve=moves.solve, prepare=moves.prepare, TAKES_RULES=True, TAKES_TOGETHER=True
        )
        solver = Solver("CP-SAT", "CP-SAT", pickled=pickle.dumps(backend))
        with borrowed(solver, self.limits.threads, keep_s=10) as worker:
            worker.ready()
            limits = replace(self.limits, time_limit=max(until - time.perf_counter(), 0.01))
            row = run(Job(budgeted, solver, limits), worker)
        if row.order and not row.failed:
            frontier.offer(instance.order(row.order))
        if row.failed or (row.lower_bound is not None and row.lower_bound > frontier.turnover(budget)):
            cause = row.message or "its bound is above a known layout"
            log.warning("CP-SAT's answer for %d moves was not used: %s", budget, cause)
        elif row.lower_bound is not None:
            frontier.bound(budget, row.lower_bound, solver.name)
        return frontier.proven(budget)
