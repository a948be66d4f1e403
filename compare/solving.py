"""Ask a solver, in a process of its own: to solve one instance, or whether it can run here."""

import os
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from .. import instances
from ..instances import Instance
from ..instances.files import writable
from .registry import names, resolve
from .results.row import Row
from .results.verdicts import judge
from .runs.jobs import Interrupted, Job, run
from .runs.protocol import Limits, Ready
from .runs.worker import Worker
from .runs.worker_pool import borrowed

__all__ = ["Interrupted", "SolverInfo", "solve", "solvers"]

_KEEP_WARM_S = 10.0


def solve(
    instance: Instance | Any,
    solver: str = "bnb-dual",
    *,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: float | None = None,
    certificate: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Row], None] | None = None,
) -> Row:
    """Solve an instance, or anything that `read` takes, and return the checked row.

    `time_limit` is in seconds and `memory_limit` in megabytes; both are hard. A solver's crash or
    refusal is a row with that status. `certificate` is where to write a proof. `on_progress` gets the
    row so far, a few times a second. Ctrl-C raises `Interrupted`, which carries the row so far.
    """
    limits = Limits(time_limit=time_limit, threads=threads, seed=seed, memory_limit=memory_limit)
    chosen = resolve(solver)
    job = Job(instance if isinstance(instance, Instance) else instances.read(instance), chosen, limits)
    proof = None if certificate is None else writable(certificate).absolute()
    # An option may name a file, which may be edited between two calls.
    names_file = any(isinstance(value, str) and "." in value for _, value in chosen.options)
    with borrowed(chosen, threads, keep_s=0 if names_file else _KEEP_WARM_S) as worker:
        return judge([run(job, worker, certificate=proof, on_progress=on_progress)])[0]


@dataclass(frozen=True)
class SolverInfo:
    """`message` says why a solver is unavailable, and how to get it."""

    name: str
    available: bool
    version: str
    takes_rules: bool
    certifies: bool
    options: dict[str, object]
    message: str
    takes_together: bool = False


def solvers() -> list[SolverInfo]:
    """List every solver. Each is asked in a process of its own, as some cannot share one."""
    workers = [Worker(resolve(name), warm=False) for name in names()]
    with ExitStack() as stack:
        for worker in workers:
            stack.enter_context(closing(worker)).launch()
        return [_info(worker.solver.name, worker.ready()) for worker in workers]


def _info(name: str, ready: Ready) -> SolverInfo:
    message = ready.refusal.message if ready.refusal else ""
    return SolverInfo(
        name,
        not ready.refusal,
        ready.version,
        ready.takes_rules,
        ready.certifies,
        ready.options,
        message,
        ready.takes_together,
    )
