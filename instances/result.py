"""What a solver is given beside the instance, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

CHECKPOINT_EVERY_S = 60.0


class Status(StrEnum):
    """What a run says of itself. What was checked is its `Verdict`.

    Examples
    --------
    >>> Status.OPTIMAL == "optimal"
    True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    TOO_LARGE = "too_large"
    UNAVAILABLE = "unavailable"
    ERROR = "error"
    SKIPPED = "skipped"


class Estimate(NamedTuple):
    """How far a proof has come. It is a statistical estimate, and nothing is proven by it."""

    #: The share of the tree that is done, from 0 to 1.
    done: float
    #: The seconds that the rest is likely to take at today's pace: at least, and at most.
    least_s: float
    most_s: float


@dataclass(frozen=True)
class Progress:
    """News from a running solver. None means that there is no news of that kind.

    Attributes
    ----------
    order, lower_bound, nodes, estimate
        As in `Result`.

    Examples
    --------
    >>> Settings().report(Progress(order=(2, 1), lower_bound=0))
    """

    order: tuple[int, ...] | None = None
    lower_bound: int | None = None
    nodes: int | None = None
    estimate: Estimate | None = None


def _ignore(progress: Progress) -> None:
    """Nobody listens."""


def _never() -> bool:
    return False


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a solver is given beside the instance.

    Attributes
    ----------
    time_limit
        Seconds from the call of the solver, building its model included.
    threads, seed, memory_limit_mb
        The threads that it may use, its random seed, and its memory in MiB or None.
    certificate
        The path to write a proof to, or None.
    report
        Call it with a `Progress`. What was reported is kept even if the run is killed.
    start
        An order to begin from, or None.
    own_start
        Whether a heuristic may look for a first layout before the search. A race with equal starts says no.
    checkpoint, checkpoint_every, scheduler, should_stop
        For `bnb-dual` alone: the file that it saves itself to and the seconds between two saves, the address
        of a Dask scheduler, and a function that says when such a run is to save itself and end.

    Examples
    --------
    >>> Settings(time_limit=10).threads
    1
    """

    time_limit: float = math.inf
    threads: int = 1
    seed: int = 0
    memory_limit_mb: float | None = None
    #: Where to write a proof, for a solver that can.
    certificate: Path | None = None
    report: Callable[[Progress], None] = _ignore
    #: An order to begin from, for a solver that can. It keeps the rules.
    start: tuple[int, ...] | None = None
    own_start: bool = True
    checkpoint: Path | None = None
    checkpoint_every: float = CHECKPOINT_EVERY_S
    scheduler: str | None = None
    should_stop: Callable[[], bool] = _never

    @property
    def is_long_run(self) -> bool:
        return self.checkpoint is not None or self.scheduler is not None


@dataclass(frozen=True)
class Result:
    """A solver's claim, in the units of `Instance.flows`. The harness checks it.

    Attributes
    ----------
    status
        A `Status`.
    order, cost
        The machines' numbers from the store onward, and what the solver believes that they cost.
    lower_bound
        A whole number. It is a fraction only if it bounds the original numbers of a rounded instance.
    build_s
        The seconds that went on stating the model.
    nodes, message
        The size of the search, and why it ended as it did.
    relies_on
        The other solvers that it called. They cannot confirm its claim.
    refutation
        What the run found false in what it rests on, with the witness. Its verdict is then `wrong`.
    root_bound
        The lower bound when the search was done with the root of its tree, or None.
    estimate
        For an unfinished proof: the share that is `done`, and the `least_s` and `most_s` seconds left.

    Examples
    --------
    >>> print(Result(Status.OPTIMAL, order=(2, 1), cost=5, lower_bound=5).status)
    optimal
    """

    status: Status
    order: tuple[int, ...] | None = None
    cost: int | None = None
    lower_bound: int | Fraction | None = None
    build_s: float = 0.0
    nodes: int | None = None
    message: str = ""
    #: Other solvers, by name, whose word this result rests on. They cannot confirm it.
    relies_on: tuple[str, ...] = ()
    refutation: str = ""
    root_bound: int | Fraction | None = None
    estimate: Estimate | None = None
