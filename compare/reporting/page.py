"""The report as one HTML page that needs nothing but itself."""

import math
import re
from collections.abc import Iterator, Sequence
from html import escape

from markupsafe import Markup

from ..._support.canvas import inline
from ..._support.pages import render_page
from ..._support.tables import Column, Table
from .analysis import Analysis, Appendix
from .cautions import setup
from .conclusions import scope, some
from .figures import Plot, cactus, profile, scaling
from .growth_figures import growth_plot, scatter
from .plot_style import encoded
from .progress import progress, quality, traced

#: Rows past this many start hidden, so that a long page opens at once.
SHOWN_ROWS = 500


def plots(analysis: Analysis) -> list[Plot]:
    """Every figure that has something to show."""
    comparison, notice = analysis.comparison, analysis.notice
    drawn = [draw(comparison, notice) for draw in (profile, cactus, scaling)]
    drawn += [
        growth_plot(comparison, analysis.families, analysis.growth, notice),
        scatter(comparison, analysis.scattered, notice),
        progress(comparison, traced(comparison, analysis.request.traces), notice),
        quality(comparison, notice),
    ]
    return [plot for plot in drawn if plot]


def page(analysis: Analysis, drawn: Sequence[Plot], appendix: Appendix) -> bytes:
    comparison = analysis.comparison
    return render_page(
        __package__,
        title=analysis.request.title,
        scope=scope(comparison),
        answer=[*analysis.findings, *appendix.findings],
        warnings=analysis.warnings,
        summing_up=[*analysis.summing_up(), *appendix.tables],
        tables=analysis.tables,
        plots=[(plot, _inline(plot)) for plot in [*drawn, *(draw() for draw in appendix.figures)]],
        setup={what: some(values, 8) for what, values in setup(comparison.runs).items() if values},
        shown=SHOWN_ROWS,
        html_rows=_rows,
        html_head=_head,
    )


def _head(column: Column) -> Markup:
    """A solver's label may be folded after a colon or a comma, and a word nowhere."""
    words = re.findall(r"\s+|[^\s:,]*[:,]|[^\s:,]+", column.head)
    return Markup("<wbr>".join(word if word.isspace() else f"<span>{escape(word)}</span>" for word in words))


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
