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
from numpy.typing import ArrayLike

from ...instances import TooLarge
from ..core.incumbent import BlockSearch
from ..core.problem import Order
from ..formulations.lazy import LazyModel


class Encoding(Protocol):
    """How a model's variables stand for a layout, which costs `constant` more than the objective."""

    @property
    def constant(self) -> float: ...

    def names(self) -> list[str]:
        """The variables from which a layout is read."""

    def order(self, values: ArrayLike) -> Order: ...

    def start(self, order: Order) -> dict[str, float]:
        """The values that a layout gives to variables, by name."""


class MilpJob:
    """A model to solve, and the way back from a solver's numbers to a layout and a bound."""

    def __init__(self, lp: Any, encoding: Encoding, search: BlockSearch, stock: bool = False) -> None:
        self.lp, self.encoding, self.search, self.run = lp, encoding, search, search.run
        #: Whether the engine is to keep defaults that slow it.
        self.stock = stock
        #: The variables' names, in the order of the solver's columns.
        self.names = [variable.name for variable in lp.variables()]
        self._column = {name: k for k, name in enumerate(self.names)}
        self._read = [self._column[name] for name in encoding.names()]

    def start(self) -> dict[int, float]:
        """The layout to begin from, if there is one, by column. It may leave some columns open."""
        if self.search.order is None:
            return {}
        values = self.encoding.start(self.search.order)
        return dict(sorted((self._column[name], value) for name, value in values.items()))

    def offer(self, columns: Iterable[float]) -> None:
        self.search.offer(self.encoding.order(np.fromiter(columns, float)[self._read]))

    def prove(self, bound: float) -> None:
        self.search.prove(bound + self.encoding.constant)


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
