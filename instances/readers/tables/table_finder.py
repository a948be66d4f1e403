"""Find route tables and flow lists, by their headers or else by their cells."""

from collections.abc import Iterator
from itertools import product

from ...._support.lazy_regex import lazy_regex
from ..grid import SEARCHED, Grid
from ..options import Choice, Reading
from ..vocabulary import SURE, is_known, numbered, roles
from .clues import header_votes, shape, stacked, starts_again
from .forms import READINGS
from .headers import POSITION, InputTable, named_columns, spans
from .numerals import is_text
from .route_cells import ARROW

#: The other formats that allow a form.
_WIDER = {form: ["routes", "ballots"] for form in ("routes", "steps", "operations", "visits")}
_WIDER |= {"matrix": ["chart"]}
#: Markup and programs have arrows too.
_CODE = lazy_regex(r"^<|\{$|^\}")

Header = tuple[int, list[str]]


def find_tables(grid: Grid, rows: list[int], reading: Reading) -> Iterator[InputTable]:
    """Every reading of each table whose header is among these rows."""
    named, stated = reading.named_stations(), reading.options.get("format")
    found = _named_headers(grid, rows, named, reading) if named else list(headers(grid, rows))
    if not found and stated in ("steps", "visits") and not grid.cell(top := first_wide_row(grid), 0):
        found = [(top, ["Part", *grid.rows[top][1:]])]  # Numbers are a header only on the user's word.
    for top, header in found:
        below = grid.filled(top + 1, 30)
        width = max([len(header), *(len(grid.rows[row]) for row in below)])
        wanted = named_columns(named, header, width)[:1]
        chosen = [span for span in spans(header, width) if not wanted or wanted[0] in span]
        for span, form in product(chosen, READINGS):
            for table in form(InputTable(grid, top, header, span), reading):
                if named or stated == table.form:
                    table.doubt = ""
                headed = named or grid.header_row == top or _is_headed(table, below)
                if headed and fits(table.form, reading):
                    yield table


def headers(grid: Grid, rows: list[int]) -> Iterator[Header]:
    """The rows that have a known word, each with the row under it if the two make one header.

    A header that comes again starts no new table.
    """
    seen: dict[tuple[str, ...], int] = {}
    for row in rows:
        first = seen.get(tuple(grid.rows[row]))
        if _has_known_words(grid.rows[row][:100]) if first is None else starts_again(grid, first, row):
            top, header = _whole_header(grid, row)
            seen[tuple(grid.rows[row])] = seen[tuple(grid.rows[top])] = top
            yield top, header


def _has_known_words(cells: list[str]) -> bool:
    return any(map(roles, cells)) or sum(bool(numbered(c)) for c in cells if not c.isdecimal()) > 1


def _whole_header(grid: Grid, top: int) -> Header:
    for below in grid.filled(top + 1, 1):
        if both := stacked(grid.rows[top], grid.rows[below]):
            return below, both
    return top, grid.rows[top]


def _named_headers(grid: Grid, rows: list[int], name: str, reading: Reading) -> list[Header]:
    """The headers with the user's name for a column. A letter or a number in a row of data is none."""
    if by_place := all(map(POSITION.fullmatch, name.split(","))):
        rows = [top for top in rows[:30] if sum(map(is_known, grid.rows[top])) > 1]
    tops = {tuple(grid.rows[top]): top for top in reversed(rows) if named_columns(name, grid.rows[top], 0)}
    single = [(top, grid.rows[top]) for top in sorted(tops.values())]
    whole = [_whole_header(grid, top) for top, _ in single] or list(headers(grid, rows))
    found = [(top, header) for top, header in whole if named_columns(name, header, 0)] or single
    if grid.header_row is None and (found or not by_place):
        return found
    first = first_table(grid)
    if is_header_doubtful(first):
        data = Choice("it as data", {"header_row": first.top + grid.first_row - 1})
        reading.offer(f"row {first.top + grid.first_row} was taken as the header", [data])
    return [(first.top, first.header)]


def first_table(grid: Grid) -> InputTable:
    """The table under the titles, with its header if it has one, whatever the header's language."""
    top = first_wide_row(grid)
    span = list(range(max(len(grid.rows[row]) for row in grid.filled(top, 30))))
    if grid.header_row is not None:
        return InputTable(grid, grid.header_row, grid.rows[top] if top == grid.header_row else [], span)
    numbers = {c: cell for c, cell in enumerate(grid.rows[top]) if c and cell.isdecimal()}
    first = 0 if grid.rows[top][:2] == ["", "0"] else 1  # pandas counts from 0.
    counting = len(numbers) > 1 and all(n == str(k) for k, n in enumerate(numbers.values(), first))
    corner, *names = map(shape, grid.column(0, grid.filled(top, 5)))
    # A word over serial names, such as `P1` and `P2`, heads them.
    worded = len(names) > 2 and len({*names}) == 1 and corner.isalpha() and "0" in names[0]
    if header_votes(grid, top, span, numbers if counting or worded else ()) < 0:
        return InputTable(grid, top - 1, [], span)
    return InputTable(grid, *_whole_header(grid, top), span)


def is_header_doubtful(table: InputTable) -> bool:
    unasked = bool(table.header) and table.grid.header_row is None
    return unasked and header_votes(table.grid, table.top, table.span) <= 0


def is_headed_at_the_side(table: InputTable) -> bool:
    """Whether the header of the routes stands in the first column, beside them."""
    beside = (cells for cells in table.lines(table.span[:3]) if any(map(ARROW.search, cells[1:])))
    return not table.grid.turned and {roles(cells[0]).get("route") for cells in beside} == {0}


def first_wide_row(grid: Grid) -> int:
    """Where a table starts, under its titles. They may be many, if none has more than two cells."""
    if grid.header_row is not None:
        return grid.filled(0, 1)[0]
    widths: dict[int, int] = {}
    for row in grid.filled(0, SEARCHED):
        widths[row] = sum(map(bool, grid.rows[row]))
        if len(widths) >= 30 and widths[row] > 2:
            break
    most = max(widths.values())
    return next(row for row, cells in widths.items() if 2 * cells > most)


def fits(form: str, reading: Reading) -> bool:
    """Whether the user's --format allows this form."""
    return reading.options.get("format") in (None, form, *_WIDER.get(form, ()))


def _is_headed(table: InputTable, below: list[int]) -> bool:
    """Whether the row that was taken as the table's header is neither data nor a title."""
    part = table.heading(table.columns["part"]) if "part" in table.columns else ""
    labels = table.steps if len(part) > 1 and "part" in roles(part) else ()
    single = table.header is table.grid.rows[table.top]
    if single and header_votes(table.grid, table.top, table.span, labels) < 0:
        return False
    if table.form not in ("routes", "steps") or table.columns.keys() - {"route"}:
        return True
    # `Routing sheet` with no other known header beside it is a title, unless routes stand under it.
    route = table.stations[0]
    if any(ARROW.search(cell) for cell in table.sample(route)[:1]) or numbered(table.heading(route)):
        return True
    headed = any(min(roles(c).values(), default=SURE) < SURE for r in below[:5] for c in table.grid.rows[r])
    alone = sum(map(bool, table.header)) == 1 and table.rank("route", route) != 0
    return not headed and not alone and bool(table.sample(route))


def bare_routes(grid: Grid, reading: Reading) -> Iterator[InputTable]:
    """A column of routes with arrows, under a header that is unknown or missing."""
    if not any(ARROW.search(" ".join(cells[:100])) for cells in grid.rows[:SEARCHED]):
        return
    table = first_table(grid)
    if is_headed_at_the_side(table):
        return
    if len(table.span) == 1 and grid.header_row is None:  # Titles stand above the first known machine.
        lines = {row: {*map(str.strip, ARROW.split(grid.cell(row, 0)))} for row in grid.filled(0, SEARCHED)}
        visited = {name for names in lines.values() if len(names) > 1 for name in names}
        first = next((row for row, names in lines.items() if names & visited), 0)
        table = table if first < table.top + 3 else InputTable(grid, first - 1, [], [0])
    arrows = {c: sum(bool(ARROW.search(cell)) for cell in table.sample(c)) for c in table.span[:100]}
    route = table.columns["route"] = max(arrows, key=arrows.__getitem__)
    if not arrows[route] or not fits("routes", reading) or any(map(_CODE.search, table.sample(route))):
        return
    table.take("part", reading)
    if "part" not in table.columns and route > 0 and all(map(is_text, table.sample(0))):
        table.columns["part"] = 0
    yield table.read_as("routes")
