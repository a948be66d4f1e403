"""Which columns may be the part, the machine and the order, where each row is an operation."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter

from ..grid import SEARCHED
from ..vocabulary import STEP, SURE, numbered
from .clues import scattered, shape, unlike_machines
from .dates import has_hour, is_moment
from .headers import InputTable
from .operation_forms import NO_MACHINE

#: A log may be sorted by machine, so that a part comes again only far down.
_ROWS = 20_000


def likely_operations(table: InputTable, machines: list[int]) -> list[InputTable]:
    """The ways that the cells bear out best."""
    rows = table.block if len(table.block) < SEARCHED else table.grid.filled(table.top + 1, _ROWS)
    cells = {c: table.grid.column(c, rows) for c in table.span[:30]}
    parts = [c for c in cells if cells[c][0] and not (is_moment(cells[c][0]) or table.is_measure(c))]
    parts.sort(key=lambda c: (table.rank("part", c), table.numeric(c)))
    found: list[tuple[int, InputTable]] = []
    for place, part in enumerate(parts):
        # A column that goes with an earlier one is no other part, but such a thing as its quantity.
        if not any(table.fixes(part, other) and table.fixes(other, part) for other in parts[:place]):
            found += _with_part(table, cells, part, machines, 4 * (table.rank("part", part) < 2))
    # What the part tells, such as its colour or its customer, is no other part.
    keys = {guess.columns["part"] for _, guess in found}
    coarse = {c for c in keys if any(table.fixes(key, c) for key in keys - {c})}
    found = [(signs, guess) for signs, guess in found if guess.columns["part"] not in coarse]
    best = max((signs for signs, _ in found), default=0)
    return [guess for signs, guess in found if signs == best]


def _with_part(
    table: InputTable, cells: dict[int, list[str]], part: int, machines: list[int], signs: int
) -> Iterator[tuple[int, InputTable]]:
    """Each guess with its count of signs: an order, serial names, and rows or events that stand together."""
    by_name, name = defaultdict(list), ""
    for k, cell in enumerate(cells[part]):
        by_name[name := cell or name].append(k)
    if not 2 < 2 * len(by_name) <= len(cells[part]) or unlike_machines(table.sample(part)):
        return
    groups = list(by_name.values())[:200]
    lists = {c: [[cells[c][k] for k in group] for group in groups] for c in cells if c != part}
    together = all(group[-1] - group[0] < len(group) for group in groups)
    if "" in cells[part] and not together:  # Only among a part's own rows does a blank stand for its name.
        return
    counters = {c: steps for c in lists if (steps := _counted(lists[c]))}
    rising = [c for c, steps in counters.items() if all(x == sorted(x) for x in steps)]
    times = [c for c in lists if is_moment(cells[c][0]) and any(len(set(x)) > 1 for x in lists[c])]
    times = sorted(times, key=lambda c: not has_hour(cells[c][0]))[:1]
    signs += 2 * bool(counters or times) + (len(set(map(shape, by_name))) == 1)
    if times:
        runs = groupby(sorted(zip(cells[times[0]], cells[part], strict=True)), key=itemgetter(1))
        signs += 2 * (2 * len(list(runs)) <= len(cells[part]))
    elif together:
        signs += 1 + bool(rising)
    if any(len(set(x)) < len(x) for x in next(iter(counters.values()), ())):  # Ties.
        signs -= 2
    orders = [{"sequence": c} for c in (*times, *(rising[:1] or [*counters][:2]))]
    if together and not orders:
        orders = [{}]
    for order in orders:
        visited = [c for c in machines if c in lists and c not in order.values()]
        visited = [c for c in visited if _are_visits(lists[c], table.numeric(c))]
        known = [c for c in visited if table.rank("machine", c) <= SURE]
        likely = known or [c for c in visited if not NO_MACHINE.search(table.words(c))] or visited
        for machine in [c for c in likely if not table.numeric(c)] or likely:
            guess = replace(table, form="operations", columns={"part": part, "machine": machine, **order})
            yield signs + 4 * bool(known), guess


def _counted(lists: list[list[str]]) -> list[list[int]]:
    """Each part's numbers, if they start again at 0, 1 or 10 for most parts, and seldom tie or skip."""
    steps = [[numbered(cell) for cell in cells] for cells in lists]
    if not all(step and (step[0] == "#" or STEP.search(step[0])) for its in steps for step in its):
        return []
    numbers = [[step[1] for step in its if step] for its in steps]
    first, parts = Counter(map(min, numbers)).most_common(1)[0]
    different = 4 * sum(len(set(its)) for its in numbers) > 3 * sum(map(len, numbers))
    dense = first > 1 or 2 * sum(max(its) - first < len(its) + 2 for its in numbers) > len(numbers)
    return numbers if first in (0, 1, 10, 100) and 2 * parts > len(numbers) and different and dense else []


def _are_visits(lists: list[list[str]], numeric: bool) -> bool:
    """Whether the names change within a part, and come again in other parts."""
    steps, cells = [a != b for x in lists for a, b in pairwise(x)], [cell for x in lists for cell in x]
    again = sum(len(set(x)) for x in lists) > len(set(cells)) and 10 * cells.count("") < len(cells)
    return again and 2 * sum(steps) > len(steps) and not (numeric and scattered(cells))
