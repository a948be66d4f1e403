"""Do a campaign's runs on this machine, one or several at a time."""

import logging
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ..._support.memory import memory_mb
from ..results.row import Row
from ..runs.environment import Environment, environment
from ..runs.jobs import Interrupted, Job, run
from ..runs.protocol import Ready, Stop
from ..runs.worker import Worker
from .entrants import Entrant

log = logging.getLogger(__name__)

#: Is given the row of each finished run, and what the run printed.
Record = Callable[[Row, str], None]


class Host(NamedTuple):
    """A machine that will do runs, and the solvers as they are there, by label."""

    environment: Environment
    solvers: dict[str, Ready]


class Local:
    """Each of `jobs` threads has its own worker for each solver, and takes the next run when it is free."""

    def __init__(self, entrants: Sequence[Entrant], jobs: int) -> None:
        self._slots = [{e.label: Worker(e.solver, e.limits.threads) for e in entrants} for _ in range(jobs)]
        cores, threads = environment().cores, max(each.limits.threads for each in entrants)
        if jobs * threads > cores:
            asked = f"--jobs {jobs} with --threads {threads}"
            log.warning("%s oversubscribes the %d cores here: the times will be too long", asked, cores)
        if jobs * max(each.limits.memory_limit or 0 for each in entrants) > memory_mb():
            log.warning("the runs at one time may use more than the %.0f MB of memory here", memory_mb())

    def prepare(self) -> list[Host]:
        """Start every solver, so that nothing is compiled, and no option refused, once the runs begin."""
        workers = self._slots[0]
        for worker in {worker.solver.name: worker for worker in reversed(workers.values())}.values():
            worker.launch()
        return [Host(environment(), {label: worker.ready() for label, worker in workers.items()})]

    def run(self, jobs: Sequence[Job], record: Record) -> None:
        waiting, recording = iter(list(jobs)), threading.Lock()

        def serve(workers: dict[str, Worker], stop: Stop) -> None:
            with suppress(Interrupted):
                while not stop() and (job := next(waiting, None)):
                    row = run(job, workers[job.solver.label], stop=stop)
                    with recording:
                        record(row, workers[job.solver.label].printed)

        in_threads(partial(serve, workers) for workers in self._slots)

    def close(self) -> None:
        for workers in self._slots:
            for worker in workers.values():
                worker.close()


def in_threads(tasks: Iterable[Callable[[Stop], None]]) -> None:
    """Run each task in a thread, and wait. Ctrl-C, or an error in one, tells all to stop and is then raised.

    Ctrl-C lands in the calling thread, which only waits: so it never catches a row half recorded.
    """
    stop = threading.Event()
    errors: list[BaseException] = []

    def guarded(task: Callable[[Stop], None], end: threading.Event) -> None:
        try:
            task(stop.is_set)
        except BaseException as error:
            errors.append(error)
            stop.set()
        finally:
            end.set()

    # Events, since a join that Ctrl-C has interrupted may take a live thread for ended.
    ends = []
    try:
        for task in tasks:
            end = threading.Event()
            threading.Thread(target=guarded, args=(task, end), daemon=True).start()
            ends.append(end)
        for end in ends:
            while not end.wait(0.2):  # The signal may reach another thread, and not wake this one.
                continue
    finally:
        stop.set()
        for end in ends:
            while not end.is_set():
                with suppress(KeyboardInterrupt):
                    end.wait()
    for later in errors[1:]:
        log.warning("%s", later)
    if errors:
        raise errors[0]
