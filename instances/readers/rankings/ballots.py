"""Ballots in any shape of a route table. A ballot counts every pair, where a route counts only neighbours."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from ...._support.lazy_regex import lazy_regex
from ...instance import Instance
from ..grid import listed, shown
from ..options import Reading, Undecided, formats
from ..plausibility import warn_of_slips
from ..stations import spellings
from ..tables.ballot_clues import VOTER, are_complete, speaks_of_ballots, speaks_of_plant
from ..tables.headers import InputTable
from ..vocabulary import in_natural_order
from .pairs import ranking_instance

#: Joins the alternatives that share a place.
TIE = "\x1f"
_BRACED = lazy_regex(r"\{([^{}]*)\}")
#: What election offices write where a ballot names no one.
_NO_VOTE = lazy_regex(r"(?i)skipped|(under|over) ?vote|blank|none|n/?a|nan")


def check_not_ballots(table: InputTable, routes: Sequence[Sequence[str]]) -> None:
    """Routes that no option asked for must speak of a plant, if they could be ballots."""
    plant, ranked = speaks_of_plant(table), speaks_of_ballots(table)
    question = f"{table.grid.place(max(table.top, 0), table.stations[0])}: these may be ballots or routes"
    if ranked and not plant:
        raise Undecided(question, formats("ballots"))
    voters = any(VOTER.search(table.words(c)) for c in (table.span[0], *table.columns.values()))
    titled = not plant and speaks_of_ballots(table, titles=True)
    if voters or titled or ((ranked or not plant) and are_complete(routes)):
        raise Undecided(question, formats("ballots", "routes"))


def with_plain_ties(cell: str) -> str:
    """`A,{B,C}`, as PrefLib writes a tie, is `A,B=C`. Brackets round the whole ballot are no tie."""
    return _BRACED.sub(lambda tie: cell if tie[0] == cell else re.sub("[,;]", "=", tie[1]), cell)


def read_ballots(
    table: InputTable, rows: list[int], ballots: list[list[str]], votes: list[Fraction], reading: Reading
) -> tuple[Instance, str]:
    """Each ballot stands in one of the `rows`, and lists its places from the best."""
    if marks := set(filter(_NO_VOTE.fullmatch, {place for ballot in ballots for place in ballot})):
        reading.warn(f"{listed(sorted(marks))} taken as places that were left empty")
        ballots = [[place for place in ballot if place not in marks] for ballot in ballots]
    same = spellings((name for ballot in ballots for place in ballot for name in place.split(TIE)), reading)
    labels = in_natural_order(same.values())
    number = {label: k for k, label in enumerate(labels)}
    denominator = math.lcm(*{weight.denominator for weight in votes})
    rankings, uses = [], Counter[int]()
    for row, ballot, weight in zip(rows, ballots, votes, strict=True):
        ranks: dict[int, int] = {}
        for rank, name in ((rank, name) for rank, place in enumerate(ballot) for name in place.split(TIE)):
            if ranks.setdefault(number[same[name]], rank) != rank:
                raise table.grid.error(row, table.stations[0], f"this ballot ranks {shown(name)} twice")
        rankings.append((int(weight * denominator), ranks))
        uses.update(ranks.keys())
    warn_of_slips(labels, [uses[k] for k in range(len(labels))], table, reading)
    return ranking_instance(rankings, denominator, labels, reading)
