"""What cells show: whether a row is a header, and whether a column's cells can be machines."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise, zip_longest

from ...._support.lazy_regex import lazy_regex
from ..grid import Grid, shown
from ..vocabulary import MEASURE, SURE, is_known, key, numbered, plain, roles
from .dates import is_moment
from .numerals import DASHES, is_number, is_text
from .route_cells import ARROW

_FRACTION = lazy_regex(r"-?\d*[.,]\d*[1-9]\d*")
_WITH_UNIT = lazy_regex(r"\d[\d.,]* ?((?i:mins?|secs?|hrs?|hours?|pcs|kg|мин|шт)|[shч%€])\.?|[$€£]\d.*")
_KIND = lazy_regex(r"yes|no|true|false|labou?r|machine|(work|machine) cent(er|re)|internal|external", re.I)
_ZERO = lazy_regex(r"(-?0+([.,]0*)?([eE][-+]?\d+)?)?")
_YEAR = lazy_regex(r"(19|20)\d\d")
_ORDINAL = lazy_regex(r"(\d{1,4})(st|nd|rd|th)( choice| place)?", re.IGNORECASE)
_UNIX_TIME = lazy_regex(r"1\d{9}(\d{3}|\.\d+)?")
#: Chance does not give so many amounts one pattern.
_MANY = 20


def shape(name: str) -> str:
    """What `P1` and `P27` share."""
    return re.sub(r"\d+", "0", name.casefold())


def _kind(cell: str) -> str:
    kinds = ("number", is_number), ("date", is_moment), ("route", ARROW.search)
    return next((kind for kind, fits in kinds if fits(cell)), "name")


def header_votes(grid: Grid, row: int, columns: Sequence[int], labels: Collection[int] = ()) -> int:
    """The cells that show the row to be a header, less those that show it to be data.

    A header is a known word, or is unlike the cells under it. Data is like them, or comes again among them.
    The columns of `labels` may be either, and have no vote.
    """
    cells = {c: cell for c in columns if (cell := grid.cell(row, c)) and c not in labels}
    above = [grid.cell(row - 1, c) for c in columns if grid.cell(row, c)]
    covered = len(above) > 1 and all(map(is_text, above))
    known = {
        cell
        for c, cell in cells.items()
        if is_known(cell) and cell not in (grid.cell(row - 1, c), grid.cell(row + 1, c))
    }
    if len(known) > 1 and not covered:
        return len(known)
    below = [r for r in grid.filled(row + 1, 60) if grid.rows[r] != grid.rows[row]]
    if not below and len(above) > 1 and all(above):  # A last row can only be like those above.
        below = [row - 1]
    under = {c: [cell for cell in grid.column(c, below) if cell] for c in columns[:60]}
    again = {key(name.strip()) for column in under.values() for cell in column for name in ARROW.split(cell)}
    header = data = 0
    for column, cell in cells.items():
        kinds = Counter(map(_kind, under.get(column, ()))).most_common(1)
        # A route of one machine has no arrow either, but its machine comes again or has a number.
        lone = bool(kinds) and kinds[0][0] == "route" and (key(cell) in again or bool(re.search(r"\d", cell)))
        if lone and cell not in known:
            data += 1
        elif cell in known or (kinds and kinds[0][0] != _kind(cell)):
            header += _kind(cell) != "route"
        elif key(cell) in again or shape(cell) == shape(grid.cell(row - 1, column)) or _kind(cell) == "route":
            data += 1
        elif not _YEAR.fullmatch(cell):
            data += _kind(cell) != "name" or shape(cell) in map(shape, under.get(column, ()))
    # Under a full row of words, a row with any data in it is that header's first row.
    outranked = sum(map(is_known, above)) > len(known)
    return -max(data, 1) if covered and (data or outranked) else header - data


def starts_again(grid: Grid, top: int, row: int) -> bool:
    """Whether a repeated header of steps lists the same parts once more, as their times are given."""
    steps = [c for c, cell in enumerate(grid.rows[top]) if numbered(cell)]
    firsts = [*grid.filled(top + 1, 1), *grid.filled(row + 1, 1)]
    if row <= top or len(steps) < 2 or len(firsts) < 2:
        return False
    names = grid.rows[firsts[0]][: steps[0]]
    return (
        any(names)
        and names == grid.rows[firsts[1]][: steps[0]]
        and any(map(is_number, grid.column(steps[0], firsts)))
    )


def stacked(upper: list[str], lower: list[str]) -> list[str] | None:
    """The one header that two rows make, if the lower is no data and completes the upper or repeats it."""
    steps = [c for c, cell in enumerate(lower) if numbered(cell)]
    numbers = [step[1] for cell in lower if (step := numbered(cell))]
    headings = {upper[c] for c in steps if c < len(upper)} - {""}
    counting = len(steps) > 1 and len(headings) < 2 and all(a < b for a, b in pairwise(numbers))
    if sum(map(bool, upper)) < 2 or (steps and not counting):
        return None
    header, merged = [], ""
    for c, (high, low) in enumerate(zip_longest(upper, lower, fillvalue="")):
        merged = high or merged
        both = f"{merged} {low}"
        if not low or low[0] + low[-1] in ("()", "[]"):
            header.append(high)
        elif c in steps:
            header.append(low)
        elif _kind(low) != "name":
            return None
        elif numbered(both) or (high and _rank(both) <= min(_rank(low), 1)):
            header.append(both)
        elif roles(low) or MEASURE.search(plain(low)) or not (roles(high) or numbered(high)):
            header.append(high if _rank(high) < _rank(low) == SURE else low)
        else:
            return None
    # Numbers or codes such as M1 and M2 may be a route, unless they count and no part stands beside them.
    parts = [low for high, low in zip(upper, lower, strict=False) if "part" in roles(high)]
    if steps and (not parts or any(part and not is_known(part) and _rank(part) > SURE for part in parts)):
        return None
    gained = sum(map(is_known, header)) - sum(map(is_known, upper))
    return header if steps or gained > 0 or sum(map(is_known, lower)) > 1 else None


def _rank(header: str) -> int:
    return min(roles(header).values(), default=SURE + 1)


def unlike_machines(cells: Sequence[str]) -> str:
    """Why these cells, which a header offers as machines, are something else. Empty if they may be."""
    cells = [cell for cell in cells if cell and cell not in DASHES]
    fractions = [cell for cell in cells if _FRACTION.fullmatch(cell)]
    if 4 * len(fractions) > len(cells) or (fractions and all(map(is_number, cells))):
        return f"{shown(fractions[0])} and the like are times or amounts, not machines"
    measures = [cell for cell in cells if _WITH_UNIT.fullmatch(cell) or _is_clock(cell)]
    if 2 * len(measures) > len(cells):
        return f"{shown(measures[0])} and the like are times or amounts, not machines"
    if cells and all(map(_KIND.fullmatch, cells)):
        return f"{shown(cells[0])} and the like are marks or kinds, not machines"
    lists = {cell: re.split(r" ?[,;|] ?", cell.strip("()[]")) for cell in cells}
    uses = Counter(name for names in lists.values() for name in set(names))
    several = [
        cell
        for cell, names in lists.items()
        if len(names) > 1 and all(uses[n] > 1 or n.isdecimal() for n in names)
    ]
    if 3 * len(several) > len(lists):
        return f"{shown(several[0])} and the like are lists, where one machine is needed"
    return ""


def _is_clock(cell: str) -> bool:
    """Codes such as 10-20-30 are spelled as some dates are."""
    return is_moment(cell) and bool(re.search(r":|\d{4}", cell))


def scattered(cells: Sequence[str]) -> bool:
    """Whether whole numbers vary as times and amounts do. Machines' numbers come again, or lie close."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10 and int(cell)]
    different = set(numbers)
    if len(numbers) < 6 or 10 * len(different) <= 7 * len(numbers):
        return False
    codes = len({len(cell) for cell in cells}) == 1 and len(cells[0]) > 2
    return not codes and 2 * len(different) * math.gcd(*different) < max(different) - min(different)


def never_repeat(lines: list[list[str]]) -> bool:
    """Whether no row has a number twice, where times drawn from the same numbers very likely would."""
    numbers = len({cell for line in lines for cell in line})
    chance = math.prod(math.perm(numbers, len(line)) / numbers ** len(line) for line in lines)
    return chance < 0.05 and all(len(set(line)) == len(line) for line in lines)


def visit_numbers(cell: str) -> list[int] | None:
    """The steps at which a part comes to a machine, as in `2`, `2nd` or `1, 4`."""
    if ordinal := _ORDINAL.fullmatch(cell):
        return [int(ordinal[1])]
    words = [] if cell in DASHES else re.findall(r"[^\s,;/&]+", cell.removesuffix(".0"))
    return [int(w) for w in words if int(w)] if all(w.isdecimal() and len(w) < 9 for w in words) else None


def counts_steps(cells: Sequence[str]) -> bool:
    """Whether these cells hold 1, 2, 3 or 10, 20, 30, each once."""
    numbers = sorted(n for cell in cells for n in visit_numbers(cell) or ())
    return numbers[:1] in ([1], [10]) and numbers == [numbers[0] * k for k in range(1, len(numbers) + 1)]


def has_gap(cells: Sequence[str]) -> bool:
    """Whether a blank comes before a filled cell, as it does under machines and does not under steps."""
    filled = [cell not in ("", "0", "0.0") and cell not in DASHES for cell in cells]
    return filled != sorted(filled, reverse=True)


def is_hollow(lines: Sequence[Sequence[str]]) -> bool:
    """Whether the diagonal holds nothing but zeros, blanks and dashes."""
    return all(line[k] in DASHES or _ZERO.fullmatch(line[k]) for k, line in enumerate(lines) if k < len(line))


def is_serial(cells: Sequence[str]) -> bool:
    """Whether the cells merely number their rows."""
    return len(cells) > 2 and any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def are_stamps(cells: Sequence[str]) -> bool:
    """Whether many numbers say which row it is or when, as years and Unix's times do, and not how much."""
    timed = all(map(_UNIX_TIME.fullmatch, cells)) and [*cells] == sorted(cells)
    return len(cells) >= _MANY and (timed or is_serial(cells) or all(map(_YEAR.fullmatch, cells)))


def may_be_counts(cells: Sequence[str]) -> bool:
    """Whether numbers neither rise nor are codes, as the numbers of parts would."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
    return not are_codes(cells) and any(a >= b for a, b in pairwise(numbers))


def are_codes(cells: Sequence[str]) -> bool:
    """Whether long numbers all have one length, as part numbers do."""
    return len(set(map(len, cells))) == 1 and len(cells[0]) > 3 and len(set(cells)) > 1


def are_ranks(cells: Sequence[str]) -> bool:
    """Whether these cells count steps, or count from 1 with ties, as in 1, 2, 2, 3 or in 1, 2, 2, 4."""
    ranks = sorted(number for cell in cells for number in visit_numbers(cell) or ())
    steady = all(rank in (above, above + 1, k) for k, (above, rank) in enumerate(pairwise([0, *ranks]), 1))
    return counts_steps(cells) or (steady and 2 * len(set(ranks)) > len(ranks))
