"""Draw the conveyor as a ring, with the stations on it."""

import math
import textwrap
import warnings
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Wedge
from matplotlib.textpath import text_to_path

from ..._support.canvas import AMBER, INK, MUTED, PALE, write
from ..._support.formatting import number, shortened
from ..placement import Placement
from ..wording.advice_tables import length_text, station_notes

#: Names stay level while the stations stand as far apart as this many do. Else they point outward.
FEW = 14
#: To keep short machines apart, a ring to scale grows to this many times an even one's size, but no more.
MOST_GROWTH = 3
HOUSE = [(0, 1), (1, 0.15), (0.75, 0.15), (0.75, -0.9), (-0.75, -0.9), (-0.75, 0.15), (-1, 0.15), (0, 1)]


class Ring(NamedTuple):
    """Sizes in points, and each site's angle, clockwise from the store at the top."""

    radius: float
    disc: float
    font: float
    level: bool
    to_scale: bool
    angles: np.ndarray
    centre: tuple[float, float] = (0, 0)

    def point(self, angle: float, outward: float = 0) -> np.ndarray:
        return self.centre + (self.radius + outward) * np.array([math.sin(angle), math.cos(angle)])


def rings(layouts: list[Placement]) -> list[Ring]:
    """Rings of one size for layouts of one plant."""
    stations = max(len(layout.order) for layout in layouts) + 1
    angles = [
        np.array([float(s / x.conveyor.length) for s in x.conveyor.stops(x.numbers)]) * math.tau
        for x in layouts
    ]
    closest = min(np.diff([*each, math.tau]).min() for each in angles)
    even = math.tau / stations
    to_scale = layouts[0].floor.in_metres and closest * MOST_GROWTH >= min(even, math.tau / 50)
    if not to_scale:
        angles, closest = [np.linspace(0, math.tau, len(each), endpoint=False) for each in angles], even
    level = closest * (FEW + 0.5) >= math.tau
    disc = 15 if level else 11 if stations <= 50 else 9.5
    radius = max(125 + 5 * stations if level else 175, (2 * disc + 1.5) / closest)
    # A large ring is shrunk to fit a page, so its names grow as far as the discs leave room.
    font = 12.5 if level else min(1.55 * disc, max(12, radius / 21))
    return [Ring(radius, disc, font, level, to_scale, each) for each in angles]


def rounded(length: Fraction) -> Fraction:
    """To two decimals, unless it is very short."""
    return Fraction(round(length * 100), 100) if length >= 1 else Fraction(number(length, 2))


def names(ring: Ring, layout: Placement, notes: dict[str, str]) -> list[str]:
    """What stands beside each machine's disc. A bare number would be taken for a site."""
    texts = []
    roomy = np.diff([*ring.angles, math.tau]).min() * ring.radius > 3 * ring.font
    for site, (machine, label) in enumerate(zip(layout.numbers, layout.order, strict=True), 1):
        name = f"machine {label}" if label.isdigit() else shortened(label, 60 if ring.level else 36)
        remarks = [notes[label]] if label in notes else []
        remarks += station_notes(layout, machine, site)
        if machine in layout.floor.bays:
            free = f"{length_text(layout, rounded(layout.conveyor.lengths[machine]))} free"
            name = free if layout.floor.in_metres else "empty bay"
        lines = [textwrap.fill(name, 20) if ring.level else name]
        if remarks:
            lines.append(f"({', '.join(remarks)})")
        texts.append(("\n" if ring.level or roomy else " ").join(lines))
    return texts


def extent(ring: Ring, texts: list[str]) -> tuple[float, float, float, float]:
    """How far the ring and its names reach from the centre: left, right, down and up."""
    font, edge = FontProperties(size=ring.font, weight="bold"), ring.radius + ring.disc + 8
    reach = [(-edge, -edge), (edge, edge + (22 if ring.level else 40))]
    for text, angle in zip(texts, ring.angles[1:], strict=True):
        lines, x, y = text.split("\n"), math.sin(angle), math.cos(angle)
        with warnings.catch_warnings(action="ignore"):
            width = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
        if ring.level:
            height = 1.2 * ring.font * len(lines) * abs(y)
            reach.append((edge * x + math.copysign(width, x), edge * y + math.copysign(height, y)))
        else:
            reach.append(((edge + width) * x, (edge + width) * y))
    (left, down), (right, up) = np.min(reach, axis=0), np.max(reach, axis=0)
    return -left, right, -down, up


def draw_ring(axes: Axes, ring: Ring, layout: Placement, texts: list[str], moved: set[str]) -> None:
    """A disc holds its site's number. With lengths it holds none, and a band shows each stretch."""
    _belt(axes, ring)
    if ring.to_scale:
        _stretches(axes, ring, layout, moved)
    _store(axes, ring, layout)
    for site, (machine, label) in enumerate(zip(layout.numbers, layout.order, strict=True), 1):
        x, y = ring.point(ring.angles[site])
        color = MUTED if machine in layout.idle else INK
        look = {"facecolor": AMBER if label in moved else "white", "edgecolor": color, "zorder": 8}
        if not (ring.to_scale and machine in layout.floor.bays):
            axes.add_patch(
                Circle((x, y), ring.disc, linestyle="--" if machine in layout.idle else "-", **look)
            )
        if not layout.floor.in_metres:
            write(axes, x, y, str(site), (0.95 if site < 100 else 0.82) * ring.disc, color=color)
        weight = "bold" if label in moved else "normal"
        _name(axes, ring, ring.angles[site], texts[site - 1], color=color, weight=weight)


def ring_key(ring: Ring, layout: Placement) -> list[Line2D]:
    disc: dict[str, Any] = {"marker": "o", "markersize": 12, "markeredgecolor": INK, "linewidth": 0}
    spacing = "to scale" if ring.to_scale else "evenly spaced"
    if layout.floor.in_metres and not ring.to_scale:
        spacing += ", not to scale"
    machine = "a machine's stop" if layout.floor.in_metres else "machine, with its site's number"
    marks = [
        Line2D(
            [], [], label=f"conveyor, clockwise; {spacing}", color=PALE, linewidth=9, solid_capstyle="butt"
        ),
        Line2D([], [], label=machine, markerfacecolor="white", **disc),
    ]
    if layout.moves:
        marks.append(Line2D([], [], label="machine that moves", markerfacecolor=AMBER, **disc))
    return marks


def _belt(axes: Axes, ring: Ring) -> None:
    """The belt, with chevrons wherever two stations leave room for one."""
    axes.add_patch(Circle(ring.centre, ring.radius, fill=False, color=PALE, linewidth=1.5 * ring.disc))
    for start, end in zip(ring.angles, [*ring.angles[1:], math.tau], strict=True):
        gap = (end - start) * ring.radius
        chevrons = max(1, int(gap / 70)) if gap > 3 * ring.disc else 0
        for angle in np.linspace(start, end, chevrons + 2)[1:-1]:
            arm = 0.4 * ring.disc
            turn = 0.5 * arm / ring.radius
            corners = [
                ring.point(angle - turn, arm),
                ring.point(angle + turn),
                ring.point(angle - turn, -arm),
            ]
            axes.plot(*np.transpose(corners), color=MUTED, linewidth=1.8, solid_capstyle="round")


def _stretches(axes: Axes, ring: Ring, layout: Placement, moved: set[str]) -> None:
    """A band along the outside of the belt for the length that each machine takes."""
    conveyor, outer = layout.conveyor, ring.radius + ring.disc + 3
    for site, (machine, label) in enumerate(zip(layout.numbers, layout.order, strict=True), 1):
        if machine not in layout.floor.bays:
            middle, half = (
                90 - math.degrees(ring.angles[site]),
                180 * float(conveyor.lengths[machine] / conveyor.length),
            )
            look: dict[str, Any] = {"facecolor": AMBER if label in moved else MUTED, "edgecolor": "white"}
            axes.add_patch(
                Wedge(ring.centre, outer, middle - half, middle + half, width=0.25 * ring.disc + 3, **look)
            )


def _store(axes: Axes, ring: Ring, layout: Placement) -> None:
    """A store without flow is only the place where the numbering starts."""
    (x, y), size = ring.point(0), ring.disc
    if 0 in layout.idle:
        axes.plot([x, x], [y - size, y + size], color=MUTED, linewidth=1.2, linestyle=":", zorder=8)
        name, style = "start", {"color": MUTED}
    else:
        box: dict[str, Any] = {"boxstyle": "round,pad=0,rounding_size=4", "color": INK, "zorder": 8}
        axes.add_patch(FancyBboxPatch((x - size, y - size), 2 * size, 2 * size, **box))
        axes.plot([x], [y], marker=HOUSE, markersize=1.15 * size, color="white", mew=0, zorder=9)
        store = shortened(layout.instance.labels[0], 24)
        name, style = "Store" if store.casefold() == "store" else f"{store} (store)", {"weight": "bold"}
    if ring.level:
        write(axes, x, y + size + 8, name, ring.font, va="bottom", **style)
    else:
        _name(axes, ring, 0, name, **style)


def _name(axes: Axes, ring: Ring, angle: float, text: str, **style: Any) -> None:
    x, y = ring.point(angle, ring.disc + 6)
    side = "left" if angle < math.pi else "right"
    if not ring.level:
        turn = (90 if angle < math.pi else 270) - math.degrees(angle)
        write(axes, x, y, text, ring.font, ha=side, rotation=turn, rotation_mode="anchor", **style)
    elif abs(math.sin(angle)) < 0.05:
        write(axes, x, y, text, ring.font, va="top", **style)
    else:
        y += 0.6 * ring.font * (text.count("\n") + 0.5) * math.cos(angle)
        write(axes, x + math.copysign(2, math.sin(angle)), y, text, ring.font, ha=side, va="center", **style)
