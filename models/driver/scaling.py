"""Keep the weights that an engine gets within the range in which it is believed."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.incumbent import BlockSearch
from ..core.problem import Order
from ..heuristics.rounding import Rounding


class ScaledSearch(BlockSearch):
    """Stands in for a search whose weights are too heavy for an engine, and passes on what it learns.

    Weights are only ever lowered, so its bounds hold for the original. The first step loses nothing: no
    better layout turns back an arc that weighs as much as the best one costs.
    """

    def __init__(self, original: BlockSearch) -> None:
        weights = np.minimum(original.problem.weights, original.cost)
        self.original, self.scale = original, int(weights.max()) // original.trusted + 1
        problem = replace(original.problem, weights=weights // self.scale)
        super().__init__(original.run, problem, self._pass_on, original.trusted)
        if original.order is not None:
            self.order, self.cost = original.order, problem.cost(original.order)

    def _pass_on(self, _: bool) -> None:
        self.original.raise_bound(self.scale * self.bound)

    def leave_root(self, bound: float | None = None) -> None:
        self.original.leave_root(None if bound is None else self.scale * bound)

    def offer(self, order: Order) -> bool:
        self.original.offer(order)
        return super().offer(order)


def within_trusted_range(solver: Callable[[BlockSearch], None], search: BlockSearch) -> None:
    """Run the solver on weights that it can be believed with."""
    if search.problem.weights.max() < search.trusted:
        return solver(search)
    scale = math.inf
    # A layout from one pass may show that the heaviest arcs are out of the question in the next.
    while not search.closed and (scaled := ScaledSearch(search)).scale <= scale / 2:
        if not scaled.closed:
            solver(scaled)
        scale = scaled.scale
    if not search.closed and search.order is not None:
        # The engine has not seen the last digits, nor the lightest arcs at all.
        rounding = Rounding(search)
        rounding.improve(search.order)
        rounding.persist(10 * search.problem.size)
