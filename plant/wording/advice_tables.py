"""The tables of a piece of advice, which the screen, the workbook and the page all show."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._support.formatting import count, listed, readable, readable_column
from ...instances import TooLarge
from ..assessment import Assessment
from ..curve import Point, share_text
from ..placement import Placement


class Table(NamedTuple):
    """A cell is text, a count (int), an amount (Fraction), a share (float), or None."""

    title: str
    head: list[str]
    rows: list[list[Any]]
    #: The rows that it would have if it were not cut short.
    total: int

    @property
    def numeric(self) -> list[bool]:
        return [not any(isinstance(cell, str) for cell in column) for column in zip(*self.rows, strict=True)]

    def texts(self) -> list[tuple[str, ...]]:
        """The rows as a person reads them."""
        return list(zip(*map(_column_texts, zip(*self.rows, strict=True)), strict=True))


def _column_texts(cells: Sequence[Any]) -> list[str]:
    if all(isinstance(cell, Fraction) for cell in cells):
        return readable_column(cells)
    return ["" if x is None else share_text(x) if isinstance(x, float) else str(x) for x in cells]


def _in_unit(layout: Placement, heading: str) -> str:
    return f"{heading} ({layout.conveyor.unit})" if layout.conveyor.unit else heading


def has_stops(layout: Placement) -> bool:
    return layout.length is not None and layout.conveyor.unit != "sites"


def layout_table(layout: Placement, most: int | None = None) -> Table:
    instance, floor = layout.instance, layout.floor
    came_from, fixed = dict(zip(layout.moved, layout.moves, strict=True)), set(instance.rules.fixed)
    stops = layout.conveyor.stops(layout.numbers[:most]) if has_stops(layout) else None
    rows: list[list[Any]] = []
    for site, station in enumerate((0, *layout.numbers[:most])):
        label = instance.labels[station]
        notes = ["the store"] * (not station and label.casefold() != "store")
        if move := came_from.get(station):
            notes.append("shifted" if move.from_site == site else f"from site {move.from_site}")
        notes += ["fixed"] * ((station, site) in fixed) + ["kept"] * (station in floor.kept)
        notes += ["empty bay"] if station in floor.bays else ["no flow"] * (station in layout.idle)
        if station or 0 not in layout.idle:
            rows.append([site, label, stops and stops[site], ", ".join(notes)])
    head = ["site", "machine", _in_unit(layout, "stop at"), "note"]
    shown = [0, 1, *[2] * has_stops(layout), *[3] * any(row[3] for row in rows)]
    cut, total = [[row[k] for k in shown] for row in rows[:most]], len(layout.order) + (0 not in layout.idle)
    return Table("The layout, in the direction of travel", [head[k] for k in shown], cut, total)


def moves_table(advice: Assessment, most: int | None = None) -> Table:
    layout = advice.layout
    head, rows, costs = ["machine", "from site", "to site"], [], advice.costs
    head += [_in_unit(layout, "from"), _in_unit(layout, "to")] * has_stops(layout) + ["cost"] * bool(costs)
    for machine, move in zip(layout.moved[:most], layout.moves, strict=False):
        ends = (layout.current or layout, layout) if has_stops(layout) else ()
        rows.append(
            [*move, *(x.stops[move.machine] for x in ends), *([costs.moves[machine]] if costs else [])]
        )
    return Table("The moves", head, rows, len(layout.moves))


def optima_table(advice: Assessment, most: int | None = None) -> Table:
    moves = advice.layout.current is not None
    shown = enumerate(advice.optima[:most], 1) if len(advice.optima) > 1 else ()
    rows = [[number, *[len(each.moved)] * moves, listed(each.order)] for number, each in shown]
    title = ("All" if advice.optima_complete else "Some of") + " the optimal layouts" + ", by moves" * moves
    return Table(title, ["number", *["moves"] * moves, "layout"], rows, len(advice.optima) * bool(rows))


def site_ranges(advice: Assessment) -> dict[str, tuple[int, int]]:
    """Each machine's earliest and latest site in an optimal layout, if all of those are known."""
    if not advice.optima_complete:
        return {}
    layout = advice.layout
    sites = np.array([(0, *each.numbers) for each in advice.optima]).argsort(axis=1)
    earliest, latest = sites.min(axis=0).tolist(), sites.max(axis=0).tolist()
    machines = (machine for machine in layout.numbers if machine not in layout.floor.bays)
    return {layout.instance.labels[machine]: (earliest[machine], latest[machine]) for machine in machines}


def site_ranges_table(advice: Assessment, most: int | None = None) -> Table:
    rows = [] if advice.unique else [[label, *sites] for label, sites in site_ranges(advice).items()]
    head = ["machine", "earliest site", "latest site"]
    return Table("Where each machine stands in the optimal layouts", head, rows[:most], len(rows))


def curve_table(advice: Assessment, points: Sequence[Point]) -> Table:
    rows = [
        [
            point.max_moves,
            point.transport_work if advice.objective == "distance" else point.turnover,
            point.saving,
            point.share,
            "proven" if point.proven else "not proven",
        ]
        for point in points
    ]
    head = ["moves at most", advice.measure, "saving", "share", "best?"]
    broken = advice.layout.current and advice.layout.current.broken_rules
    title = "What each further move buys" + ", against today's layout, which breaks a rule" * bool(broken)
    return Table(title, head, rows, len(advice.curve))


def gains_tables(layout: Placement, most: int | None = None) -> list[Table]:
    winners = [gain for gain in layout.gains if gain.saving > 0]
    losers = [gain for gain in reversed(layout.gains) if gain.saving < 0]
    return [
        Table(
            f"Parts that {verb} most",
            ["part", "laps today", "laps", noun],
            [[gain.part, gain.current_laps, gain.laps, abs(gain.saving)] for gain in gains[:most]],
            len(gains),
        )
        for verb, noun, gains in (("gain", "saving", winners), ("lose", "loss", losers))
    ]


def backward_table(layout: Placement, most: int | None = None) -> Table:
    try:
        total, home = len(layout.backward.sizes), layout.return_flow
    except TooLarge as refusal:
        return Table(f"The backward flows are not shown: {refusal}", [], [], 0)
    title = (
        f"Against the conveyor: {count(total, 'backward flow')}, {readable(layout.turnover - home)} in all"
    )
    title = title if total else "No flow runs against the conveyor"
    title += f" (the other {readable(home)} is the return to the store)" if home and total else ""
    return Table(title, ["from", "to", "flow"], [list(flow) for flow in layout.backward_flows(most)], total)


def laps_table(layout: Placement, most: int | None = None) -> Table:
    """In the sheet's order if all fit, and else the parts with most turnover first."""
    parts = list(zip(layout.instance.parts, layout.laps, strict=True))
    title = "Laps per part"
    if most is not None and len(parts) > most:
        title += ", largest turnover first"
        parts.sort(key=lambda pair: -float(pair[0].quantity) * float(pair[0].weight) * pair[1])
    rows = [[part.name, laps, part.load, part.load * laps] for part, laps in parts[:most]]
    return Table(title, ["part", "laps", "quantity x weight", "turnover"], rows, len(parts))
