"""Workers kept warm for a little while, so that a loop of single runs starts each solver once."""

import atexit
import os
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from ..registry import SolverSpec
from .operating_system import after_fork
from .protocol import Warmth
from .worker import Worker

_lock = threading.Lock()
_idle: dict[Worker, tuple[tuple[Hashable, ...], threading.Timer]] = {}


@contextmanager
def borrowed(
    solver: SolverSpec, threads: int, *, keep_s: float, campaign: str = "", warmth: Warmth = "warm"
) -> Iterator[Worker]:
    """Lend a worker, and end it once it has been idle for `keep_s`. No two campaigns share one."""
    key = (campaign, solver, threads, warmth, os.getpid(), os.getcwd(), tuple(os.environ.items()))
    with _lock:
        worker = next((idle for idle, (its, _) in _idle.items() if its == key), None)
        if worker:
            _idle.pop(worker)[1].cancel()
    worker = worker or Worker(solver, threads, warmth=warmth)
    try:
        yield worker
    except BaseException:
        worker.close()
        raise
    if not keep_s or not worker.running:
        return worker.close()
    timer = threading.Timer(keep_s, _retire, [worker])
    timer.daemon = True
    with _lock:
        _idle[worker] = (key, timer)
        timer.start()


def _retire(worker: Worker) -> None:
    with _lock:
        if entry := _idle.pop(worker, None):
            entry[1].cancel()
            worker.close()


@atexit.register
def retire(campaign: str | None = None) -> None:
    """End the idle workers of one campaign, or all of them."""
    for worker, (key, _) in list(_idle.items()):
        if campaign in (None, key[0]):
            _retire(worker)


after_fork(_idle.clear)
