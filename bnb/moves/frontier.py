"""What is known of each budget of moves: its best layout, and a bound."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...instances import Instance


class Entry(NamedTuple):
    """Entries compare by turnover, and then by moves."""

    turnover: Fraction
    moves: int
    order: tuple[int, ...]


class Bound(NamedTuple):
    """No layout has less turnover than `value`, on the word of `source`. It is infinite if there is none."""

    value: Fraction | float
    source: str = ""


class Frontier:
    """Searches offer it layouts and bounds. It checks and costs each layout itself, exactly."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.best: list[Entry | None] = [None] * (instance.machines + 1)
        self.bounds = [Bound(-math.inf)] * (instance.machines + 1)
        self.offer(range(1, instance.machines + 1))
        # One machine cannot move alone.
        self.settle(1, "inspection")

    def offer(self, order: Sequence[int]) -> None:
        if self.instance.rules.broken(order, self.instance.labels):
            return
        moves = sum(machine != site for site, machine in enumerate(order, 1))
        entry = Entry(self.instance.turnover(order), moves, tuple(order))
        for budget in range(moves, len(self.best)):
            if (known := self.best[budget]) and known[:2] <= entry[:2]:
                break
            self.best[budget] = entry

    def bound(self, budget: int, value: Fraction | float, source: str) -> None:
        """A bound for one budget holds for the smaller ones too."""
        for smaller in range(budget + 1):
            if value > self.bounds[smaller].value:
                self.bounds[smaller] = Bound(value, source)

    def settle(self, budget: int, source: str) -> None:
        """Record that nothing within the budget beats its best layout."""
        self.bound(budget, self.turnover(budget), source)

    def turnover(self, budget: int) -> Fraction | float:
        entry = self.best[budget]
        return entry.turnover if entry else math.inf

    def proven(self, budget: int) -> bool:
        return self.bounds[budget].value >= self.turnover(budget)

    def fewest_proven(self, budget: int) -> bool:
        """Whether each layout with fewer moves than the budget's best is known to be worse."""
        entry = self.best[budget]
        return entry is not None and (not entry.moves or self.bounds[entry.moves - 1].value > entry.turnover)

    @property
    def enough(self) -> int:
        """The moves of the best layout of all."""
        entry = self.best[-1]
        return entry.moves if entry else self.instance.machines
