"""Numbers with no header and no labels: a matrix, or a list of flows."""

from collections.abc import Iterator
from functools import partial

from ..evidence import Evidence
from ..graphs.flow_lists import bare_flows, read_bare_flows
from ..grid import Grid
from ..options import Choice, Reading
from ..tables.numerals import is_text
from ..tables.table_finder import fits
from ..trials import Attempt
from ..vocabulary import is_known
from ..weighing import Candidate
from .matrices import is_hollow, numbered_side, numeric_rows, read_matrix


def bare_candidates(grid: Grid, reading: Reading) -> Iterator[Candidate]:
    """A bare matrix, a bare list of flows, or both where the numbers do not tell them apart."""

    def candidate(summary: str, form: str, read: Attempt) -> Candidate:
        whole = range(len(grid.rows)), range(max(map(len, grid.rows)))
        return Candidate(grid, *whole, summary, Choice(summary, {"format": form}), Evidence.SHAPE, read)

    stated = reading.options.get("format")
    edges = bare_flows(grid, stated == "flows") if fits("flows", reading) else None
    if grid.frame and stated != "flows" and not any(map(is_text, grid.rows[0])):
        edges = None
    rows = numeric_rows(grid) if fits("matrix", reading) else []
    lines = [grid.rows[row] for row in rows[:50] if any(grid.rows[row])]
    matrix = bool(lines) and (stated == "matrix" or _may_be_matrix(grid, rows, lines, bool(stated)))
    if edges and matrix:
        side = numbered_side(grid, rows)
        body = lines[1:] if side == "columns" else [line[side == "rows" :] for line in lines]
        wide = len(body) <= len(body[0]) and not any(map(is_text, body[-1][:1]))
        matrix = wide and (is_hollow(body) or len(body) == len(body[0]))
        # Few arcs between the nodes 0, 1 and 2 can look like a small matrix with its labels.
        nodes = {cell for line in lines for cell in line[:2]}
        chance = bool(side) and nodes <= set(map(str, range(len(nodes) + 1))) and len(body) < 3
        looped = not side and any(line[:1] == line[1:2] for line in lines)
        if matrix and (looped or (is_hollow(body) and not chance)):
            edges = None  # A list explains neither zeros on the diagonal nor a flow to its own start.
    if matrix:
        yield candidate("a matrix", "matrix", partial(read_matrix, grid, rows))
    if edges:
        yield candidate("a list of flows", "flows", partial(read_bare_flows, edges))


def _may_be_matrix(grid: Grid, rows: list[int], lines: list[list[str]], stated: bool) -> bool:
    """Numbers under known headers, or among columns of names, are some other table."""
    headers = [cell for cell in grid.rows[rows[0] - 1] if cell] if rows[0] else []
    named = [
        c for c in range(max(map(len, lines))) if all(is_text("".join(line[c : c + 1])) for line in lines)
    ]
    long = len(lines) > len(headers) + 1 or len(named) > 1 or (named and any(lines[0][: named[0]]))
    if len(headers) > 1 and (
        any(map(is_known, headers)) or (long and len(headers) == sum(map(bool, lines[0])))
    ):
        return False
    return stated or len(lines) > 1 or not any(map(is_text, lines[0]))
