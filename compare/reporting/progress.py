"""The figures over time: incumbents and bounds, and the quality of the layouts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._support.canvas import MUTED
from ..._support.formatting import shortened
from ...instances import InputError
from ..results.naming import some
from ..results.quality import RunQuality
from ..results.row import Point
from .comparison import Comparison
from .figures import Plot
from .loading import TICK_S, Ending
from .plot_style import duration, log_ticks, new_figure, pen

_PANELS = 4
_BOUND: dict[str, Any] = {"linestyle": (0, (3, 1.5)), "markerfacecolor": "white"}


def traced(comparison: Comparison, asked: Sequence[str]) -> pd.DataFrame:
    """The runs to draw: each solver's first trace on the instances asked for, or else on the hardest."""
    runs = comparison.runs
    runs = runs[(runs.trace.map(len) > 0) & (runs.ending > Ending.CONFLICT)]
    runs = runs.sort_values("repeat", kind="stable").drop_duplicates(["name", "series"])
    for name in asked:
        if not (runs.name == name).any():
            others = f"there are traces of {some(runs.name)}" if len(runs) else "the results hold none"
            raise InputError(f"no solver left a trace of an instance called {name!r}; {others}")
    effort = np.log(comparison.times).mean(axis=1)[runs.name.unique()]
    names = list(dict.fromkeys(asked)) or effort.sort_values(ascending=False, kind="stable").index[:_PANELS]
    return pd.concat([runs[:0], *(runs[runs.name == name] for name in names)])


def progress(comparison: Comparison, runs: pd.DataFrame, notice: str) -> Plot | None:
    if runs.empty:
        return None
    shown = set(runs.series)
    pens = {s: pen(place) | {"linestyle": "-"} for place, s in enumerate(comparison.ranked) if s in shown}
    lines = [("incumbent", {"color": MUTED}), ("bound", {"color": MUTED} | _BOUND)]
    panels = runs.groupby("name", sort=False)
    columns = min(2, len(panels))
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(max(3.0, 2.1 * rows), [*pens.items(), *lines], notice)
    for place, (name, group) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, place + 1)
        traces = list(map(_points, group.trace, group.series, group.name))
        if comparison.measure != "turnover":
            for trace in traces:
                trace[:, 1:] = float(comparison.total_flows.get(name, math.nan)) - trace[:, 1:]
        for solver, trace in zip(group.series, traces, strict=True):
            seconds = trace[:, 0].clip(TICK_S)
            for values, look in ((trace[:, 2], _BOUND), (trace[:, 1], {})):
                style: dict[str, Any] = pens[solver] | look | {"linewidth": 1.1}
                axes.step(seconds, values, where="post", markevery=[len(trace) - 1], **style)
        _frame(axes, np.concatenate(traces))
        axes.set_title(shortened(name, 36), loc="left", fontweight="bold")
        axes.set_ylabel(comparison.measure.replace("-", " ").capitalize() if place % columns == 0 else "")
        axes.set_xlabel("Time" if place + columns >= len(panels) else "")
    figure.align_ylabels()
    caption = (
        "The best layout so far (solid) and the proven bound (dashed), in the first run of each solver "
        "that reports them. They meet at a proof. A mark shows where the run ended."
    )
    return Plot("progress", "Incumbent and bound over time", caption, figure)


def quality(comparison: Comparison, notice: str) -> Plot | None:
    """Each solver's primal gap against time, as a mean over its runs."""
    runs: dict[str, list[RunQuality]] = defaultdict(list)
    for run in comparison.run_qualities:
        runs[run.series] += [] if math.isnan(run.primal_integral) else [run]
    moments = [seconds for own in runs.values() for run in own for seconds, _ in run.gaps]
    if not moments:
        return None
    end = max(max(moments), *(run.horizon for own in runs.values() for run in own), 2 * TICK_S)
    times = np.geomspace(_first_moment(moments) / 1.5, end, 200)
    pens = {solver: pen(place) for place, solver in enumerate(comparison.ranked) if runs[solver]}
    silent = {solver for solver in pens if all(run.silent for run in runs[solver])}
    legend = [(f"{name} (reports only at its end)" if name in silent else name, pens[name]) for name in pens]
    figure = new_figure(3.3, legend, notice)
    axes, least = figure.add_subplot(), 1.0
    for solver, style in pens.items():
        steps = [
            (seconds, gap - earlier)
            for run in runs[solver]
            for (_, earlier), (seconds, gap) in pairwise([(0.0, 1.0), *run.gaps])
        ]
        when, changes = np.array(steps).reshape(-1, 2).T
        falls = np.bincount(np.searchsorted(times, when * (1 - 1e-9)), changes, len(times) + 1)[:-1]
        gaps = (1 + falls.cumsum() / len(runs[solver])).round(12).clip(0)
        known = slice(-1 if solver in silent else 0, None)
        axes.step(times[known], gaps[known], where="post", markevery=[-1], clip_on=False, **style)
        least = gaps[gaps > 0].min(initial=least)
    axes.set(
        xscale="log", xlabel="Time", ylabel=f"Mean gap to the best {comparison.measure.replace('-', ' ')}"
    )
    axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(max(least, 1e-7))), linscale=0.5)
    axes.set_ylim(0, 1.3)
    log_ticks(axes.xaxis, duration, most=8)
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:.6f}".rstrip("0").rstrip(".") + "%")
    caption = (
        "The relative gap between each solver's best layout so far and the best known value, as a mean over "
        "its runs. A run without a layout counts as 100%. The area under a curve is the primal integral."
    )
    return Plot("quality-over-time", "Quality against time", caption, figure)


def _points(trace: Sequence[Point], solver: str, name: str) -> np.ndarray:
    with suppress(ValueError, TypeError):
        points = np.array(trace, dtype=float)
        if np.isfinite(points[:, 0]).all():
            return points
    raise InputError(f"the run of {solver} on {name}: its trace holds something that is not a number")


def _first_moment(seconds: Iterable[float]) -> float:
    """Where a time axis begins. A layout that was given at 0 s would stretch it over empty decades."""
    return max(min(filter(None, seconds), default=0), TICK_S)


def _frame(axes: Axes, points: np.ndarray) -> None:
    seconds = points[:, 0]
    axes.set(xscale="log", xlim=(_first_moment(seconds) / 1.8, max(seconds.max(), TICK_S) * 1.8))
    log_ticks(axes.xaxis, duration, most=6)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
