"""Whether a chart's flows go from its rows to its columns, or the other way."""

import re

from ...._support.lazy_regex import lazy_regex
from ..grid import shown
from ..options import Choice, Reading, Undecided
from ..vocabulary import plain
from .chart_finder import Chart

_WORDS = lazy_regex(
    r"\b(?:(?P<row>rows?|zeilen?|lignes?|filas?|linhas?|строк\w*)|"
    r"(?P<column>cols?|columns?|spalten?|colonnes?|columnas?|colunas?|столб\w+)|"
    r"(?P<from>from|sources?|src|origin[es]?s?|orige[nm]|send(s|ers?|ing)|suppl(y|ies|iers?)|von|"
    r"exporters?|sellers?|quellen?|out of|desde|откуда|источник\w*|отправител\w+)|"
    r"(?P<to>to|into|targets?|dst|dest|destin\w+|receiv(es?|ers?)|recipients?|nach|ziele?|senken?|vers|hasta|"
    r"importers?|buyers?|куда|приемник\w*|получател\w+))\b"
)
_WAYS = {"to": "columns to rows", "from": "rows to columns"}
_USUAL, _TURNED = {("from", "row"), ("column", "to")}, {("row", "to"), ("column", "from")}


def rows_receive(chart: Chart, reading: Reading) -> bool:
    """Words that speak against flows from rows to columns must settle it, or else the user does."""
    if stated := reading.options.get("rows"):
        return stated == "to"
    grid, corner = chart.grid, chart.grid.cell(chart.top, chart.left)
    below = (list(filter(None, grid.rows[row])) for row in grid.filled(chart.rows[-1] + 1, 3))
    notes = [cells[0] for cells in below if len(cells) == 1]
    for text in (corner, *grid.captions(chart.top, chart.span), *notes, *grid.comments.values()):
        said = _said(re.sub(r"(?i)from\W+to\b|^\W*source:", "", text))
        if {"row", "column"} & {*said} and {"from", "to"} & {*said}:
            pairs = {tuple(sorted(said[k : k + 2])) for k in range(0, len(said), 2)}
            if pairs <= _USUAL or said == ["row", "column", "from", "to"]:
                return False
            if pairs == _TURNED or (pairs < _TURNED and text == corner):
                return True
            raise _question(chart, text)
    above = _said(" ".join(grid.cell(chart.top - 1, column) for column in chart.columns))
    beside = [grid.cell(row, chart.left - 1) for row in chart.rows]
    if above == ["from"] and "to" in _said(" ".join([corner, *beside])):
        return True
    if _said(corner) == ["to", "from"] and "\\" in corner:
        return True
    # `To` may head the columns, with `From` under it or with the rows' labels on the right.
    heads_columns = chart.left > chart.columns[0] or _said(grid.cell(chart.top + 1, chart.left)) == ["from"]
    if _said(corner)[:1] == ["to"] and not heads_columns:
        raise _question(chart, corner)
    return False


def _said(text: str) -> list[str]:
    if "↓" in text:
        text = text.replace("↓", " row ").replace("→", " column ")
    return [word.lastgroup or "" for word in _WORDS.finditer(plain(re.sub(r"[][()]", " ", text)))]


def _question(chart: Chart, text: str) -> Undecided:
    choices = [Choice(f"flows from {way}", {"rows": rows}) for rows, way in _WAYS.items()]
    place = chart.grid.place(chart.top, chart.left)
    return Undecided(f"{place}: {shown(text)} leaves the direction open", choices)
