"""Ask a solver, in a process of its own: to solve one instance, or whether it can run here."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .. import instances
from .._support.files import CERTIFICATE_EXTENSIONS, check_extension, writable
from ..instances import InputError, Instance
from ..instances.result import Estimate
from . import long_runs
from .answer import Answer
from .built_in import AUTO
from .registry import names, resolve
from .results.row import Row
from .results.verdicts import judge
from .runs import in_process
from .runs.jobs import Interrupted, Job, run
from .runs.protocol import Limits, Ready

if TYPE_CHECKING:
    from .runs.worker import Worker

__all__ = ["Interrupted", "SolverInfo", "solve", "solvers"]

_KEEP_WARM_S = 10.0


def solve(
    instance: Instance | Any,
    solver: str = AUTO,
    *,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: float | None = None,
    certificate: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Row], None] | None = None,
    start: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float | None = None,
    scheduler: str | None = None,
) -> Answer:
    """Find the best layout of an instance, prove it, and check the solver's answer.

    Parameters
    ----------
    instance
        An `Instance`, or anything that `read` takes.
    solver
        A name from `solvers()`, with any options after it, as in `"cpsat:sites=false"`. The default,
        `auto`, runs `dp` on up to 18 machines and otherwise `bnb-dual`. The row's `engines` say which.
    time_limit, memory_limit
        In seconds and in megabytes. Both are hard limits, and None is no limit.
    threads, seed
        The solver's threads and its random seed.
    certificate
        The path to write a proof to. `bnb-dual` writes one, so `auto` then chooses it.
    on_progress
        Is called with the row so far, a few times a second, and at the end of `auto`'s `dp`. If it raises
        `StopIteration`, the run ends with the best layout so far.
    start
        A layout to begin from: labels, the input's own objects as in `Answer.ranking`, a text such as
        `"A,B,C"`, or a layout file. The answer is never worse.
    checkpoint, checkpoint_every
        A file that `bnb-dual` saves its search to, and the seconds between two saves, 60 by default. It also
        saves at the time limit, Ctrl-C and SIGTERM. If the file exists, the search goes on from it, and
        the nodes and times of all its runs add up. The time limit is for this run alone.
    scheduler
        The address of a Dask scheduler, over whose workers `bnb-dual` spreads its tree.

    Returns
    -------
    Answer
        The checked row. A solver's crash or refusal is a row with that `status`.

    Raises
    ------
    InputError
        If the input or an option is bad.
    Interrupted
        On Ctrl-C. Its `row` is the best so far.

    Examples
    --------
    >>> answer = solve("article", time_limit=10)
    >>> print(answer.order, answer.turnover, answer.status)
    ('3', '6', '2', '1', '5', '4') 1298 optimal
    """
    limits = Limits(time_limit=time_limit, threads=threads, seed=seed, memory_limit=memory_limit)
    chosen = resolve(solver)
    instance = instance if isinstance(instance, Instance) else instances.read(instance)
    long_run = long_runs.options(chosen, checkpoint, checkpoint_every, scheduler)
    order = None if start is None else _start_order(instance, start)
    job = Job(instance, chosen, limits, start=order, long_run=long_run)
    proof = None
    if certificate is not None:
        check_extension(certificate, *CERTIFICATE_EXTENSIONS)
        proof = writable(certificate).resolve()
    answers = _Answers(instance, long_runs.earlier_runs(long_run, instance, proof))
    tell = (lambda row: on_progress(answers.of(row))) if on_progress else None
    try:
        if proof is None and in_process.suits(job):
            row = in_process.run_here(job, tell)
        else:
            with long_runs.saving_on_signals(long_run), _worker_for(job) as worker:
                row = run(job, worker, certificate=proof, on_progress=tell, on_estimate=answers.note)
    except Interrupted as interruption:
        raise Interrupted(answers.of(interruption.row)) from None
    return answers.of(judge([row])[0])


@dataclass
class _Answers:
    """Makes an `Answer` of each of a run's rows."""

    instance: Instance
    earlier: long_runs.EarlierRuns
    estimate: Estimate | None = None

    def note(self, estimate: Estimate | None) -> None:
        self.estimate = estimate

    def of(self, row: Row) -> Answer:
        return Answer.of(self.earlier.added_to(row), self.instance, self.estimate, self.earlier.seconds)


def load_ahead(instance: Instance, solver: str, limits: Limits, needs_tree: bool) -> float | None:
    """Start the process that `solve` is about to use. Returns the seconds in which it may have compiled.

    That is None if `solve` will need no process. A certificate, a checkpoint or a scheduler `needs_tree`.
    """
    job = Job(instance, resolve(solver), limits)
    if not needs_tree and in_process.suits(job):
        return None
    with _worker_for(job) as worker:
        worker.prepare()
        _ = instance.fingerprint  # It overlaps the worker's imports.
        return worker.ready().prepare_s


def _worker_for(job: Job) -> AbstractContextManager["Worker"]:
    from .runs.worker_pool import borrowed

    return borrowed(job.solver, job.limits.threads, keep_s=_KEEP_WARM_S, warmth="lazy")


def _start_order(instance: Instance, start: Any) -> tuple[int, ...]:
    from ..instances.readers.layouts import parse_layout

    if not isinstance(start, str | os.PathLike) and instance.origin and instance.origin.nodes:
        start, label = list(start), dict(zip(instance.origin.nodes, instance.labels, strict=True))
        start = [label[node] for node in start] if all(node in label for node in start) else start
    order = parse_layout(instance, start)
    if broken := instance.rules.broken(order, instance.labels):
        raise InputError(f"{instance.name}: the layout to start from breaks the rules: {'; '.join(broken)}")
    return order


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
    """List every solver, whether or not it can run here.

    Returns
    -------
    list of SolverInfo
        The name, version, options and abilities of each. Each is asked in a process of its own.

    Examples
    --------
    >>> [solver.name for solver in solvers() if solver.certifies]  # doctest: +SKIP
    ['bnb-dual', 'auto']
    """
    from .runs.worker import Worker

    workers = [Worker(resolve(name), warmth="cold") for name in names()]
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
