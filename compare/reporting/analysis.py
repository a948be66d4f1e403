"""Everything that a report says, before it takes the form of a page, a screen or files."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..._support.files import File
from ..._support.tables import Table
from ..results.known import known_values, with_known
from ..results.quality import run_qualities
from ..results.row import Row
from ..results.verdicts import judge
from . import duels, growth
from .cautions import cautions, licence_notice, other_hardware
from .changes import changes
from .comparison import Comparison
from .conclusions import Finding, answer
from .groups import Groups
from .loading import counted, tabulate
from .request import Request
from .tables import tables

if TYPE_CHECKING:
    from .figures import Plot


class Appendix(NamedTuple):
    """More for the page, such as the findings of an audit."""

    findings: Sequence[Finding] = ()
    tables: Sequence[Table] = ()
    #: Each draws a figure.
    figures: Sequence[Callable[[], "Plot"]] = ()


class Analysis:
    """`old` are the rows to list the changes against. They testify in the verdicts, and are in no mean."""

    def __init__(
        self, rows: Sequence[Row], request: Request, known: File | None, old: Sequence[Row] = ()
    ) -> None:
        every, unmatched = [*rows, *old], list[str]()
        if known is not None:
            values, unmatched = known_values(known, every)
            every = [with_known(row, values) for row in every]
        every = judge(every)
        runs = tabulate(kept := counted(every[: len(rows)]))
        qualities = run_qualities(kept, runs.name.tolist(), runs.series.tolist(), request.measure)
        self.request = request
        self.comparison = comparison = Comparison(
            runs, request.shift, request.baseline, request.measure, qualities
        )
        self.warnings = [*cautions(runs, dropped=len(rows) - len(runs)), *unmatched]
        self.notice, self.findings = licence_notice(runs), answer(comparison)
        self.groups, self.families = Groups(comparison, request.by), growth.families(comparison)
        self.growth = growth.fits(comparison, self.families)
        self.overtakings = growth.overtakings(comparison, self.families)
        self.pairs, self.scattered = duels.duels(comparison), duels.scattered(comparison, request.scatter)
        self.changes = None
        if old:
            before = Comparison(tabulate(counted(every[len(rows) :])), request.shift)
            self.changes = changes(comparison, before)
            self.findings.append(self.changes.finding)
            self.warnings += other_hardware(runs, before.runs)
            self.notice = self.notice or licence_notice(before.runs)
        self.tables = self._tables()

    def _tables(self) -> dict[str, Table]:
        """Every table that has something to say, by name."""
        every = [
            *tables(self.comparison),
            *(self.changes.tables() if self.changes else ()),
            *map(self.groups.table, self.request.metrics),
            growth.growth_table(self.growth),
            growth.overtaking_table(self.overtakings),
            duels.duel_table(self.pairs),
            duels.team_table(self.comparison, self.request.best_of),
        ]
        return {table.name: table for table in every if len(table.columns) > 1 and table.columns[0].cells}

    def summing_up(self) -> list[Table]:
        """The tables that stand before the figures, in their order."""
        grouped = [f"grouped-{metric}" for metric in self.request.metrics]
        names = ["contradictions", "changes-by-solver", "changes", "solvers", "best-of", *grouped]
        names += ["growth", "overtaking", "pairs", "quality", "unfinished"]
        return [self.tables[name] for name in names if name in self.tables]
