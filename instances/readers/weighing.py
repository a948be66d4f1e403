"""The one place where readings are weighed against each other, and tables against the file's other tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..._support.errors import InputError
from ..instance import Instance
from .grid import Grid
from .options import AMBIGUOUS, Choice, Evidence, Options, Reading, Undecided
from .stations import Found
from .trials import Attempt, trial


@dataclass(eq=False)
class Candidate:
    """One way to read some of a grid's cells."""

    grid: Grid
    rows: range
    columns: range
    #: What and where it is, and how to ask for it in place of another reading of the same cells.
    summary: str
    choice: Choice
    evidence: Evidence
    read: Attempt
    routes: bool = False
    #: Whether it is headed as distances, times or costs.
    measures: bool = False
    #: The place and the words of what speaks against it. Then it is read only on the user's word.
    doubt: str = ""
    #: Whether it has neither a header nor labels, so that damage may show it to be something else.
    bare: bool = False

    def overlaps(self, other: "Candidate") -> bool:
        spans = (self.rows, other.rows), (self.columns, other.columns)
        return self.grid is other.grid and all(a.start < b.stop and b.start < a.stop for a, b in spans)


def one_of(tables: Mapping[str, Attempt], reading: Reading) -> Found:
    """Read one of the matrices or graphs of a file that has no cells. Each has words that say which it is."""
    grid, choice = Grid(reading.source, []), Choice("", {})
    candidates = [
        Candidate(grid, range(k, k + 1), range(1), summary, choice, Evidence.HEADERS, read)
        for k, (summary, read) in enumerate(tables.items())
    ]
    return read_best(candidates, reading)


def read_best(candidates: list[Candidate], reading: Reading) -> Found:
    """Read the table that is asked for or that has the flows, in the way that has the most evidence."""
    tables = _tables([candidate for candidate in candidates if not candidate.doubt])
    choices = {table: _choice(table, list(tables), reading) for table in tables}
    if (number := reading.options.get("table")) is not None:
        if not 1 <= number <= len(tables):
            others = [Choice(table.summary, {"table": k}) for k, table in enumerate(tables, 1)]
            raise Undecided(f"{reading.source}: there is no table {number}", others, doubted=True)
        best = list(tables)[number - 1]
    else:
        best, *others_too = _with_flows(list(tables), reading)
        _show(best, reading)
        if others_too:
            cause = f"{reading.source}: it holds several tables, and they give different flows"
            raise Undecided(cause, [choices[table] for table in tables if table in (best, *others_too)], True)
        if unread := [table for table in tables if table is not best]:
            sure = any(table.evidence >= Evidence.HEADERS for table in unread)
            reading.offer("other tables were not read", [choices[table] for table in unread], regardless=sure)
    _show(best, reading)
    if tables[best]:
        place = best.grid.place(max(best.rows.start, 0), best.columns.start)
        rivals = [candidate.choice for candidate in (best, *tables[best])]
        raise Undecided(f"{place}: {AMBIGUOUS}", rivals)
    return best.read(reading)


def _show(table: Candidate, reading: Reading) -> None:
    if table.grid.rows:
        reading.view = table.grid, table.rows.start


def _tables(candidates: list[Candidate]) -> dict[Candidate, list[Candidate]]:
    """For each table, from the top, its best reading and the others that are as good."""
    standing: list[Candidate] = []
    for candidate in candidates:  # What starts among the rows of a sure table is some of its rows.
        above = (c for c in standing if c.rows.start < candidate.rows.start)
        if not any(c.evidence >= Evidence.HEADERS and c.overlaps(candidate) for c in above):
            standing.append(candidate)
    tables: dict[Candidate, list[Candidate]] = {}
    for candidate in sorted(standing, key=lambda c: -c.evidence):
        best = next((table for table in tables if table.overlaps(candidate)), None)
        if best is None:
            tables[candidate] = []
        elif (candidate.evidence, candidate.rows.start) == (best.evidence, best.rows.start):
            tables[best].append(candidate)
    return {table: tables[table] for table in standing if table in tables}


def _choice(table: Candidate, tables: list[Candidate], reading: Reading) -> Choice:
    grid, words, options = table.grid, table.summary, Options(table=tables.index(table) + 1)
    beside = [other.summary for other in tables if other.grid is grid]
    if beside.count(words) > 1:
        words += f", column {grid.column_name(table.columns.start)}"
    if grid.sheet is None:
        return Choice(words, options)
    if reading.options.get("sheet") is None and len(beside) == 1:
        options = {"sheet": grid.sheet}
    return Choice(f"{words} of sheet {grid.sheet!r}", options)


def _with_flows(tables: list[Candidate], reading: Reading) -> list[Candidate]:
    """The tables that may be the one meant: one for each set of flows between machines that they give.

    These yield: distances, hidden sheets, a table with less evidence that is no longer than the surest, and
    a table under which every layout is as good, such as a legend or an empty form.
    """

    def wanted(table: Candidate) -> tuple[bool, ...]:
        return bool(reading.route_options()) and not table.routes, table.measures, table.grid.hidden

    least = min(map(wanted, tables))
    tables = [table for table in tables if wanted(table) == least]
    tables.sort(key=lambda table: (table.evidence < Evidence.HEADERS, not table.routes))
    if len(tables) == 1:
        return tables
    different: dict[object, Candidate] = {}
    for table in tables:
        first = next(iter(different.values()), None)
        minor = first is not None and len(table.rows) <= len(first.rows)
        if minor and table.evidence < Evidence.HEADERS <= tables[0].evidence:
            continue
        try:
            flows: object = _between_machines(table.read(trial(reading, {"store": None})).instance)
        except InputError as error:
            flows = None if minor and not isinstance(error, Undecided) else table
        if flows:
            different.setdefault(flows, table)
    if not any(isinstance(flows, frozenset) for flows in different):
        return [*different.values(), *tables][:1]
    return list(different.values())


def _between_machines(instance: Instance) -> frozenset[tuple[object, ...]]:
    """The flows by label, or none if they are the same in both directions."""
    network, labels = instance.exact_network.among(np.arange(1, len(instance.labels))), instance.labels[1:]
    if not len(network.net()[0].sizes):
        return frozenset()
    arcs = zip(*(column.tolist() for column in network.arcs()), strict=True)
    return frozenset((labels[a], labels[b], size * instance.exact_unit) for a, b, size in arcs)
