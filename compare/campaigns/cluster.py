"""Do a campaign's runs on Dask workers, each run in a solver's process just as on one machine."""

import logging
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ..._support.dask_cluster import DaskCluster
from ..results.row import Row
from ..runs import jobs as runs
from ..runs.environment import environment
from ..runs.jobs import Interrupted, Job
from ..runs.protocol import Stop, Stopped
from ..runs.worker_pool import borrowed, retire
from .entrants import Entrant
from .local import Host, Record, in_threads

log = logging.getLogger(__name__)

_KEEP_WARM_S = 600.0
_POLL_S = 0.5


class Cluster(DaskCluster):
    """`jobs` caps the runs at one time; without it, every worker takes as many as its threads allow."""

    def __init__(self, address: str, entrants: Sequence[Entrant], jobs: int | None) -> None:
        super().__init__(address)
        self._entrants, self._jobs = entrants, jobs
        self._threads = max(each.limits.threads for each in entrants)

    def _submit(self, worker: str, task: Callable[..., Any], *arguments: Any) -> Any:
        return self._send(worker, partial(_until_cancelled, task, self._run, *arguments))

    def prepare(self) -> list[Host]:
        """Start every solver on the workers that are there, waiting for one if there is none."""
        hosts: list[Host] = []
        while not hosts:
            able = [worker for worker in self._workers() if worker not in self._paused]
            asked = {w: self._submit(w, _prepare, self._entrants) for w in able}
            if asked:
                log.info("Starting the solvers on the workers. Any compilation counts in no timing.")
            else:
                self._ended([], _POLL_S)
            while asked:
                self._ended(list(asked.values()), _POLL_S)
                present = self._workers()
                for worker, future in list(asked.items()):
                    if future.done() or worker not in present or self._taken_back(future, worker):
                        hosts += filter(None, [self._result(asked.pop(worker), worker)])
        if len({host.environment[1:] for host in hosts}) > 1:
            log.warning("the workers differ in CPU, cores or software; each row records its own")
        return hosts

    def run(self, jobs: Sequence[Job], record: Record) -> None:
        in_threads([partial(self._dispatch, jobs, record)])

    def _dispatch(self, jobs: Sequence[Job], record: Record, stop: Stop) -> None:
        waiting, losses = deque(range(len(jobs))), Counter[int]()
        while waiting or self._in_flight:
            workers = self._workers()
            for future, (worker, number) in list(self._in_flight.items()):
                if self._taken_back(future, worker):
                    waiting.appendleft(self._in_flight.pop(future)[1])
                    continue
                if worker in workers and not future.done():
                    continue
                finished, job = self._result(future, worker), jobs[number]
                del self._in_flight[future]
                losses[number] += finished is None
                if finished is None and losses[number] == 1:
                    log.warning(
                        "lost %s; running %s on %s again", worker, job.solver.label, job.instance.name
                    )
                    waiting.appendleft(number)
                elif finished is None:
                    record(replace(job.blank(), message=f"its worker was lost twice, last {worker}"), "")
                else:
                    record(*finished)
            if stop():
                return
            busy = Counter(worker for worker, _ in self._in_flight.values())
            places = [(k, w) for w, n in workers.items() for k in range(busy[w], max(1, n // self._threads))]
            for _, worker in sorted(places):
                if (
                    waiting
                    and worker not in self._paused
                    and len(self._in_flight) < (self._jobs or len(jobs))
                ):
                    number = waiting.popleft()
                    self._in_flight[self._submit(worker, _run, jobs[number])] = (worker, number)
            if waiting or self._in_flight:
                self._ended(list(self._in_flight), _POLL_S)

    def close(self) -> None:
        self._hang_up(retire)


def _until_cancelled(task: Callable[..., Any], *arguments: Any) -> Any:
    with suppress(Interrupted, Stopped):
        return task(_cancelled(), *arguments)
    return None


def _cancelled() -> Stop:
    """Dask cannot stop a task that is running; it only marks one that its client has dropped."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled" or worker.status.name in ("closing", "closed")


def _prepare(stop: Stop, campaign: str, entrants: Sequence[Entrant]) -> Host:
    ready = {}
    for each in entrants:
        with borrowed(each.solver, each.limits.threads, keep_s=_KEEP_WARM_S, campaign=campaign) as worker:
            ready[each.label] = worker.ready(stop)
    return Host(environment(), ready)


def _run(stop: Stop, campaign: str, job: Job) -> tuple[Row, str]:
    with borrowed(job.solver, job.limits.threads, keep_s=_KEEP_WARM_S, campaign=campaign) as worker:
        return runs.run(job, worker, stop=stop), worker.printed
