"""The hard limits of one run, enforced from outside its process."""

import math
import time
from dataclasses import replace

from ..._support.memory import memory_mb
from ...instances import Status
from .process import Process
from .protocol import GRACE_S, LONG_RUN_GRACE_S, PAUSED, STARTED, Limits, Outcome, Snapshot, failure

#: A worker stops a program itself, and has this long to do so and to cost the answer.
_PROGRAM_GRACE_S = 30.0
#: With no limit given, a run is stopped at this share of the machine's memory.
_MEMORY_SHARE = 0.85


class Watchdog:
    """Follows one run from outside: its time, its memory and its progress."""

    def __init__(self, process: Process, limits: Limits, program: bool, long_run: bool = False) -> None:
        self.process, self.limits = process, limits
        self.grace_s = _PROGRAM_GRACE_S if program else GRACE_S
        if long_run:
            self.grace_s = LONG_RUN_GRACE_S
        #: A program answers for its own memory, and not for that of the worker that starts it.
        self.uncounted = process.family() if program else set()
        self.memory_limit = limits.memory_limit or _MEMORY_SHARE * memory_mb()
        self.cpu_before, self.peak_mb = process.cpu_seconds(), process.megabytes(self.uncounted)
        self.snapshots: list[Snapshot] = []
        self.start = time.monotonic()
        self.started = self.answered = False
        self._paused_at: float | None = None

    @property
    def seconds(self) -> float:
        return (self._paused_at or time.monotonic()) - self.start

    def hear(self, event: str) -> None:
        """Follow the worker's clock."""
        if event == STARTED:
            self.start, self.started = time.monotonic(), True
        elif event == PAUSED:
            self._paused_at = time.monotonic()
        elif self._paused_at:
            self.start, self._paused_at = self.start + time.monotonic() - self._paused_at, None

    def listen(self) -> None:
        """Keep the latest snapshot, and the earlier at steps of 3% in time."""
        latest, kept = self.process.progress.news(), self.snapshots
        if latest and latest[1:4] != (kept[-1][1:4] if kept else (None, None, None)):
            if len(kept) > 1 and kept[-1].seconds < 1.03 * kept[-2].seconds:
                kept.pop()
            kept.append(Snapshot(*latest))

    def enforce(self) -> Outcome | None:
        self.listen()
        self.process.drop_output()
        self.peak_mb = max(self.peak_mb, self.process.megabytes(self.uncounted))
        if self.peak_mb > self.memory_limit:
            return self.end(Status.MEMORY, self._over_memory())
        if self.started and self.seconds > (self.limits.time_limit or math.inf) + self.grace_s:
            return self.end(Status.TIMEOUT, f"killed {self.grace_s:g} s after the time limit")
        return None

    def _over_memory(self) -> str:
        limit = "the limit" if self.limits.memory_limit else "the machine's safe limit"
        return f"used {self.peak_mb:.0f} MB, past {limit} of {self.memory_limit:.0f} MB"

    def end(self, status: Status, message: str) -> Outcome:
        """The outcome of a run that gave none."""
        cpu = self.process.cpu_seconds() - self.cpu_before
        return Outcome(failure(status, message), self.seconds, cpu if cpu >= 0 else None, self.peak_mb)

    def completed(self, outcome: Outcome) -> Outcome:
        """Add what was seen from outside. A peak between two samples breaks the limit all the same."""
        self.peak_mb = max(self.peak_mb, outcome.peak_mb or 0)
        result = outcome.result
        if self.peak_mb > self.memory_limit:
            result = replace(result, status=Status.MEMORY, message=self._over_memory())
        known = outcome.snapshots[-1].seconds if outcome.snapshots else -1.0
        snapshots = outcome.snapshots + [later for later in self.snapshots if later.seconds > known]
        return replace(outcome, result=result, peak_mb=self.peak_mb or None, snapshots=snapshots)
