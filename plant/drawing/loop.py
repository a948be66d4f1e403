"""Put a picture of a layout together: its ring, today's beside it, the legend, and the curve of moves."""

import os
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..._support import canvas
from ..._support.canvas import MUTED, write
from ..._support.formatting import readable, shortened
from ...instances import InputError
from ..assessment import Assessment
from ..placement import Placement
from ..wording.advice_tables import length_text
from ..wording.sentences import headline, work_text
from ..wording.what_if import supposed
from .arrows import MOST_ARROWS, Flows, Scale, arrows_key, chosen, common_scale, draw_arrows
from .charts import draw_trade_off, has_trade_off
from .ring import Ring, draw_ring, extent, names, ring_key, rings, rounded


class Panel(NamedTuple):
    """One ring of a picture."""

    title: str
    layout: Placement
    ring: Ring
    names: list[str]
    moved: set[str]
    flows: Flows
    scale: Scale

    @property
    def figures(self) -> str:
        layout = self.layout
        work = "" if layout.length is None else f"  ·  transport work {work_text(layout, layout.work)}"
        return f"turnover {readable(layout.turnover)}{work}"

    def draw(self, axes: Axes, x: float = 0) -> None:
        ring = self.ring._replace(centre=(x, 0))
        draw_ring(axes, ring, self.layout, self.names, self.moved)
        draw_arrows(axes, ring, self.flows, self.scale)


def panels(layout: Placement, most: int | None = None) -> tuple[list[Panel], list[Line2D]]:
    """Before and after if any machine moves, and else the layout alone; and the lines of their legend."""
    most = MOST_ARROWS if most is None else most
    if most < 0:
        raise InputError(f"the number of arrows must be 0 or more, not {most}")
    shown = [("After" if layout.moves else "", layout, _notes(layout, "from", layout.current))]
    if layout.current and layout.moves:
        title = "Without a move" if supposed(layout) else "Before"
        shown.insert(0, (title, layout.current, _notes(layout, "to", layout)))
    circles, flows = rings([each for _, each, _ in shown]), [chosen(each, most) for _, each, _ in shown]
    scale = common_scale(circles[0], flows)
    drawn = [
        Panel(title, each, ring, names(ring, each, notes), set(notes), its_flows, scale)
        for (title, each, notes), ring, its_flows in zip(shown, circles, flows, strict=True)
    ]
    return drawn, [*ring_key(circles[0], layout), *arrows_key(flows, scale, most)]


def _notes(layout: Placement, word: str, other: Placement | None) -> dict[str, str]:
    """Where each machine that moves stands in the other layout: its site, or with lengths both its stops."""
    if layout.current and layout.floor.in_metres:
        ends = {x.machine: (layout.current.stops[x.machine], layout.stops[x.machine]) for x in layout.moves}
        return {
            x: f"{readable(rounded(a))} → {length_text(layout, rounded(b))}" for x, (a, b) in ends.items()
        }
    return {
        move.machine: f"{word} {move.to_site if other is layout else move.from_site}" for move in layout.moves
    }


def common_extent(drawn: Sequence[Panel]) -> tuple[float, float, float]:
    """How far any of the panels reaches from its centre: sideways, down and up."""
    left, right, down, up = map(max, zip(*(extent(panel.ring, panel.names) for panel in drawn), strict=True))
    return max(left, right), down, up


def draw_loop(
    layout: Placement,
    path: str | os.PathLike[str] | None,
    caption: str = "",
    arrows: int | None = None,
    advice: Assessment | None = None,
) -> Figure | None:
    """The trade-off of the `advice`, if it has one, goes underneath."""
    if path is not None:
        canvas.picture_format(path)
    canvas.check_size(layout.instance.machines, path or layout.instance.name)
    drawn, marks = panels(layout, arrows)
    side, down, up = common_extent(drawn)
    size, pair = max(11.5, side / 24), len(drawn) == 2
    half = 2 * (side + size) if pair else side
    axes = canvas.canvas(-half, half, -down, up)
    for panel, x in zip(drawn, (-half / 2, half / 2) if pair else (0,), strict=True):
        panel.draw(axes, x)
        write(axes, x, up + 1.6 * size, panel.figures, size, color=MUTED)
        if pair:
            write(axes, x, up + 3.3 * size, panel.title, 1.3 * size, weight="bold")
    top, name = up + (6.2 if pair else 3.2) * size, shortened(layout.instance.name, 60)
    title, lines = (
        (textwrap.fill(headline(layout, advice), 70 if pair else 45), [name, caption])
        if layout.current
        else (name, [caption])
    )
    if subtitle := "  ·  ".join(filter(None, lines)):
        write(axes, 0, top, subtitle, size, color=MUTED)
        top += 1.2 * size
    write(axes, 0, top, title, 1.6 * size, weight="bold", va="bottom")
    canvas.key(axes, 0, -down - size, marks, 0.95 * size, ncols=3 if pair else 2)
    if advice and has_trade_off(advice):
        width, height = min(1.7 * half, 58 * size), 17 * size
        box = (-width / 2, canvas.lowest(axes) - 6 * size - height, width, height)
        draw_trade_off(axes.inset_axes(box, transform=axes.transData), advice, size)
    return canvas.saved_or_shown(axes, path)
