"""What the engines have in common.

PuLP states the textbook model and hands it over. The status, the bound and the layout are read from the
solver itself: PuLP calls a time-out optimal or infeasible, by solver and version, and has no uniform bound.
"""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from ...instances import TooLarge
from ..core.incumbent import BlockSearch
from ..formulations.lazy import LazyModel
from ..formulations.pairs import Pairs


class MilpJob:
    """A model to solve, and the way back from a solver's numbers to a layout and a bound."""

    def __init__(self, lp: Any, pairs: Pairs, search: BlockSearch, stock: bool = False) -> None:
        self.lp, self.pairs, self.search, self.run = lp, pairs, search, search.run
        #: Whether the engine is to keep defaults that slow it.
        self.stock = stock
        #: The variables' names, in the order of the solver's columns.
        self.names = [variable.name for variable in lp.variables()]
        column = {name: k for k, name in enumerate(self.names)}
        self._columns = [column[name] for name in pairs.names()]

    def start(self) -> list[float] | None:
        """The columns of the layout to begin from, if there is one."""
        if self.search.order is None:
            return None
        columns = np.zeros(len(self.names))
        columns[self._columns] = self.pairs.values(self.search.order)
        return columns.tolist()

    def offer(self, columns: Iterable[float]) -> None:
        self.search.offer(self.pairs.order(np.fromiter(columns, float)[self._columns]))

    def prove(self, bound: float) -> None:
        self.search.prove(bound + self.pairs.constant)


class Backend(Protocol):
    """Making one raises `Unavailable` if the solver is not installed."""

    def version(self) -> str: ...

    def solve(self, job: MilpJob) -> None:
        """Tell the job of layouts and bounds, and return only if the solver finished."""


class CallbackBackend(Backend, Protocol):
    """An engine that takes rows while it searches."""

    def branch_and_cut(self, model: LazyModel) -> None:
        """Tell the model of solutions and bounds, and return only if the solver finished."""


def too_large_for_licence(solver: str, limit: str, machines: int) -> TooLarge:
    return TooLarge(
        f"too large for this licence of {solver}; the free edition has room for {limit}, so it takes "
        f"{machines} machines in the textbook model; {solver.lower()}-cycles needs a variable for each arc "
        "of a strong component"
    )


class Callbacks:
    """Keeps what is raised in an engine's callbacks, Ctrl-C included, and raises it when the block ends.

    Engines swallow such errors or wrap them in their own, and may call from several threads at once.
    """

    def __init__(self) -> None:
        self.raised: list[BaseException] = []
        self._lock = threading.Lock()
        main = threading.current_thread() is threading.main_thread()
        self._takes_ctrl_c = main and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def __enter__(self) -> "Callbacks":
        if self._takes_ctrl_c:
            signal.signal(signal.SIGINT, lambda *_: self.raised.append(KeyboardInterrupt()))
        return self

    def __exit__(self, *_: object) -> None:
        if self._takes_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self.raised:
            raise self.raised[0]

    @contextmanager
    def called(self) -> Iterator[None]:
        """Wrap a callback's work. After it, the callback must stop the engine if anything was `raised`."""
        with self._lock:
            try:
                yield
            except BaseException as error:
                self.raised.append(error)
