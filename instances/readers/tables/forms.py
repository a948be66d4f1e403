"""The forms of a table with a header. Each gives the readings that the table allows, and their evidence."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ..grid import Stored, listed
from ..options import Evidence, Reading
from ..vocabulary import AMOUNTS, MEASURE, STEP, counted, is_total, key, numbered, plain, roles
from .clues import counts_steps, has_gap, never_repeat, scattered, unlike_machines, visit_numbers
from .headers import InputTable
from .numerals import DASHES, is_number, is_text
from .operation_forms import as_operations, has_arrows
from .route_cells import ARROW
from .scores import as_matches, score_columns


def _as_flows(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    table.take("from", reading)
    table.take("to", reading)
    named = reading.named_stations()
    if len(table.columns) < 2 or named not in (None, reading.column("from"), reading.column("to")):
        return
    if reading.options.get("format") == "matches":
        scores = table.named("score", reading) if reading.column("score") else score_columns(table)
        if len(scores) in (1, 2):
            yield as_matches(table, scores)
        return
    hinted = not named and max(table.rank(role, c) for role, c in table.columns.items()) == 2
    others = table.candidates("machine", reading) or table.candidates("route", reading)
    if hinted and (others or any(map(is_number, table.header))):
        return
    lines = table.lines(table.stations)
    sources, targets = ({key(line[k]) for line in lines if is_text(line[k])} for k in (0, 1))
    evidence = Evidence.HEADERS if sources.isdisjoint(targets) else Evidence.CROSSED
    if hinted or not (lines and all(lines[0])):
        evidence = Evidence.HINTS
    yield table.read_as("flows", evidence, unlike_machines([cell for line in lines for cell in line]))


def _as_steps(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """One column a step, whose cells are machines."""
    if reading.named_stations():
        table.steps = table.named("route", reading)
        table.take("part", reading)
        if len(table.steps) > 1:
            yield table.read_as("steps", Evidence.HEADERS)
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
    counting = all(map(counts_steps, lines))
    table.doubt = unlike_machines(cells) or _unlike_steps(table, lines, cells, sure)
    if not table.doubt and not counting and not numbered(table.heading(table.steps[0])):
        table.doubt = f"{table.name(table.steps[0])} and the columns after it are not known as steps"
        table.plausible = all(map(is_text, cells))
    sure = sure and not (counting and any(map(has_gap, lines)) and not _from_zero(lines))
    yield table.read_as("steps", Evidence.HEADERS if sure else Evidence.HINTS, table.doubt)


def step_columns(table: InputTable) -> tuple[str, list[int]]:
    """The wording of headers such as `Step 1`, `Step 2`, and their columns in the order of the numbers."""
    groups: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for known in (numbered, counted):
        for column in table.span:
            if step := known(table.heading(column)):
                groups[step[0]].append((step[1], column))
        if groups:
            break
    if not groups:  # `Machine`, `Time`, `Machine`, `Time`.
        for column in table.span:
            if table.rank("machine", column) == 0 and table.header.count(table.heading(column)) > 1:
                groups[table.words(column)].append((column, column))
    # With `Op 1` beside `Machine 1`, the machines are in the second.
    wording = max(
        groups, key=lambda w: (len(groups[w]), roles(w.replace("#", "")).get("machine", 2) < 2), default=""
    )
    return wording, [column for _, column in sorted(groups[wording])]


def _unlike_steps(table: InputTable, lines: list[list[str]], cells: list[str], sure: bool) -> str:
    """Why whole numbers under numbered headers are not machines. `sure` headers say that they are steps."""
    gaps = not sure and any(has_gap(line[line[0] == "0" :]) for line in lines) and not _from_zero(lines)
    if gaps and 5 * sum(map(is_text, cells)) < len(cells):
        return "the rows have gaps, as if the columns were machines and the numbers times or amounts"
    if not cells or not all(map(is_number, cells)):
        return ""
    captions = map(plain, (*re.findall(r"[(\[](.+)[)\]]", table.heading(table.steps[0])), *table.captions()))
    said = next(
        (text for text in captions if MEASURE.search(text) or {"route", "machine"} & {*roles(text)}), ""
    )
    if MEASURE.search(said) and not re.search(r"\b(rout|machine|sequence)\w* and\b", said):
        return f"the numbers are headed {said!r}"
    for column in filter(table.numeric, table.free):
        numbers = [
            [int(c) if c.isdecimal() else 0 for c in line] for line in table.lines([column, *table.steps])
        ]
        if len(numbers) > 1 and all(total == sum(terms) > 0 for total, *terms in numbers):
            return f"the numbers add up to {table.name(column)}, as times or amounts do"
    stays = [a == b for line in lines for a, b in pairwise(line) if b.strip("0-")]
    alike = all(sorted(line) == sorted(set(lines[0])) for line in lines)
    ragged = len({sum(cell not in ("", "0") and cell not in DASHES for cell in line) for line in lines}) > 1
    table.plausible = not (len(stays) > 2 and all(stays))
    if table.plausible and not scattered(cells) and (sure or said or alike or ragged or never_repeat(lines)):
        return ""
    return "the numbers may be times or amounts, not machines"


def _from_zero(lines: list[list[str]]) -> bool:
    """Whether 0 is a machine's number, not a blank: no row has it twice, and no blank is inside a row."""
    once = all(line.count("0") < 2 and not has_gap([cell and "x" for cell in line]) for line in lines)
    return once and (all("0" in line for line in lines) or any("" in line for line in lines))


def _counting(table: InputTable, columns: list[int]) -> bool:
    return all(map(counts_steps, table.lines(columns)))


def as_visits(table: InputTable, reading: Reading) -> Iterator[InputTable]:
    """One column a machine, whose cells say at which steps the part comes there."""
    table.take("part", reading)
    if reading.named_stations() and not reading.column("machine"):
        table.steps = table.named("sequence", reading)
        if len(table.steps) > 1:
            yield table.read_as("visits", Evidence.HEADERS)
    if reading.named_stations() or not table.take_first_as_part():
        return
    numbers = {c for role in ("quantity", "weight") for c in table.candidates(role, reading)}
    others = [
        c for c in table.free if table.heading(c) and c not in numbers and not is_total(table.heading(c))
    ]
    words_in = {c: [visit_numbers(cell) is None for (cell,) in table.lines([c])] for c in others}
    table.steps = [c for c in others if 2 * sum(words_in[c]) < max(len(words_in[c]), 1)]
    series = sorted(step_columns(table)[1])
    if len(series) > 1 and not _counting(table, table.steps) and _counting(table, series):
        table.steps = series
    marks = {cell for line in table.lines(others) for cell in line} - DASHES - {"", "0"}
    lines, stated = table.lines(table.steps), reading.options.get("format") == "visits"
    several = any(sum(len(visit_numbers(cell) or ()) for cell in line) > 1 for line in lines)
    if len(others) > 1 and marks and marks <= {"1", "x", "X"} and not stated:
        doubt = "the cells say which machines a part needs, but not in which order"
        yield replace(table, steps=others).read_as("visits", doubt=doubt)
    elif len(table.steps) > 1 and (stated or (several and all(map(counts_steps, lines[:3])))):
        said = [text for text in table.captions() if AMOUNTS.search(plain(text))]
        doubt = f"{listed(said)} speaks of amounts, as a bill of materials does" if said else ""
        evidence = Evidence.HINTS if _counting(table, table.steps) else Evidence.SHAPE
        yield table.read_as("visits", evidence, doubt)
    elif len(table.steps) > 1 and any(map(has_gap, lines)):
        yield table.read_as("visits", doubt="these are not routes, as a row does not count its steps 1, 2, 3")


def _as_routes(table: InputTable, reading: Reading) -> Iterator[InputTable]:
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
        found = [c for c in found if listing(c) or not machines or _spilled(table, c)]
    if not found:
        return
    route = table.columns["route"] = max(
        found, key=lambda c: (not doubt(c), listing(c), not _counting(table, [c]))
    )
    table.take("part", reading)
    rank, cells = table.rank("route", route), table.sample(route)
    if (table.header or not listing(route)) and (steps := _spilled(table, route)):
        table.steps = steps
        del table.columns["route"]
        if table.columns or rank == 0 or named:
            cause = _mixed(table) or unlike_machines([cell for line in table.lines(steps) for cell in line])
            yield table.read_as("steps", Evidence.HEADERS, cause)
    elif named or listing(route) or rank < 2:
        # A part in many rows, whose route is a column of machines, has one row an operation.
        single = route in machines and not has_arrows(table) and table.repeats(route)
        lists = 2 * sum("," in cell for cell in cells) > len(cells)
        if named or not single or (lists and not table.candidates("sequence", reading)):
            evidence = Evidence.HEADERS if listing(route) and len(table.columns) > 1 else Evidence.HINTS
            yield table.read_as("routes", evidence, doubt(route))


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
    if numeric and any(all(map(is_text, cells)) for cells in columns.values()):
        return f"column {table.name(numeric[0])} has numbers among the machines' names"
    return ""


READINGS = (_as_flows, _as_steps, as_operations, _as_routes, as_visits)
