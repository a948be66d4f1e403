"""Results of matches. A win is a flow of 1 from the winner to the loser, and a draw adds nothing."""

import re
from fractions import Fraction

from ...._support.lazy_regex import lazy_regex
from ..grid import shown
from ..options import Reading
from ..vocabulary import key, plain
from .headers import InputTable
from .numerals import DASHES, is_number

SIDE_WORDS = {"from": "first", "to": "second"}
_FIRST, _SECOND = r"home|heim\w*|local|host|white|1|a", r"away|visit\w+|gast\w*|guest|black|2|b"
_SIDE = lazy_regex(rf"(team|player|club|side)? ?({_FIRST}|{_SECOND})( ?(team|player|club|name|neutral))?")
_SCORE = lazy_regex(
    r"\b\w*(score|goals?|points|pts|runs|tore|goles|buts|result\w*|winner|ergebnis)\b|ft[ha]g"
)
_RESULT = lazy_regex(r"(\d{1,4}|½|1/2|0?\.5) ?[-–:] ?(\d{1,4}|½|1/2|0?\.5)")
#: What the first side did, in the letters of football pools.
_LETTERS = {"h": 1, "a": -1, "d": 0, "x": 0, "draw": 0, "tie": 0}
_UNPLAYED = {"", "na", "n/a", "*", *DASHES}


def has_sides(table: InputTable) -> bool:
    """Whether the two ends are headed as the sides of a match."""
    return all(_SIDE.fullmatch(table.words(column)) for column in table.stations)


def score_columns(table: InputTable) -> list[int]:
    """The two sides' scores, or one column of results, if there are any."""
    lines = {c: table.lines([*table.stations, c]) for c in table.free if table.sample(c)}
    columns = [c for c in lines if _SCORE.search(table.words(c))] or list(lines)
    found = [
        c
        for c in columns
        if all(key(cell).isdecimal() or cell.lower() in _UNPLAYED for cell in table.sample(c))
    ]
    if len(found) != 2:
        return [c for c in columns if all(_outcome(*line) is not None for line in lines[c] if line[2])][:1]
    second = [_is_second(table.heading(c)) for c in (*table.stations, *found)]
    return found[::-1] if second[0] == second[3] != second[1] == second[2] else found


def score_evidence(table: InputTable, columns: list[int]) -> int:
    """2 if the headers, a zero or a draw show the columns to be scores, 1 if they are close, and else 0."""
    pairs = [sorted(map(int, line)) for line in table.lines(columns) if all(map(str.isdecimal, line))]
    if len(columns) == 1 or _SCORE.search(table.words(columns[0])) or any(a in (0, b) for a, b in pairs):
        return 2
    return int(has_sides(table) or all(b < 2 * a for a, b in pairs))


def _is_second(heading: str) -> bool:
    return bool(re.search(rf"\b({_SECOND}|ftag)\b", plain(heading)))


def outcomes(table: InputTable, rows: list[int], reading: Reading) -> list[int]:
    """For each match, 1 if the first side won, -1 if the second did, and 0 if neither did."""
    grid, found, unplayed = table.grid, [], []
    for row in rows:
        scores = [grid.cell(row, column) for column in table.steps]
        outcome = _outcome(*(grid.cell(row, column) for column in table.stations), *scores)
        if _UNPLAYED.issuperset(map(str.lower, scores)):
            unplayed.append(row + grid.first_row)
        elif outcome is None:
            column = next((c for c in table.steps if not is_number(grid.cell(row, c))), table.steps[0])
            cause = "is no score, no result such as 2-1, and neither side's name"
            raise grid.error(row, column, f"{shown(grid.cell(row, column))} {cause}")
        found.append(outcome or 0)
    if unplayed:
        reading.warn(
            f"matches without a result add nothing: {len(unplayed):,}, the first in row {unplayed[0]}"
        )
    return found


def _outcome(first: str, second: str, *scores: str) -> int | None:
    if len(scores) == 1:
        if not (result := _RESULT.fullmatch(scores[0])):
            return (_LETTERS | {key(first): 1, key(second): -1}).get(key(scores[0]))
        scores = result.groups()
    if not all(re.fullmatch(r"\d{1,9}(\.\d{1,9})?|½|1/2|\.5", score) for score in scores):
        return None
    ours, theirs = (Fraction(score.replace("½", "1/2")) for score in scores)
    return (ours > theirs) - (ours < theirs)
