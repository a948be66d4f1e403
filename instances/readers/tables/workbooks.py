"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_CELLS, MAX_DENSE_MACHINES, MAX_UNPACKED_BYTES
from ..grid import Grid, NoTable, cell_text, column_index, is_failed, letters
from ..options import Reading

#: A row, a column, and the text there.
Cell = tuple[int, int, str]

_WIDE = lazy_regex(rb"""r\s*=\s*["']([A-Z]{2,3})\d+["'][^<>]*(?<!/)>""")
_ROW = lazy_regex(rb"""r\s*=\s*["'][A-Z]+(\d+)["'][^<>]*(?<!/)>""")
#: A sheet is parsed here only if it may hold a formula or an error, or is not in UTF-8.
_FORMULA_OR_ERROR = lazy_regex(rb"""[<:]f[\s>/]|=\s*["'](e|&#\w+;)["']|\0""")


def workbook_grids(data: bytes, reading: Reading) -> list[Grid]:
    """A grid for each sheet, or for the one that the user named."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        archive = _archive(data, reading) if data.startswith(b"PK") else None
        members = _members(archive) if archive else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {s.name: s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet}
        failed = _failed_in_ods(archive) if archive else _failed_in_xls(data, reading)
        grids, stale = [], bool(archive and members and _is_stale(archive))
        for name in _wanted(list(sheets), reading):
            grid = Grid(reading.source, [], name, sheets[name].visible != SheetVisibleEnum.Visible)
            xml = archive.read(members[name]) if archive and name in members else b""
            if wide := set(_WIDE.findall(xml)):
                columns = max(column_index(name.decode()) for name in wide) + 1
                _check_size(grid, max(int(row[1]) for row in _ROW.finditer(xml)), columns)
            sheet = book.get_sheet_by_name(name)
            if sheet.end:
                _check_size(grid, sheet.end[0] + 1, sheet.end[1] + 1)
                grid.rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            _put(grid, [*_valueless(xml, stale, grid, reading), *failed.get(name, ())])
            grids.append(grid)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in the compiled reader is not an Exception.
        cause = "it has a password" if "password" in str(error).lower() else f"damaged or too large ({error})"
        raise InputError(f"{reading.source}: cannot open the workbook: {cause}") from None
    return grids


def _archive(data: bytes, reading: Reading) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise InputError(f"{reading.source}: unpacks to {size // 2**20:,} MB, past the limit of {limit:,} MB")
    if not any(name == "content.xml" or name.lower().startswith("xl") for name in archive.namelist()):
        raise NoTable(f"{reading.source}: a zip archive, but not a workbook; unpack it first")
    if broken := archive.testzip():  # This also finds a member that is larger than it says.
        raise zipfile.BadZipFile(f"bad checksum in {broken}")
    return archive


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file that holds each sheet of an xlsx workbook."""
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
    return {
        sheet.get("name", ""): paths[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id") and paths.get(link) in names
    }


def _valueless(xml: bytes, stale: bool, grid: Grid, reading: Reading) -> list[Cell]:
    """Errors such as #N/A, and formulas that were never calculated. They would pass for blanks or zeros.

    A `stale` workbook asks to be calculated when it is opened. Programs that write one store 0 for a formula.
    """
    found: list[Cell] = []
    zeros: list[Cell] = []
    calculated = False
    for row, column, cell in _cells(xml) if _FORMULA_OR_ERROR.search(xml) else ():
        formula, value = cell.find("{*}f"), (cell.findtext("{*}v") or "").strip()
        if cell.get("t") == "e":
            found.append((row, column, value or "#N/A"))
        elif formula is not None and cell.get("t") not in ("str", "inlineStr"):
            text = "=" + (formula.text or "...").strip()
            if not value:
                found.append((row, column, text))
            elif stale and value == "0":
                zeros.append((row, column, text))
            calculated |= value not in ("", "0")
    if zeros and calculated:
        place = f"{letters(zeros[0][1])}{zeros[0][0] + 1} of sheet {grid.sheet!r}"
        reading.warn(
            f"the formula {zeros[0][2]!r} in {place} was read as 0, and may never have been calculated"
        )
    return found if calculated else found + zeros


def _cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell with its row and column. One that does not state them follows the one before."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element.iterfind("{*}c"):
                stated = re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))
                row, column = (int(stated[2]) - 1, column_index(stated[1])) if stated else (row, column + 1)
                yield row, column, cell
            element.clear()


def _is_stale(archive: zipfile.ZipFile) -> bool:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    return any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr"))


def _failed_in_xls(data: bytes, reading: Reading) -> dict[str, list[Cell]]:
    """Each sheet's errors, which calamine gives as blanks."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception:  # xlrd is stricter than calamine about what other programs write.
        reading.warn("the workbook could not be searched for errors such as #N/A, which read as blanks")
        return {}
    return {
        sheet.name: [
            (row, column, xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A"))
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        ]
        for sheet in book.sheets()
    }


def _failed_in_ods(archive: zipfile.ZipFile) -> dict[str, list[Cell]]:
    """Each sheet's formulas that gave an error or were never computed, which calamine gives as blanks."""
    xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    found: dict[str, list[Cell]] = {}
    cells: list[Cell] = []
    row = column = 0
    for _, element in (
        ElementTree.iterparse(io.BytesIO(xml)) if b"formula=" in xml or b'"error"' in xml else ()
    ):
        tag = element.tag.rpartition("}")[2]
        given = [(name.rpartition("}")[2], value) for name, value in element.items()]
        named = dict(given)
        if tag in ("table-cell", "covered-table-cell"):
            text = "".join(line.text or "" for line in element.iterfind("{*}p"))
            repeats = int(named.get("number-columns-repeated", 1))
            if ("value-type", "error") in given or ("formula" in named and is_failed(text)):
                cells += [(row, column + k, text or "#N/A") for k in range(min(repeats, MAX_DENSE_MACHINES))]
            elif "formula" in named and "value-type" not in named and element.find("{*}p") is None:
                cells.append((row, column, "=" + named["formula"].partition("=")[2]))
            column += repeats
        elif tag == "table-row":
            row, column = row + int(named.get("number-rows-repeated", 1)), 0
            element.clear()
        elif tag == "table":
            found[named.get("name", "")], cells, row = cells, [], 0
    return found


def _put(grid: Grid, cells: list[Cell]) -> None:
    """Write these cells, which may lie past the last one that has a value."""
    if cells:
        _check_size(grid, max(row for row, _, _ in cells) + 1, max(column for _, column, _ in cells) + 1)
    for row, column, text in cells:
        grid.rows += [[] for _ in range(row + 1 - len(grid.rows))]
        grid.rows[row] += [""] * (column + 1 - len(grid.rows[row]))
        grid.rows[row][column] = text


def _check_size(grid: Grid, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{grid.title}: {rows:,} rows by {columns:,} columns is past the limit of {MAX_CELLS:,} cells; "
            "delete stray cells far from the table"
        )


def _wanted(names: list[str], reading: Reading) -> list[str]:
    sheet = reading.options.get("sheet")
    if sheet is None:
        return names
    wanted = str(sheet).strip().casefold()
    found = [name for name in names if name.strip().casefold() == wanted]
    found = found or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not found:
        known = ", ".join(map(repr, names))
        raise InputError(f"{reading.source}: no sheet is called {str(sheet)!r}; the sheets are {known}")
    return found[:1]
