"""Demand from a table of its own, joined to the routes by part."""

from collections.abc import Iterator

from ...errors import InputError
from ..options import Options, Reading
from ..sources import grids, load
from ..tables.bodies import amounts, body_rows, numerals_for, warn_unused
from ..tables.grid import Grid, listed, shown
from ..tables.headers import Table, spans
from ..tables.numerals import Number, is_number
from ..vocabulary import key, numbered, roles


def joined(names: list[str], weighed: bool, reading: Reading) -> tuple[dict[str, list[Number]], str]:
    """Each part's quantity, its weight too unless the routes are `weighed`, and where they came from."""
    source, given = reading.options["quantities"], reading.options
    if hasattr(source, "items") and not hasattr(source, "columns"):
        source = [("part", "quantity"), *source.items()]
    options: Options = {
        "sheet": given.get("quantities_sheet"),
        "quantity_column": given.get("quantity_column"),
        "decimal": given.get("decimal"),
        "encoding": given.get("encoding"),
    }
    own, content = load(source, options)
    if isinstance(source, list) and not isinstance(content, str):
        own.source = content[0].source = "the given mapping"
    table = _table(grids(content, own), own, reading.column("part"))
    if not weighed and reading.column("weight") != "none":
        own.options["weight_column"] = reading.column("weight")
        table.take_number("weight", own)
    warn_unused(table, "quantity", own)
    rows = body_rows(table, own)
    grid, column = table.grid, table.columns["part"]
    index: dict[str, int] = {}
    for k, name in enumerate(grid.column(column, rows)):
        if not name:
            raise grid.error(rows[k], column, "the part is missing")
        if index.setdefault(key(name), k) != k:
            raise grid.error(rows[k], column, f"part {shown(name)} is repeated")
    keys = list(map(key, names))
    if missing := [name for name, k in zip(names, keys, strict=True) if k not in index]:
        raise InputError(
            f"{grid.title}: no quantity for part {listed(missing)}; give 0 for a part that is not made"
        )
    if extra := sorted(index[k] for k in index.keys() - set(keys)):
        own.warn(f"no route for part {listed([grid.cell(rows[k], column) for k in extra])}")
    numerals = numerals_for(table, rows, own)
    wanted = [rows[index[k]] for k in keys]
    loads: dict[str, list[Number]] = {
        r: amounts(table, r, wanted, numerals) for r in ("quantity", "weight") if r in table.columns
    }
    reading.warnings += [f"in {grid.title}: {warning}" for warning in own.warnings]
    return loads, f"quantities from {grid.title}, {table.used()}"


def demand_tables(grid: Grid, reading: Reading, part: str | None = None) -> Iterator[Table]:
    """Tables of parts and numbers. Rank 0 has a known header for the quantity and no routes."""
    seen = set()
    for top in grid.filled(0, 500):
        header = grid.rows[top]
        for span in spans(header, len(header)) if tuple(header) not in seen else ():
            table = Table(grid, top, header, span, "quantities")
            table.take("part", reading)
            if named := [c for c in span if part and key(header[c]) == key(part)]:
                table.columns["part"] = named[0]
            numbers = [c for c in span if c not in table.columns.values() and header[c] and table.numeric(c)]
            known = table.candidates("quantity", reading)
            if table.columns and (known or numbers):
                seen.add(tuple(header))
                routed = any(
                    numbered(header[c]) or {"route", "machine"} & roles(header[c]).keys() for c in span
                )
                table.rank = 2 * (not known) + routed
                yield table


def _table(sheets: list[Grid], reading: Reading, part: str | None) -> Table:
    found = [table for grid in sheets for table in demand_tables(grid, reading, part)]
    found = found or [table for grid in sheets if (table := _two_columns(grid))]
    if not found:
        raise InputError(
            f"{reading.source}: found no table with a column of parts and a column of quantities"
        )
    table = min(found, key=lambda table: table.rank)
    if others := [t.grid.sheet or "" for t in found if t.rank == table.rank and t.grid is not table.grid]:
        names = listed([table.grid.sheet or "", *others])
        raise InputError(
            f"{reading.source}: sheets {names} each hold quantities; choose with --quantities-sheet"
        )
    table.take_number("quantity", reading)
    if "quantity" not in table.columns:
        numbers = [c for c in table.span if c != table.columns["part"] and table.numeric(c)]
        if len(numbers) != 1 or "weight" in roles(table.heading(numbers[0])):
            names = ", ".join(map(table.name, numbers))
            cause = f"no column is headed as the quantity; choose among {names} with --quantity-column"
            raise table.grid.error(table.top, table.span[0], cause)
        table.columns["quantity"] = numbers[0]
    return table


def _two_columns(grid: Grid) -> Table | None:
    """Parts and then quantities, with no header or an unknown one."""
    first = next((row for row in grid.filled(0, 20) if sum(map(bool, grid.rows[row])) == 2), None)
    if first is None:
        return None
    span = [c for c, cell in enumerate(grid.rows[first]) if cell]
    headed = not is_number(grid.cell(first, span[1]))
    return Table(
        grid,
        first - (not headed),
        grid.rows[first] if headed else [],
        span,
        "quantities",
        0,
        {"part": span[0]},
    )
