"""Solving a small plant in the caller's own process, where a worker would take far longer to start."""

import math
import time
from dataclasses import replace

from ..._support import clock
from ..._support.source import version
from ...bnb.dp import layers
from ...instances import Settings, Status
from ..results.row import Row
from .environment import environment
from .jobs import Interrupted, Job
from .protocol import Outcome
from .validation import checked

#: The table and the interpreter stay well below this many megabytes. A lower limit needs the watchdog.
_SURELY_ENOUGH_MB = 256


def suits(job: Job) -> bool:
    """Whether `bnb-dual` hands all of this job to the subset DP. Only the job decides, never the cache."""
    small = job.instance.machines <= layers.MOST_MACHINES
    return (
        small and job.solver.name == "bnb-dual" and (job.limits.memory_limit or math.inf) >= _SURELY_ENOUGH_MB
    )


def run_here(job: Job) -> Row:
    """Do the job, and check its answer like any other. Ctrl-C raises `Interrupted`."""
    blank = job.blank(**environment()._asdict(), solver_version=version(), engines=(job.solver.name,))
    settings = Settings(time_limit=job.limits.time_limit or math.inf, start=job.start)
    started, cpu = clock.now(), time.process_time()
    try:
        result = layers.solve(job.instance, settings)
    except KeyboardInterrupt:
        raise Interrupted(replace(blank, status=Status.TIMEOUT, message="interrupted")) from None
    outcome = Outcome(result, clock.now() - started, time.process_time() - cpu)
    return checked(blank, job.instance, outcome, job.start)
