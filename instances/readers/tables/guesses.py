"""What a table under unknown headers might be. A guess is never read: it is only offered to the user."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, groupby, pairwise

from ..grid import Grid, letters
from ..options import Choice, Options, Reading
from ..vocabulary import MEASURE, STEP, SURE, key, numbered, plain, roles
from .clues import header_votes, unlike_machines
from .dates import has_day
from .headers import InputTable
from .numerals import is_number
from .table_finder import first_wide_row


def guesses(grid: Grid, reading: Reading) -> list[Choice]:
    top = first_wide_row(grid)
    span = list(range(min(max(len(grid.rows[row]) for row in grid.filled(top, 30)), 40)))
    headed = header_votes(grid, top, span) >= 0
    table = InputTable(grid, top - (not headed), grid.rows[top] if headed else [], span)
    rows = grid.filled(table.top + 1, 200)
    columns = {c: cells for c in span if any(cells := grid.column(c, rows))}
    # Columns that may name stations: nothing says that they are something else.
    free = {
        c: cells
        for c, cells in columns.items()
        if not MEASURE.search(plain(table.heading(c)))
        and not any(
            rank < 2 and role not in ("machine", "from", "to")
            for role, rank in roles(table.heading(c)).items()
        )
    }
    found = [*_routes(table, free), *_shared_names(table, free), *_operations(table, columns, free)]
    return [
        Choice(words, options)
        for words, options in found
        if not any(map(reading.options.get, options.keys() - {"machine_column", "part_column"}))
    ]


def _routes(table: InputTable, free: dict[int, list[str]]) -> Iterator[tuple[str, Options]]:
    """A column of lists whose names come again."""
    for column, cells in free.items():
        routes = [re.split(r"\s*[-,;|/–]\s*|\s+", cell) for cell in set(cells)]
        names = [name for route in routes for name in route]
        places = Counter(name for name, _ in {(name, k) for route in routes for k, name in enumerate(route)})
        moving = 3 * sum(n > 1 for n in places.values()) > len(places) and len(names) > 2 * len(routes)
        if all(cells) and moving and not has_day(cells[0]) and not unlike_machines(names):
            yield f"{table.name(column)} as the routes", {"route_column": table.pointer(column)}


def _shared_names(table: InputTable, free: dict[int, list[str]]) -> Iterator[tuple[str, Options]]:
    """Columns that draw on one set of names: two are the ends of flows, and more side by side are steps."""
    names = {
        c: {key(cell) for cell in cells if cell.strip("-")}
        for c, cells in free.items()
        if not unlike_machines(cells) and "part" not in roles(table.heading(c))
    }
    linked = [
        (a, b)
        for a, b in combinations(names, 2)
        if 3 * len(names[a] & names[b]) > min(len(names[a]), len(names[b]))
    ]
    sharing = sorted({column for pair in linked for column in pair})
    if len(sharing) == 2 and all(free[sharing[0]]) and all(free[sharing[1]]):
        source, target = sharing
        words = f"flows from {table.name(source)} to {table.name(target)}"
        yield words, {"from_column": table.pointer(source), "to_column": table.pointer(target)}
    elif len(sharing) > 2 and sharing[-1] - sharing[0] == len(sharing) - 1:
        span = f"{letters(sharing[0])}:{letters(sharing[-1])}"
        yield "one column a step", {"route_column": span}


def _operations(
    table: InputTable, columns: dict[int, list[str]], free: dict[int, list[str]]
) -> Iterator[tuple[str, Options]]:
    """A column that groups the rows, and one whose names change within a group and come again in others."""

    def runs(column: int) -> list[list[int]]:
        return [[k for k, _ in run] for _, run in groupby(enumerate(columns[column]), lambda at: at[1])]

    grouping = [
        c for c, cells in columns.items() if all(cells) and 1 < len(runs(c)) == len(set(cells)) < len(cells)
    ]
    grouping.sort(key=lambda c: (roles(table.heading(c)).get("part", SURE), is_number(columns[c][0])))
    for part in grouping[:1]:
        steps = [step for run in runs(part) for step in pairwise(run)]
        whole = {
            c: numbers for c, cells in columns.items() if None not in (numbers := list(map(_step, cells)))
        }
        rising = [c for c, n in whole.items() if all((n[a] or 0) < (n[b] or 0) for a, b in steps)]
        rising += [c for c, cells in columns.items() if all(map(has_day, cells))]
        known = [c for c in free if roles(table.heading(c)).get("machine", SURE) < 2]
        rising = [c for c in rising if c not in known]
        for machine in known or sorted(free, key=whole.__contains__):
            cells = free[machine]
            changing = 2 * sum(cells[a] != cells[b] for a, b in steps) > len(steps)
            again = len(set(zip(cells, columns[part], strict=True))) > len(set(cells))
            if machine not in rising[:1] and all(cells) and changing and again and not unlike_machines(cells):
                options: Options = {
                    "part_column": table.pointer(part),
                    "machine_column": table.pointer(machine),
                }
                if rising:
                    options["sequence_column"] = table.pointer(rising[0])
                yield f"one row an operation, on the machine in {table.name(machine)}", options


def _step(cell: str) -> int | None:
    """The number in `20` or `Op 20`."""
    step = numbered(cell)
    return step[1] if step and (cell.isdecimal() or STEP.search(step[0])) else None
