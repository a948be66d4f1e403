"""Run several solvers on several instances, and check them against each other."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..._support.files import File
from ...instances import InputError, Instance, read_all
from .. import registry
from ..built_in import UNPUBLISHABLE
from ..labels import solver_name
from ..registry import DEFAULT_SOLVERS, SolverSpec, resolve
from ..results.files import current, to_frame
from ..results.known import UNKNOWN, Known, known_values, with_known
from ..results.row import FORMAT_VERSION, Row, described
from ..results.verdicts import judge, with_engines
from ..runs.jobs import Job
from ..runs.protocol import Limits
from ..runs.starts import checked_start
from . import resuming
from .cluster import Cluster
from .journal import Journal
from .local import Local

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)


class CampaignInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a campaign. `results` holds the runs that had finished.

    Examples
    --------
    >>> try:
    ...     results = compare("article", ["dp"])
    ... except CampaignInterrupted as interruption:
    ...     results = interruption.results
    """

    def __init__(self, results: "pd.DataFrame") -> None:
        super().__init__()
        self.results = results


def compare(
    instances: Any = None,
    solvers: str | Iterable[str] = DEFAULT_SOLVERS,
    *,
    programs: Mapping[str, str] | Iterable[str] = (),
    exact: str | Iterable[str] = (),
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: float | None = None,
    known: File | None = None,
    certify: bool = False,
    repeats: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    csv: File | None = None,
    rerun_timeouts: bool = False,
    rerun_errors: bool = False,
    mix: bool = False,
    on_progress: Callable[[int, int, Row | None], None] | None = None,
    start: str = "own",
) -> "pd.DataFrame":
    """Run each solver on each instance, and check every claim against the others.

    Parameters
    ----------
    instances
        An `Instance`, anything that `read` takes, a folder, or a list of those. None is the bundled suite.
    solvers
        Names from `solvers()`, with any options, as in `"cpsat:sites=false"`.
    programs, exact
        Commands to add to the race, by name or as `NAME=COMMAND`, and the names of the PACE-style programs
        that prove what they print.
    time_limit, memory_limit, threads, seed
        As for `solve`, for each run.
    known, certify
        The path of a table of known optima, and whether to have certificates written and checked.
    repeats, jobs, scheduler
        The runs of each solver on each instance, the runs side by side, and a Dask scheduler's address.
    csv, rerun_timeouts, rerun_errors, mix
        The file in which each row is saved as it finishes. Only its missing runs are done, with
        `rerun_timeouts` those that a shorter limit stopped, and with `rerun_errors` those that crashed.
        `mix` allows rows from other settings or other code.
    on_progress
        Is called as `on_progress(done, total, row)` after each run, and with None before the first.
    start
        `"same"` starts every solver from one layout, and `"none"` from none. With `"own"`, those that have
        a heuristic for a first layout use it.

    Returns
    -------
    pandas.DataFrame
        A row for each run, with the fields of `Row`. With `csv`, it has all the file's rows.

    Examples
    --------
    >>> compare("article", ["dp", "bnb-article"], time_limit=10).verdict.tolist()
    ['confirmed', 'confirmed']
    """
    if repeats < 1 or (jobs is not None and jobs < 1):
        raise InputError("repeats and jobs must be at least 1")
    if rerun_timeouts and csv is None:
        raise InputError("--rerun-timeouts needs the --csv file that holds the time-outs")
    if rerun_errors and csv is None:
        raise InputError("--rerun-errors needs the --csv file that holds the errors")
    limits = Limits(time_limit=time_limit, threads=threads, seed=seed, memory_limit=memory_limit)
    starts = checked_start(start)
    seeded = [replace(limits, seed=seed + repeat) for repeat in range(repeats)]
    chosen, problems = _solvers(solvers, programs, exact), _instances(instances)
    results = _Results(csv, problems)
    try:
        with ExitStack() as stack:
            stack.callback(results.close)
            if known is not None:
                results.apply_known(known, [Job(problem, chosen[0], limits).blank() for problem in problems])
            old = current(results.rows)
            changed = resuming.other_settings(old, limits, rerun_timeouts)
            resuming.refuse(csv or "", changed, mix)
            chosen, problems = (
                resuming.labelled_as_before(chosen, old),
                resuming.named_as_before(problems, old),
            )
            plan = [
                Job(p, s, seeded[r], r, certify, starts=starts)
                for r in range(repeats)
                for p in problems
                for s in chosen
            ]
            left = resuming.missing(plan, old, rerun_timeouts, rerun_errors)

            runner = (
                Local(chosen, limits, jobs or 1)
                if scheduler is None
                else Cluster(scheduler, chosen, limits, jobs)
            )
            stack.enter_context(closing(runner))
            hosts = runner.prepare()
            if certify and not any(ready.certifies or ready.refusal for ready in hosts[0].solvers.values()):
                raise InputError("--certify needs a solver that writes certificates, as bnb-dual does")
            changed = resuming.other_certifying(old, hosts, certify)
            changed += resuming.other_starts(old, hosts, starts)
            changed += resuming.other_code(old, hosts, chosen, csv or "")
            # A finished campaign may be looked at on another machine, since no new timing is added to it.
            lenient = mix or not (left or changed)
            resuming.refuse(csv or "", resuming.other_hardware(old, hosts) + changed, lenient)
            if old:
                log.info("Resuming %s: %d of %d runs are done", csv, len(plan) - len(left), len(plan))

            results.begin(len(plan) - len(left), len(plan), on_progress)
            runner.run(left, results.record)
    except KeyboardInterrupt:
        raise CampaignInterrupted(to_frame(results.final)) from None
    return to_frame(results.final)


def _solvers(given: Any, commands: Any, exact: Any) -> list[SolverSpec]:
    given, commands, exact = ([some] if isinstance(some, str) else some for some in (given, commands, exact))
    programs = registry.programs(commands, exact)
    solvers = [programs.get(text) or resolve(text) for text in (*given, *programs)]
    if not (distinct := {resuming.spelling(solver.label): solver for solver in solvers}):
        raise InputError("there are no solvers to compare")
    return list(distinct.values())


def _instances(given: Any) -> list[Instance]:
    if given is None:
        return read_all([])
    several = (
        isinstance(given, Iterable) and not isinstance(given, str | bytes) and not hasattr(given, "shape")
    )
    distinct = {}
    for source in given if several else [given]:
        for instance in [source] if isinstance(source, Instance) else read_all([source]):
            name = " ".join(instance.name.splitlines()).encode(errors="replace").decode()
            same = instance if name == instance.name else replace(instance, name=name)
            distinct[same.fingerprint, name] = same
    if not distinct:
        raise InputError("there are no instances to compare on")
    return list(distinct.values())


def _brought_up_to_date(row: Row, instance: Instance) -> Row:
    """An older row learns from the instance what it did not record. Any row follows it to another family."""
    if row.format_version == 1:
        row = with_engines(row)
    if row.format_version < FORMAT_VERSION:
        return described(row, instance)
    return replace(row, family=instance.family) if instance.family else row


class _Results:
    """The campaign's rows, old and new. Each new one is judged and saved as it arrives."""

    def __init__(self, csv: File | None, instances: Sequence[Instance]) -> None:
        self._journal = None if csv is None else Journal(csv, instances)
        here = {(i.fingerprint, name): i for i in instances for name in ("", i.name)}
        self.rows = []
        for row in self._journal.rows if self._journal else []:
            instance = here.get((row.instance_id, row.instance)) or here.get((row.instance_id, ""))
            self.rows.append(_brought_up_to_date(row, instance) if instance else row)
        self.final: Sequence[Row] = []
        self._begun = False
        self._known: dict[str, Known] = {}

    def apply_known(self, path: File, blanks: Sequence[Row]) -> None:
        values, warnings = known_values(path, blanks, self.rows)
        for warning in warnings:
            log.warning("%s", warning)
        self._known = {blank.key: UNKNOWN for blank in blanks} | values
        self.rows = [with_known(row, self._known) for row in self.rows]

    def begin(
        self, done: int, total: int, on_progress: Callable[[int, int, Row | None], None] | None
    ) -> None:
        if self._journal:
            self._journal.begin(self.rows)
        self._by_instance = defaultdict(list)
        for row in self.rows:
            self._by_instance[row.instance_id].append(row)
        self._begun, self._done, self._total = True, done, total
        self._on_progress = on_progress or (lambda *_: None)
        self._on_progress(done, total, None)

    def record(self, row: Row) -> None:
        its_rows = self._by_instance[row.instance_id]
        row = judge([*its_rows, with_known(row, self._known)])[-1]
        if self._journal:
            self._journal.append(row)
        self.rows.append(row)
        its_rows.append(row)
        self._done += 1
        self._on_progress(self._done, self._total, row)

    def close(self) -> None:
        # A replaced row first testifies against the others, and then confirms none.
        self.final = judge(current(judge(self.rows)))
        if self._journal:
            self._journal.close(self.final if self._begun else None)
        timed = {solver_name(row.solver) for row in self.final if row.solve_s is not None and self._begun}
        if vendors := sorted({vendor for name, vendor in UNPUBLISHABLE.items() if name in timed}):
            log.warning(
                "these results hold timings of %s, whose licence terms forbid publishing benchmark results",
                " and ".join(vendors),
            )
