"""Square matrices with no labels, or with labels on one side only."""

from collections.abc import Sequence
from itertools import product

from ...._support.formatting import count
from ..grid import SEARCHED, Extent, Grid, shown
from ..options import IF_EDGES, Reading, formats
from ..stations import Found, check_count, flow_instance, numbered_labels, scaled
from ..tables.clues import is_hollow
from ..tables.numerals import DASHES, is_number, is_text, read_block
from ..vocabulary import key
from .chart_finder import Chart
from .direction import rows_receive


def numeric_rows(grid: Grid) -> list[int]:
    """The rows from the first to the last that are mostly numbers."""

    def numeric(row: int) -> bool:
        cells = [cell for cell in grid.rows[row] if cell][:20]
        numbers = sum(is_number(cell) or cell in DASHES for cell in cells)
        return 2 * numbers >= len(cells) > 0 and not (len(cells) == 1 and alone and len(grid.rows[row]) == 1)

    alone = any(len(cells) > 1 for cells in grid.rows[:SEARCHED])
    rows = range(0 if grid.header_row is None else grid.header_row + 1, len(grid.rows))
    first = next(filter(numeric, rows[:SEARCHED]), None)
    return [] if first is None else list(range(first, next(filter(numeric, reversed(rows))) + 1))


def numbered_side(grid: Grid, rows: list[int]) -> str:
    """`columns` or `rows` if whole numbers label that side of a square matrix, as pandas writes them."""
    lines = [grid.rows[row] for row in rows if any(grid.rows[row])]
    if len(lines) == len(lines[0]) + 1:
        side, labels, body = "columns", lines[0], lines[1:]
    elif len(lines) + 1 == len(lines[0]):
        side, labels, body = "rows", [line[0] for line in lines], [line[1:] for line in lines]
    else:
        return ""
    labels = [label.removesuffix(".0") for label in labels]
    if len(labels) < 2 or len(set(labels)) < len(labels) or not all(map(str.isdecimal, labels)):
        return ""
    counting = any(labels == [str(first + k) for k in range(len(labels))] for first in (0, 1))
    return side if counting or is_hollow(body) else ""


def check_labels(grid: Grid, labels: Sequence[str], places: Sequence[tuple[int, int]]) -> None:
    seen: set[str] = set()
    for label, place in zip(labels, places, strict=True):
        grid.check_names(place[:1], place[1], "label")
        if label in seen:
            raise grid.error(*place, f"the label {shown(grid.cell(*place))} is repeated")
        seen.add(label)


def read_matrix(grid: Grid, rows: list[int], reading: Reading) -> Found:
    side = numbered_side(grid, rows)
    first, rows = rows[0], rows[side == "columns" :]
    filled = [row for row in rows if any(grid.rows[row])]
    left = min(next(c for c, cell in enumerate(grid.rows[row]) if cell) for row in filled)
    right = max(len(grid.rows[row]) for row in filled)
    check_count(min(len(filled), right - left), grid.title, dense=True)
    labels, sides = None, "no labels"
    edges = [left] if right - left > 1 else []
    if right - left > len(filled) > 1:
        edges.append(right - 1)
    named = [c for c in edges if all(map(is_text, grid.column(c, filled)))]
    if not named and side == "rows":
        named = [left]
    if named:
        labels, sides = grid.column(named[0], filled), "labels on the rows only"
        check_labels(grid, list(map(key, labels)), [(row, named[0]) for row in filled])
        left, right = (left + 1, right) if named[0] == left else (left, right - 1)
    elif not side and len(grid.rows) - grid.rows.count([]) == right and left < right and _spans(grid, right):
        # Blank rows and columns at the edges are stations with no flow.
        filled, left = [row for row, cells in enumerate(grid.rows) if cells], 0
    while right - left > len(filled) and not any(grid.column(right - 1, filled)):
        right -= 1
    if len(filled) < right - left:
        filled = [row for row in rows if len(grid.rows[row]) >= right or any(grid.rows[row])]
    n = right - left
    if len(filled) != n:
        for row, column in product(filled[:50], range(left, right)):
            if is_text(cell := grid.cell(row, column)) and column - left != row - filled[0]:
                cause = f"{shown(cell)} is not a number; a chart needs labels on top and down one side"
                raise grid.error(row, column, cause)
    _check_square(grid, filled, left, n)
    top = first if side == "columns" else filled[0] - 1
    above = [cell for cell in grid.rows[top][left:] if cell] if top >= 0 else []
    if not side and not any(map(is_text, above)):  # The last row of another matrix.
        above = []
    if labels is None and len(above) == n > 1:
        above[0] = above[0].removeprefix("# ")  # NumPy writes its header as a comment.
        labels, sides = above, "labels on the columns only"
        check_labels(grid, list(map(key, labels)), [(top, left + k) for k in range(n)])
    elif len(above) > 1 and labels:
        cause = "the columns' labels are not the rows' labels, so this is not a from-to chart"
        raise grid.error(filled[0] - 1, left, cause)
    below = [grid.cell(filled[-1] + 1, c) for c in range(left, right)]
    if labels and below != labels and sorted(below) == sorted(labels):
        raise grid.error(filled[-1] + 1, left, "the columns are in another order; put their labels on top")
    cells = [cell for row in filled for cell in grid.rows[row][left:right]]
    if n > 3 and cells[1:n] == cells[n::n] == [str(k) for k in range(1, n)]:
        reading.offer("the first row and column were read as flows, and may be labels", formats("chart"))
    cells[:: n + 1] = [""] * n
    flows, denominator = scaled(read_block(grid, filled, range(left, right), cells, "flow", reading), cells)
    flows, header = flows.reshape(n, n), top if "columns" in sides else filled[0]
    if rows_receive(Chart(grid, header, left - 1, list(range(left, right)), filled), reading):
        flows = flows.T
    made = flow_instance(flows, denominator, labels or numbered_labels(n, reading), reading)
    used = dict.fromkeys(range(left, right), "flows") | dict.fromkeys(named[:1], "labels")
    extent = Extent(grid, top, grid.rows[top] if "columns" in sides else [], filled, used)
    return Found(*made, "matrix", f"matrix with {sides}", extent)


def _spans(grid: Grid, width: int) -> bool:
    """Whether the whole grid is a matrix of this width, with no title or label."""
    edge = next(cells for cells in grid.rows if cells), next(c for c in reversed(grid.rows) if c)
    return all(len(cells) == width and not any(map(is_text, cells)) for cells in edge)


def _check_square(grid: Grid, rows: list[int], left: int, n: int) -> None:
    lengths = [len(grid.rows[row]) - left for row in rows]
    usual = max(set(lengths), key=lambda length: (lengths.count(length), length), default=n)
    for row, length in zip(rows, lengths, strict=True):
        if length < min(usual, n):
            raise grid.error(row, left + length, f"the row is cut short: it has {length} of {n} cells")
        if usual < n and length > usual:
            raise grid.error(row, left + usual, f"the row has {length} cells, and the others have {usual}")
    if len(rows) != n:
        shape = f"{count(len(rows), 'row')} and {count(n, 'column')}"
        cause = "is cut short" if len(rows) < n else "is not square"
        if grid.frame and n in (2, 3):
            shape += f"; {IF_EDGES}"
        row = rows[n] if len(rows) > n else rows[-1] + 1
        raise grid.error(row, left, f"the matrix {cause}: it has {shape}")
