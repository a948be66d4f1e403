"""The order of operations, from their sequence numbers or their times."""

import re
from datetime import datetime
from typing import Any

from ..options import Choice, Reading, Undecided
from ..tables.bodies import numerals_for
from ..tables.dates import day_orders, has_day, has_hour, is_moment, moment
from ..tables.grid import Dated, shown
from ..tables.headers import Table
from ..tables.numerals import is_number
from ..tables.operation_forms import SEQUENCE, dated_columns
from ..vocabulary import ENDED, HAPPENED, STARTED, natural, time_rank

IN_ROW_ORDER = Choice("the operations in the order of the rows", {"sequence_column": "none"})
_ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}


def is_timed(table: Table) -> bool:
    cells = table.sample(table.columns["sequence"]) if "sequence" in table.columns else []
    return 2 * sum(map(is_moment, cells)) > len(cells)


def by_number(table: Table, rows: list[int], reading: Reading) -> list[int]:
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
        values = {text: tuple(natural(re.sub(r"^\D+", "", text))) for text in different}
    place = {value: k for k, value in enumerate(sorted(set(values.values())))}
    ranks = {text: place[value] for text, value in values.items()}
    return list(map(ranks.__getitem__, cells))


def by_time(table: Table, rows: list[int], reading: Reading) -> list[datetime]:
    """Each row's time. Its day and its time of day may stand in two columns."""
    column = table.columns["sequence"]
    cells = table.sample(column)
    times = _times(table, column, rows, reading)
    days, hours = any(map(has_day, cells)), any(map(has_hour, cells))
    rank = {c: time_rank(table.heading(c)) for c in dated_columns(table)}
    for other in sorted(rank, key=lambda c: (rank[c], abs(c - column - days))):
        first = table.sample(other)[0]
        completes = days != hours and (has_day(first), has_hour(first)) == (hours, days)
        if completes and (
            hours or rank[other] == STARTED or (rank[other] == HAPPENED and other == column + 1)
        ):
            more = _times(table, other, rows, reading)
            pairs = zip(times, more, strict=True) if days else zip(more, times, strict=True)
            return [datetime.combine(day, clock.time()) for day, clock in pairs]
    return times


def end_times(table: Table, rows: list[int], reading: Reading) -> list[datetime] | None:
    """When each operation ended, if one column says so for all."""
    for column in dated_columns(table):
        ended = time_rank(table.heading(column)) == ENDED
        if ended and all(map(has_day, table.grid.column(column, rows))):
            return _times(table, column, rows, reading)
    return None


def _times(table: Table, column: int, rows: list[int], reading: Reading) -> list[datetime]:
    cells = table.grid.column(column, rows)
    different = list(dict.fromkeys(cells))

    def place(cell: str) -> str:
        return table.grid.place(rows[cells.index(cell)], column)

    def refusal(cell: str, cause: str) -> Undecided:
        return Undecided(
            f"{place(cell)}: {cause}", [] if reading.column("sequence") else [IN_ROW_ORDER], True
        )

    open_date = next(filter(day_orders, different), "")
    stated = reading.options.get("date_order")
    readings: dict[str, list[tuple[datetime, str]]] = {}
    for order in [stated] if stated else day_orders(open_date) or ["ymd"]:
        found = readings[order] = []
        try:
            found.extend(moment(cell, order) for cell in different)
        except (ValueError, OverflowError):
            continue
    if (most := max(map(len, readings.values()))) < len(different):
        cell = different[most]
        cause = (
            "is no date in the order that the other rows or --date-order give"
            if day_orders(cell)
            else "is not a date or a time"
        )
        raise refusal(cell, f"{shown(cell)} {cause}" if cell else "the time is missing")
    readings = {order: found for order, found in readings.items() if len(found) == most}
    spans = {order: max(found)[0] - min(found)[0] for order, found in readings.items()}
    if len(spans) > 1 and "ymd" in spans and spans["ymd"] > min(spans.values()):
        del readings["ymd"]  # It would take the days for years.
    first, *others = readings.values()
    if odd := [cell for cell, (_, zone) in zip(different, first, strict=True) if zone != first[0][1]]:
        raise refusal(
            odd[0],
            f"{shown(odd[0])} cannot be compared with {shown(different[0])}: a zone is missing or unknown",
        )
    stored = [time.day for cell, (time, _) in zip(different, first, strict=True) if isinstance(cell, Dated)]
    if open_date and stored and max(stored) <= 12:
        cause = "is text among stored dates, so the spreadsheet may have swapped their days and months"
        raise refusal(open_date, f"{shown(open_date)} {cause}")
    if any(_ranking(other) != _ranking(first) for other in others):
        choices = [Choice(_ORDERS[order], {"date_order": order}) for order in readings]
        raise Undecided(
            f"{place(open_date)}: the column does not tell days from months, as in {shown(open_date)}",
            choices,
        )
    times = {cell: time for cell, (time, _) in zip(different, first, strict=True)}
    return list(map(times.__getitem__, cells))


def _ranking(times: list[tuple[datetime, str]]) -> list[int]:
    return sorted(range(len(times)), key=times.__getitem__)
