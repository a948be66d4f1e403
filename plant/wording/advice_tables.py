"""The tables of a piece of advice, which the screen, the workbook and the page all show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ..._support.formatting import count, listed, percent, readable
from ..._support.numbers import exact_text
from ..._support.tables import Column, Table
from ...instances import TooLarge
from ..assessment import Assessment
from ..curve import Point
from ..floor import BAY
from ..placement import Placement
from .money import in_currency


def in_unit(layout: Placement, heading: str) -> str:
    return f"{heading} ({layout.conveyor.unit})" if layout.conveyor.unit else heading


def change(today: Fraction, new: Fraction) -> str:
    """As in `12.5% less`, or by the amount where today's is not positive."""
    if new == today:
        return "the same"
    size = percent(float(abs(new - today) / today)) if today > 0 else readable(abs(new - today))
    return f"{size} {'less' if new < today else 'more'}"


def has_stops(layout: Placement) -> bool:
    return layout.length is not None and layout.conveyor.unit != "sites"


def layout_table(layout: Placement, most: int | None = None, conveyor: bool = True) -> Table:
    stations, first = (0, *layout.numbers), int(0 in layout.idle)  # A store without flow gets no row.
    sites = range(first, len(stations))[:most]
    labels = [layout.instance.labels[stations[site]] for site in sites]
    columns = [
        Column("site" if conveyor else "position", sites),
        Column("machine" if conveyor else "node", labels, numeric=False),
    ]
    if has_stops(layout):
        stops = layout.conveyor.stops(layout.numbers[:most])
        columns.append(Column(in_unit(layout, "stop at"), [stops[site] for site in sites]))
    if layout.floor.in_metres:
        lengths = [layout.conveyor.lengths[stations[site]] for site in sites]
        columns = [columns[2], columns[1], Column(in_unit(layout, "length"), lengths)]
    moved = set(layout.moved)
    notes = [", ".join(_notes(layout, stations[site], site, stations[site] in moved)) for site in sites]
    if any(notes):
        columns.append(Column("note", notes, numeric=False))
    omitted = len(stations) - first - len(sites)
    return Table(
        "The layout, in the direction of travel" if conveyor else "The order", columns, omitted=omitted
    )


def length_text(layout: Placement, length: Fraction) -> str:
    return f"{readable(length)} {layout.conveyor.unit}".strip()


def _notes(layout: Placement, station: int, site: int, moved: bool) -> Iterator[str]:
    if not station and layout.instance.labels[0].casefold() != "store":
        yield "the store"
    if moved and layout.current:
        source = layout.current.place(station)
        yield f"from {length_text(layout, source)}" if isinstance(source, Fraction) else f"from site {source}"
    yield from station_notes(layout, station, site)
    if station in layout.floor.bays:
        yield "free floor" if layout.floor.in_metres else "empty bay"


def station_notes(layout: Placement, station: int, site: int) -> Iterator[str]:
    """What a table and a picture both say of a station."""
    if station in layout.floor.new:
        yield "new"
    if station in layout.floor.keep:
        yield "kept"
    elif (station, site) in layout.floor.fixed:
        yield "fixed"
    if station in layout.idle and station not in layout.floor.bays:
        yield "no flow"


def moves_table(advice: Assessment, most: int | None = None) -> Table:
    layout, moves = advice.layout, advice.layout.moves[:most]
    shown = Table.of_rows("The moves", ["machine", "from site", "to site"], moves, len(layout.moves))
    if layout.floor.in_metres:
        del shown.columns[1:]
    if has_stops(layout):
        for word, each in (("from", layout.current or layout), ("to", layout)):
            shown.columns.append(Column(in_unit(layout, word), [each.stops[move.machine] for move in moves]))
    if advice.costs:
        shown.columns.append(
            Column(
                in_currency("cost", advice.costs),
                [advice.costs.moves[machine] for machine in layout.moved[:most]],
            )
        )
    return shown


def optima_table(advice: Assessment, most: int | None = None) -> Table:
    optima = advice.optima if len(advice.optima) > 1 else ()
    title = "All the optimal layouts" if advice.optima_complete else "Some of the optimal layouts"
    shown = optima[:most]
    columns = [Column("number", range(1, len(shown) + 1))]
    if advice.layout.current:
        title += ", by moves"
        columns.append(Column("moves", [len(each.moved) for each in shown]))
    columns.append(Column("layout", [listed(each.order) for each in shown], numeric=False))
    return Table(title, columns, omitted=len(optima) - len(shown))


def site_ranges(advice: Assessment, with_bays: bool = True) -> dict[str, tuple[int, int]]:
    """Each machine's earliest and latest place in an optimal order, if all of those are known."""
    if not advice.optima_complete:
        return {}
    layout, sites = advice.layout, defaultdict(list)
    for each in advice.optima:
        for site, station in enumerate(each.numbers if with_bays else each.machines, 1):
            sites[station].append(site)
    return {layout.instance.labels[m]: (min(sites[m]), max(sites[m])) for m in layout.machines}


def site_ranges_table(advice: Assessment, most: int | None = None, conveyor: bool = True) -> Table:
    in_metres = advice.layout.floor.in_metres
    ranges = {} if advice.unique else site_ranges(advice, not in_metres)
    rows = [[label, *sites] for label, sites in ranges.items()]
    thing, place = ("machine", "rank" if in_metres else "site") if conveyor else ("node", "position")
    head = [thing, f"earliest {place}", f"latest {place}"]
    return Table.of_rows(f"Where each {thing} stands in the optimal layouts", head, rows[:most], len(rows))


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
    title = "What each further move buys"
    if advice.layout.current and advice.layout.current.broken_rules:
        title += ", against today's layout, which breaks a rule"
    return Table.of_rows(title, head, rows, len(advice.curve))


def exactly(amount: Fraction | None) -> Fraction | str | None:
    """A cell that can be read back: the number, or a text such as 10/3 if a spreadsheet would round it."""
    return amount if amount is None or Fraction(f"{float(amount):.15g}") == amount else exact_text(amount)


def floor_table(today: Placement) -> Table:
    """Today's floor as `--floor` takes it. It is the real one, so the same options can be given again."""
    floor = today.floor
    occupants = [floor.occupant(0), *(floor.premise.real or map(floor.occupant, today.numbers))]
    stations = [floor.instance.station(each.label) for each in occupants]
    lengths = [exactly(each.length) if floor.in_metres else None for each in occupants]
    columns = [
        Column("machine", [BAY if each.is_bay else each.label for each in occupants], numeric=False),
        Column(in_unit(today, "length") if has_stops(today) else "length", lengths),
        Column("cost", [exactly(floor.quotes.get(station or 0)) for station in stations]),
        Column("keep", ["yes" if station in floor.keep else "" for station in stations], numeric=False),
    ]
    return Table("Today's floor", columns)


def gains_tables(layout: Placement, most: int | None = None) -> list[Table]:
    winners = [gain for gain in layout.gains if gain.saving > 0]
    losers = [gain for gain in reversed(layout.gains) if gain.saving < 0]
    return [
        Table.of_rows(
            f"Parts that {verb} most",
            ["part", "laps today", "laps", noun],
            [[gain.part, gain.current_laps, gain.laps, abs(gain.saving)] for gain in gains[:most]],
            len(gains),
        )
        for verb, noun, gains in (("gain", "saving", winners), ("lose", "loss", losers))
    ]


def backward_table(layout: Placement, most: int | None = None, conveyor: bool = True) -> Table:
    try:
        total, home = len(layout.backward.sizes), layout.return_flow
    except TooLarge as refusal:
        return Table("The backward flows", [], note=f"The backward flows are not shown: {refusal}.")
    amount = f"{readable(layout.turnover - home)} in all"
    if conveyor:
        title = f"Against the conveyor: {count(total, 'backward flow')}, {amount}"
        title = title if total else "No flow runs against the conveyor"
    else:
        title = f"Against the order: {count(total, 'backward flow')}, {amount}"
        title = title if total else "No flow runs backward"
    title += f" (the other {readable(home)} is the return to the store)" if home and total else ""
    table = Table.of_rows(title, ["from", "to", "flow"], layout.backward_flows(most), total)
    return table if total else replace(table, note=f"{title}.")


def laps_table(layout: Placement, most: int | None = None) -> Table:
    """In the sheet's order if all fit, and else the parts with most turnover first."""
    parts = list(zip(layout.instance.parts, layout.laps, strict=True))
    title = "Laps per part"
    if most is not None and len(parts) > most:
        title += ", largest turnover first"
        parts.sort(key=lambda pair: -float(pair[0].quantity) * float(pair[0].weight) * pair[1])
    rows = [[part.name, laps, part.load, part.load * laps] for part, laps in parts[:most]]
    return Table.of_rows(title, ["part", "laps", "quantity x weight", "turnover"], rows, len(parts))
