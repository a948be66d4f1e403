"""One run of one solver on one instance: what it claimed, and what was checked."""

import json
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from fractions import Fraction
from typing import Any

from ..._support.numbers import decimal_text
from ...instances import Instance, Status

FORMAT_VERSION = 3
#: A run is starved below this share of a core. Three runs that share two cores get two thirds each.
STARVED_SHARE = 0.7
#: A shorter wait is as likely to be a tick of the CPU clock or a slow read.
_LEAST_WAIT_S = 0.1
#: In the column `versions`, this stands before each of the run's dependencies.
_USES = "; uses "

STARVED = f"got less than {STARVED_SHARE:.0%} of a core, so the timing is worthless"

#: Seconds into the run, the best turnover by then, and the best lower bound by then.
Point = tuple[float, float | None, float | None]
#: ("fix", machine, site), ("before", a, b) or ("together", a, b), with machines by label.
Rule = tuple[str, str, str | int]
#: What tells the runs of a campaign apart: the instance's id and name, the solver's label, and the repeat.
RunKey = tuple[str, str, str, int]


class Verdict(StrEnum):
    """What was checked of a run. What it says of itself is its `Status`.

    Examples
    --------
    >>> Verdict.CONFIRMED == "confirmed"
    True
    """

    CONFIRMED = "confirmed"
    UNCONFIRMED = "unconfirmed"
    OPEN = "open"
    WRONG = "wrong"
    CONFLICT = "conflict"


@dataclass(frozen=True, kw_only=True)
class Row:
    """One checked run. Its fields are the columns of the results CSV, in order.

    Attributes
    ----------
    status, verdict
        What the solver said, and what was checked.
    order
        The machines' labels from the store onward, or None.
    turnover, forward_flow, lower_bound
        Exact fractions in the input's units, or None.
    build_s, solve_s
        The seconds spent on stating the model, and on the rest.

    Examples
    --------
    >>> from looplayout import solve
    >>> solve("article").forward_flow
    Fraction(2169, 1)
    """

    instance: str
    machines: int
    solver: str
    seed: int = 0
    threads: int = 1
    time_limit_s: float | None = None
    status: Status
    verdict: Verdict = Verdict.OPEN
    turnover: Fraction | None = None
    forward_flow: Fraction | None = None
    lower_bound: Fraction | None = None
    gap: float | None = None
    build_s: float | None = None
    solve_s: float | None = None
    cpu_s: float | None = None
    peak_mb: float | None = None
    nodes: int | None = None
    order: tuple[str, ...] | None = None
    solver_version: str = ""
    message: str = ""
    repeat: int = 0
    instance_id: str = ""
    memory_limit_mb: float | None = None
    host: str = ""
    cpu: str = ""
    cores: int | None = None
    versions: str = ""
    #: Whether a certificate was checked and accepted; None if none was asked of this solver.
    certified: bool | None = None
    trace: tuple[Point, ...] = ()
    #: Why the verdict is what it is.
    reason: str = ""
    known_turnover: Fraction | None = None
    known_status: str = ""
    #: The instance's file and rules, and whose word the claims rest on. A row of version 1 says none of them.
    file: str = ""
    rules: tuple[Rule, ...] = ()
    engines: tuple[str, ...] = ()
    #: The instance's family, and the arguments of `generate` if that made it. These came with version 3.
    family: str = ""
    generator: str = ""
    generator_seed: int | None = None
    generator_parts: int | None = None
    generator_density: float | None = None
    generator_backflow: float | None = None
    #: The solver's lower bound when it was done with the root of its tree.
    root_bound: Fraction | None = None
    #: Where the layout that the search began from came from, as a `Start`, and its turnover if it was given.
    start: str = ""
    start_turnover: Fraction | None = None
    format_version: int = FORMAT_VERSION

    @property
    def key(self) -> str:
        """The same for all rows of one instance."""
        return self.instance_id or self.instance

    @property
    def run_key(self) -> RunKey:
        return self.instance_id, self.instance, self.solver, self.repeat

    @property
    def software(self) -> str:
        """The versions of Python, looplayout and its libraries."""
        return self.versions.partition(_USES)[0]

    @property
    def dependencies(self) -> list[str]:
        """The user's code and files that the run depended on: each a name, with a hash or a version."""
        return self.versions.split(_USES)[1:]

    def using(self, dependencies: Iterable[str]) -> "Row":
        return replace(self, versions=_USES.join([self.software, *dependencies]))

    @property
    def seconds(self) -> float:
        """The time that counts: building and solving."""
        return (self.build_s or 0.0) + (self.solve_s or 0.0)

    @property
    def stopped(self) -> bool:
        """Whether the run ended with its work unfinished, as a time limit ends it."""
        return self.status in (Status.FEASIBLE, Status.TIMEOUT)

    @property
    def late(self) -> bool:
        """Whether its proof ended after the time limit. That is evidence, but it ranks as a time-out."""
        return self.status == Status.OPTIMAL and self.seconds > (self.time_limit_s or math.inf)

    @property
    def timed_out(self) -> bool:
        """Some solvers stop a little short of the limit. One that stops far short did not run out of time."""
        if self.status == Status.FEASIBLE:
            return self.solve_s is None or self.seconds >= (self.time_limit_s or math.inf) / 2
        return self.status == Status.TIMEOUT or self.late

    @property
    def attempted(self) -> bool:
        """Whether the solver was run at all. A campaign that resumes looks at the other rows again."""
        return self.status not in (Status.UNAVAILABLE, Status.SKIPPED)

    @property
    def starved(self) -> bool:
        """Whether it got so little CPU time that its wall time says nothing of the solver."""
        if self.cpu_s is None or not (self.stopped or self.status == Status.OPTIMAL):
            return False
        return self.cpu_s < STARVED_SHARE * self.seconds and self.seconds - self.cpu_s > _LEAST_WAIT_S

    @property
    def contradicted(self) -> bool:
        return self.verdict in (Verdict.WRONG, Verdict.CONFLICT)

    @property
    def crashed(self) -> bool:
        """Whether it ended in an error that says nothing of the solver's claims."""
        return self.status == Status.ERROR and not self.contradicted

    @property
    def failed(self) -> bool:
        """Whether this row makes a command exit with 1: a contradiction or a crash."""
        return self.contradicted or self.crashed

    def to_json(self, **more: Any) -> str:
        """Write the row, and any more keys, as one JSON object. Exact numbers keep all their digits."""
        return json_text(vars(self) | more)


COLUMNS = tuple(field.name for field in fields(Row))
#: The header of each version of the file. Each added its columns before the last one.
HEADERS = (*((*COLUMNS[: COLUMNS.index(new)], COLUMNS[-1]) for new in ("file", "family")), COLUMNS)


def described(row: Row, instance: Instance) -> Row:
    """The row, saying which file, rules and family it is for."""
    labels, rules = instance.labels, instance.rules
    listed: list[Rule] = [("fix", labels[machine], site) for machine, site in rules.fixed]
    for kind, pairs in (("before", rules.before), ("together", rules.together)):
        listed += [(kind, labels[a], labels[b]) for a, b in pairs]
    file = instance.file.encode(errors="replace").decode()
    made: dict[str, Any] = {}
    if instance.recipe:
        made = {f"generator_{name}": value for name, value in instance.recipe._asdict().items()}
        made["generator"] = made.pop("generator_kind")
    family = family_of(instance)
    return replace(row, file=file, rules=tuple(listed), family=family, format_version=FORMAT_VERSION, **made)


def family_of(instance: Instance) -> str:
    """The family that it was given, or else its file's folder, or else the kind that was generated."""
    if instance.family:
        return instance.family
    if instance.file:
        folder = os.path.basename(os.path.dirname(os.path.abspath(instance.file)))
        return folder.encode(errors="replace").decode()
    return instance.recipe.kind if instance.recipe else ""


def gap(turnover: Fraction | None, bound: Fraction | None) -> float | None:
    if turnover is None or bound is None:
        return None
    return 0.0 if turnover == bound else float((turnover - bound) / max(abs(turnover), abs(bound)))


def json_text(value: Any) -> str:
    if isinstance(value, Fraction):
        return decimal_text(value)
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{json_text(str(key))}: {json_text(item)}" for key, item in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
