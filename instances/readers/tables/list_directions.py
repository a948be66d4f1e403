"""What a list says of the direction of its flows, besides the order of their two ends."""

import re
from itertools import pairwise

from ...._support.lazy_regex import lazy_regex
from ..grid import shown
from ..options import Reading
from ..vocabulary import plain
from .headers import InputTable

_DIRECTION = lazy_regex(r"direct|\b(type|dir|way|oneway|richtung)\b", re.IGNORECASE)
#: A header and a cell under it.
_UNDIRECTED = lazy_regex(
    r" ((un|non ?)directed|mutual|both( ways)?|bi ?directional|two way|reversed?|backward|<[-=]*>?)$|"
    r"\b(directed|one ?way) (false|no|0)$|\b(undirected|bi ?directional|two way) (true|yes|1)$"
)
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
    """A column may say that an edge goes both ways or the other way, as Gephi's `Type` does."""
    grid = table.grid
    for column in (c for c in table.free if _DIRECTION.search(f"{table.words(c)} {grid.cell(rows[0], c)}")):
        cells = grid.column(column, rows)
        for cell in dict.fromkeys(cells):
            if _UNDIRECTED.search(f"{table.words(column)} {plain(cell) or cell}"):
                row = rows[cells.index(cell)]
                cause = f"{shown(cell)} says that the edge has no direction, or another than its ends give"
                if not reading.named_stations():
                    raise grid.error(row, column, f"{cause}; give each direction a row of its own")
                return reading.warn(f"{cause}; row {row + grid.first_row} was read one way only")
