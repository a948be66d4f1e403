"""One run from start to finish: an instance and a solver in, a checked row out."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._support.numbers import decimal_text
from ...bnb import auto
from ...instances import InputError, Instance, Result, Rules, Status
from ...instances.result import Estimate
from ..built_in import AUTO
from ..registry import SolverSpec
from ..results.row import Row, RunKey, described
from ..results.verdicts import engines
from .environment import environment
from .protocol import Limits, LongRunOptions, Outcome, Ready, Snapshot, Stop, Stopped, never
from .starts import Start, shared_layout, start_taken
from .validation import checked, joined, refuted

if TYPE_CHECKING:
    from .worker import Worker

PROGRESS_EVERY_S = 0.25


@dataclass(frozen=True)
class Job:
    """A run to do. Every repeat but the first shuffles the machines' numbers, alike for all solvers."""

    instance: Instance
    solver: SolverSpec
    limits: Limits
    repeat: int = 0
    certify: bool = False
    #: An order to begin from, which keeps the rules. It goes with the first repeat only.
    start: tuple[int, ...] | None = None
    #: What a race asks its solvers to begin from.
    starts: Start = Start.OWN
    long_run: LongRunOptions | None = None

    @property
    def key(self) -> RunKey:
        return self.instance.fingerprint, self.instance.name, self.solver.label, self.repeat

    def blank(self, **columns: Any) -> Row:
        """The row with only what is known before the run, and these columns."""
        row = Row(
            instance=self.instance.name,
            machines=self.instance.machines,
            solver=self.solver.label,
            seed=self.limits.seed,
            threads=self.limits.threads,
            time_limit_s=self.limits.time_limit,
            status=Status.ERROR,
            repeat=self.repeat,
            instance_id=self.instance.fingerprint,
            memory_limit_mb=self.limits.memory_limit,
            **columns,
        )
        return described(row, self.instance)

    def shuffled(self) -> Instance:
        if not self.repeat:
            return self.instance
        machines = range(1, self.instance.machines + 1)
        source = self.instance if self.solver.needs_parts else replace(self.instance, parts=())
        return source.renumbered(random.Random(self.limits.seed).sample(machines, len(machines)))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `row` holds the best layout and bound that the solver had reported.

    Examples
    --------
    >>> from looplayout import solve
    >>> try:
    ...     answer = solve("article")
    ... except Interrupted as interruption:
    ...     answer = interruption.row
    """

    def __init__(self, row: Row) -> None:
        super().__init__(row)
        self.row = row


def run(
    job: Job,
    worker: "Worker",
    *,
    certificate: Path | None = None,
    stop: Stop = never,
    on_progress: Callable[[Row], None] | None = None,
    on_estimate: Callable[[Estimate | None], None] = lambda estimate: None,
) -> Row:
    """Do the job on a worker of its solver. Ctrl-C and `stop` raise Interrupted.

    A row has no column for the solver's estimate, so `on_estimate` is given that before each row is.
    """
    worker.printed = ""
    worker.prepare()  # Its imports overlap the fingerprint.
    instance, blank = job.shuffled(), job.blank(**environment()._asdict())
    try:
        ready = worker.ready(stop)
    except (Stopped, KeyboardInterrupt):
        raise Interrupted(replace(blank, status=Status.TIMEOUT, message="interrupted")) from None
    ran = (ready.engine,) if ready.engine else engines(job.solver.name)
    if job.solver.name == AUTO:  # A run that is killed could not say what it chose.
        ran = (auto.choice(instance, bool(certificate or job.certify), bool(job.long_run)),)
    blank = replace(
        blank, solver_version=ready.version, engines=ran, versions=ready.software or blank.versions
    )
    if ready.refusal:
        return checked(blank, instance, Outcome(ready.refusal))
    if certificate and not ready.certifies:
        raise InputError(f"{job.solver.name} writes no certificate; bnb-dual does")
    if unkept := _unkept(instance.rules, ready):
        return replace(blank, status=Status.UNAVAILABLE, message=f"{job.solver.name} cannot keep {unkept}")
    if job.certify and ready.certifies:
        certificate, blank = worker.launch().scratch / "certificate", replace(blank, certified=False)
        certificate.unlink(missing_ok=True)
    taken = Start.GIVEN if job.start else start_taken(job.starts, ready)
    start = shared_layout(instance) if taken == Start.SAME else job.start
    if ran != ("dp",):  # Its work does not depend on any layout.
        blank = replace(blank, start=taken.value, start_turnover=instance.turnover(start) if start else None)
    tell = throttled(on_progress, blank, instance) if on_progress else None

    def on_snapshot(now: Snapshot) -> None:
        on_estimate(now.estimate)
        if tell:
            tell(now)

    own_start = job.starts == Start.OWN or not ready.takes_start
    outcome = worker.run(instance, job.limits, certificate, stop, on_snapshot, start, own_start, job.long_run)
    if outcome.bad_input:
        raise InputError(outcome.bad_input)
    if outcome.result.order:
        on_estimate(outcome.result.estimate)
    if taken == Start.SAME:  # All have it from the first moment, however late they first report.
        outcome.snapshots.insert(0, Snapshot(0.0, start, None, None))
    row = checked(blank, instance, outcome, start).using(worker.dependencies)
    if outcome.interrupted:
        raise Interrupted(row)
    if certificate and job.certify and row.status == Status.OPTIMAL and not row.contradicted:
        try:
            row = _certified(row, instance, certificate, worker, stop)
        except Stopped:
            raise Interrupted(row) from None
    worker.tidy()
    return row


def _unkept(rules: Rules, ready: Ready) -> str:
    if (rules.fixed or rules.before) and not ready.takes_rules:
        return "rules (--fix, --before)"
    return "the rule --together" if rules.together and not ready.takes_together else ""


def _certified(row: Row, instance: Instance, certificate: Path, worker: "Worker", stop: Stop) -> Row:
    if not certificate.exists():
        return replace(row, message=joined(row.message, "the solver wrote no certificate"))
    try:
        proven = worker.check(instance, certificate, stop)
    except ChildProcessError as error:
        return replace(row, message=joined(row.message, f"the certificate could not be checked: {error}"))
    finally:
        certificate.unlink(missing_ok=True)
    if isinstance(proven, str):
        return refuted(row, f"its certificate is rejected: {proven.replace(f'{certificate}', 'certificate')}")
    if proven != row.turnover:
        return refuted(row, f"its certificate proves another optimum, {decimal_text(proven)}")
    return replace(row, certified=True)


def throttled(
    on_progress: Callable[[Row], None], blank: Row, instance: Instance
) -> Callable[[Snapshot], None]:
    due = 0.0

    def on_snapshot(now: Snapshot) -> None:
        nonlocal due
        if time.monotonic() >= due:
            on_progress(
                checked(blank, instance, Outcome(Result(Status.FEASIBLE), now.seconds, snapshots=[now]))
            )
            due = time.monotonic() + PROGRESS_EVERY_S

    return on_snapshot
