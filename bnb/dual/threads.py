"""The threads that search one component."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from ..._support import clock
from ...instances import Settings

#: More threads start only after this much work, a few milliseconds: most components are done by then.
ALONE = 4_000_000
#: The estimate of the slowest step fades by this factor at each step.
FADE = 0.9
#: The threads' seeds lie this far apart, so that they are not those of a campaign's repeats.
SEED_STRIDE = 7919


class Stepper(Protocol):
    """One thread's state."""

    @property
    def work(self) -> int: ...

    def step(self) -> None: ...


W = TypeVar("W", bound=Stepper)


class ThreadPool(ABC, Generic[W]):
    def __init__(self, settings: Settings, deadline: float) -> None:
        self.settings, self.deadline = settings, deadline
        self.workers = [self.new_worker(settings.seed)]
        self._stop = False
        self._failure: BaseException | None = None

    @abstractmethod
    def new_worker(self, seed: int) -> W: ...

    @abstractmethod
    def is_done(self) -> bool: ...

    def run(self, until: float, after_step: Callable[[float], None]) -> None:
        """Search to the end, or up to the time `until`. The calling thread is one of the pool.

        No step starts that looks as if it would pass the deadline. `after_step` is given the time after each
        of the calling thread's.
        """
        self._stop = False
        helpers: list[threading.Thread] = []

        def start_helpers() -> None:
            if self.settings.threads > 1 and not helpers and self.workers[0].work > ALONE:
                for k in range(1, self.settings.threads):
                    if k == len(self.workers):
                        self.workers.append(self.new_worker(self.settings.seed + SEED_STRIDE * k))
                    helpers.append(threading.Thread(target=self._help, args=(k, until), daemon=True))
                    helpers[-1].start()

        def between_steps(now: float) -> None:
            after_step(now)
            start_helpers()

        try:
            start_helpers()  # A turn may be shorter than one step.
            self._work(self.workers[0], until, between_steps)
        finally:
            self._stop = True
            for helper in helpers:
                if helper.ident:
                    helper.join()
        if self._failure:
            raise self._failure

    def _help(self, k: int, until: float) -> None:
        try:
            self._work(self.workers[k], until, lambda now: None)
        except BaseException as failure:
            self._failure, self._stop = failure, True

    def _work(self, worker: W, until: float, between_steps: Callable[[float], None]) -> None:
        now, slowest = clock.now(), 0.0
        while not (self.is_done() or self._stop) and now < until and now + slowest < self.deadline:
            worker.step()
            earlier, now = now, clock.now()
            slowest = max(FADE * slowest, now - earlier)
            between_steps(now)
