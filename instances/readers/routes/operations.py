"""Route tables with one row an operation, as ERP systems export them and event logs record them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress, groupby, pairwise
from operator import not_
from typing import Any

from ..grid import listed, shown
from ..options import Reading, Undecided
from ..rankings.ballots import TIE
from ..tables.bodies import amounts, numerals_for
from ..tables.headers import InputTable
from ..tables.numerals import Number
from ..vocabulary import key, roles
from .lifecycle import lifecycle, visits
from .sequences import end_times, is_timed, sort_keys


def read_operations(
    table: InputTable, rows: list[int], reading: Reading
) -> tuple[list[str], list[list[str]], dict[str, list[Number]], list[int]]:
    """Each part's name, route, quantity and weight, and first row."""
    grid = table.grid
    machines = grid.column(table.columns["machine"], rows)
    timed = is_timed(table)
    numbered = "sequence" in table.columns and not timed
    blank = compress(rows, map(not_, machines))
    if idle := [row for row in blank if grid.cell(row, table.columns.get("sequence", -1))]:
        if numbered:
            raise grid.error(idle[0], table.columns["machine"], "the operation has no machine")
        reading.warn(f"events with no machine were passed over, the first in row {idle[0] + grid.first_row}")
    places: Sequence[Any] = range(len(rows))
    if "sequence" in table.columns:
        places = _spread(sort_keys(table, list(compress(rows, machines)), reading), machines)
    elif reading.column("sequence") is None:
        reading.warn("operations were taken in the order of the rows, as no column is known to give theirs")
    names, groups = _parts(table, rows, machines, places if numbered else None, reading)
    events = [list(filter(machines.__getitem__, group)) for group in groups]
    if found := lifecycle(table, rows):
        table.columns["event"], kinds = found
        # Of a start and an end at one time, the start comes first, wherever its row stands.
        turns = (sorted(group, key=lambda k: (places[k], kinds[k])) for group in events)
        events = [sorted(visits(group, kinds, machines)) for group in turns]
    if timed:
        places = _untied(table, rows, machines, places, events, reading)
    routes, repeated = [], []
    for name, group, its_events in zip(names, groups, events, strict=True):
        steps = sorted(its_events, key=places.__getitem__)
        if not steps:
            raise grid.error(rows[group[0]], table.columns["machine"], f"part {shown(name)} has no operation")
        routes.append([machines[k] for k in steps])
        if reading.options.get("format") == "ballots":
            routes[-1] = [TIE.join(machines[k] for k in tie) for _, tie in groupby(steps, places.__getitem__)]
        elif numbered and (twice := [(a, b) for a, b in pairwise(steps) if places[a] == places[b]]):
            for a, b in twice:
                _check_same_machine(table, name, rows[a], rows[b])
            repeated.append(name)
    if repeated:
        reading.warn(f"an operation that is listed twice counts once: part {listed(repeated)}")
    given: list[str] = [role for role in ("quantity", "weight") if role in table.columns]
    loads = {role: _per_part(table, role, rows, groups, reading) for role in given}
    return names, routes, loads, [rows[group[0]] for group in groups]


def _check_same_machine(table: InputTable, part: str, first: int, second: int) -> None:
    """Two rows of one operation differ if another column tells the routes apart."""
    there, here = table.grid.column(table.columns["machine"], [first, second])
    if key(here) != key(there):
        cause = f"part {shown(part)} has this operation on {shown(here)}, and in row "
        cause += f"{first + table.grid.first_row} on {shown(there)}; keep one of the two"
        others = [
            table.choice("part", c) for c in table.free if {"part", "route"} & {*roles(table.heading(c))}
        ]
        raise Undecided(
            f"{table.grid.place(second, table.columns['sequence'])}: {cause}", others, doubted=True
        )


def _spread(values: Sequence[Any], machines: list[str]) -> Sequence[Any]:
    """The values of the rows that have a machine, with None for the rows between."""
    if len(values) == len(machines):
        return values
    rest = iter(values)
    return [next(rest) if machine else None for machine in machines]


def _untied(
    table: InputTable,
    rows: list[int],
    machines: list[str],
    times: Sequence[Any],
    events: list[list[int]],
    reading: Reading,
) -> Sequence[Any]:
    """What to sort by. Events of one time go by their ends, or stay in their rows' order."""

    def tie(times: Sequence[Any]) -> tuple[int, int] | None:
        repeating = (group for group in events if len(set(map(times.__getitem__, group))) < len(group))
        steps = (step for group in repeating for step in pairwise(sorted(group, key=times.__getitem__)))
        return next(((a, b) for a, b in steps if times[a] == times[b] and machines[a] != machines[b]), None)

    tied = tie(times)
    if tied and (ends := end_times(table, list(compress(rows, machines)), reading)):
        times = list(zip(times, _spread(ends, machines), strict=True))
        tied = tie(times)
    if tied:
        first, second = (rows[k] + table.grid.first_row for k in tied)
        reading.warn(
            f"events of one time, as in rows {first} and {second}, were taken in the order of the rows"
        )
    return times


def _parts(
    table: InputTable, rows: list[int], machines: list[str], numbers: Sequence[int] | None, reading: Reading
) -> tuple[list[str], list[list[int]]]:
    """Group the operations by part, or by order if a part's operations come once for each order."""

    def distinct(groups: list[list[int]]) -> bool:
        if numbers is None:
            return False
        return sum(len({numbers[k] for k in g if machines[k]}) for g in groups) == sum(map(bool, machines))

    first = table.columns["part"]
    parts = table.grid.column(first, rows)
    if not parts[0]:
        raise table.grid.error(rows[0], first, "the part is missing")
    if "" in parts and is_timed(table):
        together = [part for part, _ in groupby(filter(None, parts))]
        if len(together) > len(set(together)):  # The parts' rows are mixed, so the part above says nothing.
            raise table.grid.error(rows[parts.index("")], first, "the part is missing")
    names, groups = _grouped(parts)
    others = [c for c in table.candidates("part", reading) if c != first and table.rank("part", c) == 1]
    if others and not distinct(groups) and table.grid.cell(rows[0], others[0]):
        orders = table.grid.column(others[0], rows)
        by_order = _grouped([f"{p} / {o}" for p, o in zip(_filled(parts), _filled(orders), strict=True)])
        finer = len(groups) < len(by_order[1]) < len(rows)
        if distinct(by_order[1]) or (numbers is None and finer):
            reading.warn(f"each {table.name(others[0])} of a part was read as a route of its own")
            table.columns["order"] = others[0]
            return by_order
    return names, groups


def _filled(cells: list[str]) -> list[str]:
    above = ""
    return [above := cell or above for cell in cells]


def _grouped(cells: list[str]) -> tuple[list[str], list[list[int]]]:
    """A blank stands for the part above, as in merged cells."""
    groups: dict[str, list[int]] = defaultdict(list)
    group: list[int] = []
    for cell, run in groupby(range(len(cells)), cells.__getitem__):
        group = groups[key(cell)] if cell else group
        group += run
    return [cells[group[0]] for group in groups.values()], list(groups.values())


def _per_part(
    table: InputTable, role: str, rows: list[int], groups: list[list[int]], reading: Reading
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
                cause = f"the part's {role} is {other} here and {first} in row {there + grid.first_row}"
                choices = [table.choice(role, c) for c in table.free if table.rank(role, c) < 9]
                choices.append(table.choice(role))
                raise Undecided(f"{grid.place(here, column)}: {cause}", choices, doubted=True)
        found.append(value[first])
    return found
