"""Draw a layout: the conveyor as a ring, the stations on it, and the flows as arrows across it."""

import math
import os
import textwrap
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon

from ..instances.formatting import number, percent, printable, shortened
from . import canvas
from .canvas import BLUE, INK, MUTED, PALE, RED, write
from .costing import Costing, flows_by_size

#: Up to this many machines stand evenly round the ring. More crowd at its sides, so that names stay level.
FEW = 16
#: Arrows of each kind. More would hide each other.
MOST_ARROWS = 60
#: The largest backward flows stand out from the rest, and have their sizes written on them.
MARKED = 8
HOUSE = [(0, 1), (1, 0.15), (0.75, 0.15), (0.75, -0.9), (-0.75, -0.9), (-0.75, 0.15), (-1, 0.15), (0, 1)]


class Ring(NamedTuple):
    """Sizes in points, and each site's angle, clockwise from the store at the top."""

    radius: float
    disc: float
    font: float
    angles: np.ndarray

    def point(self, angle: float, outward: float = 0) -> np.ndarray:
        return (self.radius + outward) * np.array([math.sin(angle), math.cos(angle)])


class Arrow(NamedTuple):
    source: int
    target: int
    flow: Fraction


def draw_loop(layout: Costing, path: str | os.PathLike[str], caption: str = "") -> None:
    canvas.check_loop(layout.instance, path)
    ring = _ring(len(layout.order))
    reach = ring.radius + 2 * ring.disc
    axes = canvas.canvas(-reach, reach, -reach, reach)
    _conveyor(axes, ring)
    marks = _flows(axes, ring, layout)
    _stations(axes, ring, layout)
    facts = [f"turnover {number(layout.turnover)}", caption]
    if layout.current and layout.saving_percent:
        less = "less" if layout.saving_percent > 0 else "more"
        share = percent(abs(layout.saving_percent) / 100)
        facts.append(f"{share} {less} than today's {number(layout.current.turnover)}")
    size = max(10.5, ring.radius / 26)
    title = shortened(layout.instance.name, 60)
    write(axes, 0, reach + 34 + 3.4 * size, title, 1.5 * size, weight="bold")
    write(axes, 0, reach + 34 + 1.4 * size, "  ·  ".join(filter(None, facts)), size, color=MUTED)
    canvas.key(axes, 0, canvas.lowest(axes) - 6, marks, 0.9 * size)
    canvas.save(axes, path)


def _ring(machines: int) -> Ring:
    if machines <= FEW:
        return Ring(150 + 4 * machines, 15, 11.5, np.linspace(0, math.tau, machines + 2)[:-1])
    # Names need a line's height each, which a stretch of ring gives in proportion to its steepness.
    angles = np.linspace(0, math.tau, 20_001)
    room = np.cumsum(np.minimum(np.abs(np.sin(angles)), 0.8))
    places = np.interp(np.linspace(0, room[-1], machines + 2)[:-1], room, angles)
    return Ring(max(215, 5.4 * machines), 11 if machines <= 30 else 9, 10.5, places)


def _conveyor(axes: Axes, ring: Ring) -> None:
    """The belt, with chevrons wherever two stations leave room for one."""
    axes.add_patch(Circle((0, 0), ring.radius, fill=False, color=PALE, linewidth=1.5 * ring.disc))
    for start, end in zip(ring.angles, [*ring.angles[1:], math.tau], strict=True):
        gap = (end - start) * ring.radius
        chevrons = max(1, int(gap / 70)) if gap > 3.4 * ring.disc else 0
        for angle in np.linspace(start, end, chevrons + 2)[1:-1]:
            arm = 0.4 * ring.disc
            turn = 0.5 * arm / ring.radius
            corners = [
                ring.point(angle - turn, arm),
                ring.point(angle + turn),
                ring.point(angle - turn, -arm),
            ]
            axes.plot(*np.transpose(corners), color=MUTED, linewidth=1.8, solid_capstyle="round")


def _stations(axes: Axes, ring: Ring, layout: Costing) -> None:
    """A disc holds its site's number, with the name beside it. Short names swap places with the number."""
    few = len(layout.order) <= FEW
    swap = all(len(label) <= 3 and (few or label.isdigit()) for label in layout.order)
    fixed = {site for machine, site in layout.instance.rules.fixed if layout.numbers[site - 1] == machine}
    x, y = ring.point(0) - ring.disc
    box: dict[str, Any] = {"boxstyle": "round,pad=1,rounding_size=4", "color": INK, "zorder": 8}
    axes.add_patch(FancyBboxPatch((x, y), 2 * ring.disc, 2 * ring.disc, **box))
    axes.plot([0], [ring.radius], marker=HOUSE, markersize=1.15 * ring.disc, color="white", mew=0, zorder=9)
    store = shortened(layout.instance.labels[0], 30)
    name = "Store" if store.casefold() == "store" else f"{store} (store)"
    write(axes, 0, ring.radius + ring.disc + 8, textwrap.fill(name, 20), 12, va="bottom", weight="bold")
    for site, (label, angle) in enumerate(zip(layout.order, ring.angles[1:], strict=True), 1):
        x, y = ring.point(angle)
        axes.add_patch(Circle((x, y), ring.disc, facecolor="white", edgecolor=INK, linewidth=1.1, zorder=8))
        inside = printable(label) if swap else str(site)
        size = (0.9 if len(inside) < 3 else 0.72) * ring.disc
        write(axes, x, y, inside, size, **({"weight": "bold"} if swap else {"color": MUTED}))
        beside = f"site {site}" if swap else shortened(label, 60)
        beside += " (fixed)" if site in fixed else ""
        _name(axes, ring, angle, textwrap.fill(beside, 24) if few else beside, MUTED if swap else INK)


def _name(axes: Axes, ring: Ring, angle: float, text: str, color: str) -> None:
    x, y = ring.point(angle, ring.disc + 7)
    if abs(x) < 1:
        write(axes, x, y, text, ring.font, color=color, va="top")
        return
    y += 0.6 * ring.font * text.count("\n") * math.cos(angle)
    x += math.copysign(3, x)
    write(axes, x, y, text, ring.font, color=color, ha="left" if x > 0 else "right", va="center")


def _flows(axes: Axes, ring: Ring, layout: Costing) -> list[Line2D]:
    """Draw the arrows, backward ones on top, and give the legend's lines."""
    instance = layout.instance
    site = {station: place for place, station in enumerate((0, *layout.numbers))}
    kinds = []
    for backward in (False, True):
        steps = flows_by_size(instance, layout.numbers, backward=backward)
        largest = [Arrow(site[a], site[b], instance.flow(a, b)) for a, b in steps[:MOST_ARROWS].tolist()]
        kinds.append(([arrow for arrow in largest if arrow.flow > 0], len(steps)))
    (forward, all_forward), (against, all_against) = kinds
    heaviest = max((arrow.flow for arrow in forward + against), default=Fraction(1))
    mass = sum(float(arrow.flow / heaviest) for arrow in forward + against)
    widest = min(9.5, max(3.0, 0.8 * ring.radius / max(mass, 1)))

    def width(arrow: Arrow) -> float:
        return max(0.7, widest * float(arrow.flow / heaviest))

    for arrow in forward:
        _arrow(axes, _curve(ring, arrow), width(arrow), {"color": BLUE, "alpha": 0.42, "zorder": 3})
    for rank, arrow in enumerate(against):
        strong = rank < MARKED or arrow.flow == against[MARKED - 1].flow
        style = {"color": RED, "alpha": 0.9 if strong else 0.4, "zorder": 4}
        _arrow(axes, _curve(ring, arrow), width(arrow), style)
    if len(against) <= MARKED or against[0].flow > against[-1].flow:
        _tags(axes, ring, against[:MARKED])

    def some(drawn: list[Arrow], total: int) -> str:
        return " (none)" if not total else f" (the largest {len(drawn)} of {total:,})" * (len(drawn) < total)

    belt = {"marker": "o", "markersize": 11, "markerfacecolor": "white", "markeredgecolor": INK}
    lines: list[tuple[str, dict[str, Any]]] = [
        ("machines on the conveyor, which runs clockwise", {"color": PALE, "linewidth": 8} | belt),
        (f"flow with the conveyor{some(forward, all_forward)}", {"color": BLUE, "alpha": 0.42}),
        (f"backward flow, which costs a lap{some(against, all_against)}", {"color": RED}),
    ]
    if forward or against:
        lines.append((f"a flow of {number(heaviest, 4)} is this wide", {"color": MUTED, "linewidth": widest}))
    plain: dict[str, Any] = {"linewidth": 4, "solid_capstyle": "butt"}
    return [Line2D([], [], label=printable(text), **(plain | style)) for text, style in lines]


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
        text = number(arrow.flow, 4)
        half = np.array([3 * len(text) + 4, 8])
        spots = curve[(len(curve) * np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8])).astype(int)]
        others = np.vstack([curve[[0, -1]], *(other for other in curves if other is not curve)])
        room = (abs(spots[:, None] - others) / half).max(axis=2).min(axis=1).clip(max=1.5)
        for other in taken:
            room[(abs(spots - other) < 2.2 * half).all(axis=1)] = -1
        if room.max() >= 0:
            taken.append(spots[room.argmax()])
            box = {"boxstyle": "round,pad=0.22", "facecolor": "white", "edgecolor": RED, "linewidth": 0.6}
            write(axes, taken[-1][0], taken[-1][1], text, 8.5, color=RED, bbox=box)
