"""From-to charts, whose rows and columns are matched by label."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...instance import Instance
from ..options import Reading
from ..stations import check_count, flow_instance, named_store, scaled, spellings
from ..tables.grid import letters, listed, shown
from ..tables.numerals import Numerals, is_number
from ..vocabulary import SINK, STORE_LIKE, plain, roles
from .matrices import check_labels
from .search import Chart


def read_chart(chart: Chart, reading: Reading) -> tuple[Instance, str, str]:
    grid, rows, columns = chart.grid, chart.rows, chart.columns
    check_count(max(len(rows), len(columns)) - 1, grid.place(chart.top, chart.left))
    across, down = [grid.cell(chart.top, c) for c in columns], grid.column(chart.left, rows)
    if set(across) != set(down) or len(set(across)) != len(across):
        same = spellings([*down, *across], reading)
        across, down = [same[label] for label in across], [same[label] for label in down]
    check_labels(grid, across, [(chart.top, c) for c in columns])
    check_labels(grid, down, [(row, chart.left) for row in rows])
    if chart.fault:
        raise grid.error(chart.fault[0], chart.left, chart.fault[1])
    _check_lengths(chart)
    body, denominator = _body(chart, across, down, reading)
    if across[-1] == down[-1] and _sums_up(body[:-1]) and _sums_up(body.T[:-1]):
        # A balanced store's row and column may do the same by chance, but they have no grand total.
        corner = grid.cell(rows[-1], columns[-1])
        if is_number(corner) and corner.strip("0.,") and not named_store(across[-1:]):
            reading.warn(f"row and column {shown(across[-1])} hold the sums of the others, and were left out")
            body, across, down = body[:-1, :-1], across[:-1], down[:-1]
    if across[-1] not in down and not SINK.fullmatch(plain(across[-1])) and _sums_up(body):
        reading.warn(f"column {shown(across[-1])} holds the rows' sums, and was left out")
        body, across = body[:, :-1], across[:-1]
    if down[-1] not in across and _sums_up(body.T):
        reading.warn(f"row {shown(down[-1])} holds the columns' sums, and was left out")
        body, down = body[:-1], down[:-1]
    _check_sides(chart, across, down, reading)
    labels = list(dict.fromkeys(map(str, [*down, *across])))
    number = {label: k for k, label in enumerate(labels)}
    flows = np.zeros((len(labels), len(labels)), dtype=body.dtype)
    flows[np.ix_([number[str(a)] for a in down], [number[str(b)] for b in across])] = body
    turned = _rows_receive(chart, reading)
    corner = grid.cell(chart.top, chart.left)
    instance, store = flow_instance(flows.T if turned else flows, denominator, labels, reading, corner)
    first, last = chart.top + grid.first_row, rows[-1] + grid.first_row
    area = f"{letters(chart.left)}{first}:{letters(columns[-1])}{last}"
    direction = "from columns to rows" if turned else "from rows to columns"
    return instance, f"{grid.title}: from-to chart in {area}, {direction}", store


def _body(chart: Chart, across: list[str], down: list[str], reading: Reading) -> tuple[NDArray[Any], int]:
    grid, rows, columns = chart.grid, chart.rows, chart.columns
    position = {label: k for k, label in enumerate(across)}
    cells: list[str] = []
    for row, label in zip(rows, down, strict=True):
        line = grid.rows[row] + [""] * (columns[-1] + 1 - len(grid.rows[row]))
        if label in position:
            line[columns[position[label]]] = "0"  # The diagonal may hold anything.
        cells += map(line.__getitem__, columns)
    width = len(columns)
    values = Numerals(grid, reading, cells).read(
        cells, lambda k: grid.place(rows[k // width], columns[k % width]), "flow", blanks=True
    )
    if grid.frame and "" in values:
        reading.warn("missing values were read as no flow")
    body, denominator = scaled(values, cells)
    return body.reshape(len(rows), width), denominator


def _sums_up(body: NDArray[Any]) -> bool:
    """Whether the last column is the sum of the others, in a way that chance does not explain."""
    rest = body[:, :-1]
    summed = np.count_nonzero(rest) > np.count_nonzero(body[:, -1]) > 2
    return bool(summed and (rest.sum(axis=1) == body[:, -1]).all())


def _check_lengths(chart: Chart) -> None:
    """Rows may be short only where the file leaves out blanks, and they may not run past the header."""
    grid, end = chart.grid, chart.columns[-1] + 1
    lines = [grid.rows[row] for row in chart.rows]
    if short := [row for row, cells in zip(chart.rows, lines, strict=True) if len(cells) < end]:
        inner = any("" in cells[chart.columns[0] : end - 1] for cells in lines)
        padded = any(len(cells) >= end and not cells[-1] for cells in lines)
        if not inner or (padded and len(short) == 1):
            raise grid.error(short[0], len(grid.rows[short[0]]), "the row is cut short")
    width = len(grid.rows[chart.top])
    long = [row for row, cells in zip(chart.rows, lines, strict=True) if is_number(grid.cell(row, width))]
    if long and width == end:
        raise grid.error(long[0], width, "the row has more numbers than the header has labels")


def _check_sides(chart: Chart, across: list[str], down: list[str], reading: Reading) -> None:
    grid = chart.grid
    rows, columns = set(down), set(across)
    only_rows, only_columns = [a for a in down if a not in columns], [b for b in across if b not in rows]
    if chart.stray is not None:
        label = shown(grid.cell(chart.stray, chart.left))
        reading.warn(f"the chart was taken to end before {label} in row {chart.stray + grid.first_row}")
    ends = all(SINK.fullmatch(plain(b)) or STORE_LIKE.fullmatch(plain(b)) for b in only_columns)
    whole = chart.totalled or grid.frame or reading.options.get("format") == "chart"
    if down == across[: len(down)] and not ends and not whole:
        raise grid.error(
            chart.rows[-1] + 1,
            chart.left,
            f"the chart is cut short: there is no row for {listed(only_columns)}; "
            "if nothing leaves there, use --format chart",
        )
    sides = [
        f"{listed(only)} only as a {side}"
        for only, side in ((only_rows, "row"), (only_columns, "column"))
        if only
    ]
    if sides:
        reading.warn(f"the chart has {' and '.join(sides)}; each is a station of its own")


def _rows_receive(chart: Chart, reading: Reading) -> bool:
    """Whether flows go from columns to rows, as `To \\ From` or a `From` over the columns says."""
    if stated := reading.options.get("rows"):
        return stated == "to"
    grid = chart.grid

    def says(role: str, cells: list[str]) -> bool:
        return any(roles(cell).get(role) == 0 for cell in cells if len(cell) > 1)

    corner = grid.cell(chart.top, chart.left)
    above = [grid.cell(chart.top - 1, c) for c in chart.columns]
    beside = [corner, *(grid.column(chart.left - 1, chart.rows) if chart.left else [])]
    halves = re.split(r"[\\/|]", corner, maxsplit=1)
    if len(halves) == 2 and says("to", halves[:1]) and says("from", halves[1:]):
        if "\\" in corner:
            return True
        reading.warn(f"the corner says {shown(corner)}; if flows go from columns to rows, use --rows to")
    return says("from", above) and says("to", beside)
