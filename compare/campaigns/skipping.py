"""Leave out a solver's runs on the larger sizes of a family, once it has timed out on a whole size."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ..._support.formatting import count
from ...instances import Status
from ..results.row import Row, RunKey, family_of
from ..runs.jobs import Job


class Skipping:
    """Knows the planned runs of the solvers with these labels, by family and size, and hears how they end."""

    def __init__(self, plan: Iterable[Job], labels: Collection[str]) -> None:
        self._sizes: dict[tuple[str, str], dict[int, list[RunKey]]] = defaultdict(lambda: defaultdict(list))
        self._timed_out: set[RunKey] = set()
        for job in plan:
            if job.solver.label in labels:
                self._sizes[job.solver.label, family_of(job.instance)][job.instance.machines].append(job.key)

    def hear(self, row: Row) -> None:
        if row.timed_out and not row.contradicted:
            self._timed_out.add(row.run_key)

    def skipped(self, job: Job) -> Row | None:
        """The job's row, if it is not to be run."""
        family = family_of(job.instance)
        for size, runs in sorted(self._sizes.get((job.solver.label, family), {}).items()):
            if size < job.instance.machines and self._timed_out.issuperset(runs):
                where = f"every instance of {count(size, 'machine')}" + (f" in {family}" if family else "")
                return replace(
                    job.blank(), status=Status.SKIPPED, message=f"not run, as it timed out on {where}"
                )
        return None

    def waves(self, jobs: Sequence[Job]) -> list[list[Job]]:
        """The jobs in batches that must follow each other: the least size of each family, then the next."""
        if not self._sizes:
            return [list(jobs)]
        sizes: dict[str, set[int]] = defaultdict(set)
        for job in jobs:
            sizes[family_of(job.instance)].add(job.instance.machines)
        turn = {(family, size): k for family, own in sizes.items() for k, size in enumerate(sorted(own))}
        waves: dict[int, list[Job]] = defaultdict(list)
        for job in jobs:
            waves[turn[family_of(job.instance), job.instance.machines]].append(job)
        return [waves[k] for k in sorted(waves)]
