"""The charts beside the rings: what each further move or investment buys, and the load on the conveyor."""

import textwrap
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..._support.canvas import AMBER, GREEN, INK, MUTED, PALE
from ..._support.formatting import count, share_text
from ..assessment import Assessment
from ..costing import Costs
from ..curve import Alternative
from ..placement import Placement
from ..wording.advice_tables import has_stops, in_unit
from ..wording.money import horizon, in_currency, money
from ..wording.sentences import trade_off_sentence, whole_saving

#: A title is folded at so many letters.
_TITLE_LETTERS = 80


def has_trade_off(advice: Assessment) -> bool:
    return len(advice.alternatives if advice.costs else advice.curve) > 1


def draw_trade_off(axes: Axes, advice: Assessment, size: float, titled: bool = True) -> None:
    if advice.costs:
        _draw_investments(axes, advice, advice.costs, size)
    else:
        _draw_curve(axes, advice, size)
    if titled:
        title = trade_off_sentence(advice) or "What each further move buys"
        title = textwrap.fill(title[0].upper() + title[1:], _TITLE_LETTERS)
        axes.set_title(title, fontsize=1.2 * size, weight="bold", color=INK, pad=size, parse_math=False)


def _draw_investments(axes: Axes, advice: Assessment, costs: Costs, size: float) -> None:
    """The line joins the layouts that save more than any cheaper one."""
    shown = advice.alternatives
    most = accumulate((each.saving for each in shown), max, initial=shown[0].saving - 1)
    efficient = [each for each, earlier in zip(shown, most, strict=False) if each.saving > earlier]
    axes.axhline(0, color=MUTED, linewidth=size / 12)
    axes.plot(*_spots(efficient), color=GREEN, linewidth=size / 8)
    dot = size * (0.62 if len(shown) <= 40 else 0.4)
    allowed = [each for each in shown if advice.max_moves is None or each.moves <= advice.max_moves]
    others = [each for each in shown if each not in allowed]
    for some, face, label in ((allowed, GREEN, "layout found"), (others, "white", "more moves than allowed")):
        if some:
            axes.plot(*_spots(some), "o", color=GREEN, mfc=face, markersize=dot, label=label, clip_on=False)
    for each in filter(lambda each: each.advised, shown):
        label = f"advised: {count(each.moves, 'move')}, {money(each.net_benefit, costs)}".replace("$", r"\$")
        axes.plot(
            *_spots([each]), "o", markersize=dot + size, color=AMBER, zorder=1.9, clip_on=False, label=label
        )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(_amount))
    across = f"{in_currency('investment', costs)}; the net benefit is {horizon(costs)}"
    _finish(axes, across, in_currency("net benefit", costs), size, "best")


def _spots(alternatives: Sequence[Alternative]) -> tuple[list[float], list[float]]:
    return [float(x.investment) for x in alternatives], [float(x.net_benefit) for x in alternatives]


def _amount(value: float, _: object) -> str:
    return f"{value:,.12g}"


def draw_loads(axes: Axes, layout: Placement, size: float) -> None:
    """The flow on the belt at each distance from the store."""
    shown = [("after the moves" if layout.moved else "this layout", layout, GREEN)]
    if layout.current and layout.moved:
        shown.insert(0, ("today", layout.current, MUTED))
    for label, each, color in shown:
        edges = [*(float(each.stop(station)) for station, _ in each.loads), float(each.conveyor.length)]
        loads = [float(load) for _, load in each.loads]
        axes.stairs(loads, edges, baseline=None, color=color, linewidth=size / 5, label=label)
        axes.stairs(loads, edges, fill=True, color=color, alpha=0.1)
    axes.set_xlim(0, float(layout.conveyor.length))
    axes.set_ylim(top=1.3 * axes.get_ylim()[1])
    axes.yaxis.set_major_formatter(FuncFormatter(_amount))
    start = "the start" if 0 in layout.idle else "the store"
    across = in_unit(layout, f"distance from {start}") if has_stops(layout) else "site"
    if not has_stops(layout):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    _finish(axes, across, "flow on the conveyor", size, "upper right", 2)


def _draw_curve(axes: Axes, advice: Assessment, size: float) -> None:
    """The saving against the budget of moves: as a share of the largest, if there is any to be had."""
    curve, marked = advice.curve, advice.marked_point
    shares = curve[-1].share is not None
    height = {point.max_moves: point.share or 0.0 if shares else float(point.saving) for point in curve}
    # Without an empty bay, one move gives what none does.
    line = sorted((({1: height[0]} if 0 in height and len(height) > 1 else {}) | height).items())
    axes.plot(*zip(*line, strict=True), color=GREEN, linewidth=size / 8)
    dot = size * (0.62 if len(curve) <= 40 else 0.4)
    for proven, label in (
        (True, f"least {advice.measure} for that many moves, proven"),
        (False, "best found, not proven"),
    ):
        if budgets := [point.max_moves for point in curve if point.proven == proven]:
            look: dict[str, Any] = {"color": GREEN, "markerfacecolor": GREEN if proven else "white"}
            axes.plot(
                budgets, [height[k] for k in budgets], "o", markersize=dot, label=label, clip_on=False, **look
            )
    if marked:
        spot = marked.max_moves, height[marked.max_moves]
        axes.plot(*spot, "o", markersize=dot + size, color=AMBER, zorder=1.9, clip_on=False)
        text = f"{count(marked.moves, 'move')}: {share_text(marked.share or 0)}"
        # The curve never falls, so it leaves the lower right of each point free.
        offset, place = (0.8 * size, -1.5 * size), "offset points"
        axes.annotate(text, spot, offset, textcoords=place, fontsize=size, weight="bold", color=INK)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    if shares:
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:.0%}"))
    upward = f"share of {whole_saving(advice)}" if shares else f"{advice.measure} saved"
    _finish(axes, "machines moved, at most", upward, size, "lower right")


def _finish(axes: Axes, across: str, upward: str, size: float, legend: Any, columns: int = 1) -> None:
    axes.set_xlabel(across, fontsize=size, color=MUTED, parse_math=False)
    axes.set_ylabel(upward, fontsize=size, color=MUTED, parse_math=False)
    axes.tick_params(labelsize=size, colors=MUTED, length=0, pad=size / 2)
    axes.spines[:].set_visible(False)
    axes.grid(color=PALE)
    axes.set_axisbelow(True)
    axes.legend(loc=legend, ncols=columns, fontsize=size, labelcolor=INK, edgecolor="none", framealpha=0.9)
