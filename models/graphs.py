"""What the specialised models share: strong components, and a layout from a fractional solution."""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .problem import Order, Problem
from .run import Search


def compiled() -> bool:
    """Whether the kernels are in numba's cache, and newer than their source."""
    from numba import njit

    source = Path(__file__).with_name("kernels.py")
    # numba keeps one cache folder for a source folder, so any function here shows where it is.
    folder = Path(njit(cache=True)(compiled).stats.cache_path)
    indexes = folder.glob(
        f"kernels.violated_triangles-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    )
    return any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)


def strong_components(problem: Problem) -> list[NDArray[np.intp]]:
    """The components, in an order in which every arc between two of them runs forward (Kosaraju)."""
    from .kernels import finishing_order

    arcs, tree = problem.arcs(), np.empty(problem.size, dtype=np.int64)
    finished = finishing_order(arcs, np.arange(problem.size), tree)
    finishing_order(arcs.T.copy(), finished[::-1].copy(), tree)
    return [np.flatnonzero(tree == number) for number in np.unique(tree)]


class Rounding:
    """Offers a search the layouts that insertion moves reach from a solver's solutions."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.gain = np.ascontiguousarray(search.problem.weights - search.problem.weights.T)
        # No saving pays for breaking a rule of precedence. A sum of these still fits in 64 bits.
        for a, b in search.problem.before:
            self.gain[a, b], self.gain[b, a] = search.problem.total + 1, -search.problem.total - 1

    def start(self) -> None:
        """Find a first layout, from the weights alone."""
        if self.search.problem.fixed or self.search.problem.before:
            self.improve(self.search.problem.first_layout())
        self.follow(self.search.problem.weights.astype(float))

    def follow(self, forward: NDArray[np.float64]) -> bool:
        """Follow a solution, given as how far each arc runs forward. Say if that gave a better layout."""
        from .kernels import sources_first

        return self.improve(sources_first(np.ascontiguousarray(forward)))

    def improve(self, order: Order) -> bool:
        from .kernels import insertion_pass

        # The moves may shift a fixed machine, and then their result is refused.
        better = bool(self.search.problem.fixed) and self.search.offer(order)
        moved = np.array(order, dtype=np.int64)
        while insertion_pass(self.gain, moved) and not self.search.run.late:
            pass
        return self.search.offer(moved) or better
