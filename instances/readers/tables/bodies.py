"""The rows that belong to a table, among blank rows, totals, remarks and the tables below it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, takewhile
from operator import not_

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ..grid import is_failed, listed, shown
from ..options import Reading
from ..vocabulary import SUM, is_known, is_total, key, plain, roles
from .clues import shape, starts_again
from .headers import InputTable
from .numerals import DASHES, Number, Numerals, is_number, is_text, read_block
from .route_cells import ARROW

_TOTAL_HINT = lazy_regex(r"total|sum|итог|всего|сумма")
_AMOUNTS = ("quantity", "weight", "flow", "return")


def body_rows(table: InputTable, reading: Reading) -> list[int]:
    grid = table.grid
    used = sorted({*table.columns.values(), *table.steps[:1]})
    every = sorted({*used, *table.steps})
    header, width = [key(table.heading(c)) for c in every], len(table.header)
    below = range(table.top + 1, len(grid.rows))
    doubtful = _doubtful(table, below, used)
    rows: list[int] = []
    remarks: list[str] = []
    gap = False
    for row in below:
        if gap or row in doubtful or not rows:
            cells = [grid.cell(row, c) for c in every]
            if DASHES.issuperset(filter(None, cells)):
                gap = True
                continue
            again = list(map(key, cells)) == header
            if again and table.form == "steps" and starts_again(grid, table.top, row):
                break
            if again or _is_sum(table, row) or (not rows and _is_legend(table, row)):
                continue
            headed = gap and rows and _is_header(table, row)
            if not headed and _is_remark(table, row, cells, rows, gap):
                remarks.append(next(filter(None, cells)))
                gap = True
                continue
            if headed or (gap and rows and _starts_another(table, row, cells, rows)):
                reading.warn(f"row {row + grid.first_row} starts another table, so this one ends above it")
                break
            if width > every[-1] and grid.cell(row, width):
                cause = f"{shown(grid.cell(row, width))} stands past the header's {width} columns"
                advice = f"a cell that holds {grid.delimiter or ','!r} needs double quotes round it"
                raise grid.error(row, width, f"{cause}; {advice}")
        rows.append(row)
        gap = False
    if remarks:
        reading.warn(f"passed over as remarks: {listed(remarks, 3)}")
    if not rows:
        raise grid.error(table.top + 1, used[0], "the table has a header and no rows")
    if "part" in table.columns:
        grid.check_names(rows, table.columns["part"], "part")
    if table.form != "visits":
        for column in table.stations:
            grid.check_names(rows, column, "station")
    return rows


def _doubtful(table: InputTable, rows: range, used: list[int]) -> set[int]:
    """The rows that need a closer look. Most are full, and no longer than the header."""
    grid = table.grid
    lengths = map(len, grid.rows[rows.start :] if table.header else ())
    found = set(compress(rows, map(len(table.header).__lt__, lengths)))
    firsts = grid.column(used[0], rows)
    totals = (cell for cell in dict.fromkeys(firsts) if _TOTAL_HINT.search(cell.lower()))
    odd = {table.heading(used[0]), *DASHES, *totals} - {""}
    found.update(compress(rows, map(odd.__contains__, firsts)))
    # The part and its quantity may be written once for all its operations.
    numbered = "sequence" in table.columns
    for column in [table.columns["sequence"], table.columns["machine"]] if numbered else used:
        found.update(compress(rows, map(not_, grid.column(column, rows))))
    return found


def _is_sum(table: InputTable, row: int) -> bool:
    cells = [cell for c in table.span if (cell := table.grid.cell(row, c))]
    stations = [cell for c in table.stations if (cell := table.grid.cell(row, c))]
    labelled = any(is_total(cell) or re.fullmatch(r".+ (total|итог)", cell, re.I) for cell in cells[:2])
    if labelled or (not stations and any(SUM.match(plain(cell)) for cell in cells)):
        unrouted = all(is_total(s) or is_number(s) or s == cells[0] for s in stations)
        return table.form == "visits" or (unrouted and not any(map(ARROW.search, stations)))
    named = stations or ("part" in table.columns and table.grid.cell(row, table.columns["part"]))
    return not named and table.form != "operations" and all(is_number(c) or c[0] == "=" for c in cells)


def _is_legend(table: InputTable, row: int) -> bool:
    """A row under the header that gives units or, as Russian forms do, numbers the columns."""
    cells = [table.grid.cell(row, c) for c in table.span if table.heading(c)]
    if not any(cells):
        return False
    if cells == [str(k + 1) for k in range(len(cells))] and len(cells) > 2:
        return bool(re.search("[а-я]", "".join(table.header).lower()))
    if all(cell[:1] + cell[-1:] in ("", "()", "[]") and not re.search(r"[,>\d]", cell) for cell in cells):
        return True
    names = [*table.stations, *([table.columns["part"]] if "part" in table.columns else [])]
    return not any(table.grid.cell(row, c) for c in names) and not any(map(is_number, cells))


def _is_header(table: InputTable, row: int) -> bool:
    """Whether a row has known headers and no machine, or starts rows that are all wider than this table."""
    grid = table.grid
    cells = [cell for c in table.span if (cell := grid.cell(row, c))]
    if any(map(ARROW.search, cells)):
        return False
    width = len(table.header)
    if width and width not in table.steps and all(grid.column(width, [row, row + 1])):
        return True
    unrouted = not all(grid.cell(row, c) for c in table.stations[:1])
    return sum(map(is_known, cells)) > 1 and unrouted and not any(map(is_number, cells))


def _is_remark(table: InputTable, row: int, cells: list[str], rows: list[int], gap: bool) -> bool:
    """Words that stand alone in a row, and are neither a route nor the next part's name."""
    filled = list(filter(None, cells))
    text = filled[0]
    if is_failed(text):
        return False
    if re.match(r"(#|%|//|\*+)\s|(notes?|source|примечание)\s*:", text, re.IGNORECASE):
        return True
    if len(filled) > 1 or ARROW.search(text) or (len(cells) == 1 and not (gap and text.count(" ") > 3)):
        return False
    column = next(c for c in sorted({*table.columns.values(), *table.steps}) if table.grid.cell(row, c))
    others = table.grid.column(column, rows[-20:]) + table.grid.column(column, table.grid.filled(row + 1, 5))
    if shape(text) in map(shape, others):
        return False
    if table.form == "operations" and column == table.columns["part"]:  # A part's name over its operations.
        return not any(not table.grid.cell(r, column) for r in table.grid.filled(row + 1, 1))
    return gap or column not in table.stations or " " in text


def _starts_another(table: InputTable, row: int, cells: list[str], rows: list[int]) -> bool:
    """Whether a row after a gap is a header, and not one more of this table's rows."""
    if any(map(ARROW.search, cells)):
        return False
    grid = table.grid
    stations = [cell for c in table.stations if (cell := grid.cell(row, c))]
    part = grid.cell(row, table.columns["part"]) if "part" in table.columns else ""
    numbers = [grid.cell(row, c) for role, c in table.columns.items() if role in (*_AMOUNTS, "sequence")]
    if any(map(is_number, numbers)):
        return not stations and shape(part) != shape(grid.cell(rows[-1], table.columns.get("part", -1)))
    before = [cell for c in table.stations for cell in grid.column(c, rows[-200:])]
    doubled = len(rows) > 1 and rows[-1] - rows[-2] > 1  # Then a gap says little, and one word is too few.
    if sum(len(cell) > 2 and 0 in roles(cell).values() for cell in cells if cell not in before) > doubled:
        return True
    if not cells[0] and table.form != "operations" and len(stations) > 1:  # A chart's blank corner.
        return True
    if any(re.search(r"\d", cell) for cell in cells):
        return False
    known = set(re.findall(r"\w+", " ".join(before).casefold()))
    spaced = doubled or len(rows) < 2
    block = takewhile(lambda r: any(grid.cell(r, c) for c in table.stations), range(row, row + 20))
    after = " ".join(grid.cell(r, c) for r in block for c in table.stations)
    fresh = known.isdisjoint(re.findall(r"\w+", after.casefold()))
    worded = all(len(cell) > 2 for cell in stations)
    return fresh and (any(map(is_text, numbers)) or (worded and not spaced))


def numerals_for(table: InputTable, rows: list[int], reading: Reading) -> Numerals:
    """Columns that are not used may still show which decimal mark the table has."""

    def cells() -> Iterator[str]:
        for column in table.span:
            role = next((role for role, c in table.columns.items() if c == column), None)
            if role in _AMOUNTS or (role is None and table.is_measure(column)):
                yield from table.grid.column(column, rows)

    return Numerals(table.grid, reading, cells())


def add_columns(table: InputTable, role: str, rows: list[int], reading: Reading) -> None:
    """Where the user named several columns, give the table a grid with their sums in the first."""
    if not table.added:
        return
    grid, columns = table.grid, [table.columns[role], *table.added]
    cells = [grid.cell(row, column) for row in rows for column in columns]
    values = read_block(grid, rows, columns, cells, role, reading)
    table.grid = replace(grid, rows=list(grid.rows))
    for row in rows:
        if terms := [values[cell] for column in columns if (cell := grid.cell(row, column))]:
            line = table.grid.rows[row] = grid.rows[row] + [""] * (columns[0] + 1 - len(grid.rows[row]))
            line[columns[0]] = str(sum(terms))


def amounts(table: InputTable, role: str, rows: list[int], numerals: Numerals) -> list[Number]:
    """A column of quantities or weights, none of which may be missing or negative."""
    column = table.columns[role]
    cells = table.grid.column(column, rows)
    values = numerals.read(cells, lambda k: table.grid.place(rows[k], column), role)
    for text, value in values.items():
        if value < 0:
            place = table.grid.place(rows[cells.index(text)], column)
            raise InputError(f"{place}: the {role} {shown(text)} is negative")
    return list(map(values.__getitem__, cells))
