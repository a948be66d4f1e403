"""Find route tables and flow lists, by their headers or else by their cells."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from ..options import Reading
from ..vocabulary import SURE, numbered, roles
from .forms import FORMS
from .grid import Grid
from .headers import Table, named_columns, spans
from .numerals import is_number, is_text
from .route_cells import ARROW


def find_tables(grid: Grid, rows: list[int], reading: Reading) -> Iterator[Table]:
    """The tables whose header is among these rows. A header that comes again starts no new table."""
    seen = set()
    sure: list[Table] = []
    named = [name for role in ("route", "machine", "from") if (name := reading.column(role))]
    if named:  # A column's header is looked for first, and only then is the name taken as a letter.
        headed = [top for top in rows if named_columns(named[0], grid.rows[top], 0)]
        widest = max((sum(map(bool, grid.rows[top])) for top in rows[:30]), default=0)
        rows = headed or [top for top in rows if 2 * sum(map(bool, grid.rows[top])) > widest][:1]
    for top in rows:
        header = grid.rows[top]
        if tuple(header) in seen or not (named or any(map(roles, header[:100]))):
            continue
        seen.add(tuple(header))
        below = grid.filled(top + 1, 30)
        if named and not headed and _is_data(header, reading):
            top, header = top - 1, []
        elif below and _second_header(header, grid.rows[below[0]]):
            top = below[0]
            header = [low or high for high, low in zip_longest(header, grid.rows[top], fillvalue="")]
            seen.add(tuple(grid.rows[top]))
        width = max(len(header), *(len(grid.rows[row]) for row in (max(top, 0), *below)))
        for span in spans(header, width):
            found = (form(Table(grid, top, header, span), reading) for form in FORMS)
            table = next((t for t in found if t and fits(t.form, reading)), None)
            if table and (named or not (_is_title(table, below) or _is_row_of(table, sure))):
                sure += [table] * (table.rank < 3)
                yield table


def _is_row_of(table: Table, earlier: list[Table]) -> bool:
    """Machines called `I` and `J` are not headers, in a row of a table that is surely one."""
    return table.rank > 2 and any(set(table.span) & set(other.span) for other in earlier)


def _is_data(cells: list[str], reading: Reading) -> bool:
    """Whether a first row is already a part or a flow, in a table whose columns are named by letter."""
    steps = named_columns(reading.column("route"), [], len(cells))
    rest = [cell for c, cell in enumerate(cells) if len(steps) < 2 or c not in steps]
    digits = any(re.search(r"\d", cell) or ARROW.search(cell) for cell in rest)
    return digits and not any("part" in roles(cell) for cell in cells)


def fits(form: str, reading: Reading) -> bool:
    """Whether the user's --format allows this form."""
    stated = reading.options.get("format")
    wider = "routes" if form in ("steps", "operations", "visits") else "chart" if form == "matrix" else form
    return stated in (None, form, wider)


def _is_title(table: Table, below: list[int]) -> bool:
    """`Routing sheet` with no other known header beside it is a title, unless routes stand under it."""
    if table.form not in ("routes", "steps") or table.columns.keys() - {"route"}:
        return False
    route = table.steps[0] if table.steps else table.columns["route"]
    if any(ARROW.search(cell) for cell in table.sample(route)[:1]) or numbered(table.heading(route)):
        return False
    headed = any(min(roles(c).values(), default=SURE) < SURE for r in below[:5] for c in table.grid.rows[r])
    alone = sum(map(bool, table.header)) == 1 and roles(table.heading(route)).get("route") != 0
    return headed or alone or not table.sample(route)


def _second_header(header: list[str], cells: list[str]) -> bool:
    """Whether the next row numbers the steps under a merged `Route`, with nothing under `Part`."""
    parts = [c for c, cell in enumerate(header) if "part" in roles(cell)]
    steps = [step[1] for cell in cells if (step := numbered(cell))]
    rising = len(steps) > 1 and steps == sorted(set(steps))
    return bool(parts) and rising and not any(cells[c] for c in parts if c < len(cells))


def bare_routes(grid: Grid, reading: Reading) -> Table | None:
    """A column of routes with arrows, under a header that is unknown or missing."""
    rows = grid.filled(0, 40)
    width = max((len(grid.rows[row]) for row in rows), default=0)
    arrows = [[row for row in rows if ARROW.search(grid.cell(row, c))] for c in range(min(width, 100))]
    route = max(range(len(arrows)), key=lambda c: len(arrows[c]), default=None)
    if route is None or not arrows[route] or any(cell[:1] == "<" for cell in grid.column(route, rows)):
        return None
    first = next(
        row
        for row in rows
        if grid.cell(row, route)
        and (width == 1 or sum(map(bool, grid.rows[row])) > 1 or row in arrows[route])
    )
    headed = (
        first < arrows[route][0]
        and not any(map(is_number, grid.rows[first]))
        and not re.search(r"\d", grid.cell(first, route))
    )
    table = Table(
        grid, first - (not headed), grid.rows[first] if headed else [], list(range(width)), "routes", 4
    )
    table.columns["route"] = route
    table.take("part", reading)
    if "part" not in table.columns and route > 0 and all(map(is_text, table.sample(0))):
        table.columns["part"] = 0
    return table
