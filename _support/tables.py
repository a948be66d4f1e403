"""A table, which the screen, a page, a workbook and LaTeX each show in their own way."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .formatting import readable_column, share_text
from .terminal import table


class Cell(NamedTuple):
    """A cell that brings its own text and look."""

    text: str
    #: What a column of numbers sorts by. NaN sorts last, in either direction.
    key: float = math.nan
    #: best, muted or bad.
    style: str = ""


class Column(NamedTuple):
    head: str
    #: Each is a `Cell`, a text, a count (int), an amount (Fraction), a share (float), or None.
    cells: Sequence[Any]
    numeric: bool = True
    #: How its amounts are written.
    written: Callable[[Sequence[Fraction]], list[str]] = readable_column
    #: And how a share is.
    share: Callable[[float], str] = share_text

    def texts(self) -> list[str]:
        """The cells as a person reads them."""
        amounts = iter(self.written([cell for cell in self.cells if isinstance(cell, Fraction)]))
        return [next(amounts) if isinstance(cell, Fraction) else self._text(cell) for cell in self.cells]

    def _text(self, cell: Any) -> str:
        if isinstance(cell, Cell):
            return cell.text
        if isinstance(cell, float):
            return self.share(cell)
        return "" if cell is None else str(cell)


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    #: That of its file or its section, and the small print under it.
    name: str = ""
    note: str = ""
    #: The rows that were left out to keep it short.
    omitted: int = 0
    #: How many rows stay on top, and at the foot, however the table is sorted.
    pinned: int = 0
    totals: int = 0
    #: How many of the first columns say what a row is about. A table that is cut in parts repeats them.
    keys: int = 1
    #: A DataFrame for a CSV file, where a cell shows more than one figure.
    data: Any = None

    @classmethod
    def of_rows(
        cls, title: str, head: Sequence[str], rows: Sequence[Sequence[Any]], total: int = 0
    ) -> "Table":
        """`total` is the number of rows that it would have if it were not cut short."""
        cells = zip(*rows, strict=True) if rows else [()] * len(head)
        columns = [
            Column(name, column, numeric=not any(isinstance(cell, str) for cell in column))
            for name, column in zip(head, cells, strict=True)
        ]
        return cls(title, columns, omitted=max(total - len(rows), 0))

    @cached_property
    def rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    def texts(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.texts() for column in self.columns), strict=True))

    def lines(self, most: int | None = None) -> list[str]:
        """The head and the first rows, aligned for a terminal."""
        sides = "".join(">" if column.numeric else "<" for column in self.columns)
        return table(
            [[column.head for column in self.columns], *self.texts()[:most]], sides, range(self.keys)
        )
