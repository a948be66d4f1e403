"""The columns of a log that say when each operation took place."""

import re

from ..vocabulary import CLERICAL, CLOCK, DURATION, ENDED, HAPPENED, STARTED, SURE, time_rank
from .dates import has_day, has_hour, is_moment
from .headers import InputTable


def dated_columns(table: InputTable) -> list[int]:
    happened = (c for c in table.free if not CLERICAL.search(table.words(c)))
    return [c for c in happened if 2 * sum(map(is_moment, cells := table.sample(c))) > len(cells)]


def event_times(table: InputTable) -> list[int]:
    """The columns of the surest kind, and any time of day that may order the events of one day."""
    firsts = {c: table.sample(c)[0] for c in dated_columns(table)}
    days = [c for c, first in firsts.items() if has_day(first) and not has_hour(first)]
    found: dict[int, int] = {}
    for column in filter(table.varies, firsts):
        rank = time_rank(table.heading(column))
        # A time of day may be how long an operation takes, unless it is a start or goes with a day.
        if has_day(firsts[column]) or rank in (STARTED, ENDED) or (rank == HAPPENED and column - 1 in days):
            found[column] = rank
        elif days and not DURATION.search(table.words(column)):
            found[column] = SURE
    if not found:
        return [c for c in table.free if _is_clock(table, c)]
    best = [column for column, rank in found.items() if rank == min(found.values())]
    best = [column for column in best if has_day(firsts[column])] or best
    clocks = [c for c in found if found[c] == SURE and c not in best and not has_day(firsts[c])]
    return best + clocks if best[0] in days and len(firsts) == len(days) + len(clocks) else best


def _is_clock(table: InputTable, column: int) -> bool:
    """Whether cells that are no known dates still say when. Under `Time`, only Unix's are no durations."""
    digits = r"\d" if CLOCK.fullmatch(table.words(column)) else r"^\d{10}"
    timed = digits == r"\d" or time_rank(table.heading(column)) == HAPPENED
    return timed and any(re.search(digits, cell) for cell in table.sample(column)) and table.varies(column)
