"""What a report is asked to show, checked before any results are read."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..._support.formatting import suggestion
from ...instances import InputError
from ..results.quality import Measure, checked_measure

SHIFT_S = 0.01
TITLE = "Solver comparison"
METRICS = ("time", "nodes", "root-gap", "gap", "memory")
#: What instances can be grouped by, and the column of the results that holds it.
GROUPINGS = {
    "family": "family",
    "machines": "machines",
    "instance": "name",
    "rules": "rules",
    "generator": "generator",
    **{name: f"generator_{name}" for name in ("seed", "parts", "density", "backflow")},
}

Words = str | Iterable[str] | None


@dataclass(frozen=True)
class Request:
    """The arguments of `report` that say what to show. `requested` makes one."""

    shift: float
    baseline: str | None
    traces: Sequence[str]
    title: str
    measure: Measure
    by: Sequence[str]
    metrics: Sequence[str]
    #: Whether the user asked for the groups, which are otherwise left off the screen.
    shows_groups: bool
    scatter: Sequence[str]
    best_of: Sequence[Sequence[str]]


def requested(
    *,
    shift: float = SHIFT_S,
    baseline: str | None = None,
    traces: Words = (),
    title: str = TITLE,
    measure: str = "turnover",
    by: Words = None,
    metric: Words = None,
    scatter: Words = None,
    best_of: Iterable[str | Iterable[str]] = (),
) -> Request:
    if not 0 <= shift < math.inf:
        raise InputError(f"the shift must be zero or more seconds, not {shift}")
    groupings = _among(by, GROUPINGS, "instances cannot be grouped by", {v: k for k, v in GROUPINGS.items()})
    metrics = _among(metric, METRICS, "no metric is called", {"root_gap": "root-gap"})
    if len(_listed(scatter)) > 2:
        raise InputError("a scatter plot has two solvers")
    teams = [team.split() if isinstance(team, str) else list(team) for team in _listed(best_of)]  # type: ignore[arg-type]
    return Request(
        shift,
        baseline,
        _listed(traces),
        title,
        checked_measure(measure),
        groupings or ["family", "machines"],
        metrics or ["time"],
        bool(groupings or metrics),
        _listed(scatter),
        teams,
    )


def _listed(words: Words) -> list[str]:
    return [words] if isinstance(words, str) else list(words or ())


def _among(words: Words, known: Iterable[str], refusal: str, aliases: Mapping[str, str]) -> list[str]:
    given = [word.strip().lower() for item in _listed(words) for word in item.split(",")]
    given = [aliases.get(word, word) for word in given]
    for word in given:
        if word not in known:
            raise InputError(f"{refusal} {word!r}; choose from {', '.join(known)}{suggestion(word, known)}")
    return list(dict.fromkeys(given))
