"""What a campaign has left to do, and whether its new rows belong beside the old."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._support.files import File
from ...instances import InputError, Instance
from ..labels import split_label
from ..registry import SolverSpec
from ..results.files import replaceable
from ..results.naming import some
from ..results.row import Row
from ..runs.jobs import Job
from ..runs.protocol import Limits
from ..runs.starts import start_taken
from .entrants import Entrant, without_terms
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
    name, options = split_label(label)
    return (name, *sorted(f"{key}={value}" for key, value in options))


def labelled_as_before(entrants: Sequence[Entrant], old: Sequence[Row]) -> list[Entrant]:
    """Keep the label of its rows. `cpsat:threads=1` has those of `cpsat`, if they ran on one thread."""
    labels = {spelling(label): label for label in {row.solver for row in old}}
    free = labels.keys() - {spelling(each.label) for each in entrants}
    labelled = []
    for each in entrants:
        label, bare = labels.get(spelling(each.label)), spelling(without_terms(each.label))
        if (
            label is None
            and bare in free
            and _ran_as(each, [row for row in old if row.solver == labels[bare]])
        ):
            label = labels[bare]
            free.remove(bare)
        labelled.append(each.relabelled(label or each.label))
    return labelled


def _ran_as(entrant: Entrant, rows: Sequence[Row]) -> bool:
    starts = {row.start for row in rows} - {""}
    fitting = {entrant.starts} if "start" in dict(split_label(entrant.label)[1]) else starts
    return starts <= fitting and not _other_limits(rows, entrant.limits, False)


def missing(jobs: Iterable[Job], old: Sequence[Row], rerun_timeouts: bool, rerun_errors: bool) -> list[Job]:
    """The jobs that were not attempted, and if asked those that ran out of time or crashed."""
    done = {row.run_key: row for row in old}
    left, short, crashed = [], 0, 0
    for job in jobs:
        row = done.get(job.key)
        if row is None or not row.attempted or (row.crashed and rerun_errors):
            left.append(job)
        elif row.crashed:
            crashed += 1
        elif replaceable(row, job.limits.time_limit):
            if rerun_timeouts:
                left.append(job)
            else:
                short += 1
    if short:
        log.warning("%d of the runs were stopped by a shorter limit; --rerun-timeouts does them again", short)
    if crashed:
        log.warning("%d of the runs ended in an error; --rerun-errors does them again", crashed)
    return left


def other_settings(
    old: Sequence[Row], entrants: Sequence[Entrant], usual: Limits, rerun_timeouts: bool
) -> list[str]:
    """The rows of a solver that is not in this race must have its `usual` limits, or name their own."""
    own = {each.label: each.limits for each in entrants}
    groups: dict[Limits, list[Row]] = defaultdict(list)
    for row in old:
        if row.solver in own or spelling(row.solver) == spelling(without_terms(row.solver)):
            groups[own.get(row.solver, usual)].append(row)
    return [text for limits, rows in groups.items() for text in _other_limits(rows, limits, rerun_timeouts)]


def _other_limits(old: Sequence[Row], limits: Limits, rerun_timeouts: bool) -> list[str]:
    found = _differences("--threads", (row.threads for row in old), [limits.threads])
    found += _differences("--seed", (row.seed - row.repeat for row in old), [limits.seed])
    found += _differences("--memory-limit", (row.memory_limit_mb for row in old), [limits.memory_limit])
    # Rows that ended by themselves under a shorter limit stay when the time-outs are rerun.
    longest = max((row.time_limit_s or math.inf for row in old), default=None)
    now = limits.time_limit or math.inf
    if longest is not None and (now < longest or now > longest and not rerun_timeouts):
        hint = " (--rerun-timeouts gives the time-outs the longer limit)" if now > longest else ""
        found.append(f"--time-limit was {_text(longest)} and is now {_text(now)}{hint}")
    return found


def other_certifying(old: Sequence[Row], hosts: Sequence[Host], certify: bool) -> list[str]:
    """Writing a proof takes time, so runs with and without one are not alike."""
    able = {label for host in hosts for label, ready in host.solvers.items() if ready.certifies}
    return _differences(
        "--certify",
        (row.certified is not None for row in old if row.solver in able and row.attempted),
        [certify],
    )


def other_starts(old: Sequence[Row], hosts: Sequence[Host], entrants: Sequence[Entrant]) -> list[str]:
    found = []
    for each in entrants:
        if not (ready := hosts[0].solvers[each.label]).refusal:
            before = {row.start for row in old if row.solver == each.label and row.start}
            found += _differences(
                f"the start of {each.label}", before, [start_taken(each.starts, ready).value]
            )
    return found


def other_hardware(old: Sequence[Row], hosts: Sequence[Host]) -> list[str]:
    ran = [row for row in old if row.attempted and row.cpu]
    found = []
    for column, what in (("cpu", "the CPU"), ("cores", "the number of cores")):
        now = [getattr(host.environment, column) for host in hosts]
        found += _differences(what, (getattr(row, column) for row in ran), now)
    return found


def other_code(
    old: Sequence[Row], hosts: Sequence[Host], solvers: Sequence[SolverSpec], path: File
) -> list[str]:
    """Where the old rows were made by other code, or from other files, than new ones would be."""
    ran = [row for row in old if row.attempted]
    readies = [ready for host in hosts for ready in host.solvers.values() if not ready.refusal]
    software = [ready.software for ready in readies] or [host.environment.versions for host in hosts]
    found = _other_software({row.software for row in ran if row.versions}, set(software))
    for solver in solvers:
        rows = [row for row in ran if row.solver == solver.label]
        now = [ready for host in hosts if not (ready := host.solvers[solver.label]).refusal]
        if not now:
            continue
        what = f"the program {solver.label}" if solver.program else f"the version of {solver.label}"
        # The version of our own solvers is looplayout's, which is named above.
        versions = {
            row.solver_version for row in rows if f"looplayout {row.solver_version};" not in row.versions
        }
        found += _differences(what, versions - {""}, [ready.version for ready in now])
        used = {tuple(row.dependencies) for row in rows}
        changed = {name for before in used for ready in now for name in _changed(before, ready.dependencies)}
        # A solver's code may name the results, as a script that also starts the campaign does.
        if names := sorted(changed - {Path(path).name}):
            found.append(f"the code or data of {solver.label} has changed ({some(names)})")
    return found


def _changed(before: Sequence[str], now: Sequence[str]) -> Iterator[str]:
    """The names of the dependencies whose content is no longer there. A file that was renamed is the same."""
    contents = [item.rpartition(" ")[2] for item in now if item not in before]
    for name, _, content in (item.rpartition(" ") for item in before if item not in now):
        if content not in contents:
            yield name


def _other_software(before: set[str], now: set[str]) -> list[str]:
    """Each text lists names with their versions. Only what differs is named."""
    was, here = ({item for text in texts for item in text.split("; ")} for texts in (before, now))
    return _differences("the software", was - here, sorted(here - was) or sorted(here))


def refuse(path: File, differences: list[str], mix: bool, option: str) -> None:
    """Refuse to add to a file of other runs, or only warn if the user has asked for that."""
    said = f"{path} holds runs made otherwise: {'; '.join(differences)}"
    if differences and not mix:
        raise InputError(
            f"{said}. Give {option} another name, or --mix to keep those rows and add what is missing"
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
