"""Text in which each line is a record of words, as in the formats of benchmark collections."""

import re
from collections.abc import Iterator
from io import StringIO
from typing import NamedTuple

from ..._support.errors import InputError
from ..._support.limits import MAX_DIGITS
from .grid import Grid, shown
from .options import Reading
from .tables.text import check_rows


class Line(NamedTuple):
    source: str
    row: int
    words: list[str]

    @property
    def place(self) -> str:
        return f"{self.source}, row {self.row}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def whole(self, word: str, what: str, least: int = 0, most: int | None = None) -> int:
        """A word of this line as a whole number within its range."""
        if not word.isdecimal() or len(word) > MAX_DIGITS:
            raise self.error(f"the {what} {shown(word)} is not a whole number from {least} up")
        number = int(word)
        if number < least or (most is not None and number > most):
            span = f"at least {least}" if most is None else f"from {least} to {most}"
            raise self.error(f"the {what} must be {span}, not {number}")
        return number


def lines(text: str, reading: Reading, comment: str | tuple[()]) -> Iterator[Line]:
    """The lines that are neither blank nor begin with the comment mark."""
    check_rows(text, reading)
    for row, line in enumerate(StringIO(text), 1):
        if (words := line.split()) and not words[0].startswith(comment):
            yield Line(reading.source, row, words)


def first_line(text: str, comment: str) -> str:
    """The first line that `lines` gives, without reading the rest."""
    found = re.search(rf"^[^\S\n]*(?!{comment})(\S.{{0,2000}})", text, re.MULTILINE)
    return found[1].strip() if found else ""


def check_promise(header: Line, promised: int, found: int, what: str) -> None:
    if found != promised:
        cause = "; is it cut short?" if found < promised else ""
        raise header.error(f"this line promises {promised:,} {what}, and the file has {found:,}{cause}")


def first_words(text: str, reading: Reading) -> tuple[Grid, int]:
    """What a refusal shows of such a text."""
    return Grid(reading.source, [line.split() for line in text[:2000].split("\n")]), 0
