"""What a table may be, by its cells alone. A guess is only offered, unless the headers or an option agree."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, product, zip_longest
from typing import Any

from ..grid import Grid
from ..options import Choice, Reading
from ..vocabulary import AMOUNTS, key, plain
from .ballot_clues import (
    BALLOT_WORDS,
    RANKS,
    are_complete,
    headed_ballots,
    speaks_of_ballots,
    speaks_of_plant,
    speaks_of_scores,
)
from .clues import (
    are_ranks,
    are_stamps,
    counts_steps,
    has_gap,
    is_serial,
    never_repeat,
    scattered,
    unlike_machines,
    visit_numbers,
)
from .dates import is_moment
from .forms import step_columns
from .headers import FORMS, InputTable
from .list_directions import both_ways, in_flow_order
from .operation_guesses import likely_operations
from .route_cells import ARROW
from .scores import as_matches, has_unread_results, headed_matches, score_columns, score_evidence
from .table_finder import first_table, fits, is_header_doubtful
from .transposition import runs_down
from .unused_columns import unknown_amounts

#: Of a wider table, only the first columns are looked at.
_WIDEST = 60

Lists = list[list[str]]


def guesses(grid: Grid, reading: Reading) -> tuple[list[Choice], bool]:
    """The readings of the form that the cells bear out best, and whether to take them if they agree."""
    table, stated = first_table(grid), reading.options.get("format")
    table.span = [c for c in table.span[:_WIDEST] if table.sample(c) or table.heading(c)]
    if not table.span or not table.block:
        return [], False
    if runs_down(table, _sharing(table, [c for c in table.span if table.sample(c) and not table.numeric(c)])):
        return [Choice("the columns as rows", {"transpose": True})], True
    ranked = stated == "ballots" if stated else speaks_of_ballots(table)
    # A header looks like data where a column of winners repeats it, as `white` and `black`.
    top = table.top if table.header else table.block[0]
    headed = headed_matches(replace(table, top=top, header=table.header or grid.rows[top]))
    if not headed and speaks_of_ballots(table):
        headed = headed_ballots(table)
    fitting = ([g for g in its if fits(g.form, reading)] for its in chain([headed], _by_form(table, ranked)))
    found = list(map(_with_all_steps, next(filter(None, fitting), [])))
    # Numbers that no header explains are taken for ballots only on the user's word.
    named = all(guess.form in ("routes", "steps") and not guess.numeric(guess.stations[0]) for guess in found)
    choices = [choice for guess in found for choice in _choices(guess, ranked, reading)]
    return choices, bool(choices and (stated or headed or (ranked and named)))


def _by_form(table: InputTable, ranked: bool) -> Iterator[Iterable[InputTable]]:
    """The guesses of each form, from the one that chance would explain least."""
    others = ("quantity", "weight", "flow") if ranked else ("quantity", "weight", "flow", "part")
    free = [
        c for c in table.span if all(table.rank(role, c) > 1 for role in others) and not table.is_measure(c)
    ]
    filled = [
        c for c in free if (cells := table.sample(c)) and not (is_moment(cells[0]) or are_stamps(cells))
    ]
    names = [c for c in filled if not unlike_machines(table.sample(c))]
    numbers = list(filter(table.numeric, names))
    yield _sharing_names(table, [c for c in names if c not in numbers])
    yield _in_cells(table, filled)
    if not any(AMOUNTS.search(plain(text)) for text in table.captions()):
        yield [*_counting(table, free), *_across(table, numbers, are_complete)]
    operations = likely_operations(table, names)
    yield [guess for guess in operations if "sequence" in guess.columns]
    yield _across(table, numbers, _are_routes)
    if numbers[:2] == names[:2] and not speaks_of_plant(table):
        yield _sharing_names(table, [c for c in numbers[:2] if len(_names(table, c)) < len(table.block)])
    if not speaks_of_scores(table):
        yield operations
    wording, series = step_columns(table)
    if len(series) > 2 and wording != "#" and _are_ragged(table.lines(series)) and series[0] in names:
        yield [replace(table, form="steps", steps=series)]


def _with_all_steps(guess: InputTable) -> InputTable:
    """A column that shares no name with the steps is one too, if its header or its place says so."""
    if guess.form != "steps":
        return guess
    between = (c for c in range(guess.steps[0], guess.steps[-1]) if guess.sample(c) and not guess.numeric(c))
    named = (c for c in between if not unlike_machines(guess.sample(c)))
    return replace(guess, steps=_series(guess, guess.steps) or sorted({*guess.steps, *named}))


def _series(table: InputTable, columns: list[int]) -> list[int]:
    """If these columns have one wording and a number for their headers, all columns that do."""
    wording, series = step_columns(table)
    return series if wording != "#" and {*columns} <= {*series} else []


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
    if not {*(_series(table, sharing) or sharing)[2:]} <= {*scores}:
        yield replace(table, form="steps", steps=sharing)
    elif pair := both_ways(ends):
        yield replace(ends, columns=ends.columns | {"flow": pair[0], "return": pair[1]})
    elif 4 * sum(a == b for a, b in lines) <= len(lines):
        if evidence:
            yield as_matches(ends, scores)
        if evidence < 2 and not has_unread_results(ends):
            yield from _with_flow(ends)


def _with_flow(ends: InputTable) -> list[InputTable]:
    """Unless a header names the flow, any column of numbers may be it. A single one may also be a date."""
    amounts = [c for c in ends.free if ends.numeric(c) and not are_stamps(ends.sample(c))]
    if any(ends.rank("flow", column) < 9 for column in amounts):
        return [ends]
    weighted = [ends.read_as("flows", flow=column) for column in amounts[:3]]
    return weighted if len(amounts) > 1 else [*weighted, ends]


def _in_cells(table: InputTable, free: list[int]) -> Iterator[InputTable]:
    """A column of lists whose names come again in other places, or that is headed as rankings."""
    for column in free:
        routes = _lists(guess := table.read_as("routes", route=column))
        places = Counter(name for name, _ in {(name, k) for route in routes for k, name in enumerate(route)})
        moving = 3 * sum(n > 1 for n in places.values()) >= len(places) and places.total() > len(places) + 1
        lists = sum(map(len, routes)) > 2 * len(routes) and not unlike_machines([*places])
        arrows = any(map(ARROW.search, table.sample(column)))
        if arrows or (lists and (moving or RANKS.search(table.words(column)))):
            yield guess


def _runs(columns: list[int], strides: Sequence[int]) -> list[list[int]]:
    """The columns less a few at either end, or every other one of them, the longest first."""
    cuts = product(range(4), range(3), strides)
    runs = (columns[a : len(columns) - b : stride] for a, b, stride in cuts)
    return sorted((run for run in runs if len(run) > 2), key=len, reverse=True)


def _counting(table: InputTable, columns: list[int]) -> Iterator[InputTable]:
    """Named columns in which each row counts 1, 2, 3, or else does so with ties."""
    columns = [c for c in columns if table.heading(c) and None not in map(visit_numbers, table.sample(c))]
    for counts, run in product((counts_steps, are_ranks), _runs(columns, [1])):
        lines = table.lines(run)
        if len(lines) > 1 and all(map(counts, lines)):
            if any(map(has_gap, lines)) or not is_serial(list(map(table.heading, run))):
                yield replace(table, form="visits", steps=run)
            return


def _across(table: InputTable, numbers: list[int], routed: Callable[[Lists], bool]) -> Iterator[InputTable]:
    """The longest run of numbers that may be each row's machines."""
    for run in _runs(numbers, [1, 2]):
        lines = table.lines(run)
        routes = [list(filter(None, line)) for line in lines]
        if len(lines) > 1 and routed(routes) and None not in map(visit_numbers, chain(*routes)):
            if all(line[: len(route)] == route for line, route in zip(lines, routes, strict=True)):
                yield replace(table, form="steps", steps=run)
            return


def _are_routes(lists: Lists) -> bool:
    """Whether machines come in several places, seldom twice in a row, and are not spread as amounts are."""
    places = [{*filter(None, place)} for place in zip_longest(*lists)]
    shared = all(any(own & other for other in places if other is not own) for own in places[:3])
    return shared and never_repeat(lists) and not scattered([*chain(*lists)])


def _are_ragged(lines: Lists) -> bool:
    """Whether the rows end at different places and have no gaps, as routes of different lengths do."""
    return len({line.count("") for line in lines}) > 1 and not any(map(has_gap, lines))


def _lists(guess: InputTable) -> Lists:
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
    amounts = unknown_amounts(guess, reading)[:2]
    if timed:  # Unless a time follows the last step, one stands before the first.
        amounts = [c for c in amounts if c < guess.steps[0] and guess.sample(guess.steps[-1] + 1)]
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
