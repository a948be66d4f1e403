"""Find route tables and flow lists, by their headers or else by their cells."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from .grid import Grid
from .headers import Table, is_none, named_columns, spans, step_columns
from .numerals import DASHES, is_number, is_text
from .options import Reading
from .splitting import ARROW
from .words import MEASURE, STEP, SURE, is_total, numbered, plain, roles

SEQUENCE = re.compile(r"[^\d>]{0,12}\d+(?:[.,]\d+)?[^\W\d]?|\d{4}-\d\d-\d\d[ T:.\d]*|\d[\d\s.,]*")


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
            forms = (_flows, _steps, _operations, _routes, _visits, _unnumbered)
            found = (form(Table(grid, top, header, span), reading) for form in forms)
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


def _flows(table: Table, reading: Reading) -> Table | None:
    table.take("from", reading)
    table.take("to", reading)
    if len(table.columns) < 2:
        return None
    ranks = [roles(table.heading(c)).get(role, 0) for role, c in table.columns.items()]
    if max(ranks) == 2 and (table.candidates("machine", reading) or table.candidates("route", reading)):
        return None
    if max(ranks) == 2 and any(map(is_number, table.header)):
        return None
    others = [plain(table.heading(c)) for c in table.span if c not in table.columns.values()]
    measured = any(map(MEASURE.search, others)) and not table.candidates("flow", reading)
    return replace(table, form="flows", rank=5 if measured else 3 if max(ranks) == 2 else 1)


def _steps(table: Table, reading: Reading) -> Table | None:
    if named := reading.column("route"):
        table.steps = named_columns(named, table.header, max(table.span) + 1)
        table.take("part", reading)
        return replace(table, form="steps") if len(table.steps) > 1 else None
    wording, table.steps = step_columns(table)
    table.take("part", reading)
    sure = bool(STEP.search(wording))
    if len(table.steps) < 2 - sure or reading.column("machine") or not (sure or table.columns):
        return None
    if not sure and reading.options.get("format") != "steps":
        first = table.sample(table.steps[0])
        gaps = len(first) < len(table.grid.filled(table.top + 1, 30)) or "0" in first
        cells = {cell for c in table.steps for cell in table.sample(c)}
        if (gaps and _visits(replace(table, columns={}, steps=[]), reading)) or cells <= {"0", "1", "x", "X"}:
            return None
        if wording in ("#", "m #") and table.candidates("route", reading):
            return None
    return replace(table, form="steps", rank=0 if sure else 3)


def _operations(table: Table, reading: Reading) -> Table | None:
    for column in table.candidates("sequence", reading):
        cells = table.sample(column)
        if reading.column("sequence") or 2 * sum(bool(SEQUENCE.fullmatch(c)) for c in cells) > len(cells):
            table.columns["sequence"] = column
            break
    else:
        return None
    table.take("machine", reading)
    table.take("part", reading)
    if len(table.columns) < 3 or reading.column("route") or _has_arrows(table):
        return None
    hinted = roles(table.heading(table.columns["sequence"])).get("sequence", 0) == 2
    parts = table.sample(table.columns["part"])
    if hinted and len(set(parts)) == len(table.sample(table.columns["machine"])):
        return None
    return replace(table, form="operations")


def _has_arrows(table: Table) -> bool:
    named = [c for c in table.span if {"route", "machine"} & roles(table.heading(c)).keys()]
    return any(ARROW.search(cell) for c in named for cell in table.sample(c))


def _routes(table: Table, reading: Reading) -> Table | None:
    def listing(column: int) -> int:
        cells = table.sample(column)
        return 2 if any(map(ARROW.search, cells)) else any(re.search(r"\w[-\s,;|/–—]+\w", c) for c in cells)

    if reading.column("machine"):
        return None
    found = table.candidates("route", reading)
    if not reading.column("route"):
        machines = table.candidates("machine", reading)
        found += [c for c in machines if listing(c) == 2 or any("," in cell for cell in table.sample(c))]
        found = [
            c for c in found if listing(c) or not machines or not table.heading(c + 1) and table.sample(c + 1)
        ]
    if not found:
        return None
    route = table.columns["route"] = max(found, key=listing)
    table.take("part", reading)
    # A route may run on under blank headers: its commas were not quoted, or its header is merged.
    end = route + 1
    while end in table.span and not table.heading(end) and any(table.grid.column(end, _all(table))):
        end += 1
    spilled = [cell for c in range(route, end) for cell in table.sample(c)]
    if end > route + 1 and not any(re.search(r"[,;]", cell) or ARROW.search(cell) for cell in spilled):
        end = max(end, *map(len, table.grid.rows)) if end > table.span[-1] else end
        del table.columns["route"]
        if table.columns or roles(table.heading(route)).get("route") == 0:
            return replace(table, form="steps", steps=list(range(route, end)), rank=2)
        return None
    return replace(table, form="routes", rank=0 if listing(route) and len(table.columns) > 1 else 3)


def _all(table: Table) -> range:
    return range(table.top + 1, len(table.grid.rows))


def _visits(table: Table, reading: Reading) -> Table | None:
    """One column a machine, whose cells say at which steps the part comes there."""
    table.take("part", reading)
    numbers = {c for role in ("quantity", "weight") for c in table.candidates(role, reading)}
    others = [c for c in table.span if table.heading(c) and c not in {*numbers, *table.columns.values()}]
    table.steps = [
        c
        for c in others
        if not is_total(table.heading(c)) and all(visit_numbers(x) is not None for x in table.sample(c)[:3])
    ]
    if not table.columns or len(table.steps) < 2:
        return None
    rows = table.grid.filled(table.top + 1, 3)
    visits = [
        sorted(n for c in table.steps for n in visit_numbers(table.grid.cell(r, c)) or ()) for r in rows
    ]
    counting = all(v and v == [v[0] * k for k in range(1, len(v) + 1)] and v[0] in (1, 10) for v in visits)
    if (counting and any(len(v) > 1 for v in visits)) or reading.options.get("format") == "visits":
        return replace(table, form="visits", rank=3)
    return None


def visit_numbers(cell: str) -> list[int] | None:
    words = [] if cell in DASHES else re.findall(r"[^\s,;/]+", cell)
    return [int(w) for w in words if int(w)] if all(w.isdecimal() and len(w) < 9 for w in words) else None


def _unnumbered(table: Table, reading: Reading) -> Table | None:
    """One row an operation, in the order of the rows."""
    table.take("machine", reading)
    table.take("part", reading)
    wanted = reading.column("route") or (
        reading.column("sequence") and not is_none(reading.column("sequence"))
    )
    if len(table.columns) < 2 or wanted:
        return None
    parts, machines = (table.sample(table.columns[role]) for role in ("part", "machine"))
    sure = roles(table.heading(table.columns["part"])).get("part", 0) < 2
    return replace(table, form="operations", rank=4) if sure and len(set(parts)) < len(machines) else None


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
