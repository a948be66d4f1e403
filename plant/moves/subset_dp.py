"""The exact answer for a small plant, by dynamic programming over subsets of machines and their moves.

A subset takes the first sites. Its last machine pays for standing behind the others, and moves unless their
lengths add up to what stands before it today. This is plain NumPy, so a small plant waits for no compiler.
With free floor that sum does not tell, and `labelling` takes the table's place.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import clock
from ...bnb.dp.layers import MOST_MACHINES, layers, may_end, narrowest, outflows
from . import labelling
from .frontier import Frontier
from .move_problem import MoveProblem

SOURCE = "dynamic programming"
#: Up to so many machines the greatest net benefit is always proven, however long its numbers are.
ALWAYS_PRICED = 20
#: The most subsets times counts of moves, which take a few seconds in 64-bit integers.
_MOST_CELLS = 21 << 20


def fits(problem: MoveProblem, budget: int | None, megabytes: float | None) -> bool:
    """Whether `settle` ends in seconds, and within the memory limit."""
    machines = problem.machines
    if machines > 23 or 150 * 2.0 ** (machines - 20) >= (megabytes or math.inf) / 2:
        return False
    if problem.slack:
        return machines <= labelling.MOST_MACHINES
    if machines <= (ALWAYS_PRICED if problem.objective.is_priced else MOST_MACHINES):
        return True
    slowness = 8 if _MoveTable(problem, budget).dtype is object else 1
    return slowness * (1 + (budget or 0) << machines) <= _MOST_CELLS


def settle(frontier: Frontier, budget: int | None, deadline: float) -> bool:
    """Settle every budget up to this one. False if time ran out, or if there were too many labels.

    With None it settles only the best layout of all and its fewest moves, which is much quicker.
    """
    search = labelling.offer_best if frontier.problem.slack else _offer_best
    if not search(frontier, budget, deadline):
        return False
    for settled in range(frontier.problem.machines + 1) if budget is None else range(budget + 1):
        frontier.bound(settled, frontier.cost(-1 if budget is None else settled), SOURCE)
    if budget is None and (entry := frontier.best[-1]) and entry.moves:
        frontier.bound(entry.moves - 1, entry.cost + frontier.problem.objective.exact.unit, SOURCE)
    return True


def _offer_best(frontier: Frontier, budget: int | None, deadline: float) -> bool:
    table = _MoveTable(frontier.problem, budget)
    if not table.fill(deadline):
        return False
    for order in table.orders():
        frontier.offer(order)
    return True


class _MoveTable:
    """`best[row[subset], k]` is the least cost with exactly k moves.

    Without a budget there is one column, and a move adds less to the cost than any flow does.
    """

    def __init__(self, problem: MoveProblem, budget: int | None) -> None:
        self.problem, self.machines, self.counts = problem, problem.machines, budget is not None
        self.columns = 1 + (budget or 0)
        self.factor = 1 if self.counts else self.machines + 1
        #: A cost above `most` stands for no layout.
        self.most = (problem.objective.exact.total(problem.room) + 1) * self.factor
        self.dtype = narrowest(4 * self.most)

    def fill(self, deadline: float) -> bool:
        problem, half, whole = self.problem, self.machines // 2, self.problem.objective.exact
        flows = whole.folded(problem.lengths)[1:, 1:].astype(self.dtype) * self.factor
        lengths = np.array([problem.lengths[1:]], narrowest(sum(problem.lengths)))
        paid, taken = ((outflows(rows[:, :half]), outflows(rows[:, half:])) for rows in (flows, lengths))
        self.row, self.lasts = np.full(1 << self.machines, -1, np.int32), []
        self.row[0], self.best = 0, np.full((1, self.columns), 2 * self.most + 1, self.dtype)
        self.best[0, 0] = 0
        for site, subsets in enumerate(layers(self.machines)[1:], 1):
            grown = np.full((len(subsets), self.columns), 2 * self.most + 1, self.dtype)
            last = np.zeros(grown.shape, np.int8)
            for machine in problem.today:
                if clock.now() > deadline:
                    return False
                rows = np.flatnonzero(may_end(subsets, machine, site, problem.rules))
                rows = rows[self.row[subsets[rows] ^ 1 << machine - 1] >= 0]
                rest = subsets[rows] ^ 1 << machine - 1
                lower, upper = rest & (1 << half) - 1, rest >> half
                costs = self.best[self.row[rest]]
                costs += (paid[0][machine - 1, lower] + paid[1][machine - 1, upper])[:, None]
                if machine not in problem.bays:
                    self._move(
                        costs, taken[0][0, lower] + taken[1][0, upper] != problem.homes[machine], machine
                    )
                known = grown[rows]
                last[rows] = np.where(costs < known, np.int8(machine), last[rows])
                grown[rows] = np.minimum(costs, known)
            reached = np.flatnonzero(grown.min(axis=1) <= self.most)
            self.row[subsets[reached]], self.best = np.arange(len(reached)), grown[reached]
            self.lasts.append(last[reached])
        return True

    def _move(self, costs: NDArray[Any], moves: NDArray[np.bool_], machine: int) -> None:
        """Charge the rows in which the machine moves."""
        price, none = self.problem.objective.exact.prices[machine] * self.factor, 2 * self.most + 1
        if machine in self.problem.kept:
            costs[moves] = none
        elif self.counts:
            np.copyto(costs[:, 1:], costs[:, :-1] + price, where=moves[:, None])
            costs[moves, 0] = none
        else:
            costs[moves] += price + 1

    def orders(self) -> list[list[int]]:
        """The best layout of each column that has one."""
        problem, found = self.problem, []
        for column in np.flatnonzero(self.best <= self.most).tolist():
            subset, start, order = (1 << self.machines) - 1, sum(problem.lengths), []
            for last in reversed(self.lasts):
                order.append(machine := int(last[self.row[subset], column]))
                subset, start = subset ^ 1 << machine - 1, start - problem.lengths[machine]
                column -= self.counts and machine not in problem.bays and start != problem.homes[machine]
            found.append(order[::-1])
        return found
