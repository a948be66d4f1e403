"""Lines of `u v` or `u v flow`, with no header or an unknown one."""

from itertools import filterfalse

from ..grid import Grid
from ..options import Choice, Reading, Undecided, formats
from ..stations import Found
from ..tables.clues import header_votes, unlike_machines
from ..tables.comments import is_comment
from ..tables.headers import InputTable
from ..tables.list_directions import in_flow_order
from ..tables.numerals import is_number, is_text
from ..vocabulary import SURE, is_known, plain, roles
from .flow_lists import read_flows

#: So many lines show whether this is a list.
_SAMPLED = 200


def bare_flows(grid: Grid, forced: bool) -> InputTable | None:
    start = 0 if grid.header_row is None else grid.header_row + 1
    rows = _without_titles(grid, [r for r in grid.filled(start, _SAMPLED) if not is_comment(grid.cell(r, 0))])
    lines = [[cell for cell in grid.rows[row] if cell] for row in rows]
    if not lines or not (forced or 10 * sum(len(cells) in (2, 3) for cells in lines) > 8 * len(lines)):
        return None
    left = grid.rows[rows[0]].index(lines[0][0])
    span = list(range(left, left + min(3, max(2, *map(len, lines[:20])))))
    thirds = [cells[2] for cells in lines if len(cells) > 2]
    over_flows = len(thirds) > 1 and len(lines[0]) > 2 and is_text(thirds[0]) and is_number(thirds[1])
    over_numbers = len(lines) > 1 and all(is_number(cell) for cells in lines[1:] for cell in cells)
    headed = over_flows or (over_numbers and all(map(is_text, lines[0])))
    if not forced and not _is_list(grid, rows[headed:], lines, thirds):
        return None
    # Two words that come nowhere else may be a header, or a flow between stations that have no other.
    if not (forced or start) and len(lines) > 2 == len(lines[0]) and header_votes(grid, rows[0], span) >= 0:
        headed = True
    table = InputTable(grid, rows[0] - (not headed), grid.rows[rows[0]] if headed else [], [*span], "flows")
    columns = (*in_flow_order(table, *span[:2]), *filterfalse(table.is_measure, span[2:]))
    table.columns = dict(zip(("from", "to", "flow"), columns, strict=False))
    table.span += range(span[-1] + 1, len(table.header))
    return table


def _without_titles(grid: Grid, rows: list[int]) -> list[int]:
    """A title is not as wide as the last line and names no station. Between marks, it may be a header."""
    lines = [[cell for cell in grid.rows[row] if cell] for row in rows]
    names = {cell for cells in lines if len(cells) == len(lines[-1]) for cell in cells[:2]}
    for k, (first, *others) in enumerate(lines[:-1]):
        if _is_size(grid, rows[k]):
            return rows[k + 1 :]
        named = others and (first in names or (others[0] in names and is_text(others[0])))
        if named or len(others) + 1 == len(lines[-1]) or (others and grid.delimiter != " "):
            return rows[k:]
    return rows[-1:]


def _is_list(grid: Grid, rows: list[int], lines: list[list[str]], thirds: list[str]) -> bool:
    """Whether stations stand at both ends, the flows are numbers, and no header speaks of other things."""
    sources, targets = ({cells[k] for cells in lines[-len(rows) :] if len(cells) > k} for k in (0, 1))
    linked = not sources.isdisjoint(targets) or (len(lines) == 1 and all(map(is_number, lines[0])))
    if not linked and len(grid.rows) > _SAMPLED:  # In a large graph, the first arcs may share no node.
        every = range(rows[0], len(grid.rows))
        linked = not {*grid.coded(0, every).cells}.isdisjoint({*grid.coded(1, every).cells} - {""})
    words = [roles(cell) for cell in lines[0] if is_known(cell) or plain(cell) == "id"]
    ranks = [found[role] for found in words for role in ("part", "machine") if role in found]
    ordered = roles(lines[0][0]).get("part") == 1 and lines[0][0] not in targets  # As `Job` heads a routing.
    other = len(lines[0]) > 3 or len(ranks) > 1 or not {0, SURE}.isdisjoint(ranks) or ordered
    numeric = 2 * sum(map(is_number, thirds)) >= len(thirds)
    return linked and numeric and not other and not unlike_machines([*sources, *targets])


def read_bare_flows(table: InputTable, reading: Reading) -> Found:
    grid, row = table.grid, table.top + table.grid.first_row
    if len(table.header) == 2 and not table.numeric(table.span[0]):
        choices = [Choice("it as a header", {"header_row": row}), *formats("flows")]
        raise Undecided(
            f"{grid.place(table.top, table.span[0])}: this row may be a header or a flow", choices
        )
    if grid.cell(table.top, 0).isdecimal() and not table.header and grid.header_row is None:
        reading.warn(f"row {row} was taken as a count of the nodes or the arcs, and passed over")
    return read_flows(table, reading)


def _is_size(grid: Grid, row: int) -> bool:
    """Whether a first line gives the numbers of nodes and arcs, and is no arc between those nodes."""
    if len(grid.rows[row]) != 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in grid.rows[row]):
        return False
    nodes, arcs = map(int, grid.rows[row])
    rest = [r for r in grid.filled(row + 1, arcs + 100) if not is_comment(grid.cell(r, 0))]
    ends = {*grid.column(0, rest), *grid.column(1, rest)}.union(*(column.cells for column in grid.tail[:2]))
    listed = len(rest) + sum(len(column.codes) for column in grid.tail[:1])
    if not rest or listed != arcs or not all(end.isdecimal() and len(end) < 10 for end in ends):
        return False
    last = max(map(int, ends))
    return nodes in (last, last + 1) and (len(grid.rows[rest[0]]) > 2 or (arcs > last and arcs > 2))
