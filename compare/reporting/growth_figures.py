"""The growth of each family, and the scatter plot of two solvers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._support.canvas import MUTED
from ..._support.formatting import count, shortened
from .comparison import Comparison
from .figures import HOLLOW, MOST_MARKS, Plot, solver_pens
from .growth import Family
from .loading import Ending
from .plot_style import duration, log_ticks, new_figure, pen

_MOST_PANELS, _PANELS_ACROSS, _PANEL_HEIGHT = 12, 3, 2.7
#: More families than this share one colour in the scatter plot.
_MOST_COLOURS = 8


def growth_plot(
    comparison: Comparison, growing: Sequence[Family], fits: pd.DataFrame, notice: str
) -> Plot | None:
    timed = [family for family in growing if not np.isnan(family.times).all()]
    if not (shown := timed[:_MOST_PANELS]):
        return None
    pens = solver_pens(comparison)
    key: list[tuple[str, dict[str, Any]]] = [
        (name, style | {"linestyle": "-"}) for name, style in pens.items()
    ]
    key.append(("fitted growth", {"color": MUTED, "linewidth": 3, "alpha": 0.3}))
    if any((family.endings == Ending.LIMIT).any() for family in shown):
        key.append(("with a time-out (hollow)", HOLLOW))
    down = math.ceil(len(shown) / _PANELS_ACROSS)
    figure = new_figure(_PANEL_HEIGHT * down + 0.5, key, notice)
    panels = figure.subplots(down, math.ceil(len(shown) / down), sharey=True, squeeze=False)
    least, most = (extreme([extreme(family.times) for family in shown]) for extreme in (np.nanmin, np.nanmax))
    for axes, family in zip(panels.flat, shown, strict=False):
        own = fits[fits.family == family.name].set_index("solver")
        for solver, style in pens.items():
            _draw_solver(axes, family, comparison.series.index(solver), comparison.shift, style)
            if solver in own.index:
                ends = own.loc[solver, ["least_machines", "most_machines"]].to_numpy(float)
                fitted = np.exp(math.log(own.at_zero_s[solver]) + ends * math.log(own.factor[solver]))
                axes.plot(ends, fitted, color=style["color"], linewidth=3, alpha=0.25, zorder=1)
        axes.set(
            title=shortened(family.name, 30), xlabel="Machines", yscale="log", ylim=(least / 1.5, most * 1.8)
        )
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        log_ticks(axes.yaxis, duration)
    for axes in panels.flat[len(shown) :]:
        axes.set_axis_off()
    for axes in panels[:, 0]:
        axes.set_ylabel("Mean time")
    caption = (
        "Each solver's mean time at each size of a family. A straight line is a constant factor for each "
        "machine, and the pale lines are the fitted ones. A hollow mark holds a time-out, so the true mean "
        "is higher."
    )
    if len(timed) > len(shown):
        caption += f" The first {len(shown)} of {len(timed):,} families are drawn."
    return Plot("growth-by-family", "Growth with size", caption, figure)


def _draw_solver(axes: Axes, family: Family, column: int, shift: float, style: dict[str, Any]) -> None:
    means = family.means(family.times[:, column], shift)
    known, stopped = ~np.isnan(means), family.per_size(family.endings[:, column] == Ending.LIMIT) > 0
    small: dict[str, Any] = style | {"markersize": 3.2, "linewidth": 0.9, "linestyle": "-"}
    axes.plot(family.sizes[known], means[known], zorder=2, **small)
    small |= {"linestyle": "", "markersize": 4, "markerfacecolor": "white", "markeredgewidth": 0.8}
    axes.plot(family.sizes[stopped], means[stopped], zorder=3, **small)


def scatter(comparison: Comparison, pair: Sequence[str], notice: str) -> Plot | None:
    if len(pair) < 2 or (times := comparison.times[list(pair)].dropna()).empty:
        return None
    stopped = (comparison.endings.loc[times.index, list(pair)] == Ending.LIMIT).any(axis=1)
    family = comparison.traits.family[times.index]
    if not 1 < family.nunique() <= _MOST_COLOURS:
        family = pd.Series("an instance", times.index)
    pens: dict[str, dict[str, Any]] = {
        name: pen(place) | {"linestyle": ""} for place, name in enumerate(family.unique())
    }
    key = [*pens.items(), *([("time-out (hollow)", HOLLOW)] if stopped.any() else [])]
    figure = new_figure(3.6, key, notice)
    axes, step = figure.add_subplot(), math.ceil(len(times) / MOST_MARKS)
    for name, style in pens.items():
        proven, late = (times[(family == name) & chosen] for chosen in (~stopped, stopped))
        axes.plot(*proven.to_numpy()[::step].T, alpha=0.7, markeredgewidth=0, **style)
        axes.plot(*late.to_numpy()[::step].T, markerfacecolor="white", markeredgewidth=0.7, **style)
    span = times.min(axis=None) / 1.8, times.max(axis=None) * 1.8
    axes.plot(span, span, color=MUTED, linewidth=0.8, zorder=1)
    across, up = (shortened(solver, 52) for solver in pair)
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span, xlabel=across, ylabel=up)
    for axis in (axes.xaxis, axes.yaxis):
        log_ticks(axis, duration, 8)
    caption = (
        f"The times of both on {count(len(times), 'instance')}. Above the line, {across} is faster, and "
        f"below it {up}. A hollow mark has a time-out, drawn at its limit."
    )
    if step > 1:
        caption += f" One instance in {step} has a mark."
    return Plot("scatter", f"{across} against {up}", caption, figure)
