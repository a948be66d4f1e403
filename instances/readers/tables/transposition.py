"""Tables in which each column is a route or a ballot."""

from collections.abc import Iterator

from ...._support.lazy_regex import lazy_regex
from ..grid import Grid
from ..options import Evidence, Reading
from ..vocabulary import SURE, corner_halves, counted, plain, roles
from .ballot_clues import RANKS, VOTER, are_complete, speaks_of_ballots
from .clues import counts_steps, has_gap
from .forms import as_visits
from .headers import InputTable
from .table_finder import first_wide_row, fits, is_headed_at_the_side

#: A sheet is also read with its columns as rows if it has at most this many cells.
_TURNED = 200_000
_PLACE = lazy_regex(r"\b(step|op|operation|seq(uence)?|ran[kg]|place|choice|position|1 st|first)\b")


def runs_down(table: InputTable, columns: list[int]) -> bool:
    """Whether these columns, which share their names, are each a voter's or a part's."""
    if table.grid.turned or not columns:
        return is_headed_at_the_side(table)
    side, whole = table.span[0], are_complete(list(map(table.sample, columns)))
    places = [table.words(side), *map(plain, table.sample(side)[-2:])]
    placed = side not in columns and all(map(counted, places[1:])) and any(map(_PLACE.search, places))
    voted = all(VOTER.search(table.words(c)) for c in columns)
    if len(columns) == 2:  # They may be the ends of flows.
        return voted or (placed and whole)
    owned = all("part" in roles(table.words(c).partition(" ")[0]) for c in columns)
    lines = table.lines(columns)
    ragged = any(map(has_gap, lines)) and not any(map(has_gap, zip(*lines, strict=True)))
    return voted or owned or placed or ragged or (whole and not are_complete(lines))


def turned_visits(grid: Grid, reading: Reading) -> Iterator[InputTable]:
    """One row a machine and one column a part, as papers on cell formation print it. Each column counts."""
    if len(grid.rows) * max(map(len, grid.rows)) > _TURNED or grid.turned or not fits("visits", reading):
        return
    top = first_wide_row(grid)
    turned = grid.transposed(top)
    left, rows = turned.filled(0, 1)[0], turned.rows
    table = InputTable(turned, left, [*rows[left]], list(range(top, len(grid.rows))), columns={"part": top})
    corner, table.header[top] = corner_halves(rows[left][top])[0], "Name"
    headed = not corner or roles(corner).get("machine", SURE) < SURE
    headed = headed or bool(RANKS.search(plain(corner)) or VOTER.search(plain(turned.cell(left + 1, top))))
    if headed or reading.stated or speaks_of_ballots(table):
        for found in as_visits(table, reading):
            upright = all(map(counts_steps, zip(*found.lines(found.steps), strict=True)))
            if found.evidence == Evidence.HINTS and not found.doubt and (headed or not upright):
                yield found.read_as("visits")
