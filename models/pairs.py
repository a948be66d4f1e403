"""One variable for each pair i < j, which is 1 when i stands before j."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .problem import Order, Problem


class Pairs:
    """A layout costs `constant` plus `costs` times the variables. `index[i, j]` numbers them."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.first, self.second = np.triu_indices(problem.size, 1)
        forward, backward = problem.weights[self.first, self.second], problem.weights[self.second, self.first]
        self.constant = int(forward.sum())
        self.costs: list[int] = (backward - forward).tolist()
        self.index = np.zeros(problem.weights.shape, dtype=np.int64)
        self.index[self.first, self.second] = self.index[self.second, self.first] = range(len(self.costs))

    def names(self) -> list[str]:
        return [f"x_{i + 1}_{j + 1}" for i, j in zip(self.first.tolist(), self.second.tolist(), strict=True)]

    def rules(self) -> Iterator[tuple[list[tuple[int, int]], int]]:
        """Each rule as an equation: its (variable, coefficient) terms, and their sum."""
        for a, b in self.problem.before:
            yield [(int(self.index[a, b]), 1)], int(a < b)
        size = self.problem.size
        for machine, site in self.problem.fixed if size > 1 else ():
            # A machine's site is the number of machines before it.
            terms = [
                (int(self.index[m, machine]), 1 if m < machine else -1) for m in range(size) if m != machine
            ]
            yield terms, site - (size - 1 - machine)

    def precedence(self, values: ArrayLike) -> NDArray[np.float64]:
        """The matrix of how far i stands before j."""
        matrix = np.zeros(self.index.shape)
        matrix[self.first, self.second] = values
        matrix[self.second, self.first] = 1 - matrix[self.first, self.second]
        return matrix

    def order(self, values: ArrayLike) -> NDArray[np.intp]:
        """Sort the machines by how many stand before each. That gives a layout even from broken rows."""
        return np.argsort(self.precedence(values).sum(axis=0), kind="stable")

    def values(self, order: Order) -> NDArray[np.bool_]:
        site = np.argsort(order)
        return site[self.first] < site[self.second]
