"""A connection to a Dask scheduler, for a caller that chooses the worker of each task itself.

That keeps a worker to as many tasks as it has room for, and leaves a lost task to the caller, where Dask
would go by the scheduler's settings.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from .errors import InputError

log = logging.getLogger(__name__)

#: The work ends when every worker has been paused for this long.
PAUSE_LIMIT_S = 60.0


class DaskCluster:
    def __init__(self, address: str) -> None:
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
        self._address = address
        #: The name under which the workers keep what belongs to this connection.
        self._run = uuid.uuid4().hex
        #: The futures of the tasks that are out, with whatever the caller keeps on each.
        self._in_flight: dict[Any, Any] = {}
        self._news, self._waiting_said = threading.Event(), False
        self._paused: set[str] = set()
        self._last_able = time.monotonic()
        # An adaptive cluster starts workers only for tasks that wait, and ours wait here. So this one waits
        # there for as long as we do, as no worker has its resource.
        key = f"looplayout-{self._run}"
        self._demand = self._client.submit(int, key=key, resources={key: 1})

    def _workers(self) -> dict[str, int]:
        """The workers' addresses and threads."""
        try:
            if self._client.status != "running":
                raise OSError("the connection is closed")
            workers = self._client.nthreads()
            details = self._client.scheduler_info(n_workers=-1).get("workers", {})
        except (OSError, RuntimeError) as error:
            raise self._lost(error) from None
        if not workers and not self._waiting_said:
            log.info("Waiting for a worker to join %s", self._address)
        self._waiting_said = not workers
        paused = {worker for worker in workers if details.get(worker, {}).get("status") == "paused"}
        for worker in sorted(paused - self._paused):
            log.warning(
                "Dask has paused the worker at %s, which is near its memory limit: it gets no work", worker
            )
        self._paused = paused
        if not paused or len(paused) < len(workers) or self._in_flight:
            self._last_able = time.monotonic()
        elif time.monotonic() - self._last_able > PAUSE_LIMIT_S:
            raise InputError(
                f"every worker at {self._address} has been paused for {PAUSE_LIMIT_S:g} s: "
                "restart them with a higher --memory-limit of Dask's, and repeat the command"
            )
        return workers

    def _lost(self, error: Exception) -> InputError:
        return InputError(f"the scheduler at {self._address} is lost: {error}")

    def _taken_back(self, future: Any, worker: str) -> bool:
        """Cancel a task that a paused worker has not begun. One that it has begun goes on."""
        with suppress(OSError, KeyError):
            if worker in self._paused and not self._client.call_stack([future]) and not future.done():
                future.cancel()
                return True
        return False

    def _send(self, worker: str, task: Callable[[], Any]) -> Any:
        try:
            future = self._client.submit(
                _Opaque(task), key=f"looplayout-{uuid.uuid4().hex}", workers=[worker]
            )
        except Exception as error:  # Dask has no one class for a client that is closed.
            if self._client.status == "running":
                raise
            raise self._lost(error) from None
        future.add_done_callback(lambda _: self._news.set())
        return future

    def _ended(self, futures: Iterable[Any], seconds: float) -> None:
        """Wait up to so long for any of the futures. Dask's own `wait` works only for its default client."""
        self._news.clear()
        if not any(future.done() for future in futures):
            self._news.wait(seconds)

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
            if isinstance(error, OSError) and future.status != "error":  # It died with the result in hand.
                return None
            hint = "it needs the same versions of Python and looplayout as here"
            raise InputError(f"the worker at {worker} failed ({error!r}); {hint}") from None
        finally:
            future.cancel()

    def _hang_up(self, tidy: Callable[[str], None]) -> None:
        """Cancel what is out, and have each worker `tidy` away what it kept for this connection."""
        with suppress(Exception):  # With no scheduler, there is nobody to tell.
            if self._client.status == "running":
                self._client.cancel([self._demand, *self._in_flight])
                self._client.run(tidy, self._run, on_error="ignore", callback_timeout=10)
        # A client that is trying to reconnect logs a traceback when it is closed.
        chatter = logging.getLogger("distributed.client")
        was_disabled, chatter.disabled = chatter.disabled, True
        with suppress(Exception):
            self._client.close()
        chatter.disabled = was_disabled


class _Opaque:
    """A task with its arguments inside, where Dask does not search them for more tasks."""

    def __init__(self, task: Callable[[], Any]) -> None:
        self.task = task

    def __call__(self) -> Any:
        return self.task()
