"""A reading must account for the file: the rows outside its table, and the other sheets."""

from dataclasses import replace
from itertools import groupby

from .grid import Grid
from .options import Choice, Reading, Undecided
from .stations import Found
from .tables.table_finder import first_table
from .trials import Attempt, working
from .weighing import Candidate

#: A table with a row for each part may have so many rows more than the routes have.
_HEADER_ROWS = 2
#: A table of so few rows may be an example for another sheet.
_EXAMPLE_ROWS = 2


def check_other_rows(
    found: Found, sheets: list[Grid], candidates: list[Candidate], attempt: Attempt, reading: Reading
) -> Found:
    """Rows that belong to no known table may be the real one, if they are more than those that were read."""
    extent = found.extent
    assert extent is not None
    own, read = extent.grid.sheet, len(extent.rows)
    found = found._replace(other_sheets=[grid.sheet for grid in sheets if grid.sheet and grid.sheet != own])
    if found.instance.parts and all(len(part.route) < 2 for part in found.instance.parts):
        read = 0  # As of a legend.
    stated = any(reading.options.get(option) is not None for option in ("format", "table", "header_row"))
    if stated or reading.named_stations() or extent.grid.turned:
        return found
    for grid in sheets:
        if grid.hidden or len(grid.rows) <= read * (1 + (grid.sheet == own)):
            continue
        known = {row for c in candidates if c.grid is grid and not c.doubt for row in c.rows}
        known.update(extent.rows if grid.sheet == own else ())
        rest = [cells if row not in known and any(cells[1:]) else [] for row, cells in enumerate(grid.rows)]
        stretches = _stretches(rest)
        if stretches and (left := len(stretches[0])) > read + _HEADER_ROWS:
            choices = [_table_at(grid, stretches[0])]
            cause = f"{left:,} rows from row {stretches[0][0] + grid.first_row} on were left out"
            if grid.sheet != own and read > _EXAMPLE_ROWS:
                reading.offer(f"in sheet {grid.sheet!r}, {cause}", choices, regardless=False)
            elif others := working(choices, attempt, reading):
                first = Choice(f"only the {found.words.partition(';')[0]}", {"format": found.format})
                raise Undecided(f"{grid.title}: {cause}", [first, *others], doubted=True)
            elif grid.sheet == own and stretches[0][0] > extent.top:
                reading.warn(cause)
    return found


def later_tables(grid: Grid) -> list[Choice]:
    """The longest stretches of rows after the first, each as a table of its own."""
    return [_table_at(grid, rows) for rows in _stretches(grid.rows)[:2] if rows[0] > grid.filled(0, 1)[0]]


def _stretches(rows: list[list[str]]) -> list[list[int]]:
    """The runs of rows that are not blank, the longest first."""
    runs = groupby(range(len(rows)), lambda row: any(rows[row]))
    return sorted((list(run) for filled, run in runs if filled), key=len, reverse=True)


def _table_at(grid: Grid, rows: list[int]) -> Choice:
    top = first_table(replace(grid.below(rows[0]), header_row=None)).top + grid.first_row
    return Choice(f"the table at row {rows[0] + grid.first_row}", {"header_row": top}).on(grid)
