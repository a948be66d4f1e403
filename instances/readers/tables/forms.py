"""The forms of a table with a header. Each gives the readings that the table allows, and their evidence."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ..evidence import Evidence
from ..grid import Stored
from ..options import Reading
from ..vocabulary import MEASURE, STEP, counted, is_total, key, numbered, plain, roles
from .clues import counts_steps, has_gap, never_repeat, scattered, unlike_machines, visit_numbers
from .headers import InputTable, step_columns
from .numerals import DASHES, is_number, is_text
from .operation_forms import numbered_operations, unnumbered_operations
from .route_cells import ARROW

#: The two readings of a table with one row a part and many columns.
ACROSS = {
    "steps": "the columns as steps, and the cells as machines",
    "visits": "the columns as machines, and the cells as the steps' numbers",
}


def _flows(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    if reading.named_stations() not in (None, reading.column("from"), reading.column("to")):
        return
    table.take("from", reading)
    table.take("to", reading)
    if len(table.columns) < 2:
        return
    hinted = max(roles(table.heading(c)).get(role, 0) for role, c in table.columns.items()) == 2
    if hinted and not reading.named_stations():
        others = table.candidates("machine", reading) or table.candidates("route", reading)
        if others or any(map(is_number, table.header)):
            return
    lines = table.lines(list(table.columns.values()))
    sources, targets = ({key(line[k]) for line in lines if is_text(line[k])} for k in (0, 1))
    if hinted or not (lines and all(lines[0])):
        evidence = Evidence.HINTS
    else:
        evidence = Evidence.HEADERS if sources.isdisjoint(targets) else Evidence.CROSSED
    doubt = unlike_machines([cell for line in lines for cell in line])
    yield table.read_as("flows", evidence, doubt and f"found no flows: {doubt}", "a list of flows")


def _steps(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """One column a step, whose cells are machines."""
    words = ACROSS["steps"]
    if reading.named_stations():
        table.steps = table.named("route", reading)
        table.take("part", reading)
        if len(table.steps) > 1:
            yield table.read_as("steps", Evidence.HEADERS, "", words)
        return
    wording, table.steps = step_columns(table)
    table.take("part", reading)
    sure = bool(STEP.search(wording))
    if len(table.steps) < 2 - sure or not (sure or table.take_first_as_part()):
        return
    lines = table.lines(table.steps)
    cells = [cell for line in lines for cell in line if cell and cell not in DASHES]
    if not sure and {*cells} <= {"0", "1", "x", "X"} and reading.options.get("format") != "steps":
        return
    # `Machine 1` beside `Time 1`, and 1, 2, 3 under `Machine sequence`, are steps too.
    timed = [c for c in table.span if (step := counted(table.heading(c))) and MEASURE.search(step[0])]
    titled = any(re.search(r"machines? (sequence|order)", plain(text)) for text in table.captions())
    sure = sure or (len(timed) == len(table.steps) and timed != table.steps) or (titled and wording == "#")
    counting = _counting(table, table.steps)
    doubt = unlike_machines(cells) or _unlike_steps(table, lines, cells, sure)
    if not doubt and not counting and not numbered(table.heading(table.steps[0])):
        doubt = f"{table.name(table.steps[0])} and the columns after it are not known as steps"
    sure = sure and not (counting and any(map(has_gap, lines)) and not _from_zero(lines))
    evidence = Evidence.HEADERS if sure else Evidence.HINTS
    yield table.read_as("steps", evidence, doubt and f"these are not routes: {doubt}", words)


def _unlike_steps(table: InputTable, lines: list[list[str]], cells: list[str], sure: bool) -> str:
    """Why whole numbers under numbered headers are not machines. `sure` headers say that they are steps."""
    gaps = not sure and any(has_gap(line[line[0] == "0" :]) for line in lines) and not _from_zero(lines)
    if gaps and 5 * sum(map(is_text, cells)) < len(cells):
        return "the rows have gaps, as if the columns were machines and the numbers times or amounts"
    if not cells or not all(map(is_number, cells)):
        return ""
    units = re.findall(r"[(\[](.+)[)\]]", table.heading(table.steps[0]))
    captions = [plain(text) for text in (*units, *table.captions())]
    said = next(
        (text for text in captions if MEASURE.search(text) or {"route", "machine"} & {*roles(text)}), ""
    )
    if MEASURE.search(said) and not re.search(r"\b(rout|machine|sequence)\w* and\b", said):
        return f"the numbers are headed {said!r}"
    if (column := _column_of_sums(table)) is not None:
        return f"the numbers add up to {table.name(column)}, as times or amounts do"
    stays = [a == b for line in lines for a, b in pairwise(line) if b.strip("0-")]
    alike = all(sorted(line) == sorted(set(lines[0])) for line in lines)
    ragged = len({sum(cell not in ("", "0") and cell not in DASHES for cell in line) for line in lines}) > 1
    if (
        scattered(cells)
        or (len(stays) > 2 and all(stays))
        or not (sure or said or alike or ragged or never_repeat(lines))
    ):
        return "the numbers may be times or amounts, not machines"
    return ""


def _column_of_sums(table: InputTable) -> int | None:
    """A column that holds the sum of each row's steps, as a column of total times does."""
    for column in (c for c in table.span if c not in table.steps and table.numeric(c)):
        numbers = [
            [int(c) if c.isdecimal() else 0 for c in line] for line in table.lines([column, *table.steps])
        ]
        if len(numbers) > 1 and all(total == sum(terms) > 0 for total, *terms in numbers):
            return column
    return None


def _from_zero(lines: list[list[str]]) -> bool:
    """Whether 0 is a machine's number, not a blank: no row has it twice, and no blank is inside a row."""
    return all(line.count("0") < 2 and not has_gap([c and "x" for c in line]) for line in lines) and (
        all("0" in line for line in lines) or any("" in line for line in lines)
    )


def _counting(table: InputTable, columns: list[int]) -> bool:
    return all(map(counts_steps, table.lines(columns)))


def _visits(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """One column a machine, whose cells say at which steps the part comes there."""
    table.take("part", reading)
    if reading.named_stations():
        table.steps = table.named("sequence", reading)
        if len(table.steps) > 1 and not reading.column("machine"):
            yield table.read_as("visits", Evidence.HEADERS, "", ACROSS["visits"])
        return
    if not table.take_first_as_part():
        return
    numbers = {c for role in ("quantity", "weight") for c in table.candidates(role, reading)}
    others = [c for c in table.span if table.heading(c) and c not in {*numbers, *table.columns.values()}]
    others = [c for c in others if not is_total(table.heading(c))]
    words_in = {c: [visit_numbers(cell) is None for (cell,) in table.lines([c])] for c in others}
    table.steps = [c for c in others if 2 * sum(words_in[c]) < max(len(words_in[c]), 1)]
    series = sorted(step_columns(table)[1])
    if len(series) > 1 and not _counting(table, table.steps) and _counting(table, series):
        table.steps = series
    marks = {cell for line in table.lines(others) for cell in line} - DASHES - {"", "0"}
    words = ACROSS["visits"]
    stated = reading.options.get("format") == "visits"
    if len(others) > 1 and marks and marks <= {"1", "x", "X"} and not stated:
        doubt = "found no routes: the cells say which machines a part needs, but not in which order"
        yield replace(table.read_as("visits", Evidence.HINTS, doubt, words), steps=others, options={})
    elif len(table.steps) > 1:
        lines = table.lines(table.steps)
        counting = list(map(counts_steps, lines))
        several = any(sum(len(visit_numbers(cell) or ()) for cell in line) > 1 for line in lines)
        if stated or (several and all(counting[:3])):
            yield table.read_as("visits", Evidence.HINTS if all(counting) else Evidence.SHAPE, "", words)
        elif any(map(has_gap, lines)):
            doubt = "these are not routes: the numbers in a row do not count its steps as 1, 2, 3"
            yield table.read_as("visits", Evidence.HINTS, doubt, words)


def _routes(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """One row a part, with its route in one cell."""

    def listing(column: int) -> int:
        cells = table.sample(column)
        return 2 if any(map(ARROW.search, cells)) else any(re.search(r"\w[-\s,;|/–—]+\w", c) for c in cells)

    def doubt(column: int) -> str:
        cells = [cell for cell in table.sample(column) if not isinstance(cell, Stored)]
        names = [name for cell in cells for name in re.split(r"[-\s,;|/>]+", cell)]
        return "" if listing(column) == 2 else unlike_machines(names)

    if (named := reading.named_stations()) and len(table.named("route", reading)) != 1:
        return
    found, machines = table.candidates("route", reading), table.candidates("machine", reading)
    if not named:
        found += [c for c in machines if listing(c) == 2 or any("," in cell for cell in table.sample(c))]
        found = [
            c for c in found if listing(c) or not machines or not table.heading(c + 1) and table.sample(c + 1)
        ]
    if not found:
        return
    route = table.columns["route"] = max(
        found, key=lambda c: (not doubt(c), listing(c), not _counting(table, [c]))
    )
    table.take("part", reading)
    rank = roles(table.heading(route)).get("route", 2)
    if (table.header or not listing(route)) and (steps := _spilled(table, route)):
        del table.columns["route"]
        if table.columns or rank == 0:
            spilled = replace(table, steps=steps)
            cause = _mixed(spilled) or unlike_machines([cell for line in table.lines(steps) for cell in line])
            words = "the cells from the route's column on as machines"
            yield spilled.read_as(
                "steps", Evidence.HEADERS, cause and f"these are not routes: {cause}", words
            )
    elif named or listing(route) or rank < 2:
        evidence = Evidence.HEADERS if listing(route) and len(table.columns) > 1 else Evidence.HINTS
        cause = doubt(route)
        # A part in many rows, whose route is a column of machines, has one row an operation.
        if not named and route in machines and listing(route) < 2 and table.repeats("route"):
            lists = 2 * sum("," in cell for cell in table.sample(route)) > len(table.sample(route))
            if table.candidates("sequence", reading) or not lists:
                return
        words = f"{table.name(route)} as the routes"
        yield table.read_as("routes", evidence, cause and f"these are not routes: {cause}", words)


def _spilled(table: InputTable, route: int) -> list[int]:
    """A route may run on under blank headers: its commas were not quoted, or its header is merged."""
    end = route + 1
    while end in table.span and not table.heading(end) and any(table.grid.column(end, table.block)):
        end += 1
    cells = (cell for c in range(route, end) for cell in table.sample(c))
    if end == route + 1 or any(re.search(r"[,;]", cell) or ARROW.search(cell) for cell in cells):
        return []
    return list(range(route, max(end, *map(len, table.grid.rows)) if end > table.span[-1] else end))


def _mixed(table: InputTable) -> str:
    """Among columns of names that have no headers, a column of numbers holds times or amounts."""
    columns = {c: cells for c in table.steps if (cells := {line[0] for line in table.lines([c])} - {"", "0"})}
    numeric = [c for c, cells in columns.items() if len(cells) > 1 and all(map(is_number, cells))]
    named = [c for c, cells in columns.items() if all(map(is_text, cells))]
    return (
        f"column {table.name(numeric[0])} has numbers among the machines' names" if numeric and named else ""
    )


FORMS = (_flows, _steps, numbered_operations, _routes, _visits, unnumbered_operations)
