"""The order of operations, from their sequence numbers or their times."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import repeat
from operator import itemgetter
from typing import Any

from ...._support.lazy_regex import lazy_regex
from ..grid import Dated, shown
from ..options import Choice, Reading, Undecided
from ..tables.bodies import numerals_for
from ..tables.dates import OPEN_DATE, day_orders, has_day, has_hour, is_moment, moment
from ..tables.event_times import dated_columns
from ..tables.headers import InputTable
from ..tables.numerals import is_number
from ..tables.operation_forms import SEQUENCE
from ..vocabulary import CLOCK, ENDED, HAPPENED, STARTED, natural, time_rank

IN_ROW_ORDER = Choice("the operations in the order of the rows", {"sequence_column": "none"})
#: Times that sort as numbers do, and dates that only look so: 29.01 and 29012024.
_COUNT = lazy_regex(r"((?i:day|week|cw|kw|shift|t|w) ?)?-?\d+([.,]\d+)*")
_NO_COUNT = lazy_regex(r"\d\d?[./]\d\d?(\.(\d\d)?)?|[0-3]?\d[0-3]\d(19|20)\d\d")
_ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}


def is_timed(table: InputTable) -> bool:
    """Whether the sequence is of times, which may tie and do not start again for each order."""
    column = table.columns.get("sequence")
    return column is not None and bool(CLOCK.fullmatch(table.words(column)) or _is_dated(table))


def _is_dated(table: InputTable) -> bool:
    """Whether the cells are dates. Under `Date`, 29.01 is one that lacks its year, and no number."""
    cells, heading = table.sample(column := table.columns["sequence"]), table.words(column)
    days = re.search(r"\b(date|datum|when|fecha|дата)\b", heading) and all(map(_NO_COUNT.fullmatch, cells))
    if days or (CLOCK.fullmatch(heading) and not any(map(_COUNT.fullmatch, cells))):
        return bool(cells)
    return 2 * sum(map(is_moment, cells)) > len(cells)


def sort_keys(table: InputTable, rows: list[int], reading: Reading) -> Sequence[Any]:
    """What each of these rows is sorted by."""
    return (_by_time if _is_dated(table) else _by_number)(table, rows, reading)


def _by_number(table: InputTable, rows: list[int], reading: Reading) -> list[int]:
    """Each row's place among the different sequence numbers."""
    grid, column = table.grid, table.columns["sequence"]
    cells = grid.column(column, rows)
    different = dict.fromkeys(cells)
    values: dict[str, Any]
    for text in different:
        if not is_number(text) and not SEQUENCE.fullmatch(text):
            cause = f"{shown(text)} is not a number" if text else "is missing"
            raise grid.error(rows[cells.index(text)], column, f"the sequence number {cause}")
    if all(map(is_number, different)):
        numerals = numerals_for(table, rows, reading)
        values = numerals.read(cells, lambda k: grid.place(rows[k], column), "sequence number")
    else:
        values = {text: natural(re.sub(r"^\D+", "", text)) for text in different}
    place = {value: k for k, value in enumerate(sorted(set(values.values())))}
    ranks = {text: place[value] for text, value in values.items()}
    return list(map(ranks.__getitem__, cells))


def _by_time(table: InputTable, rows: list[int], reading: Reading) -> list[datetime]:
    """Each row's time. Its day and its time of day may stand in two columns."""
    column = table.columns["sequence"]
    cells = table.sample(column)
    times = _times(table, column, rows, reading)
    days, hours = any(map(has_day, cells)), any(map(has_hour, cells))
    rank = {c: time_rank(table.heading(c)) for c in dated_columns(table)}
    own = time_rank(table.heading(column))
    for other in sorted(rank, key=lambda c: (hours and rank[c] != own, rank[c], abs(c - column - days))):
        first = table.sample(other)[0]
        completes = days != hours and (has_day(first), has_hour(first)) == (hours, days)
        # An operation may end on another day than it started.
        timely = {STARTED: True, HAPPENED: other == column + 1, ENDED: own != STARTED}.get(rank[other])
        if completes and (hours or timely):
            table.columns["time of day" if days else "day"] = other
            more = _times(table, other, rows, reading)
            pairs = zip(times, more, strict=True) if days else zip(more, times, strict=True)
            return [datetime.combine(day, clock.time()) for day, clock in pairs]
    return times


def end_times(table: InputTable, rows: list[int], reading: Reading) -> list[datetime] | None:
    """When each operation ended, if one column says so for all."""
    for column in dated_columns(table):
        ended = time_rank(table.heading(column)) == ENDED
        if ended and all(map(has_day, table.grid.column(column, rows))):
            table.columns["end"] = column
            return _times(table, column, rows, reading)
    return None


def _times(table: InputTable, column: int, rows: list[int], reading: Reading) -> list[datetime]:
    cells = table.grid.column(column, rows)
    different = list(dict.fromkeys(cells))

    def place(cell: str) -> str:
        return table.grid.place(rows[cells.index(cell)], column)

    def refusal(cell: str, cause: str) -> Undecided:
        return Undecided(
            f"{place(cell)}: {cause}", [] if reading.column("sequence") else [IN_ROW_ORDER], True
        )

    open_date = next(filter(OPEN_DATE.match, different), "")
    stated = reading.options.get("date_order")
    readings: dict[str, list[tuple[datetime, str]]] = {}
    for order in [stated] if stated else day_orders(open_date) or ["ymd"]:
        found = readings[order] = []
        with suppress(ValueError, OverflowError):
            found.extend(map(moment, different, repeat(order)))
    if (most := max(map(len, readings.values()))) < len(different):
        cell = different[most]
        cause = (
            "is no date in the other rows' order of day and month"
            if day_orders(cell)
            else "is not a date with its year, or a time"
        )
        raise refusal(cell, f"{shown(cell)} {cause}" if cell else "the time is missing")
    readings = {order: found for order, found in readings.items() if len(found) == most}
    if len(readings) > 1 and "ymd" in readings:
        spans = {order: max(found)[0] - min(found)[0] for order, found in readings.items()}
        if spans["ymd"] > min(spans.values()):  # It would take the days for years.
            del readings["ymd"]
    first, *others = readings.values()
    if len(zones := list(dict.fromkeys(map(itemgetter(1), first)))) > 1:
        odd = next(cell for cell, (_, zone) in zip(different, first, strict=True) if zone != zones[0])
        raise refusal(
            odd, f"{shown(odd)} cannot be compared with {shown(different[0])}: a zone is missing or unknown"
        )
    times = dict(zip(different, map(itemgetter(0), first), strict=True))
    stored = [times[cell].day for cell in different if isinstance(cell, Dated)] if open_date else []
    if stored and max(stored) <= 12:
        cause = "is text among stored dates, so the spreadsheet may have swapped their days and months"
        raise refusal(open_date, f"{shown(open_date)} {cause}")
    if any(_ranking(other) != _ranking(first) for other in others):
        choices = [Choice(_ORDERS[order], {"date_order": order}) for order in readings]
        raise Undecided(
            f"{place(open_date)}: the column does not tell days from months, as in {shown(open_date)}",
            choices,
        )
    return list(map(times.__getitem__, cells))


def _ranking(times: list[tuple[datetime, str]]) -> list[int]:
    return sorted(range(len(times)), key=times.__getitem__)
