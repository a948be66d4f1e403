"""The time limit of a run, and the ways in which an engine may end."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..._support import clock
from ...instances import Settings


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


class Clock:
    """The limits of a run, and what it has spent. It starts when it is made."""

    def __init__(self, settings: Settings) -> None:
        self._start, self.settings = clock.now(), settings
        #: Every solver here takes a seed in this range.
        self.seed = settings.seed % 2_000_000_000
        self.nodes: int | None = None
        self.build_s = 0.0

    def _elapsed(self) -> float:
        return clock.now() - self._start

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
