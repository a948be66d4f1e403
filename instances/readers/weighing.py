"""The one place where readings are weighed against each other."""

from dataclasses import dataclass

from .evidence import Evidence, Holds
from .options import Choice, Reading, Undecided, Unrecognised
from .stations import Found
from .tables.grid import Grid, listed
from .trials import Attempt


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
    holds: Holds
    read: Attempt
    #: If it is doubted: the place, and what speaks against it.
    doubt: str = ""
    #: The strong evidence in its cells that it makes no use of, each in a few words.
    unexplained: tuple[str, ...] = ()

    @property
    def weight(self) -> tuple[int, Evidence]:
        """A reading that explains more beats one with surer headers. A doubt is one thing unexplained."""
        return -len(self.unexplained) - bool(self.doubt), self.evidence

    def overlaps(self, other: "Candidate") -> bool:
        spans = (self.rows, other.rows), (self.columns, other.columns)
        return self.grid is other.grid and all(a.start < b.stop and b.start < a.stop for a, b in spans)


def read_best(candidates: list[Candidate], reading: Reading) -> Found:
    """Read the table that is asked for or most wanted, in the way that has the most evidence."""
    tables = _tables(candidates)
    credible = [rivals for rivals in tables if rivals[0].evidence > Evidence.DOUBTED]
    reading.view = candidates[0].grid, candidates[0].rows.start
    if not credible and (doubted := [c for rivals in tables for c in rivals if c.doubt]):
        raise Unrecognised(doubted[0].doubt, [c.choice for c in doubted if c.choice.options])
    rivals = _wanted(credible or tables, reading)
    best = rivals[0]
    reading.view = best.grid, best.rows.start
    place = best.grid.place(max(best.rows.start, 0), best.columns.start)
    if best.unexplained and not reading.options.get("format"):
        cause = f"read as {best.choice.words}, this leaves {' and '.join(best.unexplained)} unexplained"
        raise Undecided(f"{place}: {cause}", [c.choice for c in candidates if c.overlaps(best)], doubted=True)
    if len(rivals) > 1:
        raise Undecided(f"{place}: this can be read in more than one way", [c.choice for c in rivals])
    return best.read(reading)


def _tables(candidates: list[Candidate]) -> list[list[Candidate]]:
    """For each table, from the top, the readings that no other reading of its cells beats."""
    standing: list[Candidate] = []
    for candidate in candidates:  # What starts among the rows of a sure table is some of its rows.
        above = (c for c in standing if c.rows.start < candidate.rows.start)
        if not any(c.evidence >= Evidence.HEADERS and c.overlaps(candidate) for c in above):
            standing.append(candidate)
    tables: list[list[Candidate]] = []
    for candidate in sorted(standing, key=lambda c: c.weight, reverse=True):
        rivals = next((rivals for rivals in tables if rivals[0].overlaps(candidate)), None)
        if rivals is None:
            tables.append([candidate])
        elif (candidate.weight, candidate.rows.start) == (rivals[0].weight, rivals[0].rows.start):
            rivals.append(candidate)
    return sorted(tables, key=lambda rivals: standing.index(rivals[0]))


def _wanted(tables: list[list[Candidate]], reading: Reading) -> list[Candidate]:
    def standing(rivals: list[Candidate]) -> tuple[int, ...]:
        table = rivals[0]
        sureness = min(table.evidence, Evidence.HEADERS)
        return table.holds == Holds.MEASURES, table.grid.hidden, -sureness, table.holds

    def choice(rivals: list[Candidate]) -> Choice:
        sheet = "" if rivals[0].grid.sheet is None else f" of sheet {rivals[0].grid.sheet!r}"
        return Choice(rivals[0].summary + sheet, {"table": tables.index(rivals) + 1})

    if (number := reading.options.get("table")) is not None:
        if not 1 <= number <= len(tables):
            raise Undecided(f"{reading.source}: there is no table {number}", list(map(choice, tables)), True)
        return tables[number - 1]
    best = min(tables, key=standing)
    sheets = {t[0].grid.sheet or "": t[0].summary for t in tables if standing(t) == standing(best)}
    if len(sheets) > 1 and best[0].evidence > Evidence.BARE:
        choices = [Choice(summary, {"sheet": sheet}) for sheet, summary in sheets.items()]
        raise Undecided(f"{reading.source}: sheets {listed(list(sheets))} could each be read", choices)
    if best[0].holds == Holds.MEASURES:
        reading.warn("the table seems to hold distances, times or costs, and they were read as flows")
    if others := [rivals for rivals in tables if rivals is not best]:
        sure = any(rivals[0].evidence >= Evidence.HEADERS for rivals in others)
        reading.offer("other tables were not read", list(map(choice, others)), regardless=sure)
    return best
