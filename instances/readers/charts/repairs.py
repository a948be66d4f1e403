"""Put a chart's header into the usual shape, before charts are looked for."""

from ...._support.lazy_regex import lazy_regex
from ..grid import Grid
from ..vocabulary import key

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
    for k, top in enumerate(rows[:30]):
        header = grid.rows[top]
        for left in range(min(len(header) - 2, 4)):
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
