"""Route tables: parts, their quantities and weights, and the machines that each one visits."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from operator import mul

from ...._support.formatting import count
from ...instance import Instance, Part
from ..grid import Dated, Stored, letters, listed, shown
from ..options import Reading, Undecided, Unrecognised
from ..rankings.ballots import TIE, check_not_ballots, read_ballots, with_plain_ties
from ..stations import Found
from ..tables.ballot_clues import BALLOT_WORDS, speaks_of_plant
from ..tables.bodies import add_columns, amounts, body_rows, numerals_for
from ..tables.clues import is_serial, may_be_counts, unlike_machines, visit_numbers
from ..tables.headers import InputTable, named_columns
from ..tables.numerals import DASHES, Number, is_number, is_text
from ..tables.route_cells import split_routes, without_times
from ..tables.unused_columns import warn_of_other_machines, warn_unused
from ..vocabulary import MEASURE, SURE, plain, roles
from .machines import route_stations
from .operations import read_operations
from .quantities import joined


def read_routes(table: InputTable, reading: Reading) -> Found:
    """The routes, or the ballots if the user says that they are."""
    separate, stated = reading.options.get("quantities") is not None, reading.options.get("format")
    table = table.read_as(table.form)
    if stated == "ballots":
        table.words_for = BALLOT_WORDS
    _choose_loads(table, separate, reading)
    rows = every = body_rows(table, reading)
    add_columns(table, "quantity", rows, reading)
    if table.form == "steps":
        rows = every = _without_rows_of_times(table, rows, reading)
    if table.form == "operations":
        names, routes, loads, rows = read_operations(table, rows, reading)
    else:
        routes = _READERS[table.form](table, rows, reading)
        names = _names(table, rows, separate, reading)
        numerals = numerals_for(table, rows, reading)
        loads = {r: amounts(table, r, rows, numerals) for r in ("quantity", "weight") if r in table.columns}
    if not reading.stated:
        check_not_ballots(table, routes)
    warn_of_other_machines(table, routes, reading)
    used = table.described()
    if separate:
        grid, part = table.grid, table.columns["part"]
        more, origin = joined(names, lambda k: grid.place(rows[k], part), "weight" in loads, reading)
        loads, used = loads | more, f"{used}; {origin}"
    quantities, weights = (_fractions(loads.get(role) or [1] * len(names)) for role in ("quantity", "weight"))
    if stated == "ballots":
        made = read_ballots(table, rows, routes, list(map(mul, quantities, weights)), reading)
        return Found(*made, stated, f"{used}; {count(len(routes), 'ballot')}", table.extent(every))
    labels, number, store = route_stations(table, rows, routes, reading)
    parts = [
        Part(str(name), _inside(tuple(map(number.__getitem__, route))), quantity, weight)
        for name, route, quantity, weight in zip(names, routes, quantities, weights, strict=True)
    ]
    if len(parts) > 1 and all(len(part.route) < 2 for part in parts):
        _doubt_single_machines(table, len(labels) - 1, reading)
    instance = Instance.from_parts(parts, labels, reading.name)
    return Found(instance, store, table.form, f"{used}; {count(len(parts), 'part')}", table.extent(every))


def _without_rows_of_times(table: InputTable, rows: list[int], reading: Reading) -> list[int]:
    """Where machines have names, a row of numbers that has no part of its own holds times or amounts."""
    grid, times = table.grid, set()
    starts = grid.column(table.steps[0], rows)
    if "part" in table.columns and is_text(starts[0]) and any(map(is_number, set(starts))):
        parts = grid.column(table.columns["part"], rows)
        for row, above, part in zip(rows[1:], parts, parts[1:], strict=False):
            cells = [grid.cell(row, c) for c in table.steps]
            unowned = part in ("", above) or MEASURE.search(plain(part)) or "quantity" in roles(part)
            if not any(map(is_text, cells)) and (unowned or unlike_machines(cells)):
                times.add(row)
    if times:
        reading.warn(f"rows of times or amounts were passed over, from row {min(times) + grid.first_row}")
    return [row for row in rows if row not in times]


def _doubt_single_machines(table: InputTable, machines: int, reading: Reading) -> None:
    """Under a header such as `Routing`, one word for each part is the route's code and not a machine."""
    column = table.columns.get("route")
    if column is not None and machines > 1 and not reading.stated and 0 < table.rank("route", column) < 9:
        cause = f"found no routes: no cell under {table.name(column)} lists more than one machine"
        raise Unrecognised(f"{table.grid.place(table.top, column)}: {cause}", [table.choice("route", column)])
    reading.warn("every route has a single machine")


def _choose_loads(table: InputTable, separate: bool, reading: Reading) -> None:
    """Find the columns of the quantity and the weight, unless a `separate` table has them."""
    weight = reading.column("weight")
    if not separate:
        table.take_number("quantity", reading)
    if not separate or not weight or named_columns(weight, table.header, 0):
        table.take_number("weight", reading)
    if not separate:
        _check_not_counts(table, reading)
        warn_unused(table, "quantity", reading)
    column = None if reading.column("quantity") else table.columns.get("quantity")
    if column is not None and table.rank("quantity", column) >= SURE:
        reading.offer(f"{table.name(column)} was taken as the quantity", [table.choice("quantity")])


def _check_not_counts(table: InputTable, reading: Reading) -> None:
    """A header such as `n` may number the rows or count them. The numbers must bear its role out."""
    column = table.columns.get("quantity", table.columns.get("part"))
    both = column is not None and {"part", "quantity"} <= roles(table.heading(column)).keys()
    if column is None or not both or reading.column("quantity"):
        return
    question = f"{table.grid.place(table.top, column)}: these may be names or quantities"
    counts = table.choice("quantity", column)
    if "quantity" in table.columns:
        if is_serial(table.sample(column)):
            raise Undecided(question, [table.choice("quantity"), counts])
    elif table.form != "operations" and not reading.column("part") and may_be_counts(table.sample(column)):
        raise Undecided(question, [counts, table.choice("part", column)])


def _fractions(numbers: list[Number]) -> list[Fraction]:
    whole = {n: Fraction(n) for n in {n for n in numbers if isinstance(n, int)}}
    return [whole[n] if isinstance(n, int) else n for n in numbers]


def _inside(route: tuple[int, ...]) -> tuple[int, ...]:
    """The route without the store at its ends."""
    if route[0] and route[-1]:
        return route
    machines = [k for k, station in enumerate(route) if station]
    return route[machines[0] : machines[-1] + 1] if machines else ()


def _names(table: InputTable, rows: list[int], separate: bool, reading: Reading) -> list[str]:
    grid = table.grid
    if "part" not in table.columns:
        if separate or (reading.column("part") or "none") != "none":
            cause = f"{grid.place(max(table.top, 0), table.span[0])}: no column names the parts"
            raise Undecided(cause, [table.choice("part", column) for column in table.free], doubted=True)
        return [str(k + 1) for k in range(len(rows))]
    column = table.columns["part"]
    names = [
        name or f"row {row + grid.first_row}"
        for name, row in zip(grid.column(column, rows), rows, strict=True)
    ]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        if separate:
            second = names.index(repeated[0], names.index(repeated[0]) + 1)
            cause = f"part {shown(repeated[0])} is repeated, so its quantity cannot be joined to one route"
            raise grid.error(rows[second], column, cause)
        reading.warn(f"part {listed(repeated)} is in more than one row; every row counts")
    return names


def _in_cells(table: InputTable, rows: list[int], reading: Reading) -> list[list[str]]:
    grid, column = table.grid, table.columns["route"]
    cells = grid.column(column, rows)
    commas = any("," in cell for cell in cells)
    for row, cell in zip(rows, cells, strict=True):
        if not cell or cell in DASHES:
            raise grid.error(row, column, "the route is missing")
        if isinstance(cell, Dated) or (commas and isinstance(cell, Stored)):
            cause = (
                f"the spreadsheet turned the route into {shown(cell)}; format the cell as text and retype it"
            )
            raise grid.error(row, column, cause)
    if ballots := reading.options.get("format") == "ballots":
        cells = list(map(with_plain_ties, cells))
    routes = split_routes(cells, reading, lambda cell: grid.place(rows[cells.index(cell)], column))
    for cell, route in routes.items():
        if not route or "" in route:
            raise grid.error(
                rows[cells.index(cell)], column, f"a machine is missing in the route {shown(cell)}"
            )
    if ballots:
        routes = {
            cell: [re.sub(r" *[=~] *", TIE, place) for place in route] for cell, route in routes.items()
        }
    if len(routes) > 1 and all(map(_alternates, routes.values())):
        reading.warn("the number after each machine was taken as its time, and passed over")
        routes = {cell: route[::2] for cell, route in routes.items()}
    return list(map(routes.__getitem__, cells))


def _alternates(route: list[str]) -> bool:
    """Whether each name is followed by a number, as in `Saw, 5, Mill, 3`."""
    return len(route) > 2 and list(map(is_number, route)) == [False, True] * (len(route) // 2)


def _in_steps(table: InputTable, rows: list[int], reading: Reading) -> list[list[str]]:
    routes = []
    for row in rows:
        line = table.grid.rows[row]
        routes.append([line[c] for c in table.steps if c < len(line) and line[c] and line[c] not in DASHES])
        if not routes[-1]:
            raise table.grid.error(row, table.steps[0], "the route is missing")
    names = without_times({name: name for route in routes for name in route}, reading)
    return [list(map(names.__getitem__, route)) for route in routes]


def _in_visits(table: InputTable, rows: list[int], reading: Reading) -> list[list[str]]:
    if not (reading.stated or speaks_of_plant(table, ["machine"])):
        reading.warn(
            "the numbers were read as steps; that is wrong if they are amounts, as in a bill of materials"
        )
    routes = []
    for row in rows:
        visits: dict[int, list[str]] = {}
        for column in table.steps:
            numbers = visit_numbers(cell := table.grid.cell(row, column))
            tied = not visits.keys().isdisjoint(numbers or ())
            if numbers is None or (tied and reading.options.get("format") != "ballots"):
                cause = "repeats a step's number" if tied else "is not a step's number"
                raise table.grid.error(row, column, f"{shown(cell)} {cause}")
            for number in numbers:
                visits.setdefault(number, []).append(table.heading(column) or letters(column))
        if not visits:
            raise table.grid.error(row, table.steps[0], "the route is missing")
        routes.append([TIE.join(visits[step]) for step in sorted(visits)])
    return routes


_READERS: dict[str, Callable[[InputTable, list[int], Reading], list[list[str]]]] = {
    "routes": _in_cells,
    "steps": _in_steps,
    "visits": _in_visits,
}
