"""Flow lists: one row for each flow, from one station to another."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.formatting import count
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_MACHINES
from ...networks.sparse import SparseNetwork
from ..grid import CodedColumn, Grid, listed, shown
from ..options import Choice, Reading, Undecided
from ..plausibility import warn_of_slips
from ..stations import Found, check_count, flow_instance, scaled, spellings
from ..tables.bodies import add_columns, amounts, body_rows, numerals_for, warn_unused
from ..tables.clues import header_votes, is_hollow, unlike_machines
from ..tables.comments import comment_rows, is_comment
from ..tables.headers import InputTable
from ..tables.numerals import is_number, is_text
from ..tables.scores import outcomes
from ..vocabulary import (
    MEASURE,
    SUM,
    SURE,
    WINNER,
    in_natural_order,
    is_known,
    is_total,
    key,
    plain,
    roles,
    worded,
)
from .arcs import idle_arcs

#: A list whose first ends are headed so is a graph or a table of matches, and no plant.
_GRAPH_WORDS = lazy_regex(rf"source|src|from node.*|tail|u|node ?1|{WINNER.pattern}")
_DIRECTION = lazy_regex(r"direct|\b(type|dir|way|oneway|richtung)\b")
#: A header and a cell under it.
_UNDIRECTED = lazy_regex(
    r" ((un|non ?)directed|mutual|both( ways)?|bi ?directional|two way|reversed?|backward|<[-=]*>?)$|"
    r"\b(directed|one ?way) (false|no|0)$|\b(undirected|bi ?directional|two way) (true|yes|1)$"
)


def bare_flows(grid: Grid, forced: bool) -> InputTable | None:
    """Lines of `u v` or `u v flow`, with no header or an unknown one."""
    start = 0 if grid.header_row is None else grid.header_row + 1
    rows = [row for row in grid.filled(start, 200) if not is_comment(grid.cell(row, 0))]
    lines = [[cell for cell in grid.rows[row] if cell] for row in rows]
    names = {cell for cells in lines if len(cells) == len(lines[-1]) for cell in cells[:2]}
    while len(lines) > 1 and len(lines[0]) != len(lines[-1]) and not _is_size(grid, rows[0]):
        # A title names no station. It may be a header if cells are parted by a mark.
        first, second = (*lines[0], "")[:2]
        headed = grid.delimiter != " " and len(lines[0]) > 1
        if headed or (second and (first in names or (second in names and is_text(second)))):
            break
        del rows[0], lines[0]
    if len(lines) > 1 and _is_size(grid, rows[0]):
        del rows[0], lines[0]
    if not lines or not (forced or 10 * sum(len(cells) in (2, 3) for cells in lines) > 8 * len(lines)):
        return None
    width = min(3, max(map(len, lines[:20])))
    thirds = [cells[2] for cells in lines if len(cells) > 2]
    headed = len(thirds) > 1 and len(lines[0]) > 2 and is_text(thirds[0]) and is_number(thirds[1])
    headed = headed or (
        len(lines) > 1
        and all(map(is_text, lines[0]))
        and all(is_number(c) for cells in lines[1:] for c in cells)
    )
    sources, targets = ({cells[k] for cells in lines[headed:] if len(cells) > k} for k in (0, 1))
    linked = not sources.isdisjoint(targets) or (len(lines) == 1 and all(map(is_number, lines[0])))
    if not linked and len(grid.rows) > 200:  # In a large graph, the first arcs may share no node.
        every = range(rows[headed], len(grid.rows))
        linked = not {*grid.coded(0, every).cells}.isdisjoint({*grid.coded(1, every).cells} - {""})
    numeric = 2 * sum(map(is_number, thirds)) >= len(thirds)
    words = [roles(cell) for cell in lines[0] if is_known(cell) or plain(cell) == "id"]
    ranks = [found[role] for found in words for role in ("part", "machine") if role in found]
    other = len(lines[0]) > 3 or len(ranks) > 1 or not {0, SURE}.isdisjoint(ranks)
    if not forced and (other or not linked or not numeric or unlike_machines([*sources, *targets])):
        return None
    left = next(c for c, cell in enumerate(grid.rows[rows[0]]) if cell)
    columns = dict(zip(("from", "to", "flow")[: max(width, 2)], range(left, left + 3), strict=False))
    span = list(columns.values())
    # Two words that come nowhere else may be a header, or a flow between stations that have no other.
    headed = headed or (
        not forced
        and not start
        and len(lines) > 2
        and len(lines[0]) == 2
        and header_votes(grid, rows[0], span) >= 0
    )
    header = grid.rows[rows[0]] if headed else []
    return InputTable(grid, rows[0] - (not headed), header, span, "flows", columns)


def read_bare_flows(table: InputTable, reading: Reading) -> Found:
    if table.header and "flow" not in table.columns and not table.numeric(table.span[0]):
        row = table.top + table.grid.first_row
        choices = [Choice("it as a header", {"header_row": row}), Choice("it as a flow", {"format": "flows"})]
        raise Undecided(
            f"{table.grid.place(table.top, table.span[0])}: this row may be a header or a flow", choices
        )
    if table.top >= 0 and _is_size(table.grid, table.top):
        reading.warn(f"row {table.top + table.grid.first_row} was taken as the numbers of nodes and arcs")
    elif table.top >= 0 and len(above := table.grid.rows[table.top]) == 1 and above[0].isdecimal():
        reading.warn(f"row {table.top + table.grid.first_row} was taken as a count, and passed over")
    return read_flows(table, reading)


def is_measured(table: InputTable, reading: Reading) -> bool:
    """Whether a list has distances, times or costs, and no flows."""
    others = [plain(table.heading(c)) for c in table.span if c not in table.columns.values()]
    return any(map(MEASURE.search, others)) and not table.candidates("flow", reading)


def read_flows(table: InputTable, reading: Reading) -> Found:
    """A list of flows, or of matches."""
    table = table.read_as(table.form)
    if table.form == "flows":
        _check_not_matrix(table, reading)
        _choose_flow(table, reading)
    rows = every = (
        body_rows(table, reading) if table.header or reading.column("from") else _lines(table, reading)
    )
    _check_directed(table, rows, reading)
    add_columns(table, "flow", rows, reading)
    grid = table.grid
    ends = [grid.coded(table.columns[role], rows) for role in ("from", "to")]
    kept = _without_sums(ends, reading)
    if not kept.all():
        rows = [row for row, keep in zip(rows, kept.tolist(), strict=False) if keep]
    for role in ("from", "to"):
        if "" in (cells := grid.column(table.columns[role], rows)):
            raise grid.error(rows[cells.index("")], table.columns[role], f"the {role!r} station is missing")
    ends = [_among(end, kept) for end in ends]
    if len(names := ends[0].cells + ends[1].cells) > MAX_MACHINES:  # Before the slow work on their spellings.
        check_count(len(set(map(key, set(names)))) - 1, grid.title)
    same = spellings(names, reading)
    labels = in_natural_order(same.values())
    position = {label: k for k, label in enumerate(labels)}
    tails, heads = (
        np.array([position[same[cell]] for cell in cells], np.int32)[codes] for cells, codes in ends
    )
    warn_of_slips(labels, np.bincount(np.append(tails, heads)).tolist(), table, reading)
    sizes, denominator = np.ones(len(tails), dtype=np.int64), 1
    if (column := table.columns.get("flow")) is not None:
        sizes, denominator = _sizes(table, column, rows, _among(grid.coded(column, every), kept), reading)
    if table.form == "matches":
        won = np.array(outcomes(table, rows, reading))
        winners, losers = np.where(won < 0, (heads, tails), (tails, heads))
        flows = SparseNetwork(len(labels), winners, losers, abs(won))
        table.words_for = {"from": "first", "to": "second"}
        words = f"{table.described()}; {count(len(rows), 'result')}, each win a flow of 1"
        return Found(
            *flow_instance(flows, 1, labels, reading, plant=False), "matches", words, table.extent(rows)
        )
    flows = SparseNetwork(len(labels), tails, heads, sizes)
    plant = bool(table.header) and not _GRAPH_WORDS.fullmatch(plain(table.heading(table.columns["from"])))
    given = idle_arcs(tails, heads, sizes)
    made = flow_instance(flows, denominator, labels, reading, given=given, plant=plant)
    return Found(*made, "flows", f"{table.described()}; {count(len(tails), 'flow')}", table.extent(rows))


def _check_not_matrix(table: InputTable, reading: Reading) -> None:
    """A square of numbers may have machines called `i` and `j` among its labels."""
    if reading.stated or not (
        len(table.block) == len(table.span) > 2 and all(map(table.numeric, table.span))
    ):
        return
    hollow, choices = is_hollow(table.lines(table.span)), [Choice("a matrix", {"format": "matrix"})]
    if not hollow or all(map(roles, table.header)):
        choices.append(Choice("a list of flows", {"format": "flows"}))
    if table.header and not all(map(is_known if hollow else roles, table.header)):
        raise Undecided(f"{table.grid.place(table.top, 0)}: this can be read in more than one way", choices)


def _choose_flow(table: InputTable, reading: Reading) -> None:
    """A list's one other column is its flow if it has numbers, unless it is known as something else."""
    if "flow" not in table.columns or reading.column("flow") is not None:
        table.columns.pop("flow", None)
        table.take_number("flow", reading)
    others = [c for c in table.free if table.heading(c)]
    if len(others) == 1 and len(table.columns) == 2 and reading.column("flow") is None:
        heading = table.heading(others[0])
        known = (
            roles(heading) or MEASURE.search(plain(heading)) or re.search(r"\b(year|id)\b", plain(heading))
        )
        if table.numeric(others[0]) and not (
            known or WINNER.fullmatch(plain(table.heading(table.columns["from"])))
        ):
            table.columns["flow"] = others[0]
    warn_unused(table, "flow", reading)


def _check_directed(table: InputTable, rows: list[int], reading: Reading) -> None:
    """A column may say that an edge goes both ways or the other way, as Gephi's `Type` does."""
    for column in table.free:
        heading, first = plain(table.heading(column)), table.grid.cell(rows[0], column)
        if _DIRECTION.search(f"{heading} {plain(first)}"):
            for row, cell in zip(rows, table.grid.column(column, rows), strict=True):
                if _UNDIRECTED.search(f"{heading} {plain(cell) or cell}"):
                    cause = (
                        f"{shown(cell)} says that the edge has no direction, or another than its ends give"
                    )
                    if not reading.named_stations():
                        raise table.grid.error(row, column, f"{cause}; give each direction a row of its own")
                    return reading.warn(f"{cause}; row {row + table.grid.first_row} was read one way only")


def _among(column: CodedColumn, kept: NDArray[np.bool_]) -> CodedColumn:
    if kept.all():
        return column
    used, codes = np.unique(column.codes[kept], return_inverse=True)
    return CodedColumn([column.cells[code] for code in used.tolist()], codes.astype(np.int32))


def _sizes(
    table: InputTable, column: int, rows: list[int], flows: CodedColumn, reading: Reading
) -> tuple[NDArray[Any], int]:
    """Each flow as a whole number, and the denominator that they share."""

    def place(code: int) -> str:
        k = int(np.argmax(flows.codes == code))
        return table.grid.place(rows[k] if k < len(rows) else rows[-1] + 1 + k - len(rows), column)

    numerals = numerals_for(table, rows, reading)
    if "" in flows.cells or roles(table.heading(column)).get("quantity", 9) < 2:
        amounts(table, "flow", rows, numerals)
    sizes, denominator = scaled(numerals.read(flows.cells, place, "flow", blanks=True), flows.cells)
    small = int(abs(sizes).max()) * len(flows.codes) < 2**63
    return (sizes if small else sizes.astype(object))[flows.codes], denominator


def _without_sums(ends: list[CodedColumn], reading: Reading) -> NDArray[np.bool_]:
    """The rows to keep. An unpivoted chart has `Total` as a station, or `Total inputs` at one end only."""
    named = worded([cell for end in ends for cell in end.cells if not cell.isdecimal()], SUM.search)
    if not named:
        return np.ones(len(ends[0].codes), np.bool_)
    sources, targets = (set(end.cells) for end in ends)
    sums = {cell for cell in named if is_total(cell) or (cell in sources) != (cell in targets)}
    kept = np.logical_and(*(np.array([cell not in sums for cell in cells])[codes] for cells, codes in ends))
    if sums and kept.any():
        reading.warn(f"left out, as sums and not stations: {listed(sorted(sums))}")
    return kept | (not kept.any())


def _is_size(grid: Grid, row: int) -> bool:
    """Whether a first line gives the numbers of nodes and arcs, and is no arc between those nodes."""
    size = grid.rows[row]
    if len(size) != 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in size):
        return False
    nodes, arcs = map(int, size)
    rest = [r for r in grid.filled(row + 1, arcs + 100) if not is_comment(grid.cell(r, 0))]
    ends = {*grid.column(0, rest), *grid.column(1, rest)}
    ends.update(*(column.cells for column in grid.tail[:2]))
    if (
        len(rest) + sum(len(column.codes) for column in grid.tail[:1]) != arcs
        or not ends
        or not all(end.isdecimal() and len(end) < 10 for end in ends)
    ):
        return False
    last = max(map(int, ends))
    return nodes in (last, last + 1) and (len(grid.rows[rest[0]]) > 2 or (arcs > last and arcs > 2))


def _lines(table: InputTable, reading: Reading) -> list[int]:
    """With no header to go by, every line but a title or a comment must be a flow."""
    grid, end, comments = table.grid, table.span[-1] + 1, comment_rows(table.grid, reading)
    rows = [r for r in grid.filled(0, len(grid.rows)) if r > table.top or is_comment(grid.cell(r, 0))]
    rows = [row for row in rows if row not in comments]
    for column in table.stations:
        grid.check_names(rows, column, "station")
    for row in rows:
        if (more := grid.cell(row, end)) and not is_comment(more):
            raise grid.error(row, end, "a flow is a source, a target and at most one number")
    return rows
