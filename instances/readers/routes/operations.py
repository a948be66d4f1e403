"""Route tables with one row an operation, as ERP systems export them."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from ..options import Reading
from ..tables.bodies import amounts, numerals_for
from ..tables.forms import SEQUENCE
from ..tables.grid import listed, shown
from ..tables.headers import Table
from ..tables.numerals import Number, is_number
from ..vocabulary import key, natural, roles


def read_operations(
    table: Table, rows: list[int], reading: Reading
) -> tuple[list[str], list[list[str]], dict[str, list[Number]], list[int]]:
    """Each part's name, route, quantity and weight, and first row."""
    grid = table.grid
    machines = grid.column(table.columns["machine"], rows)
    if "sequence" in table.columns:
        places = _sequence(table, rows, machines, reading)
    else:
        places = list(range(len(rows)))
        reading.warn("operations were taken in the order of the rows; --sequence-column names their numbers")
    names, groups = _parts(table, rows, machines, places, reading)
    if idle := [
        k for k, m in enumerate(machines) if not m and grid.cell(rows[k], table.columns.get("sequence", -1))
    ]:
        raise grid.error(rows[idle[0]], table.columns["machine"], "the operation has no machine")
    routes, repeated = [], []
    for name, group in zip(names, groups, strict=True):
        steps = sorted(filter(machines.__getitem__, group), key=places.__getitem__)
        if not steps:
            raise grid.error(rows[group[0]], table.columns["machine"], f"part {shown(name)} has no operation")
        for a, b in pairwise(steps):
            if places[a] == places[b]:
                if key(machines[a]) != key(machines[b]):
                    raise grid.error(
                        rows[b],
                        table.columns["sequence"],
                        f"part {shown(name)} has this operation on {shown(machines[b])}, and in row "
                        f"{rows[a] + grid.first_row} on {shown(machines[a])}; keep one of the two, or name "
                        "the column that tells the routes apart with --part-column",
                    )
                repeated.append(name)
        routes.append([machines[k] for k in steps])
    if repeated:
        reading.warn(
            f"an operation that is listed twice counts once: part {listed(list(dict.fromkeys(repeated)))}"
        )
    loads: dict[str, list[Number]] = {
        role: _per_part(table, role, rows, groups, reading)
        for role in ("quantity", "weight")
        if role in table.columns
    }
    return names, routes, loads, [rows[group[0]] for group in groups]


def _sequence(table: Table, rows: list[int], machines: list[str], reading: Reading) -> list[int]:
    """Each operation's place among the different sequence numbers."""
    grid, column = table.grid, table.columns["sequence"]
    cells = [
        cell if machine else "" for cell, machine in zip(grid.column(column, rows), machines, strict=True)
    ]
    at = [k for k, machine in enumerate(machines) if machine]
    texts = [cells[k] for k in at]
    different = dict.fromkeys(texts)
    values: dict[str, Any]
    for text in different:
        if not is_number(text) and not SEQUENCE.fullmatch(text):
            cause = f"{shown(text)} is not a number" if text else "is missing"
            raise grid.error(rows[at[texts.index(text)]], column, f"the sequence number {cause}")
    if all(map(is_number, different)):
        numerals = numerals_for(table, rows, reading)
        values = numerals.read(texts, lambda k: grid.place(rows[at[k]], column), "sequence number")
    else:
        values = {text: tuple(natural(re.sub(r"^\D+", "", text))) for text in different}
    place = {value: k for k, value in enumerate(sorted(set(values.values())))}
    ranks = {text: place[value] for text, value in values.items()}
    return [ranks.get(cell, -1) for cell in cells]


def _parts(
    table: Table, rows: list[int], machines: list[str], places: list[int], reading: Reading
) -> tuple[list[str], list[list[int]]]:
    """Group the operations by part, or by order if a part's operations come once for each order."""

    def distinct(groups: list[list[int]]) -> bool:
        return sum(len({places[k] for k in g if machines[k]}) for g in groups) == sum(map(bool, machines))

    first = table.columns["part"]
    if not table.grid.cell(rows[0], first):
        raise table.grid.error(rows[0], first, "the part is missing")
    names, groups = _grouped(table.grid.column(first, rows))
    others = [
        c for c in table.candidates("part", reading) if c != first and roles(table.heading(c))["part"] == 1
    ]
    if others and not distinct(groups):
        orders = table.grid.column(others[0], rows)
        parts = table.grid.column(first, rows)
        if all(orders) and all(parts):
            by_order = _grouped([f"{part} / {order}" for part, order in zip(parts, orders, strict=True)])
            if distinct(by_order[1]):
                reading.warn(f"each {table.name(others[0])} of a part was read as a route of its own")
                return by_order
    return names, groups


def _grouped(cells: list[str]) -> tuple[list[str], list[list[int]]]:
    """A blank stands for the part above, as in merged cells."""
    keys = {cell: key(cell) for cell in set(cells)}
    groups: dict[str, list[int]] = defaultdict(list)
    group: list[int] = []
    for k, cell in enumerate(cells):
        if cell:
            group = groups[keys[cell]]
        group.append(k)
    return [cells[group[0]] for group in groups.values()], list(groups.values())


def _per_part(
    table: Table, role: str, rows: list[int], groups: list[list[int]], reading: Reading
) -> list[Number]:
    """A part's quantity or weight stands in any of its rows, and they must agree."""
    grid, column = table.grid, table.columns[role]
    cells = grid.column(column, rows)
    row_of = dict(zip(reversed(cells), reversed(rows), strict=True))
    given = sorted(row for cell, row in row_of.items() if cell)
    numbers = amounts(table, role, given, numerals_for(table, rows, reading))
    value = dict(zip(grid.column(column, given), numbers, strict=True))
    found = []
    for group in groups:
        first, *others = dict.fromkeys(filter(None, map(cells.__getitem__, group))) or [""]
        if not first:
            raise grid.error(rows[group[0]], column, f"the {role} is missing")
        for other in others:
            if value[other] != value[first]:
                here, there = (next(rows[k] for k in group if cells[k] == cell) for cell in (other, first))
                raise grid.error(
                    here,
                    column,
                    f"the part's {role} is {other} here and {first} in row {there + grid.first_row}; "
                    f"make them agree, or use --{role}-column with another column or none",
                )
        found.append(value[first])
    return found
