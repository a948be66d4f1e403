"""The best layout and bound of one problem, and how far an engine's bound is believed."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .problem import Order, Problem
from .time_limit import Clock

#: A floating-point engine is believed to the unit while neither a weight nor its bound reaches this. It is
#: at most a hundredth of the least size at which benchmarks/numerical_search.py has made one fail.
TRUSTED = 50_000_000
#: The same for an engine that reasons in integers, and only reports in floating point.
TRUSTED_IN_INTEGERS = 2**40


def whole_bound(bound: float, total: int, trusted: int = TRUSTED) -> int:
    """Round a floating-point bound up to a whole number, after taking off what it may be wrong by."""
    if not 0 < bound <= total + 1:
        return 0
    return math.ceil(bound - 0.01 - total * 2.0**-42 - bound // trusted)


class BlockSearch:
    """What is known of one problem: the whole, or a block that can be ordered by itself."""

    def __init__(self, run: Clock, problem: Problem, tell: Callable[[bool], None], trusted: int) -> None:
        """`tell` hears of each improvement: True for a layout, and False for a bound."""
        self.run, self.problem, self._tell, self.trusted = run, problem, tell, trusted
        self.order: NDArray[np.intp] | None = None
        self.cost = problem.total + 1
        self.bound = 0
        self.root_bound: int | None = None
        if not problem.total:
            self.order, self.cost = np.array(problem.first_layout(), dtype=np.intp), 0

    @property
    def closed(self) -> bool:
        return self.bound >= self.cost

    def offer(self, order: Order) -> bool:
        """Keep the order if it is the best so far that keeps the rules."""
        cost = self.problem.cost(order)
        if cost >= self.cost or not self.problem.allows(order):
            return False
        self.order, self.cost = np.array(order, dtype=np.intp), cost
        self._tell(True)
        return True

    def prove(self, bound: float) -> None:
        """Take a solver's lower bound."""
        self.raise_bound(whole_bound(bound, self.problem.total, self.trusted))

    def leave_root(self, bound: float | None = None) -> None:
        """Hear that the engine is done with the root of its tree, which had this bound or else the latest."""
        if self.root_bound is None:
            said = self.bound if bound is None else whole_bound(bound, self.problem.total, self.trusted)
            self.root_bound = min(said, self.bound)

    def raise_bound(self, bound: int) -> None:
        if bound > self.bound:
            self.bound = bound
            self._tell(False)
