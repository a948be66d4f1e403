"""What a list says of the direction of its flows, besides the order of their two ends."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ...._support.lazy_regex import lazy_regex
from ..grid import SEARCHED, shown
from ..options import Reading, Undecided
from ..vocabulary import plain
from .headers import InputTable

_DIRECTION = lazy_regex(r"direct|\b(type|dir|way|oneway|arrow|richtung)\b", re.IGNORECASE)
#: A header and a cell under it.
_UNDIRECTED = lazy_regex(
    r" ((un|non ?)directed|mutual|both( ways)?|bi ?directional|two way|reversed?|backward|<[-=]*>?|[←↔])$|"
    r"\b(directed|one ?way) (false|no|0)$|\b(undirected|bi ?directional|two way) (true|yes|1)$"
)
#: As SNAP and KONECT head their lists.
_UNDIRECTED_TITLE = lazy_regex(r"^(?!.*\bdirected\b).*\bundirected\b|^% sym\b", re.IGNORECASE)
_EARLIER = lazy_regex(
    r"\b(from|source|origin|prev(ious)?|prior|preceding|predecessor|sender|supplier|upstream)\b"
)
_LATER = lazy_regex(r"\b(to|target|destination|next|following|successor|receiver|recipient|downstream)\b")
_BACK = lazy_regex(r"\b(return|reverse|back(wards?| ?flow)?|zuruck|ruck\w*|retour|обратн\w+)\b")


def both_ways(table: InputTable) -> tuple[int, int] | None:
    """Columns for the flow there and back, such as `A to B` and `B to A`, or each side's wins."""
    numbers = [c for c in table.free if table.numeric(c) and not table.is_measure(c)]
    for forth, back in pairwise(numbers):
        first, second = table.words(forth), table.words(back)
        mirrored = first != second and second in (first[::-1], " ".join(first.split()[::-1]))
        wins = "wins" in first and "wins" in second
        if (mirrored and not first.isdecimal()) or wins or _BACK.search(second):
            return forth, back
    return None


def check_directed(table: InputTable, rows: list[int], reading: Reading) -> None:
    """Refuse edges that go both ways or the other way. Where the user has named their ends, only warn."""
    if found := next(_denials(table, rows), None):
        row, column, text = found
        cause = f"{shown(text)} says that an edge has no direction, or another than its ends give"
        if not reading.named_stations():
            raise Undecided(f"{table.grid.place(row, column)}: {cause}; give each direction a row of its own")
        reading.warn(f"{cause} (row {row + table.grid.first_row}); each was read one way only")


def _denials(table: InputTable, rows: list[int]) -> Iterator[tuple[int, int, str]]:
    """The titles, comments and cells that say so, as Gephi's `Type` does, each after its row and column."""
    grid = table.grid
    for row in range(min(rows[0], SEARCHED)):
        text = grid.comments.get(row) or " ".join(filter(None, grid.rows[row]))
        if _UNDIRECTED_TITLE.search(text) and not (table.header and row == table.top):
            yield row, 0, text
    for column in table.free:
        if _DIRECTION.search(f"{table.words(column)} {grid.cell(rows[0], column)}"):
            cells = grid.column(column, rows)
            for cell in dict.fromkeys(cells):
                if _UNDIRECTED.search(f"{table.words(column)} {plain(cell) or cell}"):
                    yield rows[cells.index(cell)], column, cell


def in_flow_order(table: InputTable, first: int, second: int) -> tuple[int, int]:
    """The columns of the start and the end, which a header such as `Previous machine` may turn round."""
    turned = _EARLIER.search(table.words(second)) or _LATER.search(table.words(first))
    return (second, first) if turned else (first, second)
