"""Lines that start with #, % or //. Such a line may be a comment, the header, or data."""

import re

from ..grid import Grid, is_failed, shown
from ..options import Choice, Reading, Undecided
from ..vocabulary import is_known, roles
from .numerals import is_number
from .route_cells import ARROW

_MARKS = "#%/"
_ANSWERS = {"read": "it as data", "skip": "it as a comment"}


def is_comment(text: str) -> bool:
    """Whether a line, or its first cell, begins with a comment's mark."""
    return text.startswith(("#", "%", "//")) and not is_failed(re.split(r"[\s,;|]", text, maxsplit=1)[0])


def uncover_header(rows: list[list[str]]) -> None:
    """Take the mark off a comment just above the data that has a known word for two of their columns."""
    filled = [cells for cells in rows[:1000] if any(cells)]
    if first := next((k for k, cells in enumerate(filled) if not is_comment(cells[0])), 0):
        above, data = filled[first - 1 : first + 1]
        words = [word for word in (above[0].lstrip(_MARKS).strip(), *above[1:]) if word]
        over_routes = len(words) == len(above) > 1 and not any(_shape(above))
        headed = sum(map(bool, map(roles, words))) > 1 or (over_routes and any(map(ARROW.search, data)))
        counts = " " in above[0] and is_known(above[0])  # As in `# of parts`.
        if headed and not counts and len(words) == len(data) and sum(map(is_known, data)) < 2:
            above[:] = words


def comment_rows(grid: Grid, reading: Reading) -> set[int]:
    """The rows that have a comment's mark and are no data."""
    starting = (row for row, cells in enumerate(grid.rows) if cells and cells[0][:1] in _MARKS)
    marked = {row for row in starting if is_comment(grid.rows[row][0])}
    shapes = {_shape(grid.rows[row]) for row in grid.filled(0, 200) if row not in marked}
    alike = [row for row in marked if grid.rows[row][0].strip(_MARKS) and _shape(grid.rows[row]) in shapes]
    unmarked = (cells for row, cells in enumerate(grid.rows if alike else ()) if row not in marked)
    names = {cell for cells in unmarked for cell in cells}
    names.update(cell for row in alike for cell in grid.rows[row][1:] if is_comment(cell))
    for row in sorted(alike):
        first, second = grid.cell(row, 0), grid.cell(row, 1)
        plausible = any(_shape(grid.rows[row])) or first in names or second in names
        if plausible and is_data(first, first in names, grid.place(row, 0), reading):
            marked.remove(row)
    return marked


def _shape(cells: list[str]) -> tuple[bool, ...]:
    """Which cells after the first are numbers or routes."""
    return tuple(is_number(cell) or bool(ARROW.search(cell)) for cell in cells[1:])


def is_data(first: str, station: bool, place: str, reading: Reading) -> bool:
    """Whether a marked line with the shape of data is data, as it is if its `first` name is a `station`."""
    stated = reading.options.get("comments")
    if stated is None and not station:
        choices = [Choice(words, {"comments": answer}) for answer, words in _ANSWERS.items()]
        raise Undecided(f"{place}: this line may be a comment, or data about {shown(first)}", choices)
    return stated != "skip"
