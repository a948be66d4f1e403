"""The text of a refusal: the cause, the first rows as they were split, and the options that read them."""

from collections.abc import Sequence

from ..._support.errors import InputError
from ..._support.formatting import printable, shortened
from .grid import Grid, NoTable, letters
from .options import Choice, Unrecognised

#: So much of the table is shown.
_ROWS, _COLUMNS, _CELL_WIDTH = 5, 8, 24


def refusal(
    error: InputError, view: tuple[Grid, int] | None, warnings: Sequence[str], choices: Sequence[Choice]
) -> InputError:
    """`view` is the table and its first row, and `warnings` are what was guessed in opening the file."""
    lines = [str(error)]
    if view:
        lines += _first_rows(*view)
    lines += (f"Note that {warning}." for warning in warnings)
    for choice in choices:
        lines += [f"To read {choice.words}, add:", f"  {choice.flags}"]
    if isinstance(error, Unrecognised) and not choices:
        lines.append("If this is an instance, name its columns with the options of `looplayout read`.")
    return (NoTable if isinstance(error, Unrecognised | NoTable) else InputError)("\n".join(lines))


def _first_rows(grid: Grid, top: int) -> list[str]:
    grid = grid.turned or grid
    rows = grid.filled(max(top, 0), _ROWS)
    filled = sorted({c for row in rows for c, cell in enumerate(grid.rows[row]) if cell})
    table = [["", *map(letters, filled[:_COLUMNS])]]
    for row in rows:
        cells = (shortened(printable(grid.cell(row, c)), _CELL_WIDTH) for c in filled[:_COLUMNS])
        table.append([str(row + grid.first_row), *cells])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    more = f", with {_COLUMNS} of their {len(filled):,} columns" if len(filled) > _COLUMNS else ""
    lines = ("  " + " | ".join(map(str.ljust, cells, widths)).rstrip() for cells in table)
    return [f"The first rows were split so{more}:", *lines]
