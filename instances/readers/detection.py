"""Decide which form the input has, and which of its tables to read."""

from collections.abc import Iterable
from itertools import takewhile

from ..errors import InputError
from .charts.bare import read_bare
from .charts.labelled import read_chart
from .charts.lolib import lolib_start, read_lolib
from .charts.repairs import add_corner, spell_out
from .charts.search import Chart, find_charts
from .declared import DECLARED, declared_format
from .graphs.flow_lists import read_flows
from .options import Reading
from .routes.parts import read_routes
from .routes.quantities import demand_tables
from .sources import grids
from .stations import Found
from .tables.grid import Grid, NoTable, listed
from .tables.headers import ROLES, Table, is_none
from .tables.numerals import is_text
from .tables.search import bare_routes, find_tables, fits
from .vocabulary import roles

#: A header is looked for in this many rows, blank ones apart.
_SEARCHED = 1000


def understand(content: str | list[Grid], reading: Reading) -> Found:
    stated = reading.options.get("format")
    if isinstance(content, str) and (name := stated or declared_format(content)) in DECLARED:
        return DECLARED[name].read(content, reading)
    if stated is None and reading.source.lower().endswith(".edges"):
        stated = reading.options["format"] = "flows"
    if isinstance(content, str) and stated in (None, "lolib"):
        start = lolib_start(content, stated == "lolib")
        if start is not None:
            return read_lolib(content, start, reading)
    sheets = [grid for grid in grids(content, reading) if grid.filled(0, 1)]
    if not sheets:
        raise InputError(f"{reading.source}, row 1, column 1: every cell is empty")
    found = [table for grid in sheets for table in _tables(grid, reading)]
    if found:
        chosen = _choose(found, reading)
        if isinstance(chosen, Chart):
            return read_chart(chosen, reading)
        if chosen.form == "flows":
            return read_flows(chosen, reading)
        result = read_routes(chosen, reading)
        _mention_demand(chosen, sheets, reading)
        return result
    if not any(reading.column(role) for role in ("route", "machine", "from", "to")):
        for grid in sorted(sheets, key=lambda grid: grid.hidden):
            if bare := read_bare(grid, reading):
                if len(sheets) > 1:
                    reading.warn(
                        "no sheet has a known header, so the first with flows was read; --sheet chooses"
                    )
                return bare
    raise _nothing(sheets, reading)


def _tables(grid: Grid, reading: Reading) -> list[Table | Chart]:
    rows = grid.filled(0, _SEARCHED)
    add_corner(grid, rows)
    spell_out(grid, rows)
    tables = list(find_tables(grid, rows, reading))
    charts: list[Chart] = []
    if fits("chart", reading) and not any(reading.column(role) for role in ("route", "machine", "from")):
        sure = min((table.top for table in tables if table.rank == 0), default=len(grid.rows))
        inside = {row for table in tables if table.rank < 2 for row in _unbroken(table, rows)}
        rows = [row for row in rows if row < sure + 200 and row not in inside]
        charts = list(find_charts(grid, rows, False))
        if not charts and reading.options.get("format") == "chart":
            charts = _unconvincing_chart(grid, rows)
    # A chart's labels may look like headers, and numbered steps beside numbered parts like labels.
    charts = [c for c in charts if not any(t.top == c.top and _outranks(t, c) for t in tables)]
    tables = [
        t
        for t in tables
        if not any(c.top - (t.rank > 0) <= t.top <= c.rows[-1] and _overlap(t, c) for c in charts)
    ]
    if not tables and not charts and fits("routes", reading) and not reading.column("route"):
        tables = [table] if (table := bare_routes(grid, reading)) else []
    return sorted([*tables, *charts], key=lambda table: table.top)


def _unbroken(table: Table, rows: list[int]) -> Iterable[int]:
    """The table's rows down to the first gap, unless there is room for a chart beside them."""
    column = min([*table.columns.values(), *table.steps])
    beside = max(len(table.grid.rows[row]) for row in rows) > len(table.header) or "" in table.header
    return takewhile(
        lambda row: not beside and table.grid.cell(row, column), (r for r in rows if r > table.top)
    )


def _overlap(table: Table, chart: Chart) -> bool:
    return any(chart.left <= c <= chart.columns[-1] for c in (*table.columns.values(), *table.steps))


def _outranks(table: Table, chart: Chart) -> bool:
    part = table.columns.get("part")
    return part == chart.left and roles(table.heading(part)).get("part", 0) < 2 and _overlap(table, chart)


def _unconvincing_chart(grid: Grid, rows: list[int]) -> list[Chart]:
    """What --format chart takes as labelled, though its rows and columns share few labels."""
    for chart in find_charts(grid, rows[:20], True):
        across = [grid.cell(chart.top, c) for c in chart.columns]
        down = grid.column(chart.left, chart.rows)
        counting = across == down == [str(k + 1) for k in range(len(across))]
        if counting or (all(map(is_text, across + down)) and not set(across).isdisjoint(down)):
            return [chart]
    return []


def _choose(found: list[Table | Chart], reading: Reading) -> Table | Chart:
    def describe(table: Table | Chart) -> str:
        sheet = "" if table.grid.sheet is None else f" of sheet {table.grid.sheet!r}"
        return f"--table {next(k for k, t in enumerate(found, 1) if t is table)} is {table.summary}{sheet}"

    if (number := reading.options.get("table")) is not None:
        if not 1 <= number <= len(found):
            raise InputError(
                f"{reading.source}: there is no table {number}; {', '.join(map(describe, found))}"
            )
        return found[number - 1]
    best = min(found, key=lambda table: (table.rank == 5, table.grid.hidden, table.rank))
    rivals = [t for t in found if (t.rank, t.grid.hidden) == (best.rank, best.grid.hidden)]
    if len(sheets := list(dict.fromkeys(t.grid.sheet or "" for t in rivals))) > 1:
        raise InputError(f"{reading.source}: sheets {listed(sheets)} could each be read; choose with --sheet")
    if best.rank == 5:
        reading.warn("the table seems to hold distances, times or costs, and they were read as flows")
    if others := [table for table in found if table is not best]:
        reading.warn(f"other tables were not read: {', '.join(map(describe, others[:5]))}")
    return best


def _mention_demand(table: Table, sheets: list[Grid], reading: Reading) -> None:
    if (
        "quantity" in table.columns
        or reading.options.get("quantities") is not None
        or reading.column("quantity")
    ):
        return
    for grid in sheets:
        if any(other.rank == 0 for other in demand_tables(grid, reading)):
            where = "another table" if grid is table.grid else f"sheet {grid.sheet!r}"
            reading.warn(
                f"each quantity is 1, though {where} has some; --quantities with this file joins them"
            )
            return


def _nothing(sheets: list[Grid], reading: Reading) -> InputError:
    grid = sheets[0]
    top = max(grid.filled(0, 10), key=lambda row: sum(map(bool, grid.rows[row])))
    start = f"row {top + grid.first_row} has {listed([cell for cell in grid.rows[top] if cell], 10)}"
    start += "" if grid.sheet is None else f" in sheet {grid.sheet!r}"
    named = [
        f"--{r}-column {reading.column(r)!r}"
        for r in ROLES
        if reading.column(r) and not is_none(reading.column(r))
    ]
    if stated := reading.options.get("format"):
        named.append(f"--format {stated}")
    if named:
        return InputError(f"{reading.source}: no table fits {' and '.join(named)}; {start}")
    return NoTable(
        f"{reading.source}: found no routes, from-to chart, flow list or LOLIB matrix; {start}. "
        "Name the columns with --route-column, with --part-column and --machine-column, "
        "or with --from-column and --to-column"
    )
