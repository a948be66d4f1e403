"""What a table may be, by its cells alone. A guess is only offered, unless the headers or an option agree."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, combinations, product
from typing import Any

from ..grid import Grid
from ..options import Choice, Reading
from ..vocabulary import AMOUNTS, key, plain
from .ballot_clues import (
    BALLOT_WORDS,
    are_complete,
    headed_ballots,
    speaks_of_ballots,
    speaks_of_plant,
    speaks_of_scores,
)
from .clues import are_ranks, are_stamps, never_repeat, scattered, unlike_machines, visit_numbers
from .dates import is_moment
from .headers import FORMS, InputTable
from .list_directions import both_ways, in_flow_order
from .operation_guesses import likely_operations
from .route_cells import ARROW
from .scores import as_matches, headed_matches, score_columns, score_evidence
from .table_finder import first_table, fits, is_header_doubtful
from .transposition import runs_down
from .unused_columns import unknown_amounts

#: Of a wider table, only the first columns are looked at.
_WIDEST = 60


def guesses(grid: Grid, reading: Reading) -> tuple[list[Choice], bool]:
    """The readings of the form that the cells bear out best, and whether to take them if they agree."""
    table, stated = first_table(grid), reading.options.get("format")
    table.span = [c for c in table.span[:_WIDEST] if table.sample(c)]
    if not table.span or not table.block:
        return [], False
    if runs_down(table, _sharing(table, [c for c in table.span if not table.numeric(c)])):
        return [Choice("the columns as rows", {"transpose": True})], True
    ranked = stated == "ballots" if stated else speaks_of_ballots(table)
    # A header looks like data where a column of winners repeats it, as `white` and `black`.
    top = table.top if table.header else table.block[0]
    headed = headed_matches(replace(table, top=top, header=table.header or grid.rows[top]))
    if not headed and speaks_of_ballots(table):
        headed = headed_ballots(table)
    fitting = ([g for g in its if fits(g.form, reading)] for its in chain([headed], _by_form(table, ranked)))
    found = next(filter(None, fitting), [])
    # Numbers that no header explains are taken for ballots only on the user's word.
    named = all(guess.form in ("routes", "steps") and not guess.numeric(guess.stations[0]) for guess in found)
    choices = [choice for guess in found for choice in _choices(guess, ranked, reading)]
    return choices, bool(choices and (stated or headed or (ranked and named)))


def _by_form(table: InputTable, ranked: bool) -> Iterator[Iterable[InputTable]]:
    """The guesses of each form, from the one that chance would explain least."""
    others = ("quantity", "weight", "flow") if ranked else ("quantity", "weight", "flow", "part")
    free = [c for c in table.span if all(table.rank(role, c) > 1 for role in others)]
    free = [c for c in free if not (table.is_measure(c) or is_moment(table.sample(c)[0]))]
    names = [c for c in free if not unlike_machines(cells := table.sample(c)) and not are_stamps(cells)]
    numbers = list(filter(table.numeric, names))
    yield _sharing_names(table, [c for c in names if c not in numbers])
    yield _in_cells(table, free)
    if any(AMOUNTS.search(plain(text)) for text in table.captions()):
        numbers = []
    yield _across(table, numbers, complete=True)
    operations = likely_operations(table, names)
    yield [guess for guess in operations if "sequence" in guess.columns]
    yield _across(table, numbers, complete=False)
    if len(table.block) > 2 * len(numbers) and all(map(table.numeric, table.span)):
        yield _sharing_names(table, [c for c in numbers if len(_names(table, c)) < len(table.block)][:2])
    if not speaks_of_scores(table):
        yield operations


def _names(table: InputTable, column: int) -> set[str]:
    return {key(cell) for cell in table.grid.column(column, table.block) if cell.strip("-")}


def _sharing(table: InputTable, columns: list[int]) -> list[int]:
    pairs = combinations(((c, _names(table, c)) for c in columns), 2)
    linked = [(a, b) for (a, x), (b, y) in pairs if 3 * len(x & y) > min(len(x), len(y))]
    return sorted({column for pair in linked for column in pair})


def _sharing_names(table: InputTable, columns: list[int]) -> Iterator[InputTable]:
    """Columns that draw on one set of names: two are the ends of flows or of matches, and more are steps."""
    if not (sharing := _sharing(table, columns)):
        return
    start, end = in_flow_order(table, *sharing[:2])
    ends = replace(table, form="flows", columns={"from": start, "to": end})
    scores, lines = score_columns(ends), ends.lines(ends.stations)
    evidence = score_evidence(ends, scores) if scores else 0
    if not {*sharing[2:]} <= {*scores}:
        yield replace(table, form="steps", steps=sharing)
    elif pair := both_ways(ends):
        yield replace(ends, columns=ends.columns | {"flow": pair[0], "return": pair[1]})
    elif 4 * sum(a == b for a, b in lines) <= len(lines):
        if evidence:
            yield as_matches(ends, scores)
        if evidence < 2:
            yield from _with_flow(ends)


def _with_flow(ends: InputTable) -> list[InputTable]:
    """Unless a header names the flow, any column of numbers may be it. A single one may also be a date."""
    amounts = [c for c in ends.free if ends.numeric(c) and not are_stamps(ends.sample(c))]
    if any(ends.rank("flow", column) < 9 for column in amounts):
        return [ends]
    weighted = [ends.read_as("flows", flow=column) for column in amounts[:3]]
    return weighted if len(amounts) > 1 else [*weighted, ends]


def _in_cells(table: InputTable, free: list[int]) -> Iterator[InputTable]:
    """A column of lists whose names come again in other places."""
    for column in free:
        routes = _lists(guess := table.read_as("routes", route=column))
        places = Counter(name for name, _ in {(name, k) for route in routes for k, name in enumerate(route)})
        moving = 3 * sum(n > 1 for n in places.values()) > len(places) and places.total() > len(places) + 1
        arrows = any(map(ARROW.search, table.sample(column)))
        if arrows or (moving and sum(map(len, routes)) > 2 * len(routes) and not unlike_machines([*places])):
            yield guess


def _across(table: InputTable, numbers: list[int], complete: bool) -> Iterator[InputTable]:
    """The longest run of numbers, or of every other one, that are a row's machines or count its steps."""
    cuts = product(range(4), range(3), (1, 2))
    for run in sorted((numbers[a : len(numbers) - b : step] for a, b, step in cuts), key=len, reverse=True):
        lines = table.lines(run)
        routes = [list(filter(None, line)) for line in lines]
        cells = [cell for route in routes for cell in route]
        if len(run) < 3 or len(lines) < 2 or None in map(visit_numbers, cells):
            continue
        counting = table.header and run[1] == run[0] + 1 and all(map(are_ranks, lines))
        routed = are_complete(routes) if complete else never_repeat(routes) and not scattered(cells)
        if counting and not table.heading(run[0]).isdecimal():
            yield replace(table, form="visits", steps=run)
        gaps = any(line[: len(route)] != route for line, route in zip(lines, routes, strict=True))
        if routed and not gaps:
            yield replace(table, form="steps", steps=run)
        if counting or routed:
            return


def _lists(guess: InputTable) -> list[list[str]]:
    """The names in the first routes."""
    if guess.form == "operations":
        return guess.by_part(guess.columns["machine"])[:30]
    if guess.form == "routes":
        return [re.split(r"\s*[-,;|/–>=]+\s*|\s+", cell) for cell in guess.sample(guess.columns["route"])]
    lines = guess.lines(guess.steps)
    return lines if guess.form == "steps" else [[str(k) for k, cell in enumerate(x) if cell] for x in lines]


def _choices(guess: InputTable, ranked: bool, reading: Reading) -> Iterator[Choice]:
    """Routes may be ballots too, and any unknown column of numbers may hold their quantities."""
    if guess.form in ("flows", "matches"):
        yield _choice(guess, {"format": "matches"} if guess.form == "matches" else {})
        return
    if speaks_of_scores(guess):
        return
    timed = len(guess.steps) > 1 and guess.steps[1] == guess.steps[0] + 2  # Times alternate with the steps.
    amounts = [] if timed else unknown_amounts(guess, reading)[:2]
    unordered = guess.form == "operations" and not guess.numeric(guess.columns.get("sequence", -1))
    ordering = [*guess.steps, guess.columns.get("sequence", guess.span[0])]
    placed = any(re.fullmatch(r"first|1 st|pos(ition)?|place|finish\w*", guess.words(c)) for c in ordering)
    may_rank = placed or are_complete(_lists(guess)) or speaks_of_ballots(guess, titles=True)
    may_rank = may_rank and not (timed or speaks_of_plant(guess))
    for variant in [*(guess.read_as(guess.form, quantity=column) for column in amounts), guess]:
        if not ranked:
            yield _choice(variant, {})
        if (ranked or (may_rank and not reading.options.get("format"))) and not unordered:
            yield _choice(replace(variant, words_for=BALLOT_WORDS), {"format": "ballots"})


def _choice(guess: InputTable, options: Any) -> Choice:
    options |= {f"{role}_column": guess.pointer(column) for role, column in guess.columns.items()}
    if guess.steps:
        options[f"{FORMS[guess.form][2]}_column"] = guess.pointer(*guess.steps)
        if guess.form != "matches" and is_header_doubtful(guess):
            options["header_row"] = guess.top + guess.grid.first_row
    return Choice(f"the {guess.described()}", options)
