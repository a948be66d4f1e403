"""Demand from a table of its own, joined to the routes by part."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...._support.errors import InputError
from ...._support.formatting import nearest
from ..grid import Grid, listed, shown
from ..options import Choice, Options, Reading, Undecided
from ..sources import grids, load
from ..stations import Found
from ..tables.bodies import add_columns, amounts, body_rows, numerals_for
from ..tables.headers import InputTable, spans
from ..tables.numerals import Number, is_number
from ..tables.table_finder import headers
from ..tables.unused_columns import warn_unused
from ..vocabulary import key, numbered, roles


def joined(
    names: list[str], place: Callable[[int], str], weighed: bool, reading: Reading
) -> tuple[dict[str, list[Number]], str]:
    """Each part's quantity, its weight too unless the routes are `weighed`, and where they came from.

    `place` names the cell of the routes that has the name at an index.
    """
    source, given = reading.options["quantities"], reading.options
    if hasattr(source, "items") and not hasattr(source, "columns"):
        source = [("part", "quantity"), *source.items()]
    options: Options = {
        "sheet": given.get("quantities_sheet"),
        "quantity_column": given.get("quantity_column"),
        "decimal": given.get("decimal"),
        "encoding": given.get("encoding"),
    }
    if "quantities" not in reading.loaded:
        reading.loaded["quantities"] = load(source, options)
    own, content = reading.loaded["quantities"]
    own = replace(own, options=options, warnings=list(own.warnings), offers=[])
    if isinstance(source, list) and isinstance(content, list):
        own.source = content[0].source = "the given mapping"
    table = _table(grids(content, own), own, reading.column("part"))
    if not weighed and reading.column("weight") != "none":
        own.options["weight_column"] = reading.column("weight")
        table.take_number("weight", own)
    warn_unused(table, "quantity", own)
    rows = body_rows(table, own)
    add_columns(table, "quantity", rows, own)
    grid, column = table.grid, table.columns["part"]
    index: dict[str, int] = {}
    for k, name in enumerate(grid.column(column, rows)):
        if not name:
            raise grid.error(rows[k], column, "the part is missing")
        if index.setdefault(key(name), k) != k:
            raise grid.error(rows[k], column, f"part {shown(name)} is repeated")
    keys = list(map(key, names))
    spare = sorted(rows[index[name]] for name in index.keys() - set(keys))
    extra = dict(zip(grid.column(column, spare), spare, strict=True))
    if missing := [name for name, k in zip(names, keys, strict=True) if k not in index]:
        for name in missing[:20]:
            if near := nearest(name, extra):
                cause = f"{shown(near)} has no route, and {shown(name)} in {place(names.index(name))}, has no"
                raise grid.error(extra[near], column, f"{cause} quantity; is one misspelt?")
        cause = f"{grid.title} has no quantity for part {listed(missing)}; give 0 for a part that is not made"
        raise InputError(f"{place(names.index(missing[0]))}: {cause}")
    if extra:
        own.warn(f"no route for part {listed(list(extra))}")
    numerals = numerals_for(table, rows, own)
    wanted = [rows[index[k]] for k in keys]
    loads = {role: amounts(table, role, wanted, numerals) for role in table.columns if role != "part"}
    reading.warnings += [f"in {grid.title}: {warning}" for warning in own.warnings]
    reading.offers += [(f"in {grid.title}: {text}", *rest) for text, *rest in own.offers]  # type: ignore[misc]
    return loads, f"quantities from {grid.title}, {table.used()}"


def offer_demand(routes: Found, sheets: list[Grid], reading: Reading) -> None:
    """Say so if routes have no quantities, and another table of the file has some."""
    given, own = reading.options.get("quantities") is not None or reading.column("quantity"), routes.extent
    if given or own is None or not {"quantity", "votes"}.isdisjoint(own.roles.values()):
        return
    for grid in sheets:
        tops = [table.top for rank, table in _demand_tables(grid, reading) if rank == 0]
        if any(grid is not own.grid or top != own.top for top in tops):
            where = "another table" if grid is own.grid else f"sheet {grid.sheet!r}"
            join = [Choice("them", {"quantities": reading.file})] if reading.file else []
            return reading.offer(f"each quantity is 1, though {where} has some", join)


def _demand_tables(grid: Grid, reading: Reading, part: str | None = None) -> Iterator[tuple[int, InputTable]]:
    """Tables of parts and numbers, each after its rank. Rank 0 has a known quantity and no routes."""
    rows = grid.filled(0, 500)
    named = [(top, grid.rows[top]) for top in rows if part and key(part) in map(key, grid.rows[top][:100])]
    for top, header in dict([*named[:1], *headers(grid, rows)]).items():
        for span in spans(header, len(header)):
            table = InputTable(grid, top, header, span, "routes")
            table.take("part", reading)
            if column := [c for c in span if part and key(header[c]) == key(part)]:
                table.columns["part"] = column[0]
            known = table.candidates("quantity", reading)
            if table.columns and (known or any(header[c] and table.numeric(c) for c in table.free)):
                routed = any(numbered(header[c]) or {"route", "machine"} & {*roles(header[c])} for c in span)
                yield (0 if known else 2) + routed, table


def _table(sheets: list[Grid], reading: Reading, part: str | None) -> InputTable:
    found = [ranked for grid in sheets for ranked in _demand_tables(grid, reading, part)]
    found = found or [(0, table) for grid in sheets if (table := _two_columns(grid))]
    if not found:
        raise InputError(
            f"{reading.source}: found no table with a column of parts and a column of quantities"
        )
    best, table = min(found, key=lambda ranked: ranked[0])
    if len(names := list(dict.fromkeys(t.grid.sheet or "" for rank, t in found if rank == best))) > 1:
        choices = [Choice("those of that sheet", {"quantities_sheet": name}) for name in names]
        raise Undecided(f"{reading.source}: sheets {listed(names)} each hold quantities", choices)
    table.take_number("quantity", reading)
    if "quantity" not in table.columns:
        numbers = list(filter(table.numeric, table.free))
        if len(numbers) != 1 or "weight" in roles(table.heading(numbers[0])):
            cause = f"{table.grid.place(table.top, table.span[0])}: no column is headed as the quantity"
            raise Undecided(cause, [table.choice("quantity", column) for column in numbers], doubted=True)
        table.columns["quantity"] = numbers[0]
    return table


def _two_columns(grid: Grid) -> InputTable | None:
    """Parts and then quantities, with no header or an unknown one."""
    for first in grid.filled(0, 20):
        if len(span := [c for c, cell in enumerate(grid.rows[first]) if cell]) == 2:
            top, header = (
                (first - 1, []) if is_number(grid.cell(first, span[1])) else (first, grid.rows[first])
            )
            return InputTable(grid, top, header, span, "routes", {"part": span[0]})
    return None
