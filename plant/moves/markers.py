"""A bound that knows that a saving needs moves: the prices of moves, stated as a linear ordering problem.

A *marker* stands between each two of today's places, and the markers keep their order. Each machine has a
flow of its price from the marker before it, and another to the marker after it. A machine that leaves its
place turns just one of those backward, so the turnover is the cost with the prices. That is a relaxation, as
any number of machines may crowd between two markers. Where all are equally long, a fixed site for a marker
forbids that, and with all markers fixed the problem is exact. They are fixed a few at a time, where the
crowding is worst.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ..._support import clock
from ...bnb.dp.layers import narrowest
from ...compare.runs.protocol import Limits
from ...compare.solving import solve
from ...instances import Instance, Rules, Status
from .frontier import Frontier
from .move_problem import MoveProblem

log = logging.getLogger(__name__)

SOURCE = "branch and cut"
#: With more stations than these the solver gets nowhere in seconds: at all, and with fixed markers.
MOST_STATIONS, MOST_WITH_FIXED = 500, 150
#: The markers that one round fixes are at least so many places apart.
SPACING = 7
#: A round needs at least so many seconds.
_LEAST_S = 0.1


def bound_by_markers(
    frontier: Frontier, budget: int, toll: Fraction, limits: Limits, until: float, tell: Callable[[], None]
) -> None:
    """Bound a budget. A toll on each move stands for the budget, as its Lagrange multiplier."""
    if frontier.problem.machines + len(_free_stations(frontier.problem)) > MOST_STATIONS:
        return
    model = _MarkerModel(frontier.problem, toll)
    fixed: set[int] = set()
    while not frontier.proven(budget) and until - clock.now() > _LEAST_S:
        instance, entry = model.with_fixed(fixed), frontier.best[budget]
        start = [instance.labels[node] for node in model.order_of(entry.starts)] if entry and fixed else None
        terms = vars(replace(limits, time_limit=until - clock.now()))
        row = solve(instance, start=start, on_progress=lambda _: tell(), **terms)
        if row.failed:
            log.warning("the bound on the moves was not used: %s", row.reason or row.message)
        if row.failed or row.lower_bound is None or not row.order:
            return
        order = instance.order(row.order)
        frontier.offer([node for node in order if node <= frontier.problem.machines])
        bounds = [row.lower_bound - moves * model.toll for moves in range(len(frontier.best))]
        if any(bound > frontier.cost(moves) for moves, bound in enumerate(bounds)):
            log.warning("the bound on the moves was not used, as it is above a known layout")
            return
        for moves in reversed(range(len(bounds))):
            frontier.bound(moves, bounds[moves], SOURCE)
        crowded = model.crowded(order)
        if row.status != Status.OPTIMAL or not crowded:
            return
        fixed |= crowded


def _free_stations(problem: MoveProblem) -> list[int]:
    """The free floor as sites, or else in one piece: the cost is linear in where it lies, so that is best."""
    if problem.even or not problem.slack:
        return [1] * problem.slack
    return [problem.slack]


class _MarkerModel:
    """Marker k, which follows place k, is node `stations + k`."""

    def __init__(self, problem: MoveProblem, toll: Fraction) -> None:
        table, free = problem.objective.exact, _free_stations(problem)
        self.problem, self.stations = problem, problem.machines + len(free)
        places = [home + 1 for home in problem.homes] if problem.even else range(problem.machines + 1)
        self.markers = range(1, self.stations if problem.even else problem.machines)
        self.toll = toll // table.unit * table.unit
        prices = [
            price + (0 if s in problem.uncounted else int(toll // table.unit))
            for s, price in enumerate(table.prices)
        ]
        kind = narrowest(max(4 * (table.total(problem.room) + sum(prices)), 2**31))
        pairs = np.zeros((self.stations + len(self.markers) + 1,) * 2, kind)
        pairs[: self.stations + 1, : self.stations + 1] = table.folded(problem.lengths, free)
        before = [*problem.rules.before, *problem.rules.together]
        before += pairwise(self.stations + marker for marker in self.markers)
        for machine in problem.today:
            for early, late in self._between(machine, places[machine]):
                pairs[early, late] = prices[machine]
            if machine in problem.kept:
                before += self._between(machine, places[machine])
        for machine, site in problem.rules.fixed if problem.even else ():
            before += self._between(machine, site)
        self.instance = table.instance(pairs, Rules(before=tuple(sorted(set(before)))))

    def _between(self, machine: int, place: int) -> list[tuple[int, int]]:
        """The orders of pairs that put a machine in a place."""
        sides = {place - 1: (self.stations + place - 1, machine), place: (machine, self.stations + place)}
        return [pair for marker, pair in sides.items() if marker in self.markers]

    def with_fixed(self, markers: set[int]) -> Instance:
        fixed = tuple((self.stations + marker, 2 * marker) for marker in sorted(markers))
        return replace(self.instance, rules=replace(self.instance.rules, fixed=fixed))

    def order_of(self, starts: Sequence[int]) -> list[int]:
        """A true layout of equally long machines, with its free floor and the markers."""
        at = {start: machine for machine, start in enumerate(starts) if machine}
        free, order = iter(range(len(starts), self.stations + 1)), []
        for start in range(self.stations):
            order += [at.get(start) or next(free), self.stations + start + 1]
        return order[:-1]

    def crowded(self, order: Sequence[int]) -> set[int]:
        """The markers to fix next: those with the most machines too many or too few before them."""
        if not self.problem.even or self.stations > MOST_WITH_FIXED:
            return set()
        site = self.instance.sites(order)
        off = {marker: abs(int(site[self.stations + marker]) - 2 * marker) for marker in self.markers}
        chosen: set[int] = set()
        for marker in sorted(off, key=off.__getitem__, reverse=True):
            if off[marker] and all(abs(marker - other) >= SPACING for other in chosen):
                chosen.add(marker)
        return chosen
