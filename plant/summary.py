"""The sentences and tables of a piece of advice, which the screen, the workbook and the page all show."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..instances.formatting import count, listed, percent, readable, readable_column
from .assessment import Assessment
from .costing import Costing, flows_by_size, load
from .curve import Point, highlight, in_a_sentence, share_text

Facts = list[tuple[str, str]]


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


def length_text(layout: Costing) -> str:
    return f"{readable(layout.conveyor.length)} {layout.conveyor.unit}".strip()


def work_unit(layout: Costing) -> str:
    return f"flow x {layout.conveyor.unit}" if layout.conveyor.unit else ""


def work_text(layout: Costing, work: Fraction) -> str:
    return f"{readable(work)} {work_unit(layout)}".strip()


def change(today: Fraction, new: Fraction) -> str:
    """As in `12.5% less`, or by the amount where today's is not positive."""
    if new == today:
        return "the same"
    size = percent(float(abs(new - today) / today)) if today > 0 else readable(abs(new - today))
    return f"{size} {'less' if new < today else 'more'}"


def headline(layout: Costing) -> str:
    """The saving in one line. It speaks of transport work, which is what the floor feels."""
    today = layout.current
    if today is None:
        return f"Turnover {readable(layout.turnover)}"
    if not layout.moves:
        return "Today's layout stays as it is"
    gain = f"{change(today.work, layout.work)} transport work"
    if layout.work >= today.work and layout.turnover < today.turnover:
        gain = f"{change(today.turnover, layout.turnover)} turnover, but {gain},"
    return (
        f"{gain[0].upper()}{gain[1:]} by moving {len(layout.moves)} of {count(len(layout.order), 'machine')}"
    )


def facts(advice: Assessment) -> Facts:
    layout = advice.layout
    lines = [("Layout", listed(layout.order)), ("Turnover", readable(layout.turnover)), *proof_facts(advice)]
    if layout.length is not None:
        lines.append(("Transport work", f"{work_text(layout, layout.work)} at length {length_text(layout)}"))
    return [*lines, *_rules(layout), *_saving(advice), *moves_facts(advice), *remarks(advice)]


def proof_facts(advice: Assessment) -> Facts:
    lines = [("Status", advice.status)] if advice.status else []
    if advice.lower_bound is not None and not advice.proven:
        of = " of transport work" * (advice.objective == "distance")
        bound = readable(advice.lower_bound, down=True)
        lines.append(("Lower bound", f"{bound}{of} (gap {percent(advice.gap or 0)})"))
    return lines


def _rules(layout: Costing) -> Facts:
    if layout.broken_rules:
        return [("Rules", "BROKEN: " + "; ".join(layout.broken_rules))]
    given = layout.instance.rules.in_words(layout.instance.labels)
    return [("Rules", f"{len(given)} given, all kept")] if given else []


def _saving(advice: Assessment) -> Facts:
    layout, current = advice.layout, advice.layout.current
    if current is None:
        return []
    today = f"turnover {readable(current.turnover)}"
    measures = [
        ("turnover", current.turnover, layout.turnover, readable(abs(current.turnover - layout.turnover)))
    ]
    if layout.length is not None:
        today += f", transport work {work_text(layout, current.work)}"
        work = (
            "transport work",
            current.work,
            layout.work,
            work_text(layout, abs(current.work - layout.work)),
        )
        measures.insert(advice.objective == "turnover", work)
    if current.broken_rules:
        today += f"; it breaks the rules: {'; '.join(current.broken_rules)}"
    gains = []
    for name, old, new, amount in measures:
        amount += f" ({percent(float(abs(old - new) / old))})" if old > 0 else ""
        worse = f"today's layout is better by {amount} of {name}"
        gains.append(f"{amount} of {name}" if new < old else worse if new > old else f"no {name}")
    if all(new == old for _, old, new, _ in measures):
        gains = ["today's layout is as good" + ", so nothing need move" * (not current.broken_rules)]
    return [("Today", today), ("Saving", "; ".join(["none"] * all(m[2] >= m[1] for m in measures) + gains))]


def moves_facts(advice: Assessment) -> Facts:
    layout, lines = advice.layout, []
    if layout.moves:
        fewest = {
            True: "; no layout as good moves fewer (proven)",
            False: "; the fewest found for a layout as good (not proven)",
            None: "",
        }[advice.fewest_proven]
        lines.append(("Moves", f"{len(layout.moves)} of {len(layout.order)} machines change site{fewest}"))
    if point := highlight(advice.curve, advice.max_moves):
        lines.append(("Trade-off", in_a_sentence(advice.curve, point)))
    return lines


def remarks(advice: Assessment) -> Facts:
    layout, lines = advice.layout, []
    if idle := [layout.instance.labels[machine] for machine in layout.numbers if machine in layout.idle]:
        lines.append(("No flow", listed(idle[:20]) + f" and {len(idle) - 20:,} more" * (len(idle) > 20)))
    if advice.objective == "turnover" and not layout.balanced:
        text = "flow does not balance at every station, so transport work is not turnover x length"
        if layout.current and layout.moves and layout.length is None:
            text += f" (on even spacing it becomes {change(layout.current.work, layout.work)})"
        lines.append(("Note", f"{text}; solve --objective distance minimises it"))
    return lines


def layout_table(layout: Costing, most: int | None = None) -> Table:
    instance, unit = layout.instance, layout.conveyor.unit
    came_from = {move.machine: move.from_site for move in layout.moves}
    fixed, stops = set(instance.rules.fixed), layout.conveyor.stops(layout.numbers)
    rows: list[list[Any]] = []
    for site, station in enumerate((0, *layout.numbers)):
        label = instance.labels[station]
        notes = ["the store"] * (not station and label.casefold() != "store")
        notes += [f"from site {came_from[label]}"] if label in came_from else []
        notes += ["fixed"] * ((station, site) in fixed) + ["no flow"] * (station in layout.idle)
        if station or 0 not in layout.idle:
            rows.append([site, label, stops[site], ", ".join(notes)])
    head = ["site", "machine", f"stop at ({unit})" if unit else "stop at", "note"]
    shown = [0, 1, *[2] * (layout.length is not None and unit != "sites"), *[3] * any(row[3] for row in rows)]
    cut = [[row[k] for k in shown] for row in rows[:most]]
    return Table("The layout, in the direction of travel", [head[k] for k in shown], cut, len(rows))


def moves_table(layout: Costing, most: int | None = None) -> Table:
    rows = [list(move) for move in layout.moves[:most]]
    return Table("The moves", ["machine", "from site", "to site"], rows, len(layout.moves))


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
    return Table("What each further move buys", head, rows, len(advice.curve))


def gains_tables(layout: Costing, most: int | None = None) -> list[Table]:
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


def backward_table(layout: Costing, most: int | None = None) -> Table:
    total, home = len(flows_by_size(layout.instance, layout.numbers, backward=True)), layout.return_flow
    title = (
        f"Against the conveyor: {count(total, 'backward flow')}, {readable(layout.turnover - home)} in all"
    )
    title += f" (the other {readable(home)} is the return to the store)" if home else ""
    return Table(title, ["from", "to", "flow"], [list(flow) for flow in layout.backward_flows(most)], total)


def laps_table(layout: Costing, most: int | None = None) -> Table:
    """In the sheet's order if all fit, and else the parts with most turnover first."""
    parts = list(zip(layout.instance.parts, layout.laps, strict=True))
    title = "Laps per part"
    if most is not None and len(parts) > most:
        title += ", largest turnover first"
        parts.sort(key=lambda pair: -float(pair[0].quantity) * float(pair[0].weight) * pair[1])
    rows = [[part.name, laps, load(part), load(part) * laps] for part, laps in parts[:most]]
    return Table(title, ["part", "laps", "quantity x weight", "turnover"], rows, len(parts))
