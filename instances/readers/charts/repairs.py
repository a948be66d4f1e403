"""Put a chart's header into the usual shape, before charts are looked for."""

from itertools import product

from ...._support.lazy_regex import lazy_regex
from ..grid import Grid
from ..tables.numerals import is_text
from ..vocabulary import is_total, key

_CODED = lazy_regex(r".+\((\w{1,5})\)|\(?(\w{1,5})(?:[.):]\s*|\s+[-–]?\s*)\D.*")


def add_corner(grid: Grid, rows: list[int]) -> None:
    """R and aligned text leave out a chart's corner, so that the header is one cell short."""
    for k, top in enumerate(rows[:5]):
        header, below = grid.rows[top], rows[k + 1 : k + 1 + len(grid.rows[top])]
        longer = len(header) > 1 and all(len(grid.rows[row]) == len(header) + 1 for row in below)
        if longer and set(map(key, header)) == set(map(key, grid.column(0, below))):
            header.insert(0, "")


def spell_out(grid: Grid, rows: list[int]) -> None:
    """Where rows say `1. Saw` or `Saw (A)` and columns only `1` or `A`, give the columns the rows' labels."""
    for k, top in enumerate(rows[:-1][:30]):
        header = grid.rows[top]
        for left in range(min(len(header) - 2, 4)):
            if not _CODED.fullmatch(grid.cell(rows[k + 1], left)):
                continue
            codes = list(map(key, header[left + 1 :]))
            names: dict[str, str] = {}
            for row in rows[k + 1 : k + len(header)]:
                coded = _CODED.fullmatch(label := grid.cell(row, left))
                code = key(coded[1] or coded[2]) if coded else None
                if code is None or code not in codes or code in names:
                    break
                names[code] = label
            if len(names) > 1 and set(codes[: len(names)]) == names.keys():
                header[left + 1 : left + 1 + len(names)] = [names[code] for code in codes[: len(names)]]
                return


def join_levels(grid: Grid, rows: list[int]) -> None:
    """Where regions stand over sectors, as in input-output tables, give each station one label for both."""
    for k, levels in product(range(min(len(rows) - 4, 10)), (2, 3)):
        heads, body = rows[k : k + levels], rows[k + levels :]
        if not (is_text(grid.cell(heads[0], levels)) and is_text(grid.cell(heads[-1], levels))):
            continue
        if not any(grid.rows[body[0]][levels:]):  # pandas gives the levels' names a row of their own.
            heads, body = [*heads, body[0]], body[1:]
        width = max(len(grid.rows[row]) for row in heads)
        across = _joined([[grid.cell(row, c) for row in heads[:levels]] for c in range(levels, width)])
        down = _joined([[grid.cell(row, c) for c in range(levels)] for row in body[: 2 * width]])
        lowest = list(filter(None, grid.rows[heads[levels - 1]][levels:]))
        if len(set(lowest)) < len(lowest) and len(set(across) & set(down) - {""}) > max(2, len(across) // 2):
            for row in heads:
                grid.rows[row] = []
            grid.rows[heads[-1]] = [""] * levels + across
            for row, label in zip(body, down, strict=False):
                grid.rows[row][:levels] = [""] * (levels - 1) + [label]
            return


def _joined(labels: list[list[str]]) -> list[str]:
    """A blank in an upper level stands for the one before it, as in merged cells."""
    joined, before = [], labels[0] if labels else []
    for label in labels:
        if label[-1] and not is_total(label[-1]):
            label = before = [own or earlier for own, earlier in zip(label, before, strict=True)]
        joined.append(" ".join(filter(None, label)))
    return joined
