"""A table as LaTeX, as Markdown, as CSV, and as lines for a terminal."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace

from ..._support.tables import Cell, Column, Table
from ..._support.terminal import folded, longest_word, paragraph
from ..results.csv_cells import cell_text

_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    # Braces keep a cell's first sign from being read as an argument of the \\ before it.
    | {sign: "{" + sign + "}" for sign in "[]*`"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
        "≈": r"$\approx$",
        "±": r"$\pm$",
        "†": r"\dag{}",
        "µ": r"\textmu{}",
    }
)
_MARKDOWN = str.maketrans(
    {sign: "\\" + sign for sign in "\\`*_[]|~$"} | {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
)
#: Tables with more rows than this may break across pages.
_PAGE_ROWS = 35
_PAGE_LETTERS = 92
#: A head of up to so many letters stays on one line.
_HEAD_LETTERS = 14
_PLAIN_NUMBER = re.compile(r"-?[\d,]*\.?\d*(e[-+]?\d+)?%?")


def _tex(text: str) -> str:
    """Escape the text, and keep two or three hyphens from joining into a dash."""
    return text.translate(_LATEX).replace("--", "-{}-{}")


def latex(table: Table, notice: str = "") -> str:
    """A float, shrunk to the line's width if need be; or longtables, if it would not fit on a page."""
    caption = rf"\caption{{{_tex(table.title)}}}\label{{tab:{table.name}}}"
    note = rf"\parbox{{\linewidth}}{{\footnotesize {_tex(f'{table.note} {notice}'.strip())}}}"
    if len(table.columns[0].cells) <= _PAGE_ROWS:
        sides, head, body = _tabular(table)
        lines = [
            r"% Needs \usepackage{booktabs,graphicx}",
            *(r"\begin{table}", r"\centering", caption, r"\smallskip"),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *(rf"\begin{{tabular}}{{{sides}}}", *head, *body, r"\bottomrule", r"\end{tabular}}"),
            *(r"\par\smallskip", note, r"\end{table}"),
        ]
        return "\n".join(lines) + "\n"
    lines = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}"]
    for part in _side_by_side(table):
        sides, head, body = _tabular(part)
        lines += [rf"\begin{{longtable}}{{{sides}}}", caption + r"\\", *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"]
        caption = rf"\caption{{{_tex(table.title)}, further columns}}"
    return "\n".join([*lines, r"\endgroup", rf"\noindent{note}"]) + "\n"


def _tabular(table: Table) -> tuple[str, list[str], list[str]]:
    """The columns' alignment, the head's lines and the body's."""

    def line(cells: tuple[Cell, ...]) -> str:
        texts = (rf"\textbf{{{_tex(c.text)}}}" if c.style == "best" else _tex(c.text) for c in cells)
        return " & ".join(texts) + r" \\"

    head = [r"\toprule", " & ".join(map(_tex_head, table.columns)) + r" \\", r"\midrule"]
    body = list(map(line, table.rows))
    if table.totals:
        body.insert(-table.totals, r"\midrule")
    return "".join("r" if column.numeric else "l" for column in table.columns), head, body


def _side_by_side(table: Table) -> list[Table]:
    """Split a wide table, as a longtable cannot shrink. Each part repeats the first columns."""
    keys, others = table.columns[: table.keys], table.columns[table.keys :]
    parts, room = [list(keys)], _PAGE_LETTERS - sum(map(_letters, keys))
    for column in others:
        if _letters(column) > room and len(parts[-1]) > len(keys):
            parts.append(list(keys))
            room = _PAGE_LETTERS - sum(map(_letters, keys))
        parts[-1].append(column)
        room -= _letters(column)
    return [replace(table, columns=columns) for columns in parts]


def _letters(column: Column) -> int:
    head = max(longest_word(column.head), min(len(column.head), _HEAD_LETTERS))
    return 1 + max(head, *(len(cell.text) for cell in column.cells))


def _tex_head(column: Column) -> str:
    """A head that is wider than its column is folded."""
    lines = list(map(_tex, folded(column.head, _letters(column) - 1)))
    if len(lines) == 1:
        return lines[0]
    side, stacked = "r" if column.numeric else "l", r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def markdown(table: Table, notice: str = "") -> str:
    def text(cell: Cell) -> str:
        escaped = cell.text.translate(_MARKDOWN)
        return f"**{escaped}**" if cell.style == "best" else escaped

    rows = [
        [column.head.translate(_MARKDOWN) for column in table.columns],
        ["---:" if column.numeric else ":---" for column in table.columns],
        *(list(map(text, row)) for row in table.rows),
    ]
    note = f"{table.title}. {table.note} {notice}".strip().translate(_MARKDOWN)
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + f"\n{note}\n"


def csv_text(table: Table, notice: str = "") -> str:
    columns = list(_csv_columns(table))
    if notice:
        columns.append(["Notice", *[notice] * len(table.rows)])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def _csv_columns(table: Table) -> Iterator[list[str]]:
    """Numbers in full, and shares as fractions. A column with marks or words also stands as shown."""
    if table.data is not None:
        for head, values in table.data.items():
            yield list(map(cell_text, [head, *values.astype(object).where(values.notna(), None)]))
        return
    for column in table.columns:
        head, shown = cell_text(column.head), [cell.text for cell in column.cells]
        if column.numeric:
            yield [head, *map(_full_number, column.cells)]
            head += " as shown"
        if not column.numeric or not all(map(_PLAIN_NUMBER.fullmatch, shown)):
            yield [head, *map(cell_text, shown)]


def _full_number(cell: Cell) -> str:
    """A whole number may have more digits than its key, which is a float."""
    if math.isnan(cell.key) or (not cell.text and cell.key):
        return ""
    return cell.text if abs(cell.key) > 2**49 and cell.text.isdecimal() else f"{cell.key:.15g}"


def plain(table: Table, most: int) -> list[str]:
    lines = [*paragraph(table.title), *table.lines(most)]
    if len(table.rows) > most:
        lines.append(f"  and {len(table.rows) - most:,} more")
    return lines
