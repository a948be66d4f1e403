"""What tells ballots from routes, which have the same shapes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...._support.lazy_regex import lazy_regex
from ..vocabulary import counted, plain
from .clues import are_ranks, is_serial, visit_numbers
from .headers import InputTable

VOTER = lazy_regex(
    r"\b(voters?|ballots?|judges?|jurors?|experts?|respondents?|raters?|reviewers?|panell?ists?|wahler|"
    r"electeur|votant\w*|избиратель|эксперт)\b"
)
RANKS = lazy_regex(
    r"\b(votes?|[ck]andidat\w*|contestants?|rank(s|ed|ings?)?|pref(erence|erencia)?s?|choices?|"
    r"rang(folge|liste)?|classement|кандидат|ранг|ранжиров\w+)\b"
)
_RANK = lazy_regex(r"\b(ran[kg]\w*|position|place|pref\w*|choice|order|platz|место|ранг)\b")
_PLANT = lazy_regex(
    r"\b(m|mc|wc|op?|ag|paso|machines?|tasks?|stations?|rout(es?|ings?)|steps?|operations?|станок|станки)\b"
)
BALLOT_WORDS = {"part": "voter", "route": "ranking", "machine": "alternative", "sequence": "rank"}
BALLOT_WORDS |= {"table": "ballots", "quantity": "votes", "steps": "place", "visits": "alternative"}


def _words(table: InputTable, titles: bool = True) -> str:
    """Those over the first column and the used ones, or all if none is used yet, and above the table."""
    columns = [*table.columns.values(), *table.steps] or table.span
    cells = list(map(table.heading, [table.span[0], *columns[:60]]))
    if table.grid.turned:
        cells += table.grid.column(table.span[0], [table.top, table.top + 1])
    return " ".join(map(plain, [*cells, *table.captions()] if titles else cells))


def speaks_of_ballots(table: InputTable, titles: bool = False) -> bool:
    """Scores and points are no ranks, since the highest is the best."""
    words = _words(table, titles)
    return bool(VOTER.search(words) or RANKS.search(words)) and not speaks_of_scores(table)


def speaks_of_scores(table: InputTable) -> bool:
    return bool(re.search(r"\b(scores?|points|marks|ratings?|stars|grades?|match|fixture)\b", _words(table)))


def speaks_of_plant(table: InputTable, roles: Sequence[str] = ("part", "route", "machine")) -> bool:
    """Whether a header has one of these roles, or the words name machines or routes."""
    headed = any(table.rank(role, column) < 2 for role in roles for column in table.span)
    return headed or bool(_PLANT.search(_words(table)))


def headed_ballots(table: InputTable) -> list[InputTable]:
    """The shape of a table whose headers speak of ballots: places, or alternatives in rows or in columns."""
    voter = next((c for c in table.span if VOTER.search(table.words(c))), table.span[0])
    table = table.read_as("visits", part=voter)
    others = [c for c in table.free if table.rank("quantity", c) == 9 and not is_serial(table.sample(c))]
    numbers = [c for c in others if table.numeric(c) or all(map(visit_numbers, table.sample(c)))]
    texts = [c for c in others if c not in numbers]
    ranks = [c for c in table.free if table.numeric(c) and _RANK.search(table.words(c))]
    texts = [c for c in texts if RANKS.search(table.words(c))] or texts
    places = {
        place[1]: c for c in table.span if (place := counted(table.heading(c))) and _RANK.search(place[0])
    }
    if len(places) > 1 and {*places.values()} <= {*texts, voter}:
        return [replace(table, form="steps", columns={}, steps=[places[k] for k in sorted(places)])]
    if len(ranks) == len(texts) == 1 and table.repeats(ranks[0]):
        return [table.read_as("operations", machine=texts[0], sequence=ranks[0])]
    lines, named = table.lines(numbers), not any(counted(table.heading(c)) for c in numbers)
    if named and len(numbers) > 1 and 2 * sum(map(are_ranks, lines)) > len(lines):
        return [replace(table, steps=numbers)]
    return []


def are_complete(lists: Sequence[Sequence[str]]) -> bool:
    """Whether each list has the same three or more names, each once, as ballots and job shops have."""
    names = {name for first in lists[:1] for name in first}
    return len(lists) > 1 and len(names) > 2 and all(len(x) == len(names) and {*x} == names for x in lists)
