"""Cells in rows: what every file, sheet and frame becomes before it is understood."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice, zip_longest
from numbers import Integral, Real
from operator import itemgetter
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import InputError
from ..._support.lazy_regex import lazy_regex
from ..._support.limits import MAX_CELLS

#: A header is looked for in this many rows, blank ones apart.
SEARCHED = 1000
INVISIBLE = lazy_regex("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
#: What a spreadsheet shows in place of a value, in its several languages.
_FAILED = lazy_regex(
    r"#[¡¿]?[^\W\d_][\w/ ]{1,15}[!?]|#(N/[A-Z]|NV|Н/Д|GETTING_DATA)|Err:\d{3}|#{4,}", re.IGNORECASE
)


class NoTable(InputError):
    """The input holds nothing that looks like an instance."""


class Stored(str):
    """A number that was stored as one, so that its point is a decimal point whatever the locale."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and str.__eq__(self, other)


class Dated(str):
    """A cell that was stored as a date or a time."""


class CodedColumn(NamedTuple):
    """A column's different cells, and for each row the index of its cell among those."""

    cells: list[str]
    codes: NDArray[np.int32]


@dataclass
class Grid:
    """Stripped cells, in rows of any length. Rows and columns count from 0."""

    source: str
    rows: list[list[str]]
    sheet: str | None = None
    hidden: bool = False
    #: Of a text file. A space stands for any run of white space.
    delimiter: str | None = None
    #: Whether it came from Python, where NaN stands for a blank.
    frame: bool = False
    #: Whether it came from a square array of finite numbers, which has no header to look for.
    numeric: bool = False
    #: What to add to a row's index to get the number that the user sees.
    first_row: int = 1
    #: The file's own grid, if this one has that one's columns as its rows.
    turned: "Grid | None" = None
    #: The rows that were made blank as comments, with their text.
    comments: dict[int, str] = field(default_factory=dict)
    #: The header's row if the user gave it, which is -1 for none.
    header_row: int | None = None
    #: The columns of the rows below `rows`, in a long list. Only a list of flows is read with them.
    tail: Sequence[CodedColumn] = ()

    @property
    def title(self) -> str:
        return self.source if self.sheet is None else f"{self.source}, sheet {self.sheet!r}"

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        return cells[column] if 0 <= column < len(cells) else ""

    def column(self, column: int, rows: Sequence[int]) -> list[str]:
        try:
            return list(map(itemgetter(column), map(self.rows.__getitem__, rows)))
        except IndexError:
            return [self.cell(row, column) for row in rows]

    def coded(self, column: int, rows: Sequence[int]) -> CodedColumn:
        """The column in these rows, and in the tail if they reach it."""
        number: dict[str, int] = {}
        codes = np.array(
            [number.setdefault(cell, len(number)) for cell in self.column(column, rows)], np.int32
        )
        if self.tail and rows[-1] == len(self.rows) - 1:
            cells, more = self.tail[column]
            recoded = np.array([number.setdefault(cell, len(number)) for cell in cells], np.int32)
            codes = np.concatenate([codes, recoded[more]])
        return CodedColumn(list(number), codes)

    def filled(self, start: int, most: int) -> list[int]:
        """The first rows from `start` that are not blank."""
        rows = range(start, len(self.rows))
        return list(islice(compress(rows, map(any, map(self.rows.__getitem__, rows))), most))

    def below(self, header_row: int) -> "Grid":
        """The grid with this header, and nothing above it."""
        rows = [cells if row >= header_row else [] for row, cells in enumerate(self.rows)]
        return replace(self, rows=rows, header_row=header_row)

    def transposed(self, top: int) -> "Grid":
        """The grid with its columns as rows, and without the titles above row `top`."""
        if len(self.rows) * max(map(len, self.rows)) > MAX_CELLS:
            raise InputError(f"{self.title}: too many cells to transpose; the limit is {MAX_CELLS:,}")
        rows = [list(cells) for cells in zip_longest(*[[]] * top, *self.rows[top:], fillvalue="")]
        return replace(self, rows=rows, turned=self, header_row=None, comments={})

    def column_name(self, column: int) -> str:
        """A column's letter, or the number of the file's row that it is."""
        return str(column + 1) if self.turned else letters(column)

    def place(self, row: int, column: int) -> str:
        row, column = (column, row) if self.turned else (row, column)
        return f"{self.title}, row {row + self.first_row}, column {column + 1} ({letters(column)})"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def captions(self, top: int, columns: range) -> list[str]:
        """The nearest words above these cells, and the sheet's name."""
        found: list[str] = []
        for row in range(top - 1, max(top - 4, -1), -1):
            cells = [cell for cell in self.rows[row][max(columns.start - 1, 0) : columns.stop] if cell]
            if len(cells) > 2 or not all(re.search(r"[^\W\d]", cell) for cell in cells):
                break
            found += cells
        return [*found, self.sheet or ""]

    def check_names(self, rows: Sequence[int], column: int, what: str) -> None:
        """Refuse a spreadsheet's error, or a formula that was never computed, where a name should be."""
        for cell in dict.fromkeys(cells := self.column(column, rows)):
            if is_failed(cell) or (self.sheet is not None and cell[:1] == "="):
                cause = f"the spreadsheet left {shown(cell)} in place of the {what}"
                raise self.error(rows[cells.index(cell)], column, cause)


class Extent(NamedTuple):
    """The cells that were read: the rows under the header in row `top`, and the role of each used column."""

    grid: Grid
    top: int
    header: list[str]
    rows: Sequence[int]
    roles: dict[int, str]
    #: The clause of the form's description that names these columns, if it has one.
    clause: str = ""


def is_failed(cell: str) -> bool:
    return cell[:1] in ("#", "E") and bool(_FAILED.fullmatch(cell))


def letters(column: int) -> str:
    """A column's name in a spreadsheet."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(name: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(name.upper()))) - 1


def cell_text(value: Any) -> str:
    """The cell for a value from a workbook or from Python."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else normalize("NFC", INVISIBLE.sub("", value)).strip()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else Stored(value)
    if type(value) is int:
        return str(value)
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Dated(value)
    if isinstance(value, list | tuple) or getattr(value, "shape", None):
        return ">".join(map(cell_text, value))
    if isinstance(value, Integral):
        return str(value)
    return Stored(value) if isinstance(value, Real) or hasattr(value, "as_tuple") else str(value).strip()


def shown(text: str) -> str:
    """Quote a cell in a message."""
    return repr(str(text if len(text) <= 50 else text[:47] + "..."))


def listed(texts: Sequence[str], most: int = 6) -> str:
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(shown, texts[:most])) + more
