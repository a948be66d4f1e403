"""The caller's side of a run with a checkpoint or a scheduler: its options, its past, and its signals."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .._support.files import File, check_extension, writable
from ..instances import InputError, Instance
from ..instances.result import CHECKPOINT_EVERY_S
from .built_in import AUTO
from .registry import SolverSpec
from .results.row import Row
from .runs.operating_system import ENDING_SIGNALS
from .runs.protocol import LongRunOptions

CHECKPOINT_EXTENSION = ".checkpoint"


def options(
    solver: SolverSpec, checkpoint: File | None, every: float | None, scheduler: str | None
) -> LongRunOptions | None:
    """None for an ordinary run."""
    if every is not None and checkpoint is None:
        raise InputError("--checkpoint-every says how often to save a checkpoint: name one with --checkpoint")
    if every is not None and (isinstance(every, str) or not every > 0):
        raise InputError(f"checkpoint_every must be a number of seconds above zero, not {every!r}")
    if checkpoint is None and scheduler is None:
        return None
    if solver.name not in (AUTO, "bnb-dual"):
        cannot = "keeps no checkpoint" if checkpoint else "cannot spread a proof over workers"
        raise InputError(f"{solver.name} {cannot}; use bnb-dual")
    if checkpoint is None:
        return LongRunOptions(None, CHECKPOINT_EVERY_S, scheduler)
    check_extension(checkpoint, CHECKPOINT_EXTENSION)
    path = writable(checkpoint).resolve()
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{checkpoint}: cannot write it: each save needs a new file in its folder")
    return LongRunOptions(path, every or CHECKPOINT_EVERY_S, scheduler)


class EarlierRuns(NamedTuple):
    """The time that went into a checkpoint. The solver's own count of nodes includes theirs."""

    seconds: float = 0.0
    cpu_s: float = 0.0

    def added_to(self, row: Row) -> Row:
        if not self.seconds:
            return row
        return replace(
            row,
            solve_s=round((row.solve_s or 0.0) + self.seconds, 7),
            cpu_s=None if row.cpu_s is None else round(row.cpu_s + self.cpu_s, 6),
            trace=tuple((round(at + self.seconds, 6), best, bound) for at, best, bound in row.trace),
        )


def earlier_runs(
    long_run: LongRunOptions | None, instance: Instance, certificate: Path | None
) -> EarlierRuns:
    """A checkpoint that cannot be resumed raises `InputError`."""
    if long_run is None or long_run.checkpoint is None:
        return EarlierRuns()
    from ..bnb.dual.long_runs.checkpoint_file import proof_log_of, read_checkpoint

    if certificate in (long_run.checkpoint, proof_log_of(long_run.checkpoint)):
        raise InputError(f"{certificate}: the certificate would overwrite the checkpoint or its proof log")
    contents = read_checkpoint(long_run.checkpoint, instance, bool(certificate))
    return EarlierRuns(contents.summary.seconds, contents.summary.cpu_s) if contents else EarlierRuns()


@contextmanager
def saving_on_signals(long_run: LongRunOptions | None) -> Iterator[None]:
    """Where SIGTERM would end the caller's program at once, let it do so after the search has been saved."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    numbers = []
    if long_run and long_run.checkpoint and threading.current_thread() is threading.main_thread():
        numbers = [number for number in ENDING_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
