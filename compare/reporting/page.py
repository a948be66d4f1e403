"""The report as one HTML page that needs nothing but itself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape

from markupsafe import Markup

from ..._support.canvas import inline
from ..._support.pages import render_page
from ..._support.tables import Column, Table
from .cautions import setup
from .comparison import Comparison
from .conclusions import answer, scope, some
from .figures import Plot, cactus, profile, scaling
from .plot_style import encoded
from .progress import progress, quality, traced

#: Rows past this many start hidden, so that a long page opens at once.
SHOWN_ROWS = 500


def plots(comparison: Comparison, traces: Sequence[str], notice: str) -> list[Plot]:
    """Every figure that has something to show."""
    drawn = [draw(comparison, notice) for draw in (profile, cactus, scaling)]
    drawn += [progress(comparison, traced(comparison, traces), notice), quality(comparison, notice)]
    return [plot for plot in drawn if plot]


def page(
    comparison: Comparison,
    title: str,
    warnings: Sequence[str],
    tables: Mapping[str, Table],
    drawn: Sequence[Plot],
) -> bytes:
    return render_page(
        __package__,
        title=title,
        scope=scope(comparison),
        answer=answer(comparison),
        warnings=warnings,
        tables=tables,
        plots=[(plot, _inline(plot)) for plot in drawn],
        setup={what: some(values, 8) for what, values in setup(comparison.runs).items() if values},
        shown=SHOWN_ROWS,
        html_rows=_rows,
    )


def _rows(table: Table) -> list[Markup]:
    """Written here, since a template is slow over 100,000 cells."""
    hidden = range(SHOWN_ROWS, len(table.columns[0].cells) - table.totals)
    return [
        Markup(f"<tr{' hidden' if place in hidden else ''}>{''.join(cells)}</tr>\n")
        for place, cells in enumerate(zip(*map(_cells, table.columns), strict=True))
    ]


def _cells(column: Column) -> Iterator[str]:
    for text, key, style in column.cells:
        classes = style if column.numeric else f"{style} text".strip()
        look = f' class="{classes}"' if classes else ""
        order = "" if math.isnan(key) else f' data-key="{key:.15g}"'
        yield f"<td{look}{order}>{escape(text)}</td>"


def _inline(plot: Plot) -> Markup:
    """The figure's SVG, with ids that no other figure on the page has. matplotlib escapes its text."""
    return Markup(inline(encoded(plot.figure, "svg"), plot.name))
