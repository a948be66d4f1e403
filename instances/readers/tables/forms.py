"""The forms of a table with a header. Each test gives the table with its columns chosen, or None."""

import re
from dataclasses import replace

from ..options import Reading
from ..vocabulary import MEASURE, STEP, is_total, plain, roles
from .headers import Table, is_none, named_columns, step_columns
from .numerals import DASHES, is_number
from .route_cells import ARROW

SEQUENCE = re.compile(r"[^\d>]{0,12}\d+(?:[.,]\d+)?[^\W\d]?|\d{4}-\d\d-\d\d[ T:.\d]*|\d[\d\s.,]*")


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
        if reading.column("sequence") or 2 * sum(
            is_number(c) or bool(SEQUENCE.fullmatch(c)) for c in cells
        ) > len(cells):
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
    return any(
        3 * sum(bool(ARROW.search(cell)) for cell in cells) > len(cells) for cells in map(table.sample, named)
    )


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
    if not listing(route) and not reading.column("route") and roles(table.heading(route)).get("route", 2) > 1:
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


#: In the order in which they are tried.
FORMS = (_flows, _steps, _operations, _routes, _visits, _unnumbered)
