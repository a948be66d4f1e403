"""Find route tables and flow lists, by their headers or else by their cells."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from ...._support.lazy_regex import lazy_regex
from ..evidence import Evidence
from ..options import Reading
from ..vocabulary import SURE, corner_halves, is_known, numbered, roles
from .clues import header_votes, stacked, starts_again
from .forms import FORMS
from .grid import Grid
from .headers import POSITION, InputTable, named_columns, spans
from .numerals import is_text
from .route_cells import ARROW

#: A sheet is also read with its columns as rows if it has at most this many cells.
_TURNED = 200_000
#: Markup and programs have arrows too.
_CODE = lazy_regex(r"^<|\{$|^\}")


def find_tables(grid: Grid, rows: list[int], reading: Reading) -> Iterator[InputTable]:
    """Every reading of each table whose header is among these rows."""
    named = next((name for role in ("route", "machine", "from") if (name := reading.column(role))), None)
    found = _named_headers(grid, rows, named) if named else list(headers(grid, rows))
    if not found and not named and reading.options.get("format") in ("steps", "visits"):
        top = first_wide_row(grid)  # Numbers under a blank corner are a header only on the user's word.
        found = [] if grid.cell(top, 0) else [(top, ["Part", *grid.rows[top][1:]])]
    for top, header in found:
        below = grid.filled(top + 1, 30)
        width = max(len(header), *(len(grid.rows[row]) for row in (max(top, 0), *below)))
        for span in spans(header, width):
            for table in (
                table for form in FORMS for table in form(InputTable(grid, top, header, span), reading)
            ):
                if named or reading.options.get("format") == table.form:
                    table = replace(table, doubt="")
                if fits(table.form, reading) and (named or _is_headed(table, below)):
                    yield table


def headers(grid: Grid, rows: list[int]) -> Iterator[tuple[int, list[str]]]:
    """The rows that have a known word, each with the row under it if the two make one header.

    A header that comes again starts no new table.
    """
    seen: dict[tuple[str, ...], int] = {}
    for row in rows:
        first = seen.get(tuple(grid.rows[row]))
        if _has_known_words(grid.rows[row][:100]) if first is None else starts_again(grid, first, row):
            top, header = _whole_header(grid, row)
            seen[tuple(grid.rows[row])] = seen[tuple(grid.rows[top])] = top
            yield top, header


def _has_known_words(cells: list[str]) -> bool:
    return any(map(roles, cells)) or sum(bool(numbered(c)) for c in cells if not c.isdecimal()) > 1


def _whole_header(grid: Grid, top: int) -> tuple[int, list[str]]:
    for below in grid.filled(top + 1, 1):
        if both := stacked(grid.rows[top], grid.rows[below]):
            return below, both
    return top, grid.rows[top]


def _named_headers(grid: Grid, rows: list[int], name: str) -> list[tuple[int, list[str]]]:
    """The headers with the user's name for a column. A letter or a number in a row of data is none."""
    first = first_wide_row(grid)
    if POSITION.fullmatch(name):
        rows = [top for top in rows[:30] if top <= first or sum(map(is_known, grid.rows[top])) > 1]
    tops = {tuple(grid.rows[top]): top for top in reversed(rows) if named_columns(name, grid.rows[top], 0)}
    if POSITION.fullmatch(name):
        headed = [top for top in sorted(tops.values()) or [first] if _may_be_header(grid, top, name)]
        return [_whole_header(grid, top) for top in headed] or [(first - 1, [])]
    found = [_whole_header(grid, top) for top in sorted(tops.values())]
    found = [(top, header) for top, header in found if named_columns(name, header, 0)]
    found = found or [(top, header) for top, header in headers(grid, rows) if named_columns(name, header, 0)]
    return found or [(top, grid.rows[top]) for top in sorted(tops.values())]


def first_wide_row(grid: Grid) -> int:
    """Where a table starts, under its titles."""
    filled = {row: sum(map(bool, grid.rows[row])) for row in grid.filled(0, 30)}
    return next(row for row, cells in filled.items() if 2 * cells > max(filled.values()))


def _may_be_header(grid: Grid, top: int, name: str) -> bool:
    cells = grid.rows[top]
    steps = named_columns(name, [], len(cells)) if ":" in name else []
    numbers = [c for c in steps if cells[c].isdecimal()]
    counting = [int(cells[c][:9]) for c in numbers] == list(range(1, len(steps) + 1))
    return header_votes(grid, top, range(len(cells)), steps if counting else ()) >= 0


def fits(form: str, reading: Reading) -> bool:
    """Whether the user's --format allows this form."""
    stated = reading.options.get("format")
    wider = "routes" if form in ("steps", "operations", "visits") else "chart" if form == "matrix" else form
    return stated in (None, form, wider)


def _is_headed(table: InputTable, below: list[int]) -> bool:
    """Whether the row that was taken as the table's header is neither data nor a title."""
    part = table.heading(table.columns["part"]) if "part" in table.columns else ""
    if table.header is table.grid.rows[table.top]:
        labels = table.steps if len(part) > 1 and "part" in roles(part) else ()
        if header_votes(table.grid, table.top, table.span, labels) < 0:
            return False
    if table.form not in ("routes", "steps") or table.columns.keys() - {"route"}:
        return True
    # `Routing sheet` with no other known header beside it is a title, unless routes stand under it.
    route = table.steps[0] if table.steps else table.columns["route"]
    if any(ARROW.search(cell) for cell in table.sample(route)[:1]) or numbered(table.heading(route)):
        return True
    headed = any(min(roles(c).values(), default=SURE) < SURE for r in below[:5] for c in table.grid.rows[r])
    alone = sum(map(bool, table.header)) == 1 and roles(table.heading(route)).get("route") != 0
    return not headed and not alone and bool(table.sample(route))


def turned_visits(grid: Grid, reading: Reading) -> Iterator[InputTable]:
    """A matrix with one row a machine and one column a part, as papers on cell formation print it."""
    top = first_wide_row(grid)
    if len(grid.rows) * max(map(len, grid.rows)) > _TURNED or not fits("visits", reading):
        return
    left = next(
        c for row in grid.filled(top + 1, 1) or [top] for c, cell in enumerate(grid.rows[row]) if cell
    )
    corner = corner_halves(grid.cell(top, left))[0]
    if corner and roles(corner).get("machine", SURE) >= SURE:
        return
    rows = [list(cells) for cells in zip_longest(*[[]] * top, *grid.rows[top:], fillvalue="")]
    rows[left][top] = "Part"
    for table in find_tables(replace(grid, rows=rows, turned=grid), [left], reading):
        if table.form == "visits" and not table.doubt:
            yield replace(table, evidence=Evidence.SHAPE)


def bare_routes(grid: Grid, reading: Reading) -> Iterator[InputTable]:
    """A column of routes with arrows, under a header that is unknown or missing."""
    rows = grid.filled(0, 40)
    width = max((len(grid.rows[row]) for row in rows), default=0)
    arrows = [[row for row in rows if ARROW.search(grid.cell(row, c))] for c in range(min(width, 100))]
    route = max(range(len(arrows)), key=lambda c: len(arrows[c]), default=None)
    if route is None or not arrows[route] or not fits("routes", reading):
        return
    if any(map(_CODE.search, grid.column(route, rows))):
        return
    first = next(
        row
        for row in rows
        if grid.cell(row, route)
        and (width == 1 or sum(map(bool, grid.rows[row])) > 1 or row in arrows[route])
    )
    # A first route of one machine has no arrow either, but its machine comes again.
    visited = {name.strip() for row in arrows[route] for name in ARROW.split(grid.cell(row, route))}
    headed = (
        first < arrows[route][0]
        and grid.cell(first, route) not in visited
        and not re.search(r"\d", grid.cell(first, route))
        and header_votes(grid, first, range(width), [route]) >= 0
    )
    table = InputTable(grid, first - (not headed), grid.rows[first] if headed else [], list(range(width)))
    table.columns["route"] = route
    table.take("part", reading)
    if "part" not in table.columns and route > 0 and all(map(is_text, table.sample(0))):
        table.columns["part"] = 0
    yield table.read_as("routes", Evidence.SHAPE, "", "a route in each row")
