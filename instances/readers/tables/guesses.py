"""What a table may be, by its cells alone. A guess is only offered, unless the headers or an option agree."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any

from ..grid import Grid
from ..options import Choice, Reading
from ..vocabulary import AMOUNTS, MEASURE, counted, key, plain
from .ballot_clues import BALLOT_WORDS, are_complete, speaks_of_ballots, speaks_of_plant, speaks_of_scores
from .clues import are_ranks, has_gap, never_repeat, scattered, unlike_machines, visit_numbers
from .dates import is_moment
from .headers import FORMS, InputTable
from .operation_guesses import likely_operations
from .route_cells import ARROW
from .scores import has_sides, score_columns, score_evidence
from .table_finder import first_table, is_header_doubtful, unknown_amounts

#: Of a wider table, only the first columns are looked at.
_WIDEST = 60


def guesses(grid: Grid, reading: Reading) -> tuple[list[Choice], bool]:
    """The readings of the form that the cells bear out best, and whether to take them if they agree."""
    table, stated = first_table(grid), reading.options.get("format")
    table.span = [c for c in table.span[:_WIDEST] if table.sample(c)]
    if not table.span or not table.block or any(AMOUNTS.search(plain(text)) for text in table.captions()):
        return [], False
    ranked = stated == "ballots" or speaks_of_ballots(table)
    others = ("quantity", "weight", "flow") if ranked else ("quantity", "weight", "flow", "part")
    free = [c for c in table.span if all(table.rank(role, c) > 1 for role in others)]
    free = [c for c in free if not (MEASURE.search(table.words(c)) or is_moment(table.sample(c)[0]))]
    names = [c for c in free if not unlike_machines(table.sample(c))]
    texts, numbers = [c for c in names if not table.numeric(c)], [c for c in names if table.numeric(c)]
    operations = list(likely_operations(table, names, ranked))
    forms = (
        _sharing_names(table, texts),
        _in_cells(table, free),
        _across(table, numbers, complete=True),
        (guess for guess in operations if "sequence" in guess.columns),
        _across(table, numbers, complete=False),
        operations,
        _sharing_names(
            table, [c for c in numbers if len(_names(table, c)) < len(table.block) > 2 * len(numbers)][:2]
        ),
    )
    found = next(filter(None, map(list, forms)), [])
    sure = stated or (ranked and all("from" not in guess.columns for guess in found))
    sure = sure or any(guess.form == "matches" and has_sides(guess) for guess in found)
    return [choice for guess in found for choice in _choices(guess, ranked, reading)], bool(found and sure)


def _names(table: InputTable, column: int) -> set[str]:
    return {key(cell) for cell in table.grid.column(column, table.block) if cell.strip("-")}


def _sharing_names(table: InputTable, columns: list[int]) -> Iterator[InputTable]:
    """Columns that draw on one set of names: two are the ends of flows or of matches, and more are steps."""
    names = {c: _names(table, c) for c in columns}
    linked = (
        p
        for p in combinations(names, 2)
        if 3 * len(names[p[0]] & names[p[1]]) > min(len(names[c]) for c in p)
    )
    if len(sharing := sorted({column for pair in linked for column in pair})) < 2:
        return
    ends = table.read_as("flows", **{"from": sharing[0], "to": sharing[1]})  # type: ignore[arg-type]
    scores = score_columns(ends)
    if len(sharing) > 2 and not {*sharing[2:]} <= {*scores} and not has_sides(ends):
        yield replace(table, form="steps", steps=sharing)
        return
    if scores and (sureness := score_evidence(ends, scores)):
        yield replace(ends, form="matches", steps=scores, words_for={"from": "first", "to": "second"})
        if sureness == 2:
            return
    if 4 * sum(a == b for a, b in ends.lines(sharing[:2])) > len(ends.lines(sharing[:2])):
        return
    amounts = [c for c in ends.free if ends.numeric(c)]
    if any(ends.rank("flow", c) < 9 for c in amounts) or len(amounts) < 2:
        yield ends
    else:
        yield from (ends.read_as("flows", flow=column) for column in amounts[:3])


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
        routes, cells = (
            [[*filter(None, line)] for line in lines],
            [cell for line in lines for cell in line if cell],
        )
        whole = len(run) > 2 and all(visit_numbers(cell) is not None for cell in cells) and len(lines) > 1
        counting = whole and table.header and run[1] == run[0] + 1 and all(map(are_ranks, lines))
        routed = are_complete(routes) if complete else never_repeat(routes) and not scattered(cells)
        if counting and not table.heading(run[0]).isdecimal():
            yield replace(table, form="visits", steps=run)
        named = counting and speaks_of_ballots(table) and not counted(table.heading(run[0]))
        if (
            whole
            and routed
            and not named
            and not any(has_gap([cell and "x" for cell in line]) for line in lines)
        ):
            yield replace(table, form="steps", steps=run)
        if counting or (whole and routed):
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
    may_rank = are_complete(_lists(guess)) and not (timed or speaks_of_plant(guess))
    for variant in [*(guess.read_as(guess.form, quantity=column) for column in amounts), guess]:
        if not ranked:
            yield _choice(variant, {})
        if (ranked or may_rank) and not unordered:
            yield _choice(replace(variant, words_for=BALLOT_WORDS), {"format": "ballots"})


def _choice(guess: InputTable, options: Any) -> Choice:
    options |= {f"{role}_column": guess.pointer(column) for role, column in guess.columns.items()}
    if guess.steps:
        options[f"{FORMS[guess.form][2]}_column"] = guess.pointer(*guess.steps)
        if guess.form != "matches" and is_header_doubtful(guess):
            options["header_row"] = guess.top + guess.grid.first_row
    return Choice(f"the {guess.described()}", options)
