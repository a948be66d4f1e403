"""Do a campaign's runs on Dask workers, each run in a solver's process just as on one machine.

We choose the worker for each run. That keeps a worker to as many runs as it has room for, and lets us
count how often a run was lost, which Dask would leave to the scheduler's settings.
"""

import logging
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ...instances import InputError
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
#: The campaign ends when every worker has been paused for this long.
_PAUSE_LIMIT_S = 60.0


class Cluster:
    """`jobs` caps the runs at one time; without it, every worker takes as many as its threads allow."""

    def __init__(self, address: str, entrants: Sequence[Entrant], jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs our extra 'dask': pip install 'dask[distributed]'") from None
        if not address.rpartition("://")[2].rpartition(":")[0]:
            raise InputError(f"--scheduler {address!r}: give its host and port, as in tcp://127.0.0.1:8786")
        try:
            self._client = Client(address, set_as_default=False, timeout=10)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._address, self._entrants, self._jobs = address, entrants, jobs
        self._threads = max(each.limits.threads for each in entrants)
        self._campaign = uuid.uuid4().hex
        self._in_flight: dict[Any, tuple[str, int]] = {}
        self._waiting_said = False
        self._paused: set[str] = set()
        self._last_able = time.monotonic()
        # An adaptive cluster starts workers only for tasks that wait, and ours wait here. So this one waits
        # there for as long as we do, as no worker has its resource.
        key = f"looplayout-{self._campaign}"
        self._demand = self._client.submit(int, key=key, resources={key: 1})

    def _workers(self) -> dict[str, int]:
        """The workers' addresses and threads."""
        try:
            if self._client.status != "running":
                raise OSError("the connection is closed")
            workers = self._client.nthreads()
            details = self._client.scheduler_info(n_workers=-1).get("workers", {})
        except (OSError, RuntimeError) as error:
            raise InputError(f"the scheduler at {self._address} is lost: {error}") from None
        if not workers and not self._waiting_said:
            log.info("Waiting for a worker to join %s", self._address)
        self._waiting_said = not workers
        paused = {worker for worker in workers if details.get(worker, {}).get("status") == "paused"}
        for worker in sorted(paused - self._paused):
            log.warning(
                "Dask has paused the worker at %s, which is near its memory limit: it gets no runs", worker
            )
        self._paused = paused
        if not paused or len(paused) < len(workers) or self._in_flight:
            self._last_able = time.monotonic()
        elif time.monotonic() - self._last_able > _PAUSE_LIMIT_S:
            raise InputError(
                f"every worker at {self._address} has been paused for {_PAUSE_LIMIT_S:g} s: "
                "restart them with a higher --memory-limit of Dask's, and repeat the command"
            )
        return workers

    def _taken_back(self, future: Any, worker: str) -> bool:
        """Cancel a task that a paused worker has not begun. One that it has begun goes on."""
        with suppress(OSError, KeyError):
            if worker in self._paused and not self._client.call_stack([future]) and not future.done():
                future.cancel()
                return True
        return False

    def _submit(self, worker: str, task: Callable[..., Any], *arguments: Any) -> Any:
        # Bound, so that Dask does not search the arguments for tasks.
        bound = _Call(task, (self._campaign, *arguments))
        return self._client.submit(bound, key=f"looplayout-{uuid.uuid4().hex}", workers=[worker])

    def _ended(self, futures: Sequence[Any]) -> None:
        """Wait a moment for any of the futures."""
        from distributed import wait

        if not futures:
            return time.sleep(_POLL_S)
        with suppress(Exception):  # How a future ended is read from the future.
            wait(futures, timeout=_POLL_S, return_when="FIRST_COMPLETED")

    def prepare(self) -> list[Host]:
        """Start every solver on the workers that are there, waiting for one if there is none."""
        hosts: list[Host] = []
        while not hosts:
            able = [worker for worker in self._workers() if worker not in self._paused]
            asked = {w: self._submit(w, _prepare, self._entrants) for w in able}
            if asked:
                log.info("Starting the solvers on the workers. Any compilation counts in no timing.")
            else:
                self._ended([])
            while asked:
                self._ended(list(asked.values()))
                present = self._workers()
                for worker, future in list(asked.items()):
                    if future.done() or worker not in present or self._taken_back(future, worker):
                        hosts += filter(None, [self._result(asked.pop(worker), worker)])
        if len({host.environment[1:] for host in hosts}) > 1:
            log.warning("the workers differ in CPU, cores or software; each row records its own")
        return hosts

    def _result(self, future: Any, worker: str) -> Any:
        """What a task returned, or None if it was lost with its worker."""
        from distributed import KilledWorker

        try:
            return future.result(timeout=30) if future.status in ("finished", "error") else None
        except (KilledWorker, TimeoutError, CancelledError):
            return None
        except InputError:
            raise
        except Exception as error:
            hint = "it needs the same versions of Python and looplayout as here"
            raise InputError(f"the worker at {worker} failed ({error!r}); {hint}") from None
        finally:
            future.cancel()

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
                self._ended(list(self._in_flight))

    def close(self) -> None:
        with suppress(Exception):  # With no scheduler, the idle solvers end by themselves.
            if self._client.status == "running":
                self._client.cancel([self._demand, *self._in_flight])
                self._client.run(retire, self._campaign, on_error="ignore", callback_timeout=10)
        # A client that is trying to reconnect logs a traceback when it is closed.
        chatter = logging.getLogger("distributed.client")
        was_disabled, chatter.disabled = chatter.disabled, True
        with suppress(Exception):
            self._client.close()
        chatter.disabled = was_disabled


class _Call:
    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.task, self.arguments = task, arguments

    def __call__(self) -> Any:
        with suppress(Interrupted, Stopped):
            return self.task(_cancelled(), *self.arguments)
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
