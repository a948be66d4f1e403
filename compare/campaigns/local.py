"""Do a campaign's runs on this machine, one or several at a time."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ..registry import Solver
from ..results.row import Row
from ..runs.environment import Environment, environment, memory_mb
from ..runs.jobs import Interrupted, Job, run
from ..runs.protocol import Limits, Ready
from ..runs.worker import Stop, Worker
from .threads import in_threads

log = logging.getLogger(__name__)


class Site(NamedTuple):
    """A machine that will do runs, and the solvers as they are there, by label."""

    environment: Environment
    solvers: dict[str, Ready]


class Local:
    """Each of `jobs` threads has its own worker for each solver, and takes the next run when it is free."""

    def __init__(self, solvers: Sequence[Solver], limits: Limits, jobs: int) -> None:
        self._slots = [{s.label: Worker(s, limits.threads) for s in solvers} for _ in range(jobs)]
        cores = environment().cores
        if jobs * limits.threads > cores:
            asked = f"--jobs {jobs} with --threads {limits.threads}"
            log.warning("%s oversubscribes the %d cores here: the times will be too long", asked, cores)
        if jobs * (limits.memory_limit or 0) > memory_mb():
            log.warning("the runs at one time may use more than the %.0f MB of memory here", memory_mb())

    def prepare(self) -> list[Site]:
        """Start every solver, so that nothing is compiled, and no option refused, once the runs begin."""
        workers = self._slots[0]
        for worker in {worker.solver.name: worker for worker in reversed(workers.values())}.values():
            worker.launch()
        return [Site(environment(), {label: worker.ready() for label, worker in workers.items()})]

    def run(self, jobs: Sequence[Job], record: Callable[[Row], None]) -> None:
        waiting, recording = deque(jobs), threading.Lock()

        def serve(workers: dict[str, Worker], stop: Stop) -> None:
            with suppress(Interrupted):
                while not stop() and (job := _next(waiting)):
                    row = run(job, workers[job.solver.label], stop=stop)
                    with recording:
                        record(row)

        in_threads(partial(serve, workers) for workers in self._slots)

    def close(self) -> None:
        for workers in self._slots:
            for worker in workers.values():
                worker.close()


def _next(waiting: deque[Job]) -> Job | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
