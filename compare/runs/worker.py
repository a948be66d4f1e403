"""A warm process for one solver."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, Status
from ..registry import Solver
from .process import Died, Process, kill
from .protocol import COMPILING, STARTED, Check, Limits, Outcome, Ready, Snapshot, Solve, failure
from .watchdog import Watchdog

log = logging.getLogger(__name__)

_START_LIMIT_S = 1800
_TICK_S = 0.02
#: A process that keeps this much more memory than it started with is replaced.
_LEFTOVER_MB = 48

Stop = Callable[[], bool]


def never() -> bool:
    return False


class Stopped(Exception):
    """The harness was told to stop while it waited for a solver's process."""


class Worker:
    """Runs one solver, one call at a time. The process is replaced after a crash or a kill."""

    def __init__(self, solver: Solver, threads: int = 1, *, warm: bool = True) -> None:
        self.solver, self._threads, self._warm = solver, threads, warm
        self._process: Process | None = None
        self._ready: Ready | None = None
        self._bloated = False

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.alive

    def launch(self) -> Process:
        """Start the process if there is none, and do not wait for it."""
        if self._process is None:
            try:
                self._process, self._ready = Process(self._threads), None
            except OSError as error:
                raise InputError(f"cannot start a process for {self.solver.label}: {error}") from None
            self._process.send((self.solver, self._warm))
        return self._process

    def ready(self, stop: Stop = never) -> Ready:
        """Wait until the solver is loaded and warm. A bad option raises InputError."""
        if self._ready and (self._ready.refusal or self.running):
            return self._ready
        if self._ready:
            self.close()
        process = self.launch()
        try:
            while (answer := self._wait(stop, _START_LIMIT_S)) == COMPILING:
                log.info("Compiling %s. This happens once, and counts in no timing.", self.solver.name)
        except Died as death:
            answer = Ready(refusal=failure(Status.ERROR, f"while starting, {death}"))
        if isinstance(answer, InputError):
            self.close()
            raise answer
        self._ready = answer
        self._helpers, self._fresh_mb = process.descendants(), process.megabytes()
        if answer.refusal:
            self.close()
        return answer

    def run(
        self,
        instance: Instance,
        limits: Limits,
        certificate: Path | None = None,
        stop: Stop = never,
        on_snapshot: Callable[[Snapshot], None] | None = None,
    ) -> Outcome:
        """Solve one instance, after `ready`. Ctrl-C and `stop` end the run, as an interrupted outcome."""
        process = self.launch()
        process.progress.clear()
        process.drop_output(above=0)
        watchdog = Watchdog(process, limits, program=bool(self.solver.program))
        try:
            process.send(
                Solve(instance if self.solver.needs_parts else _light(instance), limits, certificate)
            )
            while (outcome := self._step(watchdog, stop)) is None:
                if on_snapshot and watchdog.snapshots:
                    on_snapshot(watchdog.snapshots[-1]._replace(seconds=watchdog.seconds))
        except KeyboardInterrupt:
            outcome = replace(watchdog.end(Status.TIMEOUT, "interrupted"), interrupted=True)
        except BaseException:
            self.close()
            raise
        watchdog.listen()
        if not watchdog.answered:
            self.close()
        else:
            kill(process.descendants() - self._helpers)
            self._bloated = process.megabytes() > self._fresh_mb + _LEFTOVER_MB
        return (
            watchdog.completed(outcome)
            if watchdog.answered
            else replace(outcome, snapshots=watchdog.snapshots)
        )

    def _step(self, watchdog: Watchdog, stop: Stop) -> Outcome | None:
        try:
            answer = watchdog.process.receive(_TICK_S)
        except Died as death:
            return watchdog.end(Status.ERROR, str(death))
        if isinstance(answer, Outcome):
            watchdog.answered = True
            return answer
        if answer == STARTED:
            watchdog.start, watchdog.started = time.monotonic(), True
            return None
        if stop():
            return replace(watchdog.end(Status.TIMEOUT, "interrupted"), interrupted=True)
        return watchdog.enforce()

    def check(self, instance: Instance, certificate: Path, stop: Stop = never) -> Fraction | str:
        """Check a certificate with no limits: the turnover that it proves, or why it is rejected."""
        try:
            self.launch().send(Check(_light(instance), certificate))
            return self._wait(stop, math.inf)
        except Died as death:
            self.close()
            raise ChildProcessError(str(death)) from None

    def tidy(self) -> None:
        """Drop a process that holds on to a run's memory, which would count against the next run."""
        if self._bloated:
            self.close()

    def close(self) -> None:
        process, self._process, self._bloated = self._process, None, False
        if process:
            process.close()

    def _wait(self, stop: Stop, seconds: float) -> Any:
        deadline = time.monotonic() + seconds
        while (answer := self.launch().receive(_TICK_S)) is None:
            if stop():
                self.close()
                raise Stopped
            if time.monotonic() > deadline:
                raise Died(f"the solver did not answer in {seconds:g} s")
        return answer


def _light(instance: Instance) -> Instance:
    """The instance without its parts, which can take longer to send than to solve."""
    return replace(instance, parts=(), notes=())
