"""What is known of each budget of moves: its best layout, and a bound."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from .move_problem import MoveProblem


class Entry(NamedTuple):
    """Entries compare by cost, and then by moves."""

    cost: Fraction
    moves: int
    order: tuple[int, ...]
    #: By the stations' numbers.
    starts: tuple[int, ...]


class BudgetBound(NamedTuple):
    """No layout costs less than `value`, according to `source`. The value is infinite if there is none."""

    value: Fraction | float
    source: str = ""


class Frontier:
    """Searches offer it layouts and bounds. It checks and costs each layout itself, exactly."""

    def __init__(self, problem: MoveProblem) -> None:
        self.problem = problem
        self.best: list[Entry | None] = [None] * (problem.machines + 1)
        self.bounds = [BudgetBound(-math.inf)] * (problem.machines + 1)
        self.offer(problem.today, problem.today)
        # Bays alone may change places, and so mend a rule.
        if problem.least_moves and (self.best[0] or not problem.bays):
            self.settle(problem.least_moves - 1, "inspection")

    def offer(self, order: Sequence[int], staying: Collection[int] | None = None) -> None:
        """If there is free floor, the machines in `staying` are at home. By default the best are."""
        problem, starts = self.problem, self.problem.starts(order, staying)
        if starts is None or not problem.allows(order, moved := problem.moved(starts)):
            return
        entry = Entry(problem.objective.cost(order, starts, moved), len(moved), tuple(order), tuple(starts))
        for budget in range(entry.moves, len(self.best)):
            if (known := self.best[budget]) and known[:2] <= entry[:2]:
                break
            self.best[budget] = entry

    def offer_starts(self, starts: Sequence[int]) -> None:
        problem = self.problem
        staying = {station for station in problem.today if starts[station] == problem.homes[station]}
        self.offer(sorted(problem.today, key=starts.__getitem__), staying)

    def take_from(self, other: "Frontier") -> None:
        """Offer the layouts of another problem on the same floor."""
        for entry in other.entries:
            self.offer_starts(entry.starts)

    def bound(self, budget: int, value: Fraction | float, source: str) -> None:
        """A bound for one budget holds for the smaller ones too."""
        for smaller in range(budget, -1, -1):
            if value <= self.bounds[smaller].value:
                break
            self.bounds[smaller] = BudgetBound(value, source)

    def settle(self, budget: int, source: str) -> None:
        """Record that nothing within the budget beats its best layout."""
        self.bound(budget, self.cost(budget), source)

    def bound_by_counting(self, unpriced: "Frontier | None" = None) -> None:
        """Bound the layouts with exactly k moves, for each k, by the most that k machines can save.

        Where moves have prices, the bounds of the `unpriced` problem and the k least prices give another.
        """
        problem, objective = self.problem, self.problem.objective
        movable = set(problem.today) - problem.bays - problem.kept
        today = problem.cost_today
        gains = accumulate(sorted((problem.gains[m] for m in movable), reverse=True), initial=Fraction())
        prices = accumulate(sorted(map(objective.price, movable)), initial=Fraction())
        exactly = [
            max(today - gain, unpriced.bounds[moves].value + price if unpriced else -math.inf)
            for moves, (gain, price) in enumerate(zip(gains, prices, strict=True))
        ]
        least: Fraction | float = math.inf
        for budget, known in enumerate(self.bounds):
            least = max(min([least, *exactly[budget : budget + 1]]), known.value)
            if least > known.value:
                self.bounds[budget] = BudgetBound(least, "counting")

    def cost(self, budget: int) -> Fraction | float:
        entry = self.best[budget]
        return entry.cost if entry else math.inf

    def slope(self, budget: int) -> float:
        """What one more move saves near a budget, on the convex hull of the known layouts."""
        known = {entry.moves: float(entry.cost - self.problem.cost_today) for entry in self.entries}
        hull: list[int] = []
        for moves in known:
            while len(hull) > 1 and (known[hull[-1]] - known[hull[-2]]) * (moves - hull[-1]) >= (
                known[moves] - known[hull[-1]]
            ) * (hull[-1] - hull[-2]):
                hull.pop()
            hull.append(moves)
        sides = ((known[a] - known[b]) / (b - a) for a, b in pairwise(hull) if b > budget)
        return next(sides, 0.0)

    @property
    def entries(self) -> list[Entry]:
        """The best layouts, each once, by their moves."""
        return [entry for moves, entry in enumerate(self.best) if entry and entry.moves == moves]

    def proven(self, budget: int) -> bool:
        return self.bounds[budget].value >= self.cost(budget)

    def fewest_proven(self, budget: int) -> bool:
        """Whether each layout with fewer moves than the budget's best is known to be worse."""
        entry = self.best[budget]
        return entry is not None and (not entry.moves or self.bounds[entry.moves - 1].value > entry.cost)

    @property
    def enough(self) -> int:
        """The moves of the best layout of all."""
        entry = self.best[-1]
        return entry.moves if entry else self.problem.machines
