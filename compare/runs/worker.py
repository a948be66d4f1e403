"""A warm process for one solver."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances import InputError, Instance, Status
from ..registry import SolverSpec
from .operating_system import ENDING_SIGNALS
from .process import Died, Process
from .process_tree import kill
from .protocol import (
    LONG_RUN_GRACE_S,
    PRINTED_BYTES,
    STOP_FILE,
    STOPPED_BY_CALLER,
    CheckCertificate,
    Limits,
    LongRunOptions,
    Note,
    Outcome,
    Ready,
    Snapshot,
    Solve,
    Stop,
    Stopped,
    Warmth,
    failure,
    never,
)
from .watchdog import Watchdog

if TYPE_CHECKING:
    from .dependencies import Dependencies

log = logging.getLogger(__name__)

_START_LIMIT_S = 1800
_TICK_S = 0.02
#: A scheduler signals each process of a job. Our own signal is taken to come within this time of a worker's.
_SIGNAL_LAG_S = 0.5
#: A process that keeps this much more memory than it started with is replaced.
_LEFTOVER_MB = 48
_logged: set[Note] = set()


class Worker:
    """Runs one solver, one call at a time. The process is replaced after a crash or a kill."""

    def __init__(self, solver: SolverSpec, threads: int = 1, *, warmth: Warmth = "warm") -> None:
        self.solver, self._threads, self._warmth = solver, threads, warmth
        self._process: Process | None = None
        self._ready: Ready | None = None
        self._bloated = False
        self._dependencies: Dependencies | None = None
        self._outputs: set[Path] = set()
        #: The end of what the latest run printed.
        self.printed = ""

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.alive

    @property
    def dependencies(self) -> tuple[str, ...]:
        """The user's code and files as the process found them, less those that its runs have written."""
        return self._dependencies.listed() if self._dependencies else ()

    def launch(self) -> Process:
        """Start the process if there is none, and do not wait for it."""
        if self._process is None:
            if not self.solver.is_all_ours:
                from .dependencies import Dependencies

                self._dependencies = Dependencies(self.solver, self._outputs)
            try:
                self._process, self._ready = Process(self._threads, self.solver.forks), None
            except OSError as error:
                raise InputError(f"cannot start a process for {self.solver.label}: {error}") from None
            self._process.send((self.solver, self._warmth))
        return self._process

    def prepare(self) -> None:
        """Begin to load the solver, unless it has answered before and nothing that it uses has changed."""
        if self._dependencies and self._dependencies.changed():
            self.close()
            self._ready = None
        if self._ready is None:
            self.launch()

    def ready(self, stop: Stop = never) -> Ready:
        """Wait until the solver is loaded and warm. A bad option raises InputError."""
        if self._ready and (self._ready.refusal or self.running):
            return self._ready
        if self._ready:
            self.close()
        process = self.launch()
        try:
            answer = self._wait(stop, _START_LIMIT_S)
        except Died as death:
            answer = Ready(refusal=failure(Status.ERROR, f"while starting, {death}"))
        if isinstance(answer, InputError):
            self.close()
            raise answer
        self._ready = answer = replace(answer, dependencies=self.dependencies)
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
        start: tuple[int, ...] | None = None,
        own_start: bool = True,
        long_run: LongRunOptions | None = None,
    ) -> Outcome:
        """Solve one instance, after `ready`.

        Ctrl-C and `stop` end the run, as an interrupted outcome. `on_snapshot` may end it too, by raising
        `StopIteration`. A `long_run` gets the time to save itself first.
        """
        process = self.launch()
        process.progress.reserve(instance.machines)
        process.progress.clear()
        process.drop_output(above=0)
        (process.scratch / STOP_FILE).unlink(missing_ok=True)
        watchdog = Watchdog(process, limits, program=bool(self.solver.program), long_run=bool(long_run))
        end = self._wind_down if long_run else _cut_off
        try:
            sent = _sent(instance, self.solver.needs_parts)
            process.send(Solve(sent, limits, certificate, start, own_start, long_run))
            while (outcome := self._step(watchdog, stop)) is None:
                if on_snapshot and watchdog.snapshots:
                    on_snapshot(watchdog.snapshots[-1]._replace(seconds=watchdog.seconds))
        except KeyboardInterrupt:
            outcome = replace(end(watchdog, "interrupted"), interrupted=True)
        except StopIteration:
            outcome = end(watchdog, STOPPED_BY_CALLER)
        except BaseException:
            self.close()
            raise
        watchdog.listen()
        self.printed = process.output(PRINTED_BYTES).decode(errors="replace")
        if self._dependencies:
            self._dependencies.drop_outputs()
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

    def _wind_down(self, watchdog: Watchdog, why: str) -> Outcome:
        """Ask the run to save itself and end. Another Ctrl-C does not wait for that."""
        deadline = time.monotonic() + LONG_RUN_GRACE_S
        with suppress(KeyboardInterrupt, OSError):
            (watchdog.process.scratch / STOP_FILE).touch()
            while time.monotonic() < deadline:
                if outcome := self._step(watchdog, never):
                    if outcome.result.status == Status.FEASIBLE:
                        outcome.result = replace(outcome.result, message=why)
                    return outcome
        return _cut_off(watchdog, why)

    def _step(self, watchdog: Watchdog, stop: Stop) -> Outcome | None:
        try:
            answer = _heard(watchdog.process)
        except Died as death:
            outcome = watchdog.end(Status.ERROR, str(death))
            if _whole_job_ends(death, stop):
                return replace(outcome, result=failure(Status.TIMEOUT, "interrupted"), interrupted=True)
            return outcome
        if isinstance(answer, Outcome):
            watchdog.answered = True
            return answer
        if answer:
            watchdog.hear(answer)
            return None
        if stop():
            return replace(watchdog.end(Status.TIMEOUT, "interrupted"), interrupted=True)
        return watchdog.enforce()

    def check(self, instance: Instance, certificate: Path, stop: Stop = never) -> Fraction | str:
        """Check a certificate with no limits: the turnover that it proves, or why it is rejected."""
        try:
            self.launch().send(CheckCertificate(_sent(instance, False), certificate))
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
        while (answer := _heard(self.launch())) is None:
            if stop():
                self.close()
                raise Stopped
            if time.monotonic() > deadline:
                raise Died(f"the solver did not answer in {seconds:g} s")
        return answer


def _cut_off(watchdog: Watchdog, why: str) -> Outcome:
    return watchdog.end(Status.TIMEOUT, why)


def _whole_job_ends(death: Died, stop: Stop) -> bool:
    """Whether the signal that ended a worker is ending the harness too. That is no crash."""
    if death.code and -death.code in ENDING_SIGNALS:
        time.sleep(_SIGNAL_LAG_S)
        return stop()
    return False


def _heard(process: Process) -> Any:
    """The worker's next message, or None after a moment without one. A note goes to the log."""
    message = process.receive(_TICK_S)
    if not isinstance(message, Note):
        return message
    if message not in _logged:  # Several workers may have the same to say.
        _logged.add(message)
        log.log(message.level, "%s", message.text)
    return None


def _sent(instance: Instance, with_parts: bool) -> Instance:
    """Parts can take longer to send than to solve, and the input's own objects may not be picklable."""
    return (
        replace(instance, origin=None) if with_parts else replace(instance, origin=None, parts=(), notes=())
    )
