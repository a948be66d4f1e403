"""Solving a small plant in the caller's own process, where a worker would take far longer to start."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

from ..._support import clock
from ...bnb import auto
from ...instances import Progress, Settings, Status
from ..built_in import AUTO
from ..results.row import Row
from .environment import environment
from .jobs import PROGRESS_EVERY_S, Interrupted, Job, throttled
from .protocol import STOPPED_BY_CALLER, Outcome, Snapshot, failure
from .validation import checked

#: The table and the interpreter stay well below this many megabytes. A lower limit needs the watchdog.
_SURELY_ENOUGH_MB = 256


def suits(job: Job) -> bool:
    """Whether `auto` gives this job to the subset DP. Only the job decides, never the cache."""
    if job.solver.name != AUTO or (job.limits.memory_limit or math.inf) < _SURELY_ENOUGH_MB:
        return False
    return auto.choice(job.instance, certified=False, long_run=bool(job.long_run)) == "dp"


def run_here(job: Job, on_progress: Callable[[Row], None] | None = None) -> Row:
    """Do the job, and check its answer like any other. Ctrl-C raises `Interrupted`.

    Most runs here are over before any progress is due, so `on_progress` also gets the last row.
    """
    blank = job.blank(**environment()._asdict(), solver_version=auto.version(), engines=("dp",))
    tell = on_progress and throttled(on_progress, blank, job.instance)
    latest: list[Snapshot] = []

    def report(progress: Progress) -> None:
        latest[:] = [Snapshot(clock.now() - started, progress.order, progress.lower_bound, progress.nodes)]
        if tell and latest[0].seconds >= PROGRESS_EVERY_S:
            tell(latest[0])

    def row(outcome: Outcome) -> Row:
        outcome.seconds, outcome.cpu_s = clock.now() - started, time.process_time() - cpu
        return checked(blank, job.instance, outcome, job.start)

    settings = Settings(time_limit=job.limits.time_limit or math.inf, report=report, start=job.start)
    started, cpu = clock.now(), time.process_time()
    try:
        finished = row(Outcome(auto.solve(job.instance, settings)))
    except KeyboardInterrupt:
        raise Interrupted(row(Outcome(failure(Status.TIMEOUT, "interrupted"), snapshots=latest))) from None
    except StopIteration:
        return row(Outcome(failure(Status.TIMEOUT, STOPPED_BY_CALLER), snapshots=latest))
    if on_progress:
        with suppress(StopIteration):
            on_progress(finished)
    return finished
