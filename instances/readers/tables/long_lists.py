"""A long list of plain rows, held as codes of its different cells in place of a string for each."""

import re
from collections import defaultdict
from itertools import count

import numpy as np

from ..grid import CodedColumn, Grid
from ..options import Reading
from ..vocabulary import is_known
from .text import check_rows, text_grid

#: A text of so many letters is long. Its first rows are cut into cells as usual, and say what it is.
LONG, HEAD_ROWS = 2_000_000, 1000
_CHUNK = 1 << 22
_CELL = r"[0-9A-Za-z_.:+-]+"


def long_list_grid(text: str, reading: Reading) -> Grid | None:
    """The first rows, with the others as their `tail`. None unless those have two or three plain cells."""
    head = re.match(rf"(?:.*\n){{{HEAD_ROWS}}}", text) if len(text) > LONG else None
    if head is None or '"' in head[0] or re.search("[:,]", reading.column("flow") or ""):
        return None
    if not re.match(rf"{_CELL}(?:\W+{_CELL}){{1,2}}\n", text[head.end() : head.end() + 999]):
        return None
    check_rows(text, reading)
    grid = text_grid(head[0], reading)
    width, mark = len(grid.rows[-1]) if grid.rows else 0, grid.delimiter or " "
    if width not in (2, 3) or len(grid.rows) != HEAD_ROWS:
        return None
    between = r"[ \t]+" if mark == " " else rf" *{re.escape(mark)} *"
    plain = re.compile(rf"(?:{between.join([_CELL] * width)} *\n)*+")
    numbers: list[dict[str, int]] = [defaultdict(count().__next__) for _ in range(width)]
    pieces, start = [], head.end()
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        chunk, start = text[start:end], end
        chunk = chunk.rstrip() + "\n" if end == len(text) else chunk
        if not plain.fullmatch(chunk) and chunk != "\n":
            return None
        cells = chunk.replace(mark, " ").split()
        pieces.append(
            [np.fromiter(map(numbers[c].__getitem__, cells[c::width]), np.int32) for c in range(width)]
        )
    # A header that comes again, as in files that were joined, needs the usual reading.
    if any(
        is_known(cell) and cell in known
        for row in grid.rows[:20]
        for cell, known in zip(row, numbers, strict=False)
    ):
        return None
    grid.tail = [
        CodedColumn(list(numbers[c]), np.concatenate([piece[c] for piece in pieces])) for c in range(width)
    ]
    return grid
