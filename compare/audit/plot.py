"""Draw an audit: for each number of machines, tightness by depth beside the size of the search."""

import os
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator, PercentFormatter

from ..._support import canvas
from ..._support.formatting import shortened
from .counterexample import INVALID
from .findings import Findings
from .text import title

_COLOURS = ("#777777", "#d55e00", "#009e73", "#0072b2", "#e69f00", "#cc79a7", "#56b4e9", "#000000")
_MARKERS = ("s", "o", "^", "D", "x", "v", "P", "*", "<")
_LINES = ("-", "-", "-", "-", "--", "-.", ":")


def draw(audit: Findings, path: str | os.PathLike[str]) -> None:
    canvas.picture_format(path)
    canvas.save(drawing(audit).axes[0], path)


def drawing(audit: Findings) -> Figure:
    depths = audit.depths[~audit.depths.probe]
    looks = zip(depths.bound.unique(), cycle(_COLOURS), cycle(_MARKERS), cycle(_LINES))
    styles = {name: {"color": c, "marker": m, "linestyle": line} for name, c, m, line in looks}
    sizes, columns = sorted(depths.machines.unique()), 2 if len(audit.searches) else 1
    figure = Figure(figsize=(5.8 * columns, 0.5 + 3.4 * len(sizes)), layout="constrained")
    grid = figure.subplots(len(sizes), columns, squeeze=False)
    for machines, panels in zip(sizes, grid, strict=True):
        _tightness(panels[0], depths[depths.machines == machines], styles)
        panels[0].set_title(_plain(title(audit, machines)), loc="left")
        if columns == 2:
            _searches(panels[1], audit.searches[audit.searches.machines == machines], styles)
        for panel in panels:
            panel.spines[["top", "right"]].set_visible(False)
    invalid = audit.claims[INVALID]
    labels = [_plain(name) + (" (invalid)" if invalid[name] else "") for name in styles]
    figure.legend(grid[0, 0].lines, labels, loc="outside upper center", ncols=3 * columns, frameon=False)
    return figure


def _plain(label: str) -> str:
    """Short, and not to be taken for a formula."""
    return shortened(label, 44).replace("$", r"\$")


def _tightness(axes: Any, rows: Any, styles: dict[str, dict[str, str]]) -> None:
    for name, style in styles.items():
        means = rows[rows.bound == name].groupby("depth").tightness.mean()
        axes.plot(means.index, means, markersize=4, linewidth=1.4, **style)
    axes.set(xlabel="depth: machines placed", ylabel="bound / best completion")
    axes.set_ylim(-0.03, min(2, max(1.04, axes.get_ylim()[1])))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color=canvas.PALE)


def _searches(axes: Any, rows: Any, styles: dict[str, dict[str, str]]) -> None:
    if not len(rows):
        return axes.set_axis_off()
    for (name, condition), runs in rows.groupby(["bound", "condition"]):
        place, nodes = list(styles).index(name) + 0.4 * condition - 0.2, max(runs.nodes.mean(), 1)
        bar = axes.barh(place, nodes, 0.38, color=styles[name]["color"], alpha=1 if condition else 0.4)
        more = ">" if (runs.outcome == "stopped").any() else ""
        missed = ", missed the optimum" if (runs.outcome == "missed").any() else ""
        text = f"{more}{nodes:,.0f} in {1000 * runs.cpu_s.mean():,.1f} ms{missed}"
        axes.bar_label(bar, [text], padding=3, fontsize=8)
    axes.set(xscale="log", xlim=(1, max(rows.nodes.max(), 10) ** 1.4), xlabel="nodes in the article's search")
    axes.xaxis.set_major_locator(LogLocator(numticks=5))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda nodes, _: f"{nodes:,.0f}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(np.arange(len(styles)), [_plain(shortened(name, 18)) for name in styles])
    axes.invert_yaxis()
    key = [
        Patch(color=canvas.INK, alpha=0.4, label="bound alone"),
        Patch(color=canvas.INK, label="with the condition"),
    ]
    axes.legend(handles=key, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderaxespad=0)
