"""Draw what each further move buys."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..._support.canvas import AMBER, GREEN, INK, MUTED, PALE
from ..._support.formatting import count, share_text
from ..assessment import Assessment
from ..wording.sentences import curve_sentence


def draw_curve(axes: Axes, advice: Assessment, size: float, titled: bool = True) -> None:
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
    if titled:
        title = curve_sentence(advice, marked) if marked else "What each further move buys"
        axes.set_title(title, fontsize=1.3 * size, weight="bold", color=INK, pad=size)
    whole = "possible saving" if curve[-1].proven else "best saving found"
    axes.set_ylabel(
        f"share of the {whole}" if shares else f"{advice.measure} saved", fontsize=size, color=MUTED
    )
    axes.set_xlabel("machines moved, at most", fontsize=size, color=MUTED)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    if shares:
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:.0%}"))
    axes.tick_params(labelsize=size, colors=MUTED, length=0, pad=size / 2)
    axes.spines[:].set_visible(False)
    axes.grid(color=PALE)
    axes.set_axisbelow(True)
    axes.legend(loc="lower right", fontsize=size, labelcolor=INK, edgecolor="none", framealpha=1)
