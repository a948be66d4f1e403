"""What the harness and a solver's process tell each other."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...instances import InputError, Result, Status
from ...instances.result import Estimate

SEED_LIMIT = 2**31
#: A solver has this long past its limit to hand in what it has, and is then killed.
GRACE_S = 1.0
#: One that has a checkpoint to write, or workers to call off, has this long.
LONG_RUN_GRACE_S = 120.0
#: The harness makes a file of this name in the worker's folder, to ask such a run to end.
STOP_FILE = "stop"
#: So much of what a run prints is kept for its log.
PRINTED_BYTES = 2**18
STOPPED_BY_CALLER = "stopped by on_progress"


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The terms of one run. None is no limit."""

    time_limit: float | None = None
    threads: int = 1
    seed: int = 0
    memory_limit: float | None = None

    def __post_init__(self) -> None:
        for name, unit in (("time_limit", "seconds"), ("memory_limit", "megabytes")):
            value = getattr(self, name)
            if value is not None and (isinstance(value, str) or not value > 0):
                raise InputError(f"{name} must be a number of {unit} above zero, not {value!r}")
            object.__setattr__(self, name, None if value in (None, float("inf")) else float(value))
        if self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads}")
        if not 0 <= self.seed < SEED_LIMIT:
            raise InputError(f"a seed must be from 0 to {SEED_LIMIT - 1}, not {self.seed}")


@dataclass(frozen=True)
class Ready:
    """A solver's process has started. With a `refusal`, that is the answer to every run."""

    version: str = ""
    takes_rules: bool = False
    certifies: bool = False
    options: dict[str, object] = field(default_factory=dict)
    refusal: Result | None = None
    takes_together: bool = False
    #: Whose word its proofs are, where its name does not tell.
    engine: str = ""
    #: The versions of Python, looplayout and its libraries in that process, which may be newer than ours.
    software: str = ""
    dependencies: tuple[str, ...] = ()
    #: Whether it can begin from a layout that it is given, and whether it otherwise looks for one first.
    takes_start: bool = False
    finds_start: bool = False
    #: The seconds of its `prepare`, which is where it may have had to compile.
    prepare_s: float = 0.0


class LongRunOptions(NamedTuple):
    """The fields of `Settings` with these names."""

    checkpoint: Path | None
    checkpoint_every: float
    scheduler: str | None


class Solve(NamedTuple):
    """Run the solver on an instance."""

    instance: Any
    limits: Limits
    certificate: Path | None
    start: tuple[int, ...] | None = None
    own_start: bool = True
    long_run: LongRunOptions | None = None


class CheckCertificate(NamedTuple):
    """Check a certificate. The answer is the turnover that it proves, or the reason for rejecting it."""

    instance: Any
    certificate: Path


class Snapshot(NamedTuple):
    """All that a solver has reported by some moment, in the units of `Instance.flows`."""

    seconds: float
    order: tuple[Any, ...] | None
    lower_bound: int | Fraction | None
    nodes: int | None
    estimate: Estimate | None = None


@dataclass
class Outcome:
    """How a run ended, before anything is checked."""

    result: Result
    seconds: float | None = None
    cpu_s: float | None = None
    peak_mb: float | None = None
    snapshots: list[Snapshot] = field(default_factory=list)
    #: Whether the harness was told to stop, so that the run has no result to record.
    interrupted: bool = False
    #: Why the run's checkpoint or scheduler is of no use. That is the user's to mend, and no result.
    bad_input: str = ""


class Note(NamedTuple):
    """A line for the harness's log."""

    level: int
    text: str


#: The run's clock has started, stands still while a kernel is loaded, and runs again.
STARTED, PAUSED, RESUMED = "started", "paused", "resumed"
#: How much of a solver is loaded before its first run: nothing, all, or what every run needs.
Warmth = Literal["cold", "warm", "lazy"]
#: Says whether the harness has been told to stop.
Stop = Callable[[], bool]


def never() -> bool:
    return False


class Stopped(Exception):
    """The harness was told to stop while it waited for a solver's process."""


def failure(status: Status, message: str) -> Result:
    """A run that ends without a claim. The message becomes one short line."""
    return Result(status, message=" ".join(message.split())[:600])
