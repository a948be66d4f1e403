"""Which columns may be the part, the machine and the order, where each row is an operation."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise, product

from ..grid import SEARCHED
from ..vocabulary import MEASURE, STEP, SURE, numbered
from .ballot_clues import VOTER
from .clues import scattered, shape, unlike_machines
from .dates import has_hour, is_moment
from .headers import InputTable

#: A log may be sorted by machine, so that a part comes again only far down.
_ROWS = 20_000


def likely_operations(table: InputTable, machines: list[int], ranked: bool) -> Iterator[InputTable]:
    """The ways that the cells bear out best. The rows of ballots are `ranked`."""
    rows = table.block if len(table.block) < SEARCHED else table.grid.filled(table.top + 1, _ROWS)
    cells = {c: table.grid.column(c, rows) for c in table.span[:30]}
    dates = sorted((c for c in cells if is_moment(cells[c][0])), key=lambda c: not has_hour(cells[c][0]))
    found: list[tuple[int, InputTable]] = []
    parts = [c for c in cells if c not in dates and cells[c][0] and not unlike_machines(cells[c][:30])]
    parts.sort(key=lambda c: (table.rank("part", c), table.numeric(c)))
    for place, part in enumerate(parts):
        if any(table.fixes(part, other) and table.fixes(other, part) for other in parts[:place]):
            continue  # Such as the part's quantity.
        by_name, name = defaultdict(list), ""
        for k, cell in enumerate(cells[part]):
            by_name[name := cell or name].append(k)
        if not 2 < 2 * len(by_name) <= len(rows) or MEASURE.search(table.words(part)):
            continue
        groups = list(by_name.values())[:200]
        lists = {c: [[cells[c][k] for k in group] for group in groups] for c in cells if c != part}
        together = all(group[-1] - group[0] < len(group) for group in groups)
        counters = {c: steps for c in lists if (steps := _counted(lists[c]))}
        rising = [c for c, steps in counters.items() if all(x == sorted(x) for x in steps)]
        times = [c for c in dates if any(len(set(x)) > 1 for x in lists[c])]
        # The signs of a part: its header, an order, serial names, and rows or events that stand together.
        headed = VOTER.search(table.words(part)) if ranked else table.rank("part", part) < 2
        close = [2 * len([*groupby(_by_time(cells[c], cells[part]))]) <= len(rows) for c in times[:1]]
        signs = 4 * bool(headed) + 2 * bool(counters or times) + (len({*map(shape, by_name)}) == 1)
        signs += 2 * close[0] if times else together * (1 + bool(rising))
        signs -= 2 * any(len(set(x)) < len(x) for steps in [*counters.values()][:1] for x in steps)  # Ties.
        orders = [*times[:1], *(rising[:1] or [*counters][:2])]
        for order, machine in product(orders or ([part] if together else []), machines):
            if machine in lists and machine != order and _are_visits(lists[machine], table.numeric(machine)):
                guess = table.read_as("operations", part=part, machine=machine)
                if orders:
                    guess.columns["sequence"] = order
                known = table.rank("machine", machine) <= SURE
                found.append((signs + 4 * known + 2 * (not table.numeric(machine)), guess))
    best = max((signs for signs, _ in found), default=0)
    yield from (guess for signs, guess in found if signs == best)


def _counted(lists: list[list[str]]) -> list[list[int]]:
    """Each part's numbers, if they start again at 0, 1 or 10 for most parts, and seldom tie."""
    steps = [[numbered(cell) for cell in cells] for cells in lists]
    if not all(step and (step[0] == "#" or STEP.search(step[0])) for its in steps for step in its):
        return []
    numbers = [[step[1] for step in its if step] for its in steps]
    first, parts = Counter(map(min, numbers)).most_common(1)[0]
    different = 4 * sum(len(set(its)) for its in numbers) > 3 * sum(map(len, numbers))
    return numbers if first in (0, 1, 10, 100) and 2 * parts > len(numbers) and different else []


def _by_time(times: list[str], names: list[str]) -> Iterator[str]:
    return (name for _, name in sorted(zip(times, names, strict=True)))


def _are_visits(lists: list[list[str]], numeric: bool) -> bool:
    """Whether the names change within a part, and come again in other parts."""
    steps, cells = [a != b for x in lists for a, b in pairwise(x)], [cell for x in lists for cell in x]
    again = sum(len(set(x)) for x in lists) > len(set(cells)) and 10 * cells.count("") < len(cells)
    return again and 2 * sum(steps) > len(steps) and not (numeric and scattered(cells))
