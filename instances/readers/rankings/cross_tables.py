"""A league's cross table: a row and a column for each side, and results such as `2-1` in the cells."""

from dataclasses import replace
from itertools import product

import numpy as np

from ..charts.matrices import check_labels
from ..grid import Extent, Grid
from ..options import Reading
from ..stations import Found, flow_instance
from ..tables.headers import InputTable
from ..tables.numerals import is_text
from ..tables.scores import MIRRORED, RESULT, outcome
from ..tables.table_finder import first_wide_row
from ..vocabulary import key


def cross_table(grid: Grid) -> InputTable | None:
    """The columns go by their labels if those are the rows', and else by their order, as under initials."""
    top = first_wide_row(grid)
    table = InputTable(grid, top, grid.rows[top], list(range(len(grid.rows[top]))))
    side = next((c for c in table.span[:3] if all(map(is_text, table.sample(c) or [""]))), None)
    if side is None or not 2 < len(table.block) < len(table.span) - side:
        return None
    names, labelled = grid.column(side, table.block), {key(table.heading(c)): c for c in table.span}
    columns = [labelled.get(key(name), -1) for name in names]
    if -1 in columns:
        columns = list(range(side + 1, side + 1 + len(names)))
    played = [[bool(RESULT.fullmatch(cell)) for cell in line] for line in table.lines(columns)]
    if sum(map(sum, played)) < len(played) or any(line[k] for k, line in enumerate(played)):
        return None
    return replace(table, form="matches", columns={"from": side}, steps=columns)


def read_cross_table(table: InputTable, reading: Reading) -> Found:
    grid, rows, side = table.grid, table.block, table.columns["from"]
    labels = grid.column(side, rows)
    check_labels(grid, list(map(key, labels)), [(row, side) for row in rows])
    won = np.zeros((len(rows), len(rows)), np.int64)
    for a, b in product(range(len(rows)), repeat=2):
        if a != b:
            won[a, b] = outcome(table, rows[a], [table.steps[b]], {}) or 0
    if won.any() and (won == -won.T).all():
        reading.warn(MIRRORED)
    made = flow_instance((won > 0) + (won.T < 0).astype(np.int64), 1, labels, reading, plant=False)
    roles = {side: "side 1"} | dict.fromkeys(table.steps, "results")
    extent = Extent(grid, table.top, table.header, rows, roles)
    return Found(*made, "matches", "cross table of matches, each win a flow of 1", extent)
