"""One variable for each pair i < j, which is 1 when i stands before j."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.problem import Order, Problem

#: Variables by number, each with its coefficient.
Terms = list[tuple[int, int]]


class Pairs:
    """A layout costs `constant` plus `costs` times the variables. `index[i, j]` numbers them.

    With `zero`, the pairs are turned so that this order is the one with every variable at 0.
    """

    def __init__(self, problem: Problem, zero: Order | None = None) -> None:
        self.problem = problem
        machines = np.arange(problem.size) if zero is None else np.array(zero)[::-1]
        self.first, self.second = (machines[side] for side in np.triu_indices(problem.size, 1))
        self._rank = np.argsort(machines).tolist()
        forward, backward = problem.weights[self.first, self.second], problem.weights[self.second, self.first]
        self.constant = int(forward.sum())
        self.costs: list[int] = (backward - forward).tolist()
        self.index = np.zeros(problem.weights.shape, dtype=np.int64)
        self.index[self.first, self.second] = self.index[self.second, self.first] = range(len(self.costs))

    def names(self) -> list[str]:
        return [f"x_{i + 1}_{j + 1}" for i, j in zip(self.first.tolist(), self.second.tolist(), strict=True)]

    def count(self, arcs: Iterable[tuple[int, int]]) -> tuple[Terms, int]:
        """How many of the arcs run forward: the sum of these terms and this constant."""
        terms = [(self.index.item(a, b), 1 if self._rank[a] < self._rank[b] else -1) for a, b in arcs]
        return terms, sum(sign < 0 for _, sign in terms)

    def rules(self) -> Iterator[tuple[Terms, int]]:
        """Each rule as an equation: its terms, and their sum."""
        counts = [([arc], 1) for arc in (*self.problem.before, *self.problem.together)]
        for a, b in self.problem.together:
            # Each other machine stands either before the first or after the second.
            counts += [([(m, a), (b, m)], 1) for m in range(self.problem.size) if m not in (a, b)]
        for machine, site in self.problem.fixed:
            # A machine's site is the number of machines before it.
            counts.append(([(m, machine) for m in range(self.problem.size) if m != machine], site))
        for arcs, forward in counts:
            terms, constant = self.count(arcs)
            if terms:
                yield terms, forward - constant

    def precedence(self, values: ArrayLike) -> NDArray[np.float64]:
        """The matrix of how far i stands before j."""
        matrix = np.zeros(self.index.shape)
        matrix[self.first, self.second] = values
        matrix[self.second, self.first] = 1 - matrix[self.first, self.second]
        return matrix

    def order(self, values: ArrayLike) -> NDArray[np.intp]:
        """Sort the machines by how many stand before each. That gives a layout even from broken rows."""
        return np.argsort(self.precedence(values).sum(axis=0), kind="stable")

    def start(self, order: Order) -> dict[str, float]:
        return dict(zip(self.names(), self.values(order).astype(float).tolist(), strict=True))

    def values(self, order: Order) -> NDArray[np.bool_]:
        site = np.argsort(order)
        return site[self.first] < site[self.second]
