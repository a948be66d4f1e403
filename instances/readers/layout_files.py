"""Layouts in files: our own CSV file and workbook, a table of positions and machines, or one name a line."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..._support.errors import InputError
from ..._support.lazy_regex import lazy_regex
from ..instance import Instance
from .grid import Grid
from .options import Reading
from .sources import is_workbook
from .vocabulary import natural, plain, roles

#: The second adds the length of each free stretch, and is written only where there is one.
FORMAT_VERSIONS = (1, 2)
MAX_FILE_BYTES = 50 * 2**20
#: A spreadsheet would run a cell that starts with one of these, so a quote goes in front of it.
FORMULA = lazy_regex(r"'*[=+\-@\t\r]")
_POSITION = lazy_regex(
    r"(site|position|pos|bay|slot|place|spot|location|order|sequence|seq|rank|platz|позиция|место)"
    r"( (no|nr|number|id))?|no|nr|number|#|№"
)
_MACHINE = ("machine", "name", "equipment", "asset")
#: In a workbook of ours with lengths, this column takes the place of the sites. Its rows are in order.
_STOP = "stop at"
_SIZED = "-:"


class LayoutRow(NamedTuple):
    place: str
    position: str
    label: str
    #: Where the label stands.
    cell: str


def sized_bay(length: str) -> str:
    """The label of free floor with its length, such as `-:4m`."""
    return _SIZED + length


def bay_size(label: str) -> str:
    """The length in such a label, or nothing."""
    return label.removeprefix(_SIZED).strip() if label.startswith(_SIZED) else ""


def read_layout_file(instance: Instance, path: Path) -> tuple[list[LayoutRow], list[str]]:
    """The rows from the store onward, and any warnings."""
    grids = list(_grids(instance, path))
    tables = [(grid, rows) for grid in grids if (rows := _positioned(instance, grid))]
    sheets = [grid.sheet for grid, _ in tables if grid.sheet]
    if len(sheets) > 1:
        raise InputError(f"{path}: the sheets {', '.join(sheets)} each hold a layout; keep one of them")
    if tables:
        return _by_position(instance, tables[0][1])
    for grid in grids:
        if names := _one_a_line(instance, grid):
            return names
    raise InputError(
        f"{path}: a layout file has the columns site and machine (or Position, Bay or the like for site), "
        "or one machine on each line; a sheet with lengths or costs goes with --floor"
    )


def _grids(instance: Instance, path: Path) -> Iterator[Grid]:
    """The sheets of a workbook, or a text as each delimiter cuts it and then as whole lines."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: over {MAX_FILE_BYTES >> 20} MB is too large for a layout")
    if is_workbook(content):
        from .tables.workbooks import workbook_grids

        yield from workbook_grids(content, Reading(str(path), path.stem, {}, []))
        return
    # The labels are known, so the right encoding is the one that shows the most of them.
    texts = [content.decode(code, "replace") for code in ("utf-8-sig", "utf-16", "cp1252", "cp1251")]
    sample = ["achine", *instance.labels[:1000]]
    text = max(texts, key=lambda text: sum(label in text for label in sample))
    for delimiter in ",;\t\0":
        try:
            table = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter.replace("\0", "\x1f"))
            yield Grid(str(path), [[cell.strip() for cell in row] for row in table])
        except csv.Error:
            continue


def is_machine_heading(cell: str) -> bool:
    return plain(cell) in _MACHINE or roles(cell).get("machine", 9) < 3


def is_position_heading(cell: str) -> bool:
    return bool(_POSITION.fullmatch(plain(cell) or cell))


def _positioned(instance: Instance, grid: Grid) -> list[LayoutRow]:
    """The rows under a header that names a position and a machine, or none."""
    for top in grid.filled(0, 20):
        header = [plain(cell) or cell for cell in grid.rows[top]]
        positions = [k for k, head in enumerate(header) if is_position_heading(head) or head == _STOP]
        machines = [k for k, head in enumerate(header) if k not in positions and is_machine_heading(head)]
        if not (positions and machines):
            continue
        position = min(positions, key=lambda k: header[k] in ("no", "nr", "number", "#", "№"))
        machine = min(machines, key=lambda k: header[k] != "machine")
        version = next((k for k, cell in enumerate(grid.rows[top]) if cell.lower() == "format_version"), -1)
        rows, by_stops = list[LayoutRow](), header[position] == _STOP
        for row in grid.filled(top + 1, len(grid.rows)):
            place, label = f"{grid.title}, row {row + 1}", grid.cell(row, machine)
            if (stated := grid.cell(row, version)) not in ("", *map(str, FORMAT_VERSIONS)):
                raise InputError(f"{place}: cannot read a layout of format version {stated}")
            label = label[1:] if label.startswith("'") and FORMULA.match(label) else label
            if (by_stops or stated == "2") and "length" in header and re.fullmatch(r"-\d*", label):
                label = _with_length(instance, label, grid, top, row, header.index("length"))
            site = str(len(rows) + 1) if by_stops else re.sub(r"(?<=\d)\.0$", "", grid.cell(row, position))
            place = f"{place}, column {grid.cell(top, position)}"
            rows.append(LayoutRow(place, site, label, grid.place(row, machine)))
        if by_stops:
            _check_stops(grid, top, position)
        return rows
    return []


def _check_stops(grid: Grid, top: int, column: int) -> None:
    """The rows give the order, so stops that say otherwise leave a doubt."""
    cells = {row: grid.cell(row, column).replace(",", ".") for row in range(top + 1, len(grid.rows))}
    stops = [(float(cell), row) for row, cell in cells.items() if re.fullmatch(r"\d+\.?\d*", cell)]
    for (above, _), (stop, row) in pairwise(stops):
        if stop < above:
            raise grid.error(
                row, column, "the rows are not in the order of their stops; sort them, or clear those"
            )


def _with_length(instance: Instance, label: str, grid: Grid, top: int, row: int, column: int) -> str:
    """A bay's label with its length, whose unit may stand in the heading."""
    unit = grid.cell(top, column).partition("(")[2].removesuffix(")")
    if instance.station(label) is not None or not grid.cell(row, column):
        return label
    return sized_bay(grid.cell(row, column) + unit)


def _by_position(instance: Instance, rows: list[LayoutRow]) -> tuple[list[LayoutRow], list[str]]:
    """Numbered positions give the order. Named ones, such as A1 and B2, must stand in their order already."""
    numbered = 2 * sum(bool(re.fullmatch(r"[-+]?[\d.]+", row.position)) for row in rows) >= len(rows)
    seen: set[object] = set()
    for row in rows:
        if not row.position or (numbered and not re.fullmatch(r"[0-9]{1,9}", row.position)):
            raise InputError(
                f"{row.place}: {row.position!r} is not a site, which is a whole number from 0 up"
            )
        if (position := int(row.position) if numbered else row.position) in seen:
            raise InputError(f"{row.place}: site {row.position} is given twice")
        seen.add(position)
        if position == 0 and instance.station(row.label) != 0 and row.label != "0":
            raise InputError(
                f"{row.place}: site 0 is the store's, not {row.label!r}; machines start at site 1"
            )
    warnings = [f"{row.place}: no machine is named, so this is an empty bay" for row in rows if not row.label]
    if numbered:
        rows = sorted((row for row in rows if int(row.position)), key=lambda row: int(row.position))
        steps = [int(b.position) - int(a.position) for a, b in pairwise(rows)]
        if gap := next((row for row, step in zip(rows[1:], steps, strict=True) if step > min(steps)), None):
            warnings.append(f"{gap.place}: the sites skip a number here; write a row with - for an empty bay")
    elif late := next((b for a, b in pairwise(rows) if natural(b.position) < natural(a.position)), None):
        raise InputError(
            f"{late.place}: the rows are not in the order of their positions; number them from 1"
        )
    return rows, warnings


def _one_a_line(instance: Instance, grid: Grid) -> tuple[list[LayoutRow], list[str]] | None:
    rows = grid.filled(0, len(grid.rows))
    cells = [[cell for cell in grid.rows[row] if cell] for row in rows]
    if any(len(line) > 1 for line in cells) or not any(instance.station(line[0]) for line in cells):
        return None
    if instance.station(cells[0][0]) is None and is_machine_heading(cells[0][0]):
        del rows[0], cells[0]
    blanks = [a + 2 for a, b in pairwise(rows) if b > a + 1]
    text = "is blank, and was passed over; write - for an empty bay"
    places = (grid.place(row, grid.rows[row].index(label)) for row, (label,) in zip(rows, cells, strict=True))
    found = [LayoutRow(place, "", label, place) for place, (label,) in zip(places, cells, strict=True)]
    return found, [f"{grid.title}: row {row} {text}" for row in blanks[:1]]
