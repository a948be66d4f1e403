"""Run the audit: every bound on every instance, then the article's search with each."""

import logging
import math
import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..._support.formatting import count
from ...bnb import article, dp
from ...bnb.article import best_first
from ...bnb.bounds import fixed, without_negatives
from ...instances import InputError, Instance, Settings, Status, generate, read, read_all
from ...instances.generator import KINDS
from ..registry import resolve
from ..results.row import family_of
from .catalogue import AuditedBound, Choices, choose
from .counterexample import DECREASES, INEXACT, INVALID, Counterexample, is_balanced, shrunk
from .findings import SEARCH_COLUMNS, Findings
from .memory import AuditMemory, InstanceAudit
from .nodes import BoundCheck, check_oracle, condition_keeps, levels, steady_timing
from .oracle import Oracle
from .text import describe

#: Up to this many machines, every node is checked unless a sample is asked for.
ALL_NODES = 7
_PROBE_SAMPLES = 10

log = logging.getLogger(__name__)


class Audit(Findings):
    """The findings of `audit_bounds`. Printing it gives the command's tables.

    Attributes
    ----------
    ok, claims
        Whether every bound is valid, and what was found of each claim.
    depths, searches
        DataFrames with the tightness at each depth, and the size of each search.
    counterexamples
        A small `Counterexample` for each bound that fails.

    Examples
    --------
    >>> audit_bounds("article", ["pairs"], samples=3, search=False).plot("audit.svg")
    """

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw tightness by depth and the nodes of each search, as SVG, PNG or PDF."""
        from .plot import draw

        draw(self, path)

    def export(
        self, folder: str | os.PathLike[str], formats: str | Iterable[str] | None = None
    ) -> tuple[Path, ...]:
        """Write the tables and the figure in the formats that `report` takes, and list the files."""
        from ..._support.canvas import FORMATS, encoded
        from ..reporting.exporting import checked_formats, table_files, write_files
        from .plot import drawing
        from .tables import tables

        wanted = checked_formats(formats, folder)
        contents = table_files(tables(self).values(), wanted, folder)
        if pictures := [format for format in wanted if format in FORMATS]:
            axes = drawing(self).axes[0]
            contents |= {Path(folder, f"bounds.{format}"): encoded(axes, format)[0] for format in pictures}
        write_files(contents, folder)
        return tuple(contents)

    def __repr__(self) -> str:
        return describe(self)


def audit_bounds(
    sources: Any = (),
    bounds: Choices = (),
    *,
    oracle: str = "dp",
    samples: int | None = None,
    seed: int = 0,
    search: bool = True,
    time_limit: float | None = 5.0,
    oracle_time_limit: float | None = 60.0,
) -> Audit:
    """Test whether lower bounds are valid, node by node, and measure how tight they are.

    Parameters
    ----------
    sources
        An `Instance`, anything that `read` takes, or a list of those. With none, the article's example and
        generated instances are used.
    bounds
        A list of names, of `FILE.py:FUNCTION` or of functions `bound(flows, prefix)`, or a mapping from
        labels to them. Unless it names a built-in bound, all five are added.
    oracle, oracle_time_limit
        The solver that proves the truth at each node, and the seconds for each of its runs.
    samples, seed
        Past 7 machines, only the nodes along so many random layouts and an optimal one are checked.
    search, time_limit
        Whether to run the article's search with each bound, and the seconds for each search.

    Returns
    -------
    Audit
        The findings. Nothing is printed or written.

    Examples
    --------
    >>> audit_bounds("article", ["article"], samples=3, search=False).ok
    True
    """
    if samples is not None and samples < 1:
        raise InputError(f"samples must be 1 or more, not {samples}")
    terms = AuditTerms(resolve(oracle).label, samples, seed, search, time_limit, oracle_time_limit)
    return run_audit(sources, choose(bounds), terms)


class AuditTerms(NamedTuple):
    """The keywords of `audit_bounds`."""

    oracle: str = "dp"
    samples: int | None = None
    seed: int = 0
    search: bool = True
    time_limit: float | None = 5.0
    oracle_time_limit: float | None = 60.0


def run_audit(
    sources: Any, chosen: list[AuditedBound], terms: AuditTerms, memory: AuditMemory | None = None
) -> Audit:
    found: list[InstanceAudit] = []
    prepared = False
    for instance, sample, probe in _cases(sources, terms.samples, terms.oracle, terms.seed):
        if not (own := memory.recall(instance) if memory else None):
            if not prepared:
                _prepare(chosen, instance)
                prepared = True
            own = _audited(instance, sample, probe, chosen, terms)
            if memory:
                memory.keep(instance, own)
        found.append(own._replace(checked=own.checked | {"family": family_of(instance)}))
    from pandas import DataFrame

    return Audit(
        DataFrame([row for own in found for row in own.depths]),
        DataFrame([row for own in found for row in own.searches], columns=SEARCH_COLUMNS),
        DataFrame([own.checked for own in found]),
        tuple(_smallest([failure for own in found for failure in own.failures], chosen)),
        tuple(fault for own in found for fault in own.faults),
        tuple(note for own in found for note in own.notes),
    )


def _audited(
    given: Instance, sample: int | None, probe: bool, chosen: list[AuditedBound], terms: AuditTerms
) -> InstanceAudit:
    found, oracle = InstanceAudit([], [], {}, [], [], []), terms.oracle
    if not probe:
        log.info("auditing %s, %s", given.name, count(given.machines, "machine"))
        found.notes.extend(f"{given.name}: {note}" for note in _differences(given))
    instance = Instance.from_matrix(without_negatives(given.flows)[0], given.labels, given.name)
    about = {"instance": instance.name, "machines": instance.machines}
    truth = Oracle(instance.flows, oracle, terms.oracle_time_limit)
    tree = list(levels(truth, sample, terms.seed))[::-1]
    check_oracle(truth, tree)
    for bound in chosen:
        check = BoundCheck(instance, bound)
        for level in tree:
            check.add(level)
        found.depths.extend(about | row | {"probe": probe, "oracle": oracle} for row in check.rows)
        found.failures.extend(check.failures.values())
    root = tree[0][0] if tree[0][0].prefix == (0,) else None
    kept = None if root is None else condition_keeps(instance.flows, root.order)
    found.checked.update(about, nodes=sum(map(len, tree)), all_nodes=sample is None and not truth.excuse)
    found.checked.update(probe=probe, oracle_solves=truth.solves, condition_keeps=kept)
    if truth.excuse:
        gaps = f"nodes with {truth.ceiling} or more free machines are not all checked"
        found.notes.append(
            f"{instance.name}: {gaps}{'' if root else ', and no search is run'}: {truth.excuse}"
        )
    if truth.fault:
        found.faults.append(f"{instance.name}: the oracle failed: {truth.fault}")
    if kept is False:
        refusal = f"the necessary condition refuses a layout that {oracle} calls optimal"
        found.faults.append(f"{instance.name}: {refusal}")
    if terms.search and root and not probe:
        found.searches.extend(
            about | row for row in _searches(instance, chosen, root.truth, terms.time_limit)
        )
    return found


def _cases(
    sources: Any, samples: int | None, oracle: str, seed: int
) -> list[tuple[Instance, int | None, bool]]:
    """Each instance, its sample (None for all nodes), and whether it is a probe: one not measured.

    A bound that is slightly too high shows only where it was exact, which is near the leaves. The
    probes, one or more of each size, put such nodes at every depth.
    """
    if isinstance(sources, str | os.PathLike) or not isinstance(sources, list | tuple | Iterator):
        sources = [sources]
    given = [
        x for source in sources for x in ([source] if isinstance(source, Instance) else read_all([source]))
    ]
    measured = given or [read("article"), *(generate(kind, 10, seed=seed) for kind in KINDS)]
    sizes = [(kind, m) for m in range(1, 13) for kind in (KINDS if m <= 5 else [KINDS[m % len(KINDS)]])]
    probes = [] if given else [generate(kind, m, seed=(seed + 1) % 2**32) for kind, m in sizes]

    def sample(machines: int) -> int | None:
        if samples is None:
            return None if machines <= ALL_NODES else 50 if oracle == "dp" else 10
        return None if machines <= 12 and samples >= math.factorial(machines) else samples

    return [(x, sample(x.machines), False) for x in measured] + [
        (x, None if x.machines <= 5 else _PROBE_SAMPLES, True) for x in probes
    ]


def _differences(instance: Instance) -> Iterator[str]:
    """How the flows that the bounds get differ from the input."""
    if instance.unit != 1:
        rounding = ", rounded down" if instance.rounded else ""
        yield f"bounds get whole flows, in units of {instance.unit}{rounding}"
    if instance.flows.min() < 0:
        yield "each pair with a negative flow is raised until it has none, which adds a constant"
    if instance.rules:
        yield "its rules are set aside, as a bound is not told of them"


def _prepare(chosen: list[AuditedBound], first: Instance) -> None:
    """Compile and warm up, so that no timing holds that."""
    modules: list[Any] = [dp, article]
    if any(bound.built_in and bound.name == "dual" for bound in chosen):
        from ...bnb import dual

        modules.append(dual)
    for module in modules:
        if not module.compiled():
            log.info("compiling %s, once", module.__name__.removeprefix("looplayout."))
        module.prepare()
    example = read("article")
    best_first.search(example, Settings(), "fixed", fixed)
    for bound in chosen:
        if bound.built_in:
            bound(example.flows, (0,))
        else:
            bound(without_negatives(first.flows)[0], tuple(range(max(1, first.machines - 2))))


def _searches(
    instance: Instance, chosen: list[AuditedBound], optimum: int, time_limit: float | None
) -> Iterator[dict[str, Any]]:
    settings = Settings(time_limit=math.inf if time_limit is None else time_limit)
    for bound in chosen:
        function = None if bound.compiled else bound.function
        for condition in (False, True):
            with steady_timing():
                started = time.process_time()
                result = best_first.search(instance, settings, bound.name, function, condition=condition)
                seconds = time.process_time() - started
            ended = "optimal" if result.cost == optimum else "missed"
            yield {
                "bound": bound.name,
                "condition": condition,
                "compiled": bound.compiled,
                "outcome": ended if result.status == Status.OPTIMAL else "stopped",
                "nodes": result.nodes,
                "cpu_s": seconds,
            }


def _smallest(failures: list[Counterexample], chosen: list[AuditedBound]) -> Iterator[Counterexample]:
    """One example of each way in which each bound fails: if it can be, in balanced flows, as routes give."""

    def rank(example: Counterexample) -> tuple[bool, bool, int]:
        flows = example.instance.flows
        return not flows.any(), not is_balanced(flows), len(flows)

    for bound in chosen:
        for failure in (INVALID, DECREASES, INEXACT):
            if found := [x for x in failures if (x.bound, x.failure) == (bound.name, failure)]:
                example = min(found, key=rank)
                yield shrunk(example, bound) if failure == INVALID else example
