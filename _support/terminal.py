"""Tables and paragraphs that fit the terminal, which would otherwise break a line in the middle of a word."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from itertools import compress, zip_longest
from typing import NamedTuple

from .formatting import printable

#: The most letters in a line of prose.
_LINE = 100
#: What stands before each column.
_GAP = "  "
#: A column of text is not folded to fewer letters than this.
_NARROWEST = 20
#: A word ends at a space. In a solver's label it also ends after a colon or a comma.
_WORD = re.compile(r"\S+?(?:[:,](?=[^\d\s])|\s+|$)")


def screen_width() -> int:
    """A file or a pipe takes lines of any length, unless COLUMNS says otherwise."""
    if "COLUMNS" in os.environ or (sys.stdout and sys.stdout.isatty()):
        return shutil.get_terminal_size().columns
    return sys.maxsize


def paragraph(text: str, indent: str = "") -> list[str]:
    """The text in lines. `indent` stands before all but the first."""
    import textwrap

    width = min(_LINE, screen_width())
    return textwrap.wrap(
        text, width, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def longest_word(text: str) -> int:
    return max((_width(word.rstrip()) for word in _WORD.findall(text)), default=0)


class _ScreenColumn(NamedTuple):
    #: The head, and then the cells.
    texts: Sequence[str]
    left: bool
    width: int

    def with_folded_head(self) -> "_ScreenColumn":
        return self._replace(width=max([longest_word(self.texts[0]), *map(_width, self.texts[1:])]))


def table(rows: Sequence[Sequence[object]], align: str = "<", keys: Sequence[int] = (0,)) -> list[str]:
    """Indented lines. `align` has `<` or `>` for the first columns; the others are aligned right.

    On a narrow screen the heads are folded, and then the table is cut into parts, one below the other.
    Each part repeats the columns `keys`, which say what a row is about.
    """
    texts = [[printable(str(cell)) for cell in column] for column in zip(*rows, strict=True)]
    sides, room = align.ljust(len(texts), ">"), screen_width()
    columns = [_ScreenColumn(own, sides[k] == "<", max(map(_width, own))) for k, own in enumerate(texts)]
    lines: list[str] = []
    for part in _parts(columns, keys, room):
        shown = [columns[k] for k in part]
        if lines:
            lines.append("")
            shown = _without_empty_rows(shown, [columns[k] for k in part if k not in keys])
        lines += _lines(_fitted(shown, room))
    return lines


def _without_empty_rows(columns: list[_ScreenColumn], telling: list[_ScreenColumn]) -> list[_ScreenColumn]:
    kept = [True, *map(any, zip(*(column.texts[1:] for column in telling), strict=True))]
    return [column._replace(texts=list(compress(column.texts, kept))) for column in columns]


def _total(columns: Sequence[_ScreenColumn]) -> int:
    return sum(len(_GAP) + column.width for column in columns)


def _parts(columns: list[_ScreenColumn], keys: Sequence[int], room: int) -> list[list[int]]:
    if _total(columns) <= room:
        return [list(range(len(columns)))]
    least = [column.with_folded_head() for column in columns]
    if least[-1].left:
        least[-1] = least[-1]._replace(width=min(least[-1].width, 2 * _NARROWEST))
    parts = [set(keys)]
    for k in sorted(set(range(len(columns))) - set(keys)):
        if len(parts[-1]) > len(keys) and _total([least[each] for each in (*parts[-1], k)]) > room:
            parts.append(set(keys))
        parts[-1].add(k)
    return list(map(sorted, parts))


def _fitted(columns: list[_ScreenColumn], room: int) -> list[_ScreenColumn]:
    """Fold the heads that gain most by it, and then the widest text, until the columns fit."""
    columns = list(columns)
    if _total(columns) <= room:
        return columns
    least = [column.with_folded_head() for column in columns]
    for k in sorted(range(len(columns)), key=lambda k: least[k].width - columns[k].width):
        excess = max(_total(columns) - room, 0)
        columns[k] = columns[k]._replace(width=max(columns[k].width - excess, least[k].width))
    for k in sorted(range(len(columns)), key=lambda k: -columns[k].width):
        excess = _total(columns) - room
        if excess > 0 and columns[k].left and columns[k].width > _NARROWEST:
            columns[k] = columns[k]._replace(width=max(columns[k].width - excess, _NARROWEST))
    return columns


def _lines(columns: Sequence[_ScreenColumn]) -> list[str]:
    lines = []
    for number, row in enumerate(zip(*(column.texts for column in columns), strict=True)):
        cells = [folded(text, column.width) for text, column in zip(row, columns, strict=True)]
        if number == 0:  # Each head ends on the line above its cells.
            height = max(map(len, cells))
            cells = [[""] * (height - len(cell)) + cell for cell in cells]
        for line in zip_longest(*cells, fillvalue=""):
            lines.append((_GAP + _GAP.join(map(_padded, line, columns))).rstrip())
    return lines


def folded(text: str, width: int) -> list[str]:
    if _width(text) <= width:
        return [text]
    lines = [""]
    for word in _WORD.findall(text):
        if lines[-1] and _width(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
        while len(lines[-1].rstrip()) > width:  # No column is too narrow for a word of its head.
            lines[-1:] = lines[-1][:width], lines[-1][width:]
    return [line.rstrip() for line in lines]


def _padded(text: str, column: _ScreenColumn) -> str:
    gap = " " * (column.width - _width(text))
    return text + gap if column.left else gap + text


def _width(text: str) -> int:
    """The columns that the text takes on a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
