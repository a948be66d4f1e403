"""Results of matches. A win is a flow of 1 from the winner to the loser, and a draw adds nothing."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ...._support.lazy_regex import lazy_regex
from ..grid import shown
from ..options import Evidence, Reading
from ..vocabulary import key, plain
from .headers import InputTable
from .numerals import DASHES, is_number

_SECOND = r"away|visit\w+|gast\w*|guest|black"
_SIDE = lazy_regex(
    rf"(home|heim\w*|local|host|white|{_SECOND})( ?(team|player|club|name|neutral))?|"
    r"(team|player|club|side) ?([12ab]|home|away)( name)?"
)
_MAYBE_SIDE = lazy_regex(r"\w+ [12ab]|team|player|opponent")
_WHO_WON = lazy_regex(r"result\w*|outcome|winner|ergebnis")
_SCORE = lazy_regex(rf"\b\w*(score|goals?|points|pts\w?|runs|tore|goles|buts|{_WHO_WON.pattern})\b|ft[ha]g")
_GOALS = r"(\d{1,4}|½|1/2|0?\.5)"
#: The score at half time, or `a.e.t.`, may follow a result.
RESULT = lazy_regex(rf"{_GOALS} ?[-–:] ?{_GOALS}(?i: \(\d+[-–:]\d+\)| \(?(?:a\.?e\.?t|n\.?v|ot)\.?\)?)?")
#: What the first side did: in words and letters, in the numbers of football pools, and in those of chess.
_WORDS = dict.fromkeys(("h", "w", "win", "won"), 1) | dict.fromkeys(("a", "l", "loss", "lost"), -1)
_WORDS |= dict.fromkeys(("d", "x", "t", "draw", "tie"), 0)
_POOLS, _CHESS = {"1": 1, "2": -1}, {"1": 1, "0.5": 0, "0,5": 0, "½": 0, "0": -1}
MIRRORED = "the results mirror each other, so each match may have been counted twice"
_UNPLAYED = {"", "na", "n/a", "*", *DASHES}


def headed_matches(table: InputTable) -> list[InputTable]:
    """The table as matches, if its headers name two sides and their scores or the result."""
    others = [c for c in table.span if not _SCORE.search(table.words(c))]
    sides = [c for c in others if _SIDE.fullmatch(table.words(c))]
    sides = sides or [c for c in others if _MAYBE_SIDE.fullmatch(table.words(c))]
    if len(sides) != 2:
        return []
    ends = replace(table, columns={"from": sides[0], "to": sides[1]})
    named = any(_SCORE.search(table.words(c)) for c in ends.free)
    return [as_matches(ends, scores)] if named and (scores := score_columns(ends)) else []


def has_unread_results(table: InputTable) -> bool:
    """Whether words stand under a header such as `Result`, so that the first side need not be the winner."""
    return any(_SCORE.search(table.words(c)) and not table.numeric(c) for c in table.free)


def as_matches(table: InputTable, scores: list[int]) -> InputTable:
    words = {"from": "side 1", "to": "side 2"}
    return replace(table, form="matches", steps=scores, evidence=Evidence.HEADERS, words_for=words)


def score_columns(table: InputTable) -> list[int]:
    """The two sides' scores, or one column of results, if there are any."""
    free = [c for c in table.free if table.sample(c)]
    named = [c for c in free if _SCORE.search(table.words(c))]
    found = [c for c in named if table.numeric(c)] or [c for c in free if not named and table.numeric(c)]
    if len(found) != 2:
        return [c for c in named or free if _holds_results(table, c)][:1]
    second = [_is_second(table.heading(c)) for c in (*table.stations, *found)]
    return found[::-1] if second[0] == second[3] != second[1] == second[2] else found


def _holds_results(table: InputTable, column: int) -> bool:
    codes = _codes(table, column) if _WHO_WON.search(table.words(column)) else _WORDS
    known = [
        _outcome(codes, line[:2], line[2:]) is not None for line in table.lines([*table.stations, column])
    ]
    return 2 * sum(known) > len(known)


def _codes(table: InputTable, column: int) -> dict[str, int]:
    """What a column of results may say. Under `Winner`, 0 may be the first side or its loss."""
    cells = set(map(key, table.grid.column(column, table.block)))
    first, second = (key(table.heading(c)) for c in table.stations)
    codes = _WORDS | {first: 1, second: -1} if first and second else _WORDS
    if "2" in cells or "x" in cells:
        return codes | _POOLS
    return codes if "winner" in table.words(column) else codes | _CHESS


def score_evidence(table: InputTable, columns: list[int]) -> int:
    """2 if the headers, a zero or a draw show the columns to be scores, 1 if they are close, and else 0."""
    pairs = [sorted(map(int, line)) for line in table.lines(columns) if all(map(str.isdecimal, line))]
    if len(columns) == 1 or _SCORE.search(table.words(columns[0])) or any(a in (0, b) for a, b in pairs):
        return 2
    return int(bool(pairs) and all(b < 2 * a for a, b in pairs))


def _is_second(heading: str) -> bool:
    return bool(re.search(rf"\b({_SECOND}|opp\w*|2|b|ftag)\b", plain(heading)))


def outcomes(table: InputTable, rows: list[int], reading: Reading) -> list[int]:
    """For each match, 1 if the first side won, -1 if the second did, and 0 if neither did."""
    codes = _codes(table, table.steps[0])
    found = [outcome(table, row, table.steps, codes) for row in rows]
    if unplayed := found.count(None):
        row = rows[found.index(None)] + table.grid.first_row
        reading.warn(f"matches without a result add nothing: {unplayed:,}, the first in row {row}")
    results = [result or 0 for result in found]
    first, second = (table.grid.column(column, rows) for column in table.stations)
    won = Counter(zip(first, second, results, strict=True))
    if len(won) > 4 and all(won[b, a, -result] == times for (a, b, result), times in won.items()):
        reading.warn(MIRRORED)
    return results


def outcome(table: InputTable, row: int, columns: list[int], codes: dict[str, int]) -> int | None:
    """That of one match, or None if it was not played."""
    grid = table.grid
    scores = [grid.cell(row, column) for column in columns]
    if _UNPLAYED.issuperset(map(str.lower, scores)):
        return None
    if (found := _outcome(codes, [grid.cell(row, column) for column in table.stations], scores)) is None:
        column = next((c for c in columns if not is_number(grid.cell(row, c))), columns[0])
        cause = "is no score, no result such as 2-1, and neither side's name"
        raise grid.error(row, column, f"{shown(grid.cell(row, column))} {cause}")
    return found


def _outcome(codes: dict[str, int], sides: list[str], scores: Sequence[str]) -> int | None:
    if len(scores) == 1:
        if not (result := RESULT.fullmatch(scores[0])):
            return (codes | dict(zip(map(key, sides), (1, -1), strict=False))).get(key(scores[0]))
        scores = result.groups()
    else:
        scores = tuple(map(key, scores))
    if not all(re.fullmatch(r"\d{1,9}(\.\d{1,9})?|½|1/2|\.5", score) for score in scores):
        return None
    ours, theirs = (Fraction(score.replace("½", "1/2")) for score in scores)
    return (ours > theirs) - (ours < theirs)
