"""The look that the report's figures share, and how they are saved."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..._support.canvas import INK, MUTED, PALE
from ..._support.formatting import shortened

WIDTH = 6.5
_HANDLE_POINTS = 46
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#8a8a1f", "#222222", "#8c613c", "#8c96a3"),
)
_MARKERS = "os^DvPX<>*h"
_DASHES = ("-", (0, (5, 1.5)), (0, (4, 1.2, 1, 1.2)), (0, (1.2, 1.2)), (0, (8, 1.5)))
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.color": INK,
    # A label with dollar signs is not a formula.
    "text.parse_math": False,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 3,
    "legend.columnspacing": 1.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "looplayout",
    "pdf.fonttype": 42,
}
_METADATA: dict[str, Any] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": None,
}


@contextmanager
def house_style() -> Iterator[list[warnings.WarningMessage]]:
    """Draw and save inside this, whatever the user's matplotlib settings. It gathers the warnings."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


def pen(place: int) -> dict[str, Any]:
    """A solver's colour, marker and dashes. The last two tell solvers apart in grey print."""
    return {
        "color": _COLOURS[place % len(_COLOURS)],
        "marker": _MARKERS[place % len(_MARKERS)],
        "linestyle": _DASHES[place % len(_DASHES)],
    }


def new_figure(height: float, key: Sequence[tuple[str, dict[str, Any]]], notice: str) -> Figure:
    """A figure with its legend below. `height` is the plot's own, in inches, however long the legend."""
    labels = [shortened(label, 80) for label, _ in key]
    rows, columns = _legend_shape(labels)
    figure = Figure(figsize=(WIDTH, height + 0.15 + 0.18 * rows), layout="constrained")
    marks = [Line2D([], [], **style) for _, style in key]
    legend = figure.legend(marks, ["."] * len(key), loc="outside lower center", ncols=columns)
    # Set afterwards, since a legend may pass over labels that start with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    if notice:
        figure.suptitle(notice, fontsize=7, color=MUTED)
    return figure


def _legend_shape(labels: Sequence[str]) -> tuple[int, int]:
    """The fewest rows, and their columns, that fit the figure's width. Each column is as wide as it needs."""
    font = FontProperties(size=_STYLE["legend.fontsize"])
    points = [text_to_path.get_text_width_height_descent(label, font, ismath=False)[0] for label in labels]
    for rows in range(1, len(labels)):
        columns = np.array_split(points, math.ceil(len(labels) / rows))
        if sum(column.max() + _HANDLE_POINTS for column in columns) < 72 * WIDTH:
            return rows, len(columns)
    return len(labels), 1


def duration(seconds: float) -> str:
    if seconds < 0.99e-3:
        return f"{seconds * 1e6:g} µs"
    return f"{seconds * 1e3:g} ms" if seconds < 0.99 else f"{seconds:,.10g} s"


def log_ticks(axis: Axis, label: Callable[[float], str], most: int = 10) -> None:
    """Label a logarithmic axis in plain text, at 1, 2 and 5 where it spans few powers of ten."""
    low, high = axis.get_view_interval()
    fine = 3 * math.log10(high / low) <= most - 1
    axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=99) if fine else LogLocator(numticks=most))
    axis.set_major_formatter(FuncFormatter(lambda value, _: label(value)))
    axis.set_minor_locator(NullLocator())


def encoded(figure: Figure, format: str) -> bytes:
    if figure.get_layout_engine() is not None:
        # Lay it out once: each format then has the same shape, and is drawn once instead of twice.
        figure.draw_without_rendering()
        figure.set_layout_engine(None)
    content = io.BytesIO()
    figure.savefig(content, format=format, dpi=300, metadata=_METADATA[format])
    return content.getvalue()
