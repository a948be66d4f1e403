"""The kinds of column that the report's tables are made of."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..._support.formatting import number, printable
from ..._support.tables import Cell, Column
from .conclusions import digits
from .loading import Ending


def word_column(head: str, texts: Iterable[Any]) -> Column:
    return Column(head, [Cell(printable(str(text))) for text in texts], numeric=False)


def number_column(head: str, keys: Iterable[float], texts: Iterable[str]) -> Column:
    return Column(head, list(map(Cell, texts, keys)))


def count_column(head: str, counts: pd.Series, zero: str = "") -> Column:
    return number_column(head, counts, (f"{n:,}" if n else zero for n in counts))


def signed_column(head: str, values: pd.Series, signs: Iterable[str]) -> Column:
    pairs = zip(signs, map(digits, values), strict=True)
    return number_column(head, values, (f"{sign} {text}" if sign and text else text for sign, text in pairs))


def at_least_column(head: str, values: pd.Series, stopped: Iterable[Any]) -> Column:
    return signed_column(head, values, ("≥" if any_stopped else "" for any_stopped in stopped))


def filled(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if any(cell.text for cell in column.cells)]


def exact_cell(value: Any) -> Cell:
    return Cell("") if pd.isna(value) else Cell(number(value, 12), float(value))


def ending_cell(end: int) -> Cell:
    """How the run ended, in the place of a figure that it does not have."""
    return Cell(Ending(end).word, style="bad" if end <= Ending.ERROR else "muted")
