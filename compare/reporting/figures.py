"""The performance profile, the cactus plot, and time against machines."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..._support.canvas import MUTED
from ..._support.formatting import shortened
from .comparison import VIRTUAL_BEST, Comparison
from .loading import Ending
from .plot_style import duration, log_ticks, new_figure, pen
from .statistics import performance_profile, shifted_mean

_HEIGHT = 3.3
_BEST: dict[str, Any] = {"color": "#c3cad3", "linewidth": 4.5, "zorder": 1, "solid_capstyle": "round"}
HOLLOW: dict[str, Any] = {"color": MUTED, "marker": "o", "markerfacecolor": "white", "linestyle": ""}
#: More marks than this would hide the lines, and swell the file.
MOST_MARKS = 4_000
_SIZE_CLASSES = 12


class Plot(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def solver_pens(comparison: Comparison) -> dict[str, dict[str, Any]]:
    """The style of each solver that has a time to draw."""
    timed = comparison.times.count()
    return {solver: pen(place) for place, solver in enumerate(comparison.ranked) if timed[solver]}


def _start(
    comparison: Comparison, notice: str, more: Sequence[tuple[str, dict[str, Any]]] = ()
) -> tuple[Figure, Axes]:
    timed, total = comparison.times.count(), len(comparison.names)
    key = []
    for solver, style in solver_pens(comparison).items():
        part = f" (timed on {timed[solver]:,} of {total:,})" if timed[solver] < total else ""
        key.append((shortened(solver, 52) + part, style))
    figure = new_figure(_HEIGHT, [*key, *more], notice)
    return figure, figure.add_subplot()


def _time_axis(axes: Axes, times: pd.DataFrame, label: str) -> None:
    axes.set(yscale="log", ylim=(times.min(axis=None) / 1.8, times.max(axis=None) * 1.8), ylabel=label)
    log_ticks(axes.yaxis, duration)


def _marks(points: int) -> list[int]:
    """Where to put markers on a curve: on each of a few points, or on a few of many."""
    return np.linspace(0, points - 1, points if points <= 20 else 10).round().astype(int).tolist()


def profile(comparison: Comparison, notice: str) -> Plot | None:
    if not comparison.best_proof.count():
        return None
    figure, axes = _start(comparison, notice)
    right = max(2.0, comparison.proof_times.div(comparison.best_proof, axis=0).max(axis=None)) ** 1.06
    for solver, style in solver_pens(comparison).items():
        factors, shares = performance_profile(
            comparison.proof_times[solver].to_numpy(), comparison.best_proof.to_numpy()
        )
        axes.step(
            [1, *factors, right],
            [0, *shares, shares.max(initial=0)],
            where="post",
            markevery=[1 + place for place in _marks(len(factors))],
            clip_on=False,
            **style,
        )
    axes.set(xscale="log", xlim=(right**-0.015, right), ylim=(-0.02, 1.02))
    axes.set(xlabel="Time, as a multiple of the fastest proof's", ylabel="Instances proven")
    log_ticks(axes.xaxis, lambda factor: f"{factor:,.0f}×")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    caption = (
        "The share of all instances that a solver proves within a multiple of the fastest proof's time. "
        "Higher is better. Where the legend says that a solver was timed on only some instances, the others "
        "count as unproven, which says nothing of its speed."
    )
    return Plot("profile", "Performance profile", caption, figure)


def cactus(comparison: Comparison, notice: str) -> Plot | None:
    if not comparison.best_proof.count():
        return None
    figure, axes = _start(comparison, notice, [(VIRTUAL_BEST, _BEST)])
    curves = [(comparison.proof_times[solver], style) for solver, style in solver_pens(comparison).items()]
    for proofs, style in [*curves, (comparison.best_proof, _BEST)]:
        times = np.sort(proofs.dropna())
        axes.plot(np.arange(1, len(times) + 1), times, markevery=_marks(len(times)), **style)
    total = len(comparison.names)
    axes.set(xlim=(0.5 - total / 100, total * 1.01 + 0.5), xlabel=f"Instances proven, of {total:,}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    _time_axis(axes, comparison.proof_times, "Time allowed for each instance")
    caption = (
        "How many instances a solver proves when each is allowed a given time. Lower and further right is "
        "better. A curve ends at the solver's last proof."
    )
    return Plot("cactus", "Cactus plot", caption, figure)


def scaling(comparison: Comparison, notice: str) -> Plot | None:
    times, stopped = comparison.times, comparison.endings == Ending.LIMIT
    if not (points := times.count().sum()):
        return None
    marks = [("time-out (hollow)", HOLLOW)] if stopped.any(axis=None) else []
    figure, axes = _start(comparison, notice, marks)
    sizes = comparison.instances.machines[comparison.names].clip(lower=1)
    wide = sizes.max() > 12 * sizes.min()
    classes = (
        sizes if sizes.nunique() <= _SIZE_CLASSES else pd.cut(np.log(sizes) if wide else sizes, _SIZE_CLASSES)
    )
    step = math.ceil(points / MOST_MARKS)
    faint = min(0.8, 9 / math.sqrt(points / step))
    for solver, style in solver_pens(comparison).items():
        marks = pd.DataFrame({"size": sizes, "time": times[solver]}).dropna()
        late = stopped[solver][marks.index]
        dots: dict[str, Any] = style | {"linestyle": "", "markersize": 3.2, "zorder": 2}
        axes.plot(*marks[~late].to_numpy()[::step].T, alpha=faint, markeredgewidth=0, **dots)
        dots |= {"markersize": 4.5, "markerfacecolor": "white", "markeredgewidth": 0.7, "zorder": 4}
        axes.plot(*marks[late].drop_duplicates().to_numpy().T, **dots)
        groups = marks.groupby(classes[marks.index], observed=True)
        means = groups.time.agg(shifted_mean, comparison.shift)
        axes.plot(groups["size"].mean(), means, zorder=3, **style)
    axes.set_xlabel("Machines")
    if wide:
        axes.set_xscale("log")
        log_ticks(axes.xaxis, lambda size: f"{size:,g}")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    _time_axis(axes, times, "Time")
    caption = (
        "Each small mark is an instance, and each line joins a solver's mean times on instances of like "
        "size. A hollow mark is a time-out, drawn and counted at its limit: the true time is longer."
    )
    if step > 1:
        caption += f" One proof in {step} has a mark; the lines use them all."
    return Plot("scaling", "Time against machines", caption, figure)
