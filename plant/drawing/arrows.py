"""Draw the flows as arrows across the ring."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ..._support.canvas import BLUE, INK, MUTED, RED, write
from ..._support.formatting import number, readable
from ..placement import Placement
from .ring import Ring

#: The arrows in each direction, unless the user says otherwise. More would hide each other.
MOST_ARROWS = 30
#: The largest backward flows stand out from the rest, and have their sizes written on them.
MARKED = 6
#: No layout changes the store's flows, so they do not set the scale, and are at most so many points wide.
STORE_WIDTH = 1.6
#: Each kind of arrow, by its words in the legend.
FORWARD, STORE, STRONG, FAINT = (
    "flow with the conveyor",
    "to or from the store, in any layout",
    "backward flow, which costs a lap",
    "smaller backward flow",
)
STYLES: dict[str, dict[str, Any]] = {
    FORWARD: {"color": BLUE, "alpha": 0.42, "zorder": 3},
    STORE: {"color": MUTED, "alpha": 0.16, "zorder": 2},
    STRONG: {"color": RED, "alpha": 0.9, "zorder": 5},
    FAINT: {"color": RED, "alpha": 0.35, "zorder": 4},
}


class Arrow(NamedTuple):
    source: int
    target: int
    flow: Fraction
    kind: str


class Flows(NamedTuple):
    """The arrows of a layout, largest first, and how many flows it has in all."""

    arrows: list[Arrow]
    total: int


class Scale(NamedTuple):
    """The heaviest flow, and its arrow's width in points."""

    flow: Fraction
    width: float


def chosen(layout: Placement, most: int) -> Flows:
    instance, site, arrows = layout.instance, layout.instance.sites(layout.numbers), []
    every = instance.exact_network.arcs()
    against = (site[every.tails] > site[every.heads]) & (every.heads > 0)
    store = (every.tails == 0) | (every.heads == 0)
    for kind, some in ((STORE, store), (FORWARD, ~store & ~against), (FAINT, against)):
        columns = (column.tolist() for column in layout.largest(every.where(some), most))
        for rank, (a, b, size) in enumerate(zip(*columns, strict=True)):
            its_kind = STRONG if kind == FAINT and rank < MARKED else kind
            arrows.append(Arrow(int(site[a]), int(site[b]), size * instance.exact_unit, its_kind))
    return Flows([arrow for arrow in arrows if arrow.flow > 0], len(every.sizes))


def common_scale(ring: Ring, drawn: list[Flows]) -> Scale:
    """One scale for all the rings of a picture, on which the arrows leave room to see through them."""
    sizes = [[arrow.flow for arrow in flows.arrows if arrow.kind != STORE] for flows in drawn]
    heaviest = max((flow for flows in sizes for flow in flows), default=Fraction(1))
    mass = max(float(sum(flows) / heaviest) for flows in sizes)
    return Scale(heaviest, min(9.5, max(3.0, 0.5 * ring.radius / max(mass, 1))))


def draw_arrows(axes: Axes, ring: Ring, flows: Flows, scale: Scale) -> None:
    for arrow in flows.arrows:
        width = max(0.7, scale.width * float(arrow.flow / scale.flow))
        if arrow.kind == STORE:
            width = min(width, STORE_WIDTH)
        _arrow(axes, _curve(ring, arrow), width, STYLES[arrow.kind])
    _tags(axes, ring, [arrow for arrow in flows.arrows if arrow.kind == STRONG])


def arrows_key(drawn: list[Flows], scale: Scale, most: int) -> list[Line2D]:
    kinds = {arrow.kind for flows in drawn for arrow in flows.arrows}
    lines = [(kind, style) for kind, style in STYLES.items() if kind in kinds]
    if kinds - {STORE}:
        lines.append(
            (f"a flow of {_size(scale.flow)} is this wide", {"color": INK, "linewidth": scale.width})
        )
    if kinds and any(len(flows.arrows) < flows.total for flows in drawn):
        lines.append((f"of {drawn[0].total:,} flows, the {most} largest of each kind", {"linewidth": 0}))
    plain: dict[str, Any] = {"linewidth": 4, "solid_capstyle": "butt"}
    return [Line2D([], [], label=text, **(plain | style)) for text, style in lines]


def _size(flow: Fraction) -> str:
    return readable(Fraction(number(flow, 4)))


def _curve(ring: Ring, arrow: Arrow) -> np.ndarray:
    """Points from disc to disc. Far sites are joined nearer the centre, and opposite flows part."""
    first, last = ring.angles[arrow.source], ring.angles[arrow.target]
    start, end = ring.point(first), ring.point(last)
    span = float(np.linalg.norm(end - start))
    turn = (last - first) % math.tau
    depth = min(0.42 * span + 1.3 * ring.disc, 0.72 * ring.radius)
    depth *= 1.25 if turn > math.pi else 0.8
    # A flow leaves a little ahead of the disc's inner side, and arrives a little behind it.
    lean = 0.6 * min(depth, span) / ring.radius * math.cos(turn / 2)
    aside = 0.16 * math.sin(turn / 2)
    controls = [start, ring.point(first + lean + aside, -depth), ring.point(last - lean - aside, -depth), end]
    t = np.linspace(0, 1, 200)[:, None]
    points = sum(math.comb(3, k) * t**k * (1 - t) ** (3 - k) * control for k, control in enumerate(controls))
    points = np.asarray(points)
    return points[np.linalg.norm(points - end, axis=1) > ring.disc + 1.5]


def _arrow(axes: Axes, curve: np.ndarray, width: float, style: dict[str, Any]) -> None:
    """One outline for shaft and head, so that it is evenly translucent."""
    tip, length = curve[-1], 5 + 1.1 * width
    shaft = curve[np.linalg.norm(curve - tip, axis=1) > length][::-4][::-1]
    along = np.gradient(shaft, axis=0)
    side = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1, keepdims=True)
    left, right, barb = shaft + side * width / 2, shaft - side * width / 2, side[-1] * (2.2 + 0.8 * width)
    outline = [*left, shaft[-1] + barb, tip, shaft[-1] - barb, *right[::-1]]
    axes.add_patch(Polygon(outline, linewidth=0, **style))


def _tags(axes: Axes, ring: Ring, arrows: list[Arrow]) -> None:
    """Write each flow's size on its arrow, clear of the other arrows and sizes, and else near the middle."""
    curves = [_curve(ring, arrow) for arrow in arrows]
    taken: list[np.ndarray] = []
    for arrow, curve in zip(arrows, curves, strict=True):
        text, size = _size(arrow.flow), max(10, ring.radius / 28)
        half = size * np.array([0.35 * len(text) + 0.5, 0.95])
        spots = curve[(len(curve) * np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8])).astype(int)]
        others = np.vstack([curve[[0, -1]], *(other for other in curves if other is not curve)])
        room = (abs(spots[:, None] - others) / half).max(axis=2).min(axis=1).clip(max=1.5)
        for other in taken:
            room[(abs(spots - other) < 2.2 * half).all(axis=1)] = -1
        if room.max() >= 0:
            taken.append(spots[room.argmax()])
            box = {"boxstyle": "round,pad=0.22", "facecolor": "white", "edgecolor": RED, "linewidth": 0.6}
            write(axes, taken[-1][0], taken[-1][1], text, size, color=RED, bbox=box)
