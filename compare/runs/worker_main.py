"""The inside of a solver's process: load it, warm it up, and then time one call after another."""

import gc
import logging
import math
import operator
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..._support import clock
from ..._support.limits import MAX_DENSE_MACHINES
from ..._support.numbers import exact
from ...instances import InputError, Instance, Progress, Result, Settings, Status, TooLarge, Unavailable
from ...instances.result import Estimate
from ..program import Program
from ..registry import LoadedSolver, SolverSpec, option_defaults
from . import channels, operating_system
from .channels import SharedProgress
from .environment import software
from .protocol import (
    PAUSED,
    RESUMED,
    STARTED,
    STOP_FILE,
    CheckCertificate,
    Note,
    Outcome,
    Ready,
    Snapshot,
    Solve,
    Stop,
    Warmth,
    failure,
)

#: So many of a run's first reports are kept one by one. The harness samples the rest from shared memory.
_FIRST_REPORTS = 200
#: Loading a solver makes many objects and little garbage, so the collector waits for this many.
_LOADING_GC_THRESHOLD = 10**6
_REFUSALS = {Unavailable: Status.UNAVAILABLE, TooLarge: Status.TOO_LARGE, MemoryError: Status.MEMORY}


Send = Callable[[Any], None]


def main(scratch: str) -> None:
    """Serve the harness until it hangs up. Ctrl-C is the harness's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    operating_system.keep_statuses()
    operating_system.forbid_core_dumps()
    usual_thresholds = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(_LOADING_GC_THRESHOLD)
    gc.enable()
    # The pipes become private: a solver reads nothing, and what it prints goes with its errors.
    requests, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # A run that is killed must not take its last lines with it.
    sys.stdout = sys.stderr = os.fdopen(os.dup(2), "w", 1, "utf-8", "backslashreplace")
    progress, sending = SharedProgress(Path(scratch)), threading.Lock()

    def send(message: Any) -> None:
        with sending:
            channels.send(answers, message)

    for log in map(logging.getLogger, ("looplayout._support", "looplayout.bnb")):
        log.setLevel(logging.INFO)
        log.addHandler(_NoteSender(send))
    with suppress(EOFError, ConnectionError):
        os.write(answers, channels.GREETING)
        solver, warmth = channels.receive(requests)
        try:
            backend, ready = _start(solver, warmth, send)
        except InputError as error:
            return send(InputError(f"solver {solver.label}: {error}"))
        except Exception as error:
            return send(Ready(refusal=_failure(error)))
        gc.freeze()
        gc.set_threshold(*usual_thresholds)
        send(replace(ready, software=software()))
        while True:
            task = channels.receive(requests)
            progress.reserve(task.instance.machines)
            if isinstance(task, CheckCertificate):
                answer: object = _check(task)
            elif isinstance(backend, Program):
                answer = _run_program(backend, task, send, progress)
            else:
                with _stop_requests(Path(scratch), bool(task.long_run)) as should_stop:
                    answer = _run(solver, backend, task, send, progress, should_stop)
            del task
            with suppress(OSError, ValueError):
                sys.stdout.flush()
            gc.collect()  # The next run has neither this one's garbage nor its memory to answer for.
            operating_system.trim_heap()
            send(answer)


def _start(solver: SolverSpec, warmth: Warmth, send: Send) -> tuple[LoadedSolver | Program, Ready]:
    if solver.program:
        operating_system.adopt_orphans()
        checksum = solver.program.checksum()
        return solver.program, Ready(f"{solver.program} [{checksum}]", engine=f"program {checksum}")
    loaded = solver.load()
    backend = LoadedSolver.of(loaded)
    version = str(backend.version(**solver.preset))
    if warmth != "cold" and not solver.built_in and backend.compiled and not backend.compiled():
        send(Note(logging.INFO, f"Compiling {solver.name}. This happens once, and counts in no timing."))
    prepare_s = 0.0
    if warmth == "lazy" and backend.prepare_lazily:
        backend.prepare_lazily()
    elif warmth != "cold":
        began = time.perf_counter()
        backend.prepare(**solver.preset, **dict(solver.options))
        prepare_s = time.perf_counter() - began
    return backend, Ready(
        version,
        takes_rules=bool(backend.TAKES_RULES),
        takes_together=bool(backend.TAKES_TOGETHER),
        certifies=bool(backend.CERTIFIES),
        options=option_defaults(solver, loaded),
        takes_start=bool(backend.TAKES_START),
        finds_start=bool(backend.finds_start and backend.finds_start(**dict(solver.options))),
        prepare_s=prepare_s,
    )


class _NoteSender(logging.Handler):
    """Passes on to the harness what the cache of kernels, a checkpoint or a cluster has to say."""

    def __init__(self, send: Send) -> None:
        super().__init__()
        self.send = send

    def emit(self, record: logging.LogRecord) -> None:
        self.send(Note(record.levelno, record.getMessage()))


class _Reporter:
    """`Settings.report`. It runs inside the timed call, perhaps from several threads, and so does little."""

    def __init__(self, progress: SharedProgress) -> None:
        self.shared, self.lock = progress, threading.Lock()
        self.first: list[tuple[Any, ...]] = []
        self.latest: tuple[Any, ...] = (0.0, None, None, None, None)
        self.start = clock.now()

    def begin(self) -> None:
        """Start the clock, after empty reports that bring this code and both slots into the caches."""
        for _ in range(2):
            self(Progress())
        self.first.clear()
        self.start = clock.now()

    def snapshots(self) -> list[Snapshot]:
        return [Snapshot(*now) for now in self.first]

    def __call__(self, progress: Progress) -> None:
        with self.lock:
            _, order, bound, nodes, _ = self.latest
            if progress.order is not None:
                order = tuple(progress.order)
            if progress.lower_bound is not None and (bound is None or progress.lower_bound > bound):
                bound = progress.lower_bound
            self.latest = (clock.now() - self.start, order, bound, progress.nodes or nodes, progress.estimate)
            self.shared.post(self.latest)
            if len(self.first) < _FIRST_REPORTS:
                self.first.append(self.latest)


@contextmanager
def _stop_requests(scratch: Path, heeds_signals: bool) -> Iterator[Stop]:
    """Say whether the run is to end. A batch system signals this process too, and not only the harness."""
    signalled: list[int] = []
    numbers = operating_system.ENDING_SIGNALS if heeds_signals else []
    usual = [
        (number, signal.signal(number, lambda received, _: signalled.append(received)))
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN
    ]
    try:
        yield lambda: bool(signalled) or (scratch / STOP_FILE).exists()
    finally:
        for number, handler in usual:
            signal.signal(number, handler)


def _run(
    solver: SolverSpec,
    backend: LoadedSolver,
    task: Solve,
    send: Send,
    progress: SharedProgress,
    should_stop: Stop,
) -> Outcome:
    instance, limits, certificate, start, own_start, long_run = task
    if backend.NEEDS_MATRIX:
        try:
            _build_matrix(solver, instance)
        except (TooLarge, MemoryError) as error:
            return Outcome(_failure(error))
    reporter = _Reporter(progress)
    settings = Settings(
        time_limit=limits.time_limit or math.inf,
        threads=limits.threads,
        seed=limits.seed,
        memory_limit_mb=limits.memory_limit,
        certificate=certificate,
        report=reporter,
        start=start,
        own_start=own_start,
    )
    if long_run:
        settings = replace(settings, should_stop=should_stop, **long_run._asdict())
    own_peak = operating_system.reset_peak()
    send(STARTED)
    cpu, options = _cpu_seconds(), solver.preset | dict(solver.options)

    def on_pause(stopped: bool) -> None:
        """Loading a kernel is no part of the run, on the clock or on the processor."""
        nonlocal cpu
        send(PAUSED if stopped else RESUMED)
        cpu += -_cpu_seconds() if stopped else _cpu_seconds()

    clock.observers.append(on_pause)
    reporter.begin()
    answer: Result | Exception
    try:
        answer = backend.solve(instance, settings, **options)
    except Exception as error:
        answer = error
    seconds = clock.now() - reporter.start
    cpu = _cpu_seconds() - cpu
    clock.observers.remove(on_pause)
    peak = operating_system.peak_mb() if own_peak else None
    try:
        result = _failure(answer) if isinstance(answer, Exception) else _plain(answer)
    except (TypeError, ValueError) as error:
        result = failure(Status.ERROR, f"the solver's result makes no sense: {error}")
    bad_input = str(answer) if long_run and isinstance(answer, InputError) else ""
    return Outcome(result, seconds, cpu, peak, reporter.snapshots(), bad_input=bad_input)


def _build_matrix(solver: SolverSpec, instance: Instance) -> None:
    """A solver gets its matrix ready-made, so that building it is no part of its time."""
    if instance.machines <= MAX_DENSE_MACHINES:
        _ = instance.flows, instance.original
    elif solver.built_in:
        raise TooLarge(
            f"{solver.name} works on a matrix, of up to {MAX_DENSE_MACHINES:,} machines, "
            f"and this has {instance.machines:,}; bnb-dual needs none"
        )


def _run_program(program: Program, task: Solve, send: Send, progress: SharedProgress) -> Outcome:
    """Writing the program's files and costing its answer are no part of its time."""
    from .external.execution import Execution
    from .external.inputs import Inputs

    reporter = _Reporter(progress)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            inputs = Inputs(program, task.instance, task.limits, Path(folder))
            execution = Execution(inputs, task.limits.time_limit, reporter)
            send(STARTED)
            cpu = operating_system.children_cpu_s()
            reporter.begin()
            seconds = execution.run()
    except (Unavailable, TooLarge, MemoryError, OSError) as error:
        return Outcome(_failure(error))
    cpu = operating_system.children_cpu_s() - cpu
    with suppress(OSError):
        print(execution.printed.decode(errors="replace"), end="")
    return Outcome(execution.result(), seconds, cpu or None, None, reporter.snapshots())


def _plain(answer: Any) -> Result:
    """The result in Python's own types, whatever the solver made it of."""
    if not isinstance(answer, Result):
        raise TypeError(f"solve must return a Result, not {type(answer).__name__}")
    if not 0 <= float(answer.build_s) < math.inf:
        raise ValueError(f"build_s is {answer.build_s}")
    return Result(
        Status(answer.status),
        None if answer.order is None else tuple(map(_machine, answer.order)),
        None if answer.cost is None else exact(answer.cost),  # type: ignore[arg-type]
        None if answer.lower_bound in (None, -math.inf) else exact(answer.lower_bound),
        float(answer.build_s),
        None if answer.nodes is None else int(answer.nodes),
        " ".join(str(answer.message or "").split()),
        tuple(map(str, [answer.relies_on] if isinstance(answer.relies_on, str) else answer.relies_on)),
        " ".join(str(answer.refutation or "").split()),
        None if answer.root_bound in (None, -math.inf) else exact(answer.root_bound),
        answer.estimate and Estimate(*map(float, answer.estimate)),
    )


def _machine(number: Any) -> Any:
    return operator.index(number) if hasattr(number, "__index__") else str(number)


def _failure(error: Exception) -> Result:
    for kind, status in _REFUSALS.items():
        if isinstance(error, kind):
            return failure(status, str(error) or type(error).__name__)
    place = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(place.filename).name}, line {place.lineno}"
    return failure(Status.ERROR, f"{type(error).__name__}: {error} ({where})")


def _check(task: CheckCertificate) -> Fraction | str:
    from ..proof_checker import Rejected, check_certificate

    try:
        return check_certificate(task.instance, task.certificate).turnover
    except (Rejected, InputError) as error:
        return str(error)


def _cpu_seconds() -> float:
    return time.process_time() + operating_system.children_cpu_s()
