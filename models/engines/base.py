"""What the six back ends of the PuLP model have in common.

PuLP states the model and hands it over. The status, the bound and the layout are read from the solver
itself: PuLP calls a time-out optimal or infeasible, by solver and version, and has no uniform bound.
"""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

from ...instances import TooLarge
from ..formulations.pairs import Pairs
from ..run import Search


class Job:
    """A model to solve, and the way back from a solver's numbers to a layout and a bound."""

    def __init__(self, lp: Any, pairs: Pairs, search: Search) -> None:
        self.lp, self.pairs, self.search, self.run = lp, pairs, search, search.run
        #: The variables' names, in the order of the solver's columns.
        self.names = [variable.name for variable in lp.variables()]
        column = {name: k for k, name in enumerate(self.names)}
        self._columns = [column[name] for name in pairs.names()]

    def offer(self, columns: Iterable[float]) -> None:
        self.search.offer(self.pairs.order(np.fromiter(columns, float)[self._columns]))

    def prove(self, bound: float) -> None:
        self.search.prove(bound + self.pairs.constant)


class Backend(Protocol):
    """Making one raises `Unavailable` if the solver is not installed.

    It may name the `heaviest` weight that it can be trusted with.
    """

    def version(self) -> str: ...

    def solve(self, job: Job) -> None:
        """Tell the job of layouts and bounds, and return only if the solver finished."""


def too_large_for_licence(solver: str, machines: int) -> TooLarge:
    return TooLarge(f"too large for this licence of {solver}; the free edition takes {machines} machines")
