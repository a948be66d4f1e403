"""What a campaign has left to do, and whether its new rows belong beside the old."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..._support.files import File
from ...instances import InputError, Instance, Status
from ..registry import SolverSpec
from ..results.files import replaceable
from ..results.row import Row
from ..runs.jobs import Job
from ..runs.protocol import Limits
from .local import Host

log = logging.getLogger(__name__)


def named_as_before(instances: Sequence[Instance], old: Sequence[Row]) -> list[Instance]:
    """An instance is known by its content: one that was renamed keeps the name that its rows have."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for row in old:
        names[row.instance_id][row.instance] = None
    used = {row.instance for row in old}
    present = {(instance.fingerprint, instance.name) for instance in instances}
    named = []
    for instance in instances:
        content, name = instance.fingerprint, instance.name
        former = [earlier for earlier in names[content] if (content, earlier) not in present]
        if name not in names[content] and former:
            log.info("%s has the same content as %s in the results, and goes by that name", name, former[0])
            present.add((content, former[0]))
            instance = replace(instance, name=former[0])
        elif name not in names[content] and name in used:
            log.warning("%s differs from the %s in the results: it is run as another instance", name, name)
        named.append(instance)
    return named


def spelling(label: str) -> tuple[str, ...]:
    """The same for two labels that differ only in the order of their options."""
    name, _, options = label.partition(":")
    return (name, *sorted(option.strip() for option in options.split(",")))


def labelled_as_before(solvers: Sequence[SolverSpec], old: Sequence[Row]) -> list[SolverSpec]:
    labels = {spelling(label): label for label in {row.solver for row in old}}
    return [replace(solver, label=labels.get(spelling(solver.label), solver.label)) for solver in solvers]


def missing(jobs: Iterable[Job], old: Sequence[Row], rerun_timeouts: bool) -> list[Job]:
    """The jobs with no row, those whose solver was unavailable, and if asked those that ran out of time."""
    done = {(row.instance_id, row.instance, row.solver, row.repeat): row for row in old}
    left, short = [], 0
    for job in jobs:
        row = done.get((job.instance.fingerprint, job.instance.name, job.solver.label, job.repeat))
        if (
            row
            and replaceable(row, job.limits.time_limit)
            and row.status != Status.UNAVAILABLE
            and not rerun_timeouts
        ):
            short += 1
        elif row is None or replaceable(row, job.limits.time_limit):
            left.append(job)
    if short:
        log.warning("%d of the runs were stopped by a shorter limit; --rerun-timeouts does them again", short)
    return left


def other_settings(old: Sequence[Row], limits: Limits, rerun_timeouts: bool) -> list[str]:
    found = _differences("--threads", (row.threads for row in old), [limits.threads])
    found += _differences("--seed", (row.seed - row.repeat for row in old), [limits.seed])
    found += _differences("--memory-limit", (row.memory_limit_mb for row in old), [limits.memory_limit])
    # Rows that ended by themselves under a shorter limit stay when the time-outs are rerun.
    longest = max((row.time_limit_s or math.inf for row in old), default=None)
    now = limits.time_limit or math.inf
    if longest is not None and (now < longest or now > longest and not rerun_timeouts):
        hint = " (--rerun-timeouts gives the time-outs the longer limit)" * (now > longest)
        found.append(f"--time-limit was {_text(longest)} and is now {_text(now)}{hint}")
    return found


def other_certifying(old: Sequence[Row], hosts: Sequence[Host], certify: bool) -> list[str]:
    """Writing a proof takes time, so runs with and without one are not alike."""
    able = {label for host in hosts for label, ready in host.solvers.items() if ready.certifies}
    return _differences(
        "--certify", (row.certified is not None for row in old if row.solver in able), [certify]
    )


def other_environment(old: Sequence[Row], hosts: Sequence[Host], solvers: Sequence[SolverSpec]) -> list[str]:
    ran = [row for row in old if row.status != Status.UNAVAILABLE and row.cpu]
    found = []
    for column, what in (("cpu", "the CPU"), ("cores", "the number of cores"), ("versions", "the software")):
        now = [getattr(host.environment, column) for host in hosts]
        found += _differences(what, (getattr(row, column) for row in ran), now)
    return found + other_versions(old, hosts, solvers, programs=False)


def other_versions(
    old: Sequence[Row], hosts: Sequence[Host], solvers: Sequence[SolverSpec], programs: bool
) -> list[str]:
    """A program's version is its command and a hash of its code."""
    ran, found = [row for row in old if row.status != Status.UNAVAILABLE and row.solver_version], []
    for label in (solver.label for solver in solvers if bool(solver.program) == programs):
        now = [host.solvers[label].version for host in hosts if not host.solvers[label].refusal]
        what = f"the program {label}" if programs else f"the version of {label}"
        found += _differences(what, (r.solver_version for r in ran if r.solver == label), now) if now else []
    return found


def refuse(path: File, differences: list[str], mix: bool) -> None:
    """Refuse to add to a file of other runs, or only warn if the user has asked for that."""
    said = f"{path} holds runs made otherwise: {'; '.join(differences)}"
    if differences and not mix:
        raise InputError(
            f"{said}. Give --csv another name, or --mix to keep those rows and add what is missing"
        )
    if differences:
        log.warning("%s", said)


def _differences(what: str, before: Iterable[Any], now: Sequence[Any]) -> list[str]:
    others = set(before) - set(now)
    was, here = (" or ".join(sorted(set(map(_text, values)))) for values in (others, now))
    return [f"{what} was {was} and is now {here}"] if others else []


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if value in (None, math.inf):
        return "none"
    return f"{value:g}" if isinstance(value, float) else repr(value)
