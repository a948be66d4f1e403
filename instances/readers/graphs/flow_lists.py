"""Flow lists: one row for each flow, from one station to another."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.errors import InputError
from ...._support.formatting import count
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_MACHINES
from ...networks.sparse import SparseNetwork
from ..grid import CodedColumn, listed
from ..options import AMBIGUOUS, Choice, Reading, Undecided, formats
from ..plausibility import warn_of_slips
from ..stations import Found, check_count, flow_instance, scaled, spellings
from ..tables.bodies import add_columns, amounts, body_rows, numerals_for
from ..tables.clues import are_stamps, is_hollow
from ..tables.comments import comment_rows, is_comment
from ..tables.headers import InputTable
from ..tables.list_directions import both_ways, check_directed
from ..tables.numerals import Number
from ..tables.scores import outcomes
from ..tables.unused_columns import warn_unused
from ..vocabulary import MEASURE, SUM, WINNER, in_natural_order, is_known, is_total, key, roles, worded
from .arcs import idle_arcs

#: A list whose first ends are headed so is a graph or a table of matches, and no plant.
_GRAPH_WORDS = lazy_regex(rf"source|src|from node.*|tail|u|node ?1|{WINNER.pattern}")
_NO_FLOW = lazy_regex(rf"{MEASURE.pattern}|\b(year|id|km|miles|length)\b")


def read_flows(table: InputTable, reading: Reading) -> Found:
    """A list of flows, or of matches."""
    table = table.read_as(table.form)
    if table.form == "flows":
        _check_not_matrix(table, reading)
        _choose_flow(table, reading)
    rows = every = (body_rows if table.header or reading.named_stations() else _lines)(table, reading)
    check_directed(table, rows, reading)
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
    elif columns := [table.columns[role] for role in ("flow", "return") if role in table.columns]:
        ways = {column: _among(grid.coded(column, every), kept) for column in columns}
        sizes, denominator = _sizes(table, rows, ways, reading)
        if len(ways) == 2:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
            words = count(len(tails), "flow")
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
    if reading.column("return") is not None:
        table.take_number("return", reading)
    elif reading.column("flow") is None and (pair := both_ways(table)):
        forth, back = (table.choice(role, c) for role, c in zip(("flow", "return"), pair, strict=True))
        both = Choice(
            f"{forth.words}, and {table.name(pair[1])} as the flow back", forth.options | back.options
        )
        question = "this may be the flow in the other direction (--return-column none leaves it out)"
        raise Undecided(f"{table.grid.place(table.top, pair[1])}: {question}", [both], doubted=True)
    if "flow" not in table.columns or reading.column("flow") is not None:
        table.columns.pop("flow", None)
        table.take_number("flow", reading)
    others = [c for c in table.free if table.heading(c)]
    if len(others) == 1 and "flow" not in table.columns and reading.column("flow") is None:
        known = roles(table.heading(others[0])) or _NO_FLOW.search(table.words(others[0]))
        if table.numeric(others[0]) and not known and not WINNER.fullmatch(table.words(table.stations[0])):
            table.columns["flow"] = others[0]
    if "flow" in table.columns and not (reading.stated or reading.column("flow")):
        _check_not_stamps(table, table.columns["flow"])
    if "return" in table.columns and table.columns.get("flow") in (None, table.columns["return"]):
        raise InputError(f"{table.grid.title}: --return-column needs another column as the --flow-column")
    warn_unused(table, "flow", reading)


def _check_not_stamps(table: InputTable, column: int) -> None:
    if "flow" not in roles(table.heading(column)) and are_stamps(table.sample(column)):
        question = (
            f"{table.grid.place(table.block[0], column)}: these may be times or serial numbers, not flows"
        )
        raise Undecided(question, [table.choice("flow"), table.choice("flow", column)])


def _among(column: CodedColumn, kept: NDArray[np.bool_]) -> CodedColumn:
    if kept.all():
        return column
    used, codes = np.unique(column.codes[kept], return_inverse=True)
    return CodedColumn([column.cells[code] for code in used.tolist()], codes.astype(np.int32))


def _sizes(
    table: InputTable, rows: list[int], columns: dict[int, CodedColumn], reading: Reading
) -> tuple[NDArray[Any], int]:
    """Each flow as a whole number, one column after the other, and the denominator that they share."""

    def place(column: int, code: int) -> str:
        k = int(np.argmax(columns[column].codes == code))
        return table.grid.place(rows[k] if k < len(rows) else rows[-1] + 1 + k - len(rows), column)

    numerals = numerals_for(table, rows, reading)
    values: dict[str, Number] = {}
    flow = table.columns["flow"]
    if ("" in columns[flow].cells and len(columns) == 1) or table.rank("quantity", flow) < 2:
        amounts(table, "flow", rows, numerals)
    cells: list[str] = []
    codes = []
    for column, coded in columns.items():
        values |= numerals.read(coded.cells, partial(place, column), "flow", blanks=True)
        codes.append(coded.codes + len(cells))
        cells += coded.cells
    sizes, denominator = scaled(values, cells)
    small = int(abs(sizes).max()) * sum(map(len, codes)) < 2**63
    return (sizes if small else sizes.astype(object))[np.concatenate(codes)], denominator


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
