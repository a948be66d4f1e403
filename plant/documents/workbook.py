"""Advice as an Excel workbook: a sheet for the summary, and one for each table."""

import io
import os
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..._support.canvas import AMBER, INK
from ..._support.files import write_file
from ..._support.numbers import decimal_text
from ..._support.tables import Column, Table
from ...instances import InputError
from ..assessment import Assessment
from ..placement import Placement
from ..wording import advice_tables, money, plan_tables, ring_facts, sentences, what_if

_MOST_ROWS, _MOST_LETTERS = 1_048_575, 32_767
#: A line of the summary holds about so many letters, and one of its headline.
_LINE_LETTERS, _HEADLINE_LETTERS = 95, 85
#: A chart is so many rows high.
_CHART_ROWS = 18


def check_workbook(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx")


def save_workbook(advice: Assessment, path: str | os.PathLike[str]) -> None:
    from xlsxwriter import Workbook

    check_workbook(path)
    layout, content = advice.layout, io.BytesIO()
    optional = what_if.all_tables(advice) | {
        "Stages": plan_tables.stages_table(advice),
        "Plan": plan_tables.steps_table(advice),
    }
    sheets = {name: table for name, table in optional.items() if table.rows}
    sheets |= {"Layout": _layout(layout), "Moves": advice_tables.moves_table(advice)}
    if layout.current:
        sheets["Floor"] = _floor(advice, layout.current)
    sheets |= {
        "Load": ring_facts.load_table(layout),
        "Laps": _laps(advice),
        "Backward flows": advice_tables.backward_table(layout),
    }
    optional = {
        "Optima": advice_tables.optima_table(advice),
        "Site ranges": advice_tables.site_ranges_table(advice),
        "Curve": advice_tables.curve_table(advice, advice.curve),
        "Investment": money.investment_table(advice),
    }
    sheets |= {name: table for name, table in optional.items() if table.rows}
    with Workbook(content, {"in_memory": True}) as book:
        _summary_sheet(book, advice)
        for name, table in sheets.items():
            sheet = _table_sheet(book, name, table, path)
            if name in _CHARTS:
                _CHARTS[name](book, sheet, table, advice)
    write_file(path, content.getvalue())


def _layout(layout: Placement) -> Table:
    table = advice_tables.layout_table(layout)
    if layout.floor.in_metres:
        lengths = table.columns[2]
        table.columns[2] = lengths._replace(cells=list(map(advice_tables.exactly, lengths.cells)))
    return table


def _floor(advice: Assessment, today: Placement) -> Table:
    table = advice_tables.floor_table(today)
    if advice.costs:
        table.columns[2] = table.columns[2]._replace(head=money.in_currency("cost", advice.costs))
    return table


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
    headline = sentences.headline(layout, advice)
    large = book.add_format({"bold": True, "font_size": 14, "text_wrap": True, "valign": "top"})
    sheet.merge_range(1, 0, 1, 6, "", large)
    sheet.write_string(1, 0, headline, large)
    sheet.set_row(1, 20 * (1 + len(headline) // _HEADLINE_LETTERS))
    figures = [["turnover", layout.turnover, *([today.turnover, layout.saving] if today else [])]]
    if layout.length is not None:
        name = f"transport work ({sentences.work_unit(layout)})".removesuffix(" ()")
        figures.append([name, layout.work, *([today.work, today.work - layout.work] if today else [])])
    head = ["figure", "this layout", *(["today", "saving"] if today else [])]
    _write_table(book, sheet, Table.of_rows("", head, figures), 3)
    top = len(figures) + 5
    if costs := advice.costs:
        amounts = {
            "investment": advice.investment,
            f"saving {money.a_period(costs)}": advice.saving_per_period,
            f"payback, in {costs.period.removesuffix('s')}s": advice.payback_periods,
            "discounted payback": advice.discounted_payback_periods if costs.discount_rate else None,
            "net benefit": advice.net_benefit,
            "break-even unit cost": advice.break_even_unit_cost,
        }
        rows = [[name, _in_a_cell(amount)] for name, amount in amounts.items() if amount is not None]
        _write_table(
            book, sheet, Table.of_rows("", [money.in_currency("money", costs), "this layout"], rows), top
        )
        top += len(rows) + 2
    for row, (name, text) in enumerate(sentences.facts(advice)[2:] + sentences.input_facts(advice), top):
        sheet.write_string(row, 0, name, bold)
        sheet.merge_range(row, 1, row, 6, "", wrapped)
        sheet.write_string(row, 1, text[:_MOST_LETTERS], wrapped)
        sheet.set_row(row, min(400, 15 * (1 + len(text) // _LINE_LETTERS)))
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
    sheet.set_header("&L&A")
    if len(table.columns) > 4:
        sheet.set_landscape()
    return sheet


def _write_table(book: Any, sheet: Any, table: Table, top: int) -> None:
    """Labels are always text. A decimal with more digits than a cell holds is written again, as text."""
    columns = list(table.columns)
    for name, cells, *_ in table.columns:
        if any(map(_is_long_decimal, cells)):
            texts = [decimal_text(cell) if isinstance(cell, Fraction) else "" for cell in cells]
            columns.append(Column(f"{name}, exactly", texts, numeric=False))
    for k, (name, cells, numeric, *_) in enumerate(columns):
        side = {"align": "right"} if numeric else {"align": "left", "indent": 1}
        sheet.write_string(
            top, k, name, book.add_format({"bold": True, "font_color": "white", "bg_color": INK} | side)
        )
        numbers = [cell for cell in cells if cell is not None and not isinstance(cell, str)]
        shown = (cell if isinstance(cell, str) else f"{float(cell or 0):,.2f}" for cell in cells)
        sheet.set_column(k, k, min(60, max([len(name), *map(len, shown)]) + 4))
        as_text, as_number = (book.add_format(side | {"num_format": x}) for x in ("@", _pattern(numbers)))
        for row, cell in enumerate(cells, top + 1):
            if isinstance(cell, str) and cell:
                sheet.write_string(row, k, cell[:_MOST_LETTERS], as_text)
            elif cell not in (None, ""):
                sheet.write_number(row, k, float(cell), as_number)


def _pattern(numbers: list[Any]) -> str:
    if any(isinstance(cell, float) for cell in numbers):
        return "0.0%"
    if all(cell == int(cell) for cell in numbers):
        return "#,##0"
    return "General" if any(cell and abs(cell) < 0.1 for cell in numbers) else "#,##0.00"


def _in_a_cell(amount: Fraction) -> Fraction:
    """A sum that rests on a discount factor has no last digit worth showing."""
    return Fraction(f"{float(amount):.15g}")


def _is_long_decimal(cell: Any) -> bool:
    """A fraction such as 120/13 has no last digit, so the cell's own number is as good as any."""
    if not isinstance(cell, Fraction) or Fraction(f"{float(cell):.15g}") == cell:
        return False
    return Fraction(decimal_text(cell)) == cell


def _curve_chart(book: Any, sheet: Any, table: Table, advice: Assessment) -> None:
    looks = [None if point.proven else _marker("white") for point in advice.curve]
    axes = "machines moved, at most (hollow: not proven)", f"{advice.measure} saved"
    _chart(book, sheet, table, 2, axes, looks)


def _investment_chart(book: Any, sheet: Any, table: Table, advice: Assessment) -> None:
    looks = [_marker(AMBER) if each.advised else None for each in advice.alternatives]
    _chart(book, sheet, table, 3, (table.columns[0].head, table.columns[3].head), looks)


_CHARTS = {"Curve": _curve_chart, "Investment": _investment_chart}


def _marker(color: str) -> dict[str, Any]:
    return {"fill": {"color": color}, "border": {"color": INK}}


def _chart(book: Any, sheet: Any, table: Table, column: int, axes: tuple[str, str], looks: list[Any]) -> None:
    """A column against the first. It stands beside the table, on the first printed page."""
    chart, rows = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"}), len(table.rows)
    chart.add_series(
        {
            "categories": [sheet.name, 1, 0, rows, 0],
            "values": [sheet.name, 1, column, rows, column],
            "line": {"color": INK, "width": 1},
            "marker": {"type": "circle", "size": 6, **_marker(INK)},
            "points": looks,
        }
    )
    chart.set_title({"name": table.title.partition(",")[0], "name_font": {"size": 12}})
    chart.set_x_axis({"name": axes[0], "min": 0, "label_position": "low"})
    chart.set_y_axis({"name": axes[1]})
    chart.set_legend({"none": True})
    chart.set_size({"width": 480, "height": 20 * _CHART_ROWS})
    exact = sum(any(map(_is_long_decimal, each.cells)) for each in table.columns)
    sheet.insert_chart(1, len(table.columns) + exact, chart, {"x_offset": 10})
