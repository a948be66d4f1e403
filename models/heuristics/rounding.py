"""Layouts for a solver to start from, and from its fractional solutions."""

import numpy as np
from numpy.typing import NDArray

from ..core.incumbent import BlockSearch
from ..core.problem import Order


class Rounding:
    """Offers a search the layouts that insertion moves reach from a solver's solutions."""

    def __init__(self, search: BlockSearch) -> None:
        self.search, self.rng = search, np.random.default_rng(search.run.seed)
        self.gain = np.ascontiguousarray(search.problem.weights - search.problem.weights.T)
        # No saving pays for breaking a rule of precedence, as far as the sum of these fits in 64 bits.
        penalty = min(search.problem.total + 1, 2**61 // (len(search.problem.before) + 1))
        for a, b in search.problem.before:
            self.gain[a, b], self.gain[b, a] = penalty, -penalty

    def start(self) -> None:
        """Find a first layout, from the weights alone."""
        if self.search.problem.placed or self.search.problem.before:
            self.improve(self.search.problem.first_layout())
        self.follow(self.search.problem.weights.astype(float))

    def follow(self, forward: NDArray[np.float64]) -> bool:
        """Follow a solution, given as how far each arc runs forward. Say if that gave a better layout."""
        from .local_search import sources_first

        return self.improve(sources_first(np.ascontiguousarray(forward)))

    def persist(self, kicks: int) -> bool:
        """Shake the best layout up to this many times. Say if that gave a better one."""
        from .local_search import iterated_insertion

        search, size = self.search, self.search.problem.size
        if search.problem.placed or search.order is None:
            return False
        order, better = np.array(search.order, dtype=np.int64), False
        # A kick takes about size squared steps.
        kicks = min(kicks, 1 + 50_000_000 // size**2)
        while kicks and not (search.closed or search.run.late):
            batch = min(kicks, 1 + 100_000 // size**2)
            order = iterated_insertion(self.gain, order, self.rng.integers(size, size=(batch, 4, 2)))
            better |= search.offer(order)
            kicks -= batch
        return better

    def improve(self, order: Order) -> bool:
        from .local_search import insertion_pass

        fixed = self.search.problem.fixed
        better = bool(self.search.problem.placed) and self.search.offer(order)
        moved = np.array(order, dtype=np.int64)
        while insertion_pass(self.gain, moved) and not self.search.run.late:
            pass
        if fixed:  # The moves take no notice of sites. If going back breaks a rule, the layout is refused.
            moved = moved[~np.isin(moved, [machine for machine, _ in fixed])]
            for machine, site in sorted(fixed, key=lambda rule: rule[1]):
                moved = np.insert(moved, site, machine)
        return self.search.offer(moved) or better
