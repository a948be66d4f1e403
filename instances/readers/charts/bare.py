"""Numbers with no header and no labels: a matrix, or a list of flows."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest

from ..graphs.bare_lists import bare_flows, read_bare_flows
from ..grid import Grid
from ..options import AMBIGUOUS, Evidence, Reading, Undecided, formats
from ..stations import Found
from ..tables.ballot_clues import are_complete
from ..tables.clues import counts_steps, is_hollow
from ..tables.guesses import guesses
from ..tables.numerals import is_text
from ..tables.scores import headed_matches
from ..tables.table_finder import fits
from ..trials import Attempt
from ..vocabulary import is_known
from ..weighing import Candidate
from .matrices import numbered_side, numeric_rows, read_matrix

#: So many rows are looked at for another reading of bare numbers.
_SMALL = 60
#: More squares than this under each other are a list.
_MOST_SQUARES = 10


def bare_candidates(grid: Grid, reading: Reading) -> Iterator[Candidate]:
    """Bare matrices, a bare list of flows, or both where the numbers do not tell them apart."""

    def candidate(form: str, read: Attempt, rows: Sequence[int] = range(len(grid.rows))) -> Candidate:
        area, choice = (range(rows[0], rows[-1] + 1), range(1)), formats(form)[0]
        summary = f"{choice.words} at row {rows[0] + grid.first_row}"
        return Candidate(grid, *area, summary, choice, Evidence.SHAPE, read, bare=True)

    stated = reading.options.get("format")
    edges = bare_flows(grid, stated == "flows") if fits("flows", reading) else None
    if (
        edges
        and not stated
        and (headed_matches(edges) or (grid.frame and not any(map(is_text, grid.rows[0]))))
    ):
        edges = None
    rows = numeric_rows(grid) if fits("matrix", reading) else []
    lines = [grid.rows[row] for row in rows[:50] if any(grid.rows[row])]
    matrix = bool(lines) and (stated == "matrix" or _may_be_matrix(grid, rows, lines, bool(stated)))
    if matrix and (squares := _squares(grid, rows)):
        yield from (candidate("matrix", partial(read_matrix, grid, square), square) for square in squares)
        return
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
        yield candidate("matrix", partial(_read_unless_routes, grid, rows))
    if edges:
        yield candidate("flows", partial(read_bare_flows, edges))


def _read_unless_routes(grid: Grid, rows: list[int], reading: Reading) -> Found:
    """Rows may be routes if they order the same numbers or count steps, or if the first is a header."""
    found, lines = read_matrix(grid, rows, reading), [grid.rows[row] for row in rows[:_SMALL]]
    runs = ([cells[start::stride] for cells in lines] for start, stride in ((0, 1), (0, 2), (1, 2)))
    if reading.stated or grid.frame or is_hollow(lines) or len(rows) < 3:
        return found
    first, *others = (sum(map(is_text, cells)) for cells in lines)
    counting = any(all(counts_steps(cells[start:]) for cells in lines[1:]) for start in (1, 2))
    if first > max(others) or counting or any(map(are_complete, runs)):
        choices = [*formats("matrix"), *guesses(grid, reading)[0]]
        raise Undecided(f"{grid.place(0, 0)}: {AMBIGUOUS}", choices)
    return found


def _squares(grid: Grid, rows: list[int]) -> list[list[int]]:
    """The rows of each matrix, if there are several of one size, such as flows and distances."""
    size = len(grid.rows[rows[-1]])
    if not 2 < size < len(rows) < _MOST_SQUARES * size:
        return []
    full = [row for row in rows if len(grid.rows[row]) == size and not any(map(is_text, grid.rows[row][:2]))]
    squares = [full[start : start + size] for start in range(0, len(full), size)]
    hollow = all(len(square) == size and is_hollow([grid.rows[row] for row in square]) for square in squares)
    return squares if hollow and len(squares) > 1 else []


def _may_be_matrix(grid: Grid, rows: list[int], lines: list[list[str]], stated: bool) -> bool:
    """Numbers under known headers, among columns of names or above more rows are some other table."""
    below = grid.rows[rows[-1] + 1 : rows[-1] + 4]
    if not stated and sum(sum(map(bool, cells)) > 1 for cells in below) == 3:
        return False
    headers = [cell for cell in grid.rows[rows[0] - 1] if cell] if rows[0] else []
    named = [c for c, cells in enumerate(zip_longest(*lines, fillvalue="")) if all(map(is_text, cells))]
    long = len(lines) > len(headers) + 1 or len(named) > 1 or (named and any(lines[0][: named[0]]))
    headed = any(map(is_known, headers)) or (long and len(headers) == sum(map(bool, lines[0])))
    if len(headers) > 1 and headed:
        return False
    return stated or len(lines) > 1 or not any(map(is_text, lines[0]))
