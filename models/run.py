"""One run of a model: its clock, its best layout and bound, and what may be claimed for them."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..instances import Instance, Progress, Result, Settings, Status
from .problem import TRUSTED_TOTAL, Order, Problem, reduce


class OutOfTime(Exception):
    """The time limit has come. `Run.solve` turns this into a result."""


def check_ending(
    solver: str, status: Any, *, finished: Any, time: Any, memory: Any = (), user: Any = ()
) -> None:
    """Raise what the solver's status means, unless it finished. Each keyword lists statuses."""
    if status in time:
        raise OutOfTime
    if status in memory:
        raise MemoryError(f"{solver} ran out of memory")
    if status in user:
        raise KeyboardInterrupt
    if status not in finished:
        raise RuntimeError(f"{solver} ended with the status {status}")


def whole_bound(bound: float, total: int) -> int:
    """Round a floating-point bound up to a whole number, after taking off what it may be wrong by."""
    return math.ceil(bound - 0.01 - total * 2.0**-42) if 0 < bound <= total + 1 else 0


class Search:
    """What is known of one problem: the whole, or a block that can be ordered by itself."""

    def __init__(self, run: "Run", machines: NDArray[np.intp], problem: Problem) -> None:
        self.run, self.machines, self.problem = run, machines, problem
        self.order: NDArray[np.intp] | None = None
        self.cost = problem.total + 1
        self.bound = 0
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
        self.run.tell(layout=True)
        return True

    def prove(self, bound: float) -> None:
        """Take a solver's lower bound."""
        whole = whole_bound(bound, self.problem.total)
        if whole > self.bound:
            self.bound = whole
            self.run.tell(layout=False)


class Run:
    """The clock starts when this is made. `split` lists blocks that an optimal layout holds in turn."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        split: Callable[[Problem], Sequence[NDArray[np.intp]]] | None = None,
        heaviest: int = TRUSTED_TOTAL,
    ) -> None:
        self._start = time.perf_counter()
        self.instance, self.settings = instance, settings
        #: Every solver here takes a seed in this range.
        self.seed = settings.seed % 2_000_000_000
        self.nodes: int | None = None
        self.reduction = reduce(instance, heaviest)
        problem = self.reduction.problem
        blocks = split(problem) if split and problem.total else [np.arange(problem.size)]
        self.searches = [Search(self, block, problem.among(block)) for block in blocks]
        self.build_s = self._elapsed()

    def _elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def late(self) -> bool:
        return self._elapsed() >= self.settings.time_limit

    def left(self) -> float:
        """The seconds that are left, as a finite number for a solver's own limit. Raises if none are."""
        left = self.settings.time_limit - self._elapsed()
        if left <= 0:
            raise OutOfTime
        return min(left, 1e9)

    @contextmanager
    def building(self) -> Iterator[None]:
        """Count the time in this block as stating the model."""
        start = self._elapsed()
        try:
            yield
        finally:
            self.build_s += self._elapsed() - start

    def count(self, nodes: int) -> None:
        self.nodes = (self.nodes or 0) + max(int(nodes), 0)

    def _layout(self) -> tuple[int, ...] | None:
        orders = [search.machines[search.order] for search in self.searches if search.order is not None]
        return self.reduction.layout(np.concatenate(orders)) if len(orders) == len(self.searches) else None

    def _bound(self) -> int:
        return self.reduction.constant + self.reduction.scale * sum(s.bound for s in self.searches)

    def tell(self, layout: bool) -> None:
        self.settings.report(Progress(self._layout() if layout else None, self._bound(), self.nodes))

    def solve(self, solver: Callable[[Search], None], doubt: str = "") -> Result:
        """Give the solver each open block, small ones first. `doubt` says why it may finish without proof.

        The solver's word is not enough: `optimal` needs its bound to equal the layout's exact cost.
        """
        stopped = False
        try:
            for search in sorted(self.searches, key=lambda search: search.problem.size):
                if not search.closed:
                    solver(search)
        except OutOfTime:
            stopped = True
        order, bound = self._layout(), self._bound()
        cost = None if order is None else self.instance.cost(order)
        if stopped:
            status = Status.TIMEOUT if order is None else Status.FEASIBLE
            message = "stopped at the time limit"
        elif cost is None:
            status, message = Status.ERROR, "the solver ended without a layout"
        elif bound == cost:
            status, message = Status.OPTIMAL, ""
        elif self.reduction.coarse:
            status = Status.FEASIBLE
            message = (
                "not proven: the flows have too many digits for this solver, which got them rounded down"
            )
        else:
            status = Status.FEASIBLE
            message = "not proven: " + (doubt or "the solver's bound differs from its layout's exact cost")
        return Result(status, order, cost, bound, self.build_s, self.nodes, message)
