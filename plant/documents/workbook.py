"""Advice as an Excel workbook: a sheet for the summary, and one for each table."""

import io
import os
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..._support.canvas import INK
from ..._support.files import write_file
from ..._support.numbers import decimal_text
from ..._support.tables import Column, Table
from ...instances import InputError
from ..assessment import Assessment
from ..wording import advice_tables, sentences

_MOST_ROWS, _MOST_LETTERS = 1_048_575, 32_767


def check_workbook(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx")


def save_workbook(advice: Assessment, path: str | os.PathLike[str]) -> None:
    from xlsxwriter import Workbook

    check_workbook(path)
    layout, content = advice.layout, io.BytesIO()
    sheets = {
        "Layout": advice_tables.layout_table(layout),
        "Moves": advice_tables.moves_table(advice),
        "Laps": _laps(advice),
        "Backward flows": advice_tables.backward_table(layout),
    }
    optional = {
        "Optima": advice_tables.optima_table(advice),
        "Site ranges": advice_tables.site_ranges_table(advice),
    }
    sheets |= {name: table for name, table in optional.items() if table.rows}
    with Workbook(content, {"in_memory": True}) as book:
        _summary_sheet(book, advice)
        for name, table in sheets.items():
            _table_sheet(book, name, table, path)
        if advice.curve:
            _chart(
                book,
                _table_sheet(book, "Curve", advice_tables.curve_table(advice, advice.curve), path),
                advice,
            )
    write_file(path, content.getvalue())


def _laps(advice: Assessment) -> Table:
    table, today = advice_tables.laps_table(advice.layout), advice.layout.current
    if today is None:
        return table
    savings = [(old - laps) * load for (_, laps, load, _), old in zip(table.rows, today.laps, strict=True)]
    return Table(table.title, [*table.columns, Column("laps today", today.laps), Column("saving", savings)])


def _summary_sheet(book: Any, advice: Assessment) -> None:
    layout, today = advice.layout, advice.layout.current
    sheet, bold = book.add_worksheet("Summary"), book.add_format({"bold": True, "valign": "top"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.write_string(0, 0, layout.instance.name, bold)
    sheet.write_string(
        1, 0, sentences.headline(layout, advice), book.add_format({"bold": True, "font_size": 14})
    )
    figures = [["turnover", layout.turnover, *([today.turnover, layout.saving] if today else [])]]
    if layout.length is not None:
        name = f"transport work ({sentences.work_unit(layout)})".removesuffix(" ()")
        figures.append([name, layout.work, *([today.work, today.work - layout.work] if today else [])])
    head = ["figure", "this layout", *(["today", "saving"] if today else [])]
    _write_table(book, sheet, Table.of_rows("", head, figures), 3)
    top = len(figures) + 5
    if advice.costs:
        amounts = {
            "investment": advice.investment,
            "saving a period": advice.saving_per_period,
            "payback, in periods": advice.payback_periods,
            "net benefit": advice.net_benefit,
        }
        rows = [[name, amount] for name, amount in amounts.items() if amount is not None]
        _write_table(book, sheet, Table.of_rows("", ["money", "this layout"], rows), top)
        top += len(rows) + 2
    for row, (name, text) in enumerate(sentences.facts(advice)[2:] + sentences.input_facts(advice), top):
        sheet.write_string(row, 0, name, bold)
        sheet.merge_range(row, 1, row, 6, "", wrapped)
        sheet.write_string(row, 1, text[:_MOST_LETTERS], wrapped)
        sheet.set_row(row, min(400, 15 * (1 + len(text) // 85)))
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 6, 16)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _table_sheet(book: Any, name: str, table: Table, path: str | os.PathLike[str]) -> Any:
    if len(table.rows) > _MOST_ROWS:
        raise InputError(
            f"{path}: the sheet {name} needs {len(table.rows):,} rows, more than a workbook holds"
        )
    sheet = book.add_worksheet(name)
    _write_table(book, sheet, table, 0)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    return sheet


def _write_table(book: Any, sheet: Any, table: Table, top: int) -> None:
    """Labels are always text. A decimal with more digits than a cell holds is written again, as text."""
    columns = [(column.head, column.cells) for column in table.columns]
    for name, cells in list(columns):
        if any(map(_is_long_decimal, cells)):
            columns.append((f"{name}, exactly", list(map(decimal_text, cells))))
    for k, (name, cells) in enumerate(columns):
        is_text = not cells or isinstance(cells[0], str)
        look = {"bold": True, "font_color": "white", "bg_color": INK, "align": "left" if is_text else "right"}
        sheet.write_string(top, k, name, book.add_format(look | {"indent": int(is_text)}))
        if is_text:
            style, width = {"num_format": "@", "indent": 1}, max(map(len, cells), default=0)
        else:
            whole = all(cell is None or cell == int(cell) for cell in cells)
            small = any(cell and abs(cell) < 0.1 for cell in cells)
            pattern = "#,##0" if whole else "General" if small else "#,##0.00"
            style = {"num_format": "0.0%" if isinstance(cells[-1], float) else pattern}
            width = max(len(f"{float(cell or 0):,.2f}") for cell in cells)
        style = book.add_format(style)
        sheet.set_column(k, k, min(60, max(len(name), width) + 4))
        for row, cell in enumerate(cells, top + 1):
            if is_text and cell:
                sheet.write_string(row, k, cell[:_MOST_LETTERS], style)
            elif not is_text and cell is not None:
                sheet.write_number(row, k, float(cell), style)


def _is_long_decimal(cell: Any) -> bool:
    """A fraction such as 120/13 has no last digit, so the cell's own number is as good as any."""
    if not isinstance(cell, Fraction) or Fraction(f"{float(cell):.15g}") == cell:
        return False
    return Fraction(decimal_text(cell)) == cell


def _chart(book: Any, sheet: Any, advice: Assessment) -> None:
    chart, rows = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"}), len(advice.curve)
    filled, hollow = ({"fill": {"color": color}, "border": {"color": INK}} for color in (INK, "white"))
    chart.add_series(
        {
            "categories": [sheet.name, 1, 0, rows, 0],
            "values": [sheet.name, 1, 2, rows, 2],
            "line": {"color": INK, "width": 1},
            "marker": {"type": "circle", "size": 6, **filled},
            "points": [None if point.proven else hollow for point in advice.curve],
        }
    )
    chart.set_title({"name": "What each further move buys"})
    chart.set_x_axis({"name": "machines moved, at most (hollow: not proven)", "min": 0})
    chart.set_y_axis({"name": f"{advice.measure} saved"})
    chart.set_legend({"none": True})
    sheet.insert_chart(1, 9, chart, {"x_scale": 1.3, "y_scale": 1.2})
