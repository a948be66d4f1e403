"""Numbers as people write them, with either decimal mark and with thousands separators."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_DIGITS
from ..grid import Dated, Grid, Stored, shown
from ..options import Choice, Reading, Undecided

Number = int | Fraction

DASHES = frozenset(("-", "--", "---", "–", "—", "−", "‒", "―", "·", "."))
_GAPS = " \u00a0\u202f\u2009'’"


def _style(mark: str, group: str) -> re.Pattern[str]:
    mark, group = re.escape(mark), re.escape(group)
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}{_GAPS}]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return lazy_regex(rf"[-+−]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_STYLES = {".": _style(".", ","), ",": _style(",", ".")}
_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(_GAPS + group, ""), mark: ".", "−": "-"})
    for mark, group in (".,", ",.")
}
#: The usual decimal, which no other style could have written.
_POINTED = lazy_regex(r"\d{1,30}\.(\d\d?|\d{4,30})", re.ASCII)
_RATIO = lazy_regex(r"-?\d+/[1-9]\d*", re.ASCII)
_NOT_FINITE = lazy_regex(r"[-+]?(nan|inf|infinity|∞)", re.IGNORECASE)


def _marks(text: str) -> str:
    """The decimal marks under which the text is a number."""
    if isinstance(text, Stored):
        return "." if _STYLES["."].fullmatch(text) else ""
    return ("." if _STYLES["."].fullmatch(text) else "") + ("," if _STYLES[","].fullmatch(text) else "")


def is_number(text: str) -> bool:
    return text.isdecimal() or bool(_marks(text) or _RATIO.fullmatch(text) or _NOT_FINITE.fullmatch(text))


def is_text(cell: str) -> bool:
    return bool(cell) and cell not in DASHES and not is_number(cell)


class Numerals:
    """Reads one table's numbers. 1,250 is settled by the table's other numbers, or by the user."""

    def __init__(self, grid: Grid, reading: Reading, cells: Iterable[str]) -> None:
        self.grid, self.reading, self.cells = grid, reading, cells
        self.stated = {"point": ".", "comma": ","}.get(reading.options.get("decimal") or "")
        self.mark = self.stated

    def read(
        self, cells: Sequence[str], place: Callable[[int], str], what: str, blanks: bool = False
    ) -> dict[str, Number]:
        """The value of each different cell. `place` names the cell at an index. `blanks` may stand for 0."""
        values: dict[str, Number] = {}
        for text in dict.fromkeys(cells):
            try:
                values[text] = 0 if blanks and (not text or text in DASHES) else self._value(text, what)
            except Undecided as question:
                raise Undecided(f"{place(cells.index(text))}: {question}", question.choices) from None
            except ValueError as cause:
                raise InputError(f"{place(cells.index(text))}: {cause}") from None
        return values

    def _value(self, text: str, what: str) -> Number:
        if text.isdecimal() and len(text) <= MAX_DIGITS:
            return int(text)
        if self.stated != "," and (decimals := _POINTED.fullmatch(text)):
            return Fraction(int(text.replace(".", "")), 10 ** len(decimals[1]))
        marks = _marks(text)
        if not marks:
            if _RATIO.fullmatch(text) and len(text) <= 2 * MAX_DIGITS:
                return Fraction(text)
            raise ValueError(_fault(text, what))
        if self.stated and self.stated not in marks and not isinstance(text, Stored):
            raise ValueError(
                f"the {what} {shown(text)} is not a number under --decimal, whose mark is {self.stated!r}"
            )
        mark = self._settle(text) if len(marks) == 2 and ("." in text or "," in text) else marks[0]
        plain = text.translate(_PLAIN[mark])
        huge = len(plain) > 2 * MAX_DIGITS or len(plain.lower().partition("e")[2]) > 5
        if huge or abs((number := Decimal(plain)).adjusted()) >= MAX_DIGITS:
            raise ValueError(f"the {what} {shown(text)} is past the limit of {MAX_DIGITS} digits")
        numerator, denominator = number.as_integer_ratio()
        return numerator if denominator == 1 else Fraction(numerator, denominator)

    def _settle(self, text: str) -> str:
        """The decimal mark, for a cell that is a number under both."""
        if self.mark:
            return self.mark
        told = {_marks(cell) for cell in set(self.cells) if not isinstance(cell, Stored)} & {".", ","}
        if len(told) == 1:
            self.mark = told.pop()
            return self.mark
        point, comma = (text.translate(_PLAIN[mark]) for mark in ".,")
        usual = self.grid.delimiter == "," or (
            "." in text and (self.grid.frame or self.grid.delimiter in (" ", "\t"))
        )
        choices = [Choice(f"it as {point}", {"decimal": "point"})]
        choices.append(Choice(f"it as {comma}", {"decimal": "comma"}))
        if told or not usual:
            raise Undecided(f"{shown(text)} may be {point} or {comma}", choices)
        self.reading.offer(f"{shown(text)} was read as {point}", choices[1:])
        self.mark = "."
        return self.mark


def read_block(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], cells: list[str], what: str, reading: Reading
) -> dict[str, Number]:
    """The value of each different cell of a block, which is given row after row. A blank is 0."""

    def place(k: int) -> str:
        return grid.place(rows[k // len(columns)], columns[k % len(columns)])

    return Numerals(grid, reading, cells).read(cells, place, what, blanks=True)


def _fault(text: str, what: str) -> str:
    if not text:
        return f"the {what} is missing"
    if _NOT_FINITE.fullmatch(text):
        return f"the {what} {shown(text)} is not a finite number"
    if isinstance(text, Dated):
        return f"the {what} {shown(text)} is stored as a date or time, not as a number"
    if text.startswith("="):
        return f"the formula {shown(text)} has no saved value; open the file in a spreadsheet and save it"
    return f"the {what} {shown(text)} is not a number"
