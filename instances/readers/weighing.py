"""The one place where readings are weighed against each other.

Whatever can be read in two ways is put as `Undecided`, with the options that choose. Each choice is then
tried: if all give one instance it is taken, and otherwise the input is refused with the options that work.
What a reading leaves unexplained counts against it, and one that still wins is refused.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ..._support.errors import InputError
from .evidence import Evidence, Holds
from .options import Choice, Options, Reading, Undecided, Unrecognised
from .stations import Found
from .tables.grid import Grid, NoTable, listed

Attempt = Callable[[Reading], Found]

#: Of the choices that settle one question, at most this many are tried.
_TRIALS = 6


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
    if not credible and (doubted := [c for rivals in tables for c in rivals if c.doubt]):
        raise Unrecognised(doubted[0].doubt, [c.choice for c in doubted if c.choice.options])
    rivals = _wanted(credible or tables, reading)
    best = rivals[0]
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


def decided(attempt: Attempt, reading: Reading, small: bool) -> Found:
    """What the attempt reads. Its warnings go to `reading`; in `small` input, their options are tried."""
    try:
        own = _with(reading, {})
        found = attempt(own)
    except Undecided as undecided:
        own, found = _settle(undecided, attempt, reading)
    reading.warnings += own.warnings
    for text, choices, regardless in own.offers:
        tried = _working(choices, attempt, reading, own.options) if small else choices[:_TRIALS]
        if tried or regardless:
            reading.warn(_worded(text, tried))
    return found


def _with(reading: Reading, options: Options) -> Reading:
    return replace(reading, options={**reading.options, **options}, warnings=[], offers=[])


def _outcomes(
    choices: Sequence[Choice], attempt: Attempt, reading: Reading
) -> Iterator[tuple[Choice, Reading, Found | InputError]]:
    """What comes of each choice. One that leaves a further question open gives way to its answers."""
    for choice in choices:
        own = _with(reading, choice.options)
        try:
            yield choice, own, attempt(own)
        except Undecided as further:
            answers = [
                Choice(f"{choice.words}, and {answer.words}", {**choice.options, **answer.options})
                for answer in further.choices
                if answer.options.keys() - choice.options.keys()
            ]
            if further.doubted or not answers:
                yield choice, own, InputError(str(further))
            yield from _outcomes(answers, attempt, reading)
        except InputError as error:
            yield choice, own, error


def _working(choices: Sequence[Choice], attempt: Attempt, reading: Reading, given: Options) -> list[Choice]:
    outcomes = islice(_outcomes(choices, attempt, _with(reading, given)), _TRIALS)
    settled: Options = {k: v for k, v in given.items() if v is not reading.options.get(k)}  # type: ignore
    works = (choice for choice, _, result in outcomes if not isinstance(result, InputError))
    return [Choice(choice.words, {**settled, **choice.options}) for choice in works]


def _settle(undecided: Undecided, attempt: Attempt, reading: Reading) -> tuple[Reading, Found]:
    """The reading on which all choices agree. Failing that, the refusal names the ones that work."""
    outcomes = list(islice(_outcomes(undecided.choices, attempt, reading), _TRIALS))
    works = [(choice, own, found) for choice, own, found in outcomes if not isinstance(found, InputError)]
    errors = [error for _, _, error in outcomes if isinstance(error, InputError)]
    if not undecided.doubted:
        if not works and errors:
            raise errors[0] from None
        whole = not errors and len(outcomes) < _TRIALS
        if whole and len({found.instance.fingerprint for _, _, found in works}) == 1:
            return works[0][1:]
    refusal = NoTable if isinstance(undecided, Unrecognised) else InputError
    raise refusal(_worded(str(undecided), [choice for choice, _, _ in works])) from None


def _worded(text: str, choices: Sequence[Choice]) -> str:
    return "; ".join([text, *(f"{choice.flags} reads {choice.words}" for choice in choices)])
