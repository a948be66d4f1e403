"""From-to charts, whose rows and columns are matched by label."""

import re
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.lazy_regex import lazy_regex
from ..grid import Extent, letters, listed, shown
from ..options import Choice, Reading, Undecided
from ..plausibility import is_slip
from ..stations import Found, check_count, flow_instance, scaled, spellings
from ..tables.numerals import is_number, read_block
from ..vocabulary import SINK, STORE_LIKE, plain
from .chart_finder import Chart, is_written
from .direction import rows_receive
from .matrices import check_labels
from .sums import not_stations

#: A number that cannot raise the question of the decimal mark.
_PLAIN = lazy_regex(r"\d{1,15}([.,](\d\d?|\d{4,20}))?", re.ASCII)


def read_chart(chart: Chart, reading: Reading) -> Found:
    grid, rows, columns = chart.grid, chart.rows, chart.columns
    check_count(max(len(rows), len(columns)) - 1, grid.place(chart.top, chart.left), dense=True)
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
    corner = grid.cell(chart.top, chart.left)
    out = [] if is_written(corner) else not_stations(body, down, across)
    if out:
        reading.warn(f"left out, as sums or other figures and not stations: {listed(out)}")
        body = body[np.ix_([a not in out for a in down], [b not in out for b in across])]
        rows = [row for row, label in zip(rows, down, strict=True) if label not in out]
        columns = [column for column, label in zip(columns, across, strict=True) if label not in out]
        down, across = [a for a in down if a not in out], [b for b in across if b not in out]
    _check_sides(chart, across, down, reading)
    labels = list(dict.fromkeys(map(str, [*down, *across])))
    number = {label: k for k, label in enumerate(labels)}
    flows = np.zeros((len(labels), len(labels)), dtype=body.dtype)
    flows[np.ix_([number[str(a)] for a in down], [number[str(b)] for b in across])] = body
    if chart.measures and reading.options.get("table") is None:
        reading.warn("the table seems to hold distances, times or costs, and they were read as flows")
    turned = rows_receive(chart, reading)
    made = flow_instance(flows.T if turned else flows, denominator, labels, reading, corner)
    first, last = chart.top + grid.first_row, chart.rows[-1] + grid.first_row
    area = f"{letters(chart.span[0])}{first}:{letters(chart.span[-1])}{last}"
    side, top, direction = ("to", "from", "columns to rows") if turned else ("from", "to", "rows to columns")
    used = dict.fromkeys(columns, f"flows {top} it") | {chart.left: side}
    extent = Extent(grid, chart.top, grid.rows[chart.top], rows, used)
    return Found(*made, "chart", f"from-to chart in {area}, from {direction}", extent)


def _body(chart: Chart, across: list[str], down: list[str], reading: Reading) -> tuple[NDArray[Any], int]:
    grid, rows, columns = chart.grid, chart.rows, chart.columns
    position = {label: k for k, label in enumerate(across)}
    cells: list[str] = []
    for row, label in zip(rows, down, strict=True):
        line = grid.rows[row] + [""] * (columns[-1] + 1 - len(grid.rows[row]))
        if label in position and not _PLAIN.fullmatch(line[columns[position[label]]]):
            line[columns[position[label]]] = "0"  # The diagonal may hold anything, but a sum may count it.
        cells += map(line.__getitem__, columns)
    values = read_block(grid, rows, columns, cells, "flow", reading)
    if grid.frame and "" in values:
        reading.warn("missing values were read as no flow")
    body, denominator = scaled(values, cells)
    return body.reshape(len(rows), -1), denominator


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
    if long and width == end and chart.left < end:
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
    for a, b in product(only_rows[:50], only_columns[:50]):
        if (is_slip(a, b) or is_slip(b, a)) and reading.options.get("format") != "chart":
            other = f"{shown(b)} in column {letters(grid.rows[chart.top].index(b))} of the header"
            row = chart.rows[grid.column(chart.left, chart.rows).index(a)]
            cause = f"{shown(a)} has no column, and {other} has no row; one is misspelt"
            raise grid.error(row, chart.left, cause)
    if down == across[: len(down)] and not ends and not whole:
        cause = f"the chart is cut short: there is no row for {listed(only_columns)}"
        sinks = Choice("it as whole, with nothing leaving there", {"format": "chart"})
        raise Undecided(f"{grid.place(chart.rows[-1] + 1, chart.left)}: {cause}", [sinks], doubted=True)
    sides = {"row": only_rows, "column": only_columns}
    if alone := [f"{listed(only)} only as a {side}" for side, only in sides.items() if only]:
        reading.warn(f"the chart has {' and '.join(alone)}; each is a station of its own")
