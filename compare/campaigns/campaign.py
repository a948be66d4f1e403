"""A campaign: plan its runs, leave out those that are done, and have the others run."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..._support.files import File
from ...instances import InputError, Instance, Status
from ..results.files import current, read_rows, to_frame
from ..results.row import Row
from ..runs.jobs import Job
from ..runs.protocol import Limits
from . import resuming
from .cluster import Cluster
from .entrants import Entrant
from .ledger import Ledger, OnProgress
from .local import Host, Local
from .logs import RunLogs
from .skipping import Skipping

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)


class CampaignInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a campaign. `results` holds the runs that had finished.

    Examples
    --------
    >>> from looplayout.compare import compare
    >>> try:
    ...     results = compare("article", ["dp"])
    ... except CampaignInterrupted as interruption:
    ...     results = interruption.results
    """

    def __init__(self, results: "pd.DataFrame") -> None:
        super().__init__()
        self.results = results


class RunPlan(NamedTuple):
    """The entrants under the labels that their rows have, all their runs, and those that are left to do."""

    entrants: list[Entrant]
    jobs: list[Job]
    left: list[Job]
    skipping: Skipping
    #: How the settings of the old rows differ from ours.
    changed: list[str]


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """The fields are the arguments of `compare`. `limits` are those of a solver that has none of its own."""

    instances: Sequence[Instance]
    entrants: Sequence[Entrant]
    limits: Limits
    repeats: int = 1
    certify: bool = False
    known: File | None = None
    jobs: int | None = None
    scheduler: str | None = None
    csv: File | None = None
    logs: File | None = None
    rerun_timeouts: bool = False
    rerun_errors: bool = False
    mix: bool = False
    #: The option by which the user named the place of the results.
    option: str = "--csv"

    def preview(self) -> RunPlan:
        """The plan, for which no solver is started and nothing is written."""
        exists = self.csv is not None and Path(self.csv).is_file() and Path(self.csv).stat().st_size
        return self._plan(read_rows(self.csv or "") if exists else [])

    def run(self, on_progress: OnProgress | None = None) -> tuple[Sequence[Row], RunPlan]:
        """Do the missing runs, and give all rows of the results. Ctrl-C raises `CampaignInterrupted`."""
        logs = None if self.logs is None else RunLogs(self.logs)
        ledger = Ledger(self.csv, self.instances, self.option)

        def record(row: Row, printed: str) -> None:
            ledger.record(row)
            plan.skipping.hear(row)
            if logs:
                logs.write(row, printed)

        try:
            with ExitStack() as stack:
                stack.callback(ledger.close)
                if self.known is not None:
                    blanks = [
                        Job(each, self.entrants[0].solver, self.limits).blank() for each in self.instances
                    ]
                    ledger.apply_known(self.known, blanks)
                old = current(ledger.rows)
                plan = self._plan(old)
                runner = stack.enter_context(closing(self._runner(plan.entrants)))
                self._check(old, plan, runner.prepare())
                done = len(plan.jobs) - len(plan.left)
                if old:
                    log.info("Resuming %s: %d of %d runs are done", self.csv, done, len(plan.jobs))
                ledger.begin(done, len(plan.jobs), on_progress)
                for wave in plan.skipping.waves(plan.left):
                    rows = list(map(plan.skipping.skipped, wave))
                    for row in filter(None, rows):
                        ledger.record(row)
                    runner.run([job for job, row in zip(wave, rows, strict=True) if row is None], record)
        except KeyboardInterrupt:
            raise CampaignInterrupted(to_frame(ledger.final)) from None
        return ledger.final, plan

    def _plan(self, old: Sequence[Row]) -> RunPlan:
        entrants = resuming.labelled_as_before(self.entrants, old)
        changed = resuming.other_settings(old, entrants, self.limits, self.rerun_timeouts)
        if not self.mix:
            resuming.refuse(self.csv or "", changed, False, self.option)
        instances = resuming.named_as_before(self.instances, old)
        jobs = [
            self._job(instance, each, repeat)
            for repeat in range(self.repeats)
            for instance in instances
            for each in entrants
        ]
        left = resuming.missing(jobs, old, self.rerun_timeouts, self.rerun_errors)
        skipping = Skipping(jobs, {each.label for each in entrants if each.skips})
        again = {job.key for job in left}
        for row in old:
            if row.run_key not in again:
                skipping.hear(row)
        skipped = {row.run_key for row in old if row.status == Status.SKIPPED}
        left = [job for job in left if not (job.key in skipped and skipping.skipped(job))]
        return RunPlan(entrants, jobs, left, skipping, changed)

    def _job(self, instance: Instance, entrant: Entrant, repeat: int) -> Job:
        limits = replace(entrant.limits, seed=entrant.limits.seed + repeat)
        return Job(instance, entrant.solver, limits, repeat, self.certify, starts=entrant.starts)

    def _runner(self, entrants: Sequence[Entrant]) -> Local | Cluster:
        if self.scheduler is None:
            return Local(entrants, self.jobs or 1)
        return Cluster(self.scheduler, entrants, self.jobs)

    def _check(self, old: Sequence[Row], plan: RunPlan, hosts: Sequence[Host]) -> None:
        """Refuse to put new rows beside old ones that were made otherwise."""
        if self.certify and not any(ready.certifies or ready.refusal for ready in hosts[0].solvers.values()):
            raise InputError("--certify needs a solver that writes certificates, as bnb-dual does")
        changed = resuming.other_certifying(old, hosts, self.certify)
        changed += resuming.other_starts(old, hosts, plan.entrants)
        changed += resuming.other_code(old, hosts, [each.solver for each in plan.entrants], self.csv or "")
        # A finished campaign may be looked at on another machine, since no new timing is added to it.
        lenient = self.mix or not (plan.left or changed)
        found = plan.changed + resuming.other_hardware(old, hosts) + changed
        resuming.refuse(self.csv or "", found, lenient, self.option)
