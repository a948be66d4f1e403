"""One run of a model: its blocks, and what may be claimed for their layouts and bounds."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance, Progress, Result, Settings, Status
from ..core.incumbent import TRUSTED, TRUSTED_IN_INTEGERS, BlockSearch
from ..core.problem import Problem, reduce
from ..core.time_limit import Clock, OutOfTime
from .scaling import within_trusted_range


class Run(Clock):
    """`split` lists blocks that an optimal layout holds in turn. `in_integers` is for an exact engine."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        split: Callable[[Problem], Sequence[NDArray[np.intp]]] | None = None,
        in_integers: bool = False,
    ) -> None:
        super().__init__(settings)
        self.instance, self.reduction = instance, reduce(instance)
        problem = self.reduction.problem
        self._blocks = split(problem) if split and problem.total else [np.arange(problem.size)]
        trusted = TRUSTED_IN_INTEGERS if in_integers else TRUSTED
        self.searches = [
            BlockSearch(self, problem.among(block), self.tell, trusted) for block in self._blocks
        ]
        if settings.start:
            site = self.reduction.sites(settings.start)
            for block, search in zip(self._blocks, self.searches, strict=True):
                search.offer(site[block].argsort())
        self.build_s = self._elapsed()

    def _layout(self) -> tuple[int, ...] | None:
        found = zip(self._blocks, self.searches, strict=True)
        orders = [block[search.order] for block, search in found if search.order is not None]
        return self.reduction.layout(np.concatenate(orders)) if len(orders) == len(self.searches) else None

    def _bound(self) -> int:
        return self.reduction.constant + self.reduction.scale * sum(s.bound for s in self.searches)

    def _root_bound(self) -> int | None:
        roots = [search.root_bound for search in self.searches if search.root_bound is not None]
        if len(roots) < len(self.searches):
            return None
        return self.reduction.constant + self.reduction.scale * sum(roots)

    def tell(self, layout: bool) -> None:
        self.settings.report(Progress(self._layout() if layout else None, self._bound(), self.nodes))

    def solve(self, solver: Callable[[BlockSearch], None], doubt: str = "", has_root: bool = True) -> Result:
        """Give the solver each open block, small ones first. `doubt` says why it may finish without proof.

        The solver's word is not enough: `optimal` needs its bound to equal the layout's exact cost.
        `has_root` says that the solver calls `leave_root` if it branches.
        """
        stopped = False
        try:
            for search in sorted(self.searches, key=lambda search: search.problem.size):
                if not search.closed:
                    within_trusted_range(solver, search)
                if has_root:
                    search.leave_root()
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
        elif any(search.problem.total >= search.trusted for search in self.searches):
            status = Status.FEASIBLE
            message = "not proven: the flows have too many digits for a floating-point solver to be exact"
        else:
            status = Status.FEASIBLE
            message = "not proven: " + (doubt or "the solver's bound differs from its layout's exact cost")
        return Result(
            status, order, cost, bound, self.build_s, self.nodes, message, root_bound=self._root_bound()
        )
