"""The forms with one row an operation: routings with sequence numbers, event logs, and plain lists."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from ...._support.lazy_regex import lazy_regex
from ..evidence import Evidence
from ..options import Reading
from ..vocabulary import (
    CLERICAL,
    CLOCK,
    HAPPENED,
    RAW_MATERIAL,
    STARTED,
    STEP,
    SURE,
    natural,
    plain,
    roles,
    time_rank,
)
from .clues import counts_steps, unlike_machines
from .dates import has_day, has_hour, is_moment
from .headers import InputTable, is_none
from .numerals import is_number
from .route_cells import ARROW

SEQUENCE = lazy_regex(r"[^\d>]{0,12}\d+(?:[.,]\d+)?[^\W\d]?|\d[\d\s.,]*")


def numbered_operations(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    if reading.named_stations() not in (None, reading.column("machine")):
        return
    named = reading.column("sequence")
    for column in table.candidates("sequence", reading):
        cells = table.sample(column)
        # `Order` may number the operations, or name the order that several of them belong to.
        runs = 3 * sum(a == b for a, b in pairwise(cells)) > len(cells)
        if runs and not named and "part" in roles(table.heading(column)):
            continue
        if named or 2 * sum(is_number(c) or is_moment(c) or bool(SEQUENCE.fullmatch(c)) for c in cells) > len(
            cells
        ):
            table.columns["sequence"] = column
            break
    else:
        return
    for found in _with_machines(table, reading):
        hinted = roles(table.heading(column)).get("sequence", 0) == 2
        if not named:
            # A row's number, an order's, or an activity's name yields to a start time.
            timed = (hinted or not table.numeric(column)) and event_times(found)
            unset = len(cells) > 2 and len(set(cells)) == 1 and found.repeats("machine")
            if timed or unset or (hinted and not (found.repeats("machine") and found.varies(column))):
                return
        if found.repeats("machine"):
            yield _operations(found, Evidence.HEADERS, reading)
        elif _surely_parts(found, reading):  # Else `Name` is the operation's, and the part is elsewhere.
            yield _operations(found, Evidence.SHAPE, reading)


def _surely_parts(table: InputTable, reading: Reading) -> bool:
    return bool(reading.column("part")) or _naming_rank(table, table.columns["part"]) < 2


def _naming_rank(table: InputTable, column: int) -> float:
    """How surely a column names the part. Beside a machine, one headed `Routing` holds a route's name."""
    known = roles(table.heading(column))
    return min(known.get("part", 9), 1.5 if known.get("route", 2) < 2 else 9)


def _part_columns(table: InputTable, reading: Reading) -> list[int]:
    found = table.candidates("part", reading)
    if reading.column("part") is not None:
        return found
    routes = [c for c in table.candidates("route", reading) if c not in found and _naming_rank(table, c) < 2]
    return sorted([*found, *routes], key=lambda column: _naming_rank(table, column))


def unnumbered_operations(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """Operations in the order of their times, or else of the rows."""
    named = reading.column("sequence")
    if named and not is_none(named):
        return
    for found in _with_machines(table, reading):
        times = [] if named else event_times(found)
        if not (found.repeats("machine") or reading.column("machine")) or not (
            times or _surely_parts(found, reading)
        ):
            return
        orders = times or ([] if named else _counters(found))
        for column in orders:
            ordered = replace(found, columns={**found.columns, "sequence": column})
            yield _operations(ordered, Evidence.HINTS, reading, sequence=table.pointer(column))
        if not times or time_rank(table.heading(times[0])) == SURE:
            yield _operations(found, Evidence.HINTS, reading, sequence="none" if orders else "")


def _counters(table: InputTable) -> list[int]:
    """The columns under other headers that count each part's operations, and not in the order of the rows."""
    free = {c: table.by_part(c) for c in table.span if c not in table.columns.values() and table.numeric(c)}
    return [
        column
        for column, parts in free.items()
        if 2 * sum(map(counts_steps, parts)) > len(parts)
        and any(cells != sorted(cells, key=natural) for cells in parts)
    ]


def event_times(table: InputTable) -> list[int]:
    """The columns that may say when each operation began, those of the surest kind only."""
    found: dict[int, int] = {}
    for column in dated_columns(table):
        rank = time_rank(table.heading(column))
        first = table.sample(column)[0]
        # A time of day may be how long an operation takes, unless it is a start or stands beside its day.
        beside = any(has_day(cell) and not has_hour(cell) for cell in table.sample(column - 1)[:1])
        if (has_day(first) or rank == STARTED or (rank == HAPPENED and beside)) and table.varies(column):
            found[column] = rank
    if not found:
        return [c for c in table.span if c not in table.columns.values() and _is_clock(table, c)]
    best = [column for column, rank in found.items() if rank == min(found.values())]
    return [column for column in best if has_day(table.sample(column)[0])] or best


def _is_clock(table: InputTable, column: int) -> bool:
    """Whether cells that are no known dates still say when. Under `Time`, only Unix's are no durations."""
    heading = table.heading(column)
    digits = r"\d" if CLOCK.fullmatch(plain(heading)) else r"^\d{10}"
    timed = digits == r"\d" or time_rank(heading) == HAPPENED
    return timed and any(re.search(digits, cell) for cell in table.sample(column)) and table.varies(column)


def dated_columns(table: InputTable) -> list[int]:
    free = (c for c in table.span if c not in table.columns.values())
    happened = (c for c in free if not CLERICAL.search(plain(table.heading(c))))
    return [c for c in happened if 2 * sum(map(is_moment, cells := table.sample(c))) > len(cells)]


def _with_machines(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """The table with its part, and with each column that has the best claim to be its machines."""
    machines = table.candidates("machine", reading)
    if not machines or reading.named_stations() != reading.column("machine"):
        return
    if not reading.column("machine") and _has_arrows(table):
        return
    table.columns["machine"] = machines[0]
    if not (parts := _part_columns(table, reading)):
        return
    table.columns["part"] = _grouping(table, parts)
    if not reading.column("machine"):
        machines = [c for c in machines if c != table.columns["part"]]
        rank = {c: roles(table.heading(c))["machine"] for c in machines}
        filled = {c: len(table.sample(c)) for c in machines}
        likely = [
            c for c in machines if rank[c] < SURE and table.varies(c) and not unlike_machines(table.sample(c))
        ]
        machines = [c for c in likely if rank[c] == rank[likely[0]]] or machines[:1]
        machines = [c for c in machines if filled[c] == max(filled[m] for m in machines)]
        machines = [machines[0], *(c for c in machines[1:] if not table.mirrors(c, machines[0]))]
    for column in machines:
        options = {"machine_column": table.pointer(column)} if len(machines) > 1 else {}
        yield replace(table, columns={**table.columns, "machine": column}, options=options)  # type: ignore[arg-type]


def _grouping(table: InputTable, parts: list[int]) -> int:
    """The column that says whose operation a row is. `Material` may be the part, or what it is made of."""
    if len(parts) > 1 and RAW_MATERIAL.search(plain(table.heading(parts[0]))):
        for column in (c for c in parts[1:] if "part" in roles(table.heading(c))):
            runs = [cell for cell, _ in groupby(filter(None, table.grid.column(column, table.block)))]
            together = len(runs) == len(set(runs)) < len(table.block)
            if together and replace(table, columns={"part": column}).varies(parts[0]):
                return column
    return parts[0]


def _has_arrows(table: InputTable) -> bool:
    named = [c for c in table.span if {"route", "machine"} & roles(table.heading(c)).keys()]
    return any(
        3 * sum(bool(ARROW.search(cell)) for cell in cells) > len(cells) for cells in map(table.sample, named)
    )


def _operations(table: InputTable, evidence: Evidence, reading: Reading, sequence: str = "") -> InputTable:
    column = table.columns["machine"]
    cells = table.sample(column)
    doubt = unlike_machines(cells)
    coded = 2 * sum(bool(re.search(r"\d", c)) and not STEP.search(plain(c)) for c in cells) > len(cells)
    if (
        not doubt
        and roles(table.heading(column)).get("machine") == SURE
        and (table.numeric(column) or not coded)
    ):
        doubt = f"{table.name(column)} says what is done, not where"
    if not doubt and "sequence" not in table.columns and not table.varies(column):
        doubt = f"no part goes from one {table.name(column)} to another"
    order = table.name(table.columns["sequence"]) if "sequence" in table.columns else "the rows"
    words = f"the machines in {table.name(column)}, in the order of {order}"
    found = table.read_as("operations", evidence, doubt and f"there is no machine column: {doubt}", words)
    options = table.options.copy()
    if doubt and not reading.column("machine"):
        options["machine_column"] = table.pointer(column)
    if sequence:
        options["sequence_column"] = sequence
    if doubt and counts_steps(table.by_part(column)[0]):  # The operations' numbers are no one's machines.
        return replace(found, options={})
    return replace(found, options=options or found.options)
