"""Flow lists: one row for each flow, from one station to another."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.formatting import count
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_MACHINES
from ...networks.sparse import SparseNetwork
from ..grid import CodedColumn, listed, shown
from ..options import AMBIGUOUS, Reading, Undecided, formats
from ..plausibility import warn_of_slips
from ..stations import Found, check_count, flow_instance, scaled, spellings
from ..tables.bodies import add_columns, amounts, body_rows, numerals_for, warn_unused
from ..tables.clues import is_hollow
from ..tables.comments import comment_rows, is_comment
from ..tables.headers import InputTable
from ..tables.scores import outcomes
from ..vocabulary import MEASURE, SUM, WINNER, in_natural_order, is_known, is_total, key, plain, roles, worded
from .arcs import idle_arcs

#: A list whose first ends are headed so is a graph or a table of matches, and no plant.
_GRAPH_WORDS = lazy_regex(rf"source|src|from node.*|tail|u|node ?1|{WINNER.pattern}")
_DIRECTION = lazy_regex(r"direct|\b(type|dir|way|oneway|richtung)\b", re.IGNORECASE)
_NO_FLOW = lazy_regex(rf"{MEASURE.pattern}|\b(year|id)\b")
#: A header and a cell under it.
_UNDIRECTED = lazy_regex(
    r" ((un|non ?)directed|mutual|both( ways)?|bi ?directional|two way|reversed?|backward|<[-=]*>?)$|"
    r"\b(directed|one ?way) (false|no|0)$|\b(undirected|bi ?directional|two way) (true|yes|1)$"
)


def read_flows(table: InputTable, reading: Reading) -> Found:
    """A list of flows, or of matches."""
    table = table.read_as(table.form)
    if table.form == "flows":
        _check_not_matrix(table, reading)
        _choose_flow(table, reading)
    rows = every = (body_rows if table.header or reading.named_stations() else _lines)(table, reading)
    _check_directed(table, rows, reading)
    add_columns(table, "flow", rows, reading)
    grid = table.grid
    ends = [grid.coded(column, rows) for column in table.stations]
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
    number = {label: k for k, label in enumerate(labels)}
    tails, heads = (np.array([number[same[cell]] for cell in its], np.int32)[codes] for its, codes in ends)
    warn_of_slips(labels, np.bincount(np.append(tails, heads)).tolist(), table, reading)
    sizes, denominator, words = np.ones(len(tails), dtype=np.int64), 1, count(len(tails), "flow")
    if table.form == "matches":
        won = np.array(outcomes(table, rows, reading))
        (tails, heads), sizes = np.where(won < 0, (heads, tails), (tails, heads)), abs(won)
        words = f"{count(len(rows), 'result')}, each win a flow of 1"
    elif (column := table.columns.get("flow")) is not None:
        sizes, denominator = _sizes(table, column, rows, _among(grid.coded(column, every), kept), reading)
    flows = SparseNetwork(len(labels), tails, heads, sizes)
    given = idle_arcs(tails, heads, sizes) if table.form == "flows" else None
    plant = bool(given and table.header) and not _GRAPH_WORDS.fullmatch(table.words(table.columns["from"]))
    made = flow_instance(flows, denominator, labels, reading, given=given, plant=plant)
    return Found(*made, table.form, f"{table.described()}; {words}", table.extent(rows))


def _check_not_matrix(table: InputTable, reading: Reading) -> None:
    """A square of numbers may have machines called `i` and `j` among its labels."""
    if not reading.stated and len(table.block) == len(table.span) > 2 and all(map(table.numeric, table.span)):
        hollow, headed = is_hollow(table.lines(table.span)), all(map(roles, table.header))
        if not headed or (hollow and not all(map(is_known, table.header))):
            choices = formats("matrix", "flows") if headed or not hollow else formats("matrix")
            raise Undecided(f"{table.grid.place(table.top, 0)}: {AMBIGUOUS}", choices)


def _choose_flow(table: InputTable, reading: Reading) -> None:
    """A list's one other column is its flow if it has numbers, unless it is known as something else."""
    if "flow" not in table.columns or reading.column("flow") is not None:
        table.columns.pop("flow", None)
        table.take_number("flow", reading)
    others = [c for c in table.free if table.heading(c)]
    if len(others) == 1 and len(table.columns) == 2 and reading.column("flow") is None:
        known = roles(table.heading(others[0])) or _NO_FLOW.search(table.words(others[0]))
        if table.numeric(others[0]) and not known and not WINNER.fullmatch(table.words(table.stations[0])):
            table.columns["flow"] = others[0]
    warn_unused(table, "flow", reading)


def _check_directed(table: InputTable, rows: list[int], reading: Reading) -> None:
    """A column may say that an edge goes both ways or the other way, as Gephi's `Type` does."""
    grid = table.grid
    for column in (c for c in table.free if _DIRECTION.search(f"{table.words(c)} {grid.cell(rows[0], c)}")):
        cells = grid.column(column, rows)
        for cell in dict.fromkeys(cells):
            if _UNDIRECTED.search(f"{table.words(column)} {plain(cell) or cell}"):
                row = rows[cells.index(cell)]
                cause = f"{shown(cell)} says that the edge has no direction, or another than its ends give"
                if not reading.named_stations():
                    raise grid.error(row, column, f"{cause}; give each direction a row of its own")
                return reading.warn(f"{cause}; row {row + grid.first_row} was read one way only")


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
    if "" in flows.cells or table.rank("quantity", column) < 2:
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


def _lines(table: InputTable, reading: Reading) -> list[int]:
    """With no header to go by, every line but a title or a comment must be a flow."""
    grid, end = table.grid, table.span[-1] + 1
    comments = comment_rows(grid, reading)
    above = [row for row in range(table.top + 1) if is_comment(grid.cell(row, 0))]
    rows = [row for row in above + grid.filled(table.top + 1, len(grid.rows)) if row not in comments]
    for column in table.stations:
        grid.check_names(rows, column, "station")
    for row in rows:
        if (more := grid.cell(row, end)) and not is_comment(more):
            raise grid.error(row, end, "a flow is a source, a target and at most one number")
    return rows
