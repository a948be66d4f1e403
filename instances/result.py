"""What a solver is given beside the instance, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from pathlib import Path


class Status(StrEnum):
    """What a run says of itself. What was checked is its verdict."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    TOO_LARGE = "too_large"
    UNAVAILABLE = "unavailable"
    ERROR = "error"


@dataclass(frozen=True)
class Progress:
    """News from a running solver, in the units of `Instance.flows`. None means no news of that."""

    order: tuple[int, ...] | None = None
    lower_bound: int | None = None
    nodes: int | None = None


def _ignore(progress: Progress) -> None:
    """Nobody listens."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The limits of one run. The time limit starts when the solver is called, and covers building."""

    time_limit: float = math.inf
    threads: int = 1
    seed: int = 0
    memory_limit_mb: float | None = None
    #: Where to write a proof, for a solver that can.
    certificate: Path | None = None
    report: Callable[[Progress], None] = _ignore
    #: An order to begin from, for a solver that can. It keeps the rules.
    start: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Result:
    """A solver's claim, in the units of `Instance.flows`.

    `order` lists the machines' numbers from the store onward, and `cost` is what the solver believes
    that it costs. Of the time in the call, `build_s` went on stating the model, and the rest on
    solving it. `lower_bound` is a fraction only where a solver has bounded the original numbers of a
    rounded instance.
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
