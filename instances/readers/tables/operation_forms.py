"""The forms with one row an operation: routings with sequence numbers, event logs, and plain lists."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from ...._support.lazy_regex import lazy_regex
from ..options import Evidence, Reading
from ..vocabulary import MEASURE, RAW_MATERIAL, STEP, SURE, natural, plain, roles, time_rank
from .clues import counts_steps, unlike_machines
from .dates import is_moment
from .event_times import event_times
from .headers import InputTable, is_none
from .numerals import is_number
from .route_cells import ARROW

SEQUENCE = lazy_regex(r"[^\d>]{0,12}\d+(?:[.,]\d+)?[^\W\d]?|\d[\d\s.,]*")
#: Headers that are known to name no machines.
NO_MACHINE = lazy_regex(
    r"operat|\b(op|task|activity|process|next|previous|status|shift|worker|employee|user)\b|"
    r"^(short )?(desc\w*|text|notes?|remarks?|comments?|narration)$"
)


def as_operations(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    if reading.named_stations() != reading.column("machine") or (not reading.stated and has_arrows(table)):
        return
    for found in list(_numbered(table, reading)) or _unnumbered(table, reading):
        column = found.columns["machine"]
        cells, name = found.sample(column), found.name(column)
        found.doubt = unlike_machines(cells)
        found.plausible = not (found.doubt or any(map(counts_steps, found.by_part(column)[:1])))
        coded = 2 * sum(bool(re.search(r"\d", c)) and not STEP.search(plain(c)) for c in cells) > len(cells)
        if found.rank("machine", column) == SURE and (found.numeric(column) or not coded):
            found.doubt = found.doubt or f"{name} says what is done, not where"
        elif "sequence" not in found.columns and not found.varies(column):
            found.doubt, found.plausible = f"no part goes from one {name} to another", False
        elif "sequence" not in found.columns and re.match(r"area|location", found.words(column)):
            found.doubt = f"{name} may be any place, and no column puts the rows in order"
        yield found


def _numbered(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    named = reading.column("sequence")
    for column in table.candidates("sequence", reading):
        cells = table.sample(column)
        # `Order` may number the operations, or name the order that several of them belong to.
        runs = 3 * sum(a == b for a, b in pairwise(cells)) > len(cells) and table.rank("part", column) < 9
        numbers = sum(is_number(c) or is_moment(c) or bool(SEQUENCE.fullmatch(c)) for c in cells)
        if named or (2 * numbers > len(cells) and not runs):
            break
    else:
        return
    for found in _with_machines(table.read_as("operations", Evidence.HEADERS, sequence=column), reading):
        hinted, repeats = table.rank("sequence", column) == 2, found.repeats(found.columns["machine"])
        # A row's number, an order's, or an activity's name yields to a start time.
        timed = (hinted or not table.numeric(column)) and event_times(found)
        unset = len(cells) > 2 and len(set(cells)) == 1 and repeats
        if not named and (timed or unset or (hinted and not (repeats and found.varies(column)))):
            return
        if repeats:
            yield found
        elif _surely_parts(found, reading):  # Else `Name` is the operation's, and the part is elsewhere.
            yield found.read_as("operations")


def _unnumbered(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """Operations in the order of their times, of a column that counts them, or else of the rows."""
    named = reading.column("sequence")
    if named and not is_none(named):
        return
    for found in _with_machines(table.read_as("operations", Evidence.HINTS), reading):
        times = [] if named else event_times(found)
        repeats = reading.column("machine") or found.repeats(found.columns["machine"])
        if not repeats or not (times or _surely_parts(found, reading)):
            return
        for column in times or (c for c in found.free if not named and _reorders(found, c)):
            yield found.read_as("operations", Evidence.HINTS, sequence=column)
        if not times or time_rank(table.heading(times[0])) == SURE:
            yield found


def _reorders(table: InputTable, column: int) -> bool:
    """Whether a column counts each part's operations, and not in the order of the rows."""
    parts = table.by_part(column) if table.numeric(column) else []
    return 2 * sum(map(counts_steps, parts)) > len(parts) and any(x != sorted(x, key=natural) for x in parts)


def _surely_parts(table: InputTable, reading: Reading) -> bool:
    return bool(reading.column("part")) or _naming_rank(table, table.columns["part"]) < 2


def _naming_rank(table: InputTable, column: int) -> float:
    """How surely a column names the part. Beside a machine, one headed `Routing` holds a route's name."""
    return min(table.rank("part", column), 1.5 if table.rank("route", column) < 2 else 9)


def _with_machines(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """The table with its part, and with each column that has the best claim to be its machines."""
    if not (machines := table.candidates("machine", reading)):
        return
    table.columns["machine"] = machines[0]
    parts = table.candidates("part", reading)
    if reading.column("part") is None:
        parts = sorted(
            (c for c in table.free if _naming_rank(table, c) < 9), key=lambda c: _naming_rank(table, c)
        )
    if not parts:
        return
    table.columns["part"] = _grouping(table, parts)
    if not reading.column("machine"):
        machines = _machine_columns(table, machines)
    for column in machines:
        yield table.read_as("operations", table.evidence, machine=column)


def _machine_columns(table: InputTable, headed: list[int]) -> list[int]:
    """The column with the surest header, and its rivals. Under a weak header any finer column is a rival."""
    rank = {c: table.rank("machine", c) for c in table.span}
    likely = [c for c in headed if rank[c] < SURE and _may_be_machines(table, c)]
    if not likely:
        return headed[:1]
    found = [best := min(likely, key=lambda c: (rank[c], -len(table.sample(c))))]
    for column in table.span:
        cells, words = table.sample(column), table.words(column)
        if column in likely and rank[column] == rank[best]:
            rival = not (table.fixes(column, best) and table.fixes(best, column))
        elif column in likely:
            rival = rank[column] == 1 and "resource" not in words and table.fixes(column, best)
            rival = rival and not table.fixes(best, column)
        else:
            known = roles(table.heading(column)) or MEASURE.search(words) or NO_MACHINE.search(words)
            coded = table.fixes(column, best) or not table.numeric(column)
            rival = rank[best] == 2 and not known and coded and len(set(cells)) < len(cells)
            rival = rival and not table.fixes(best, column)
        if rival and len(cells) >= len(table.sample(best)) and _may_be_machines(table, column):
            found.append(column)
    return found


def _may_be_machines(table: InputTable, column: int) -> bool:
    return table.varies(column) and not unlike_machines(table.sample(column))


def _grouping(table: InputTable, parts: list[int]) -> int:
    """The column that says whose operation a row is. `Material` may be the part, or what it is made of."""
    if not RAW_MATERIAL.search(table.words(parts[0])):
        return parts[0]
    for column in parts[1:]:
        runs = [cell for cell, _ in groupby(filter(None, table.grid.column(column, table.block)))]
        together = len(runs) == len(set(runs)) < len(table.block) and table.rank("part", column) < 9
        if together and table.read_as("operations", part=column).varies(parts[0]):
            return column
    return parts[0]


def has_arrows(table: InputTable) -> bool:
    """Whether many cells under a route or a machine have one. A name such as `Oven >200` may too."""
    samples = (table.sample(c) for c in table.span if {"route", "machine"} & roles(table.heading(c)).keys())
    return any(3 * sum(bool(ARROW.search(cell)) for cell in cells) > len(cells) for cells in samples)
