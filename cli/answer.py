"""A layout as `solve` and `check` show it: their shared options, the text and the JSON keys."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ..instances.formatting import count, in_full, listed, number, percent, table
from ..plant.costing import flows_by_size, load
from ..plant.layout import Layout

Source = Annotated[
    str, typer.Argument(metavar="INPUT", help="A file, - for standard input, or a bundled name: article.")
]
Current = Annotated[
    str | None,
    typer.Option(metavar="A,B,C", help="Today's layout, or its CSV file. Shows the saving and who gains."),
]
Length = Annotated[
    str | None, typer.Option(metavar="L", help="The conveyor's length. Shows the transport work.")
]
Plot = Annotated[Path | None, typer.Option(metavar="OUT", help="Draw the loop: .svg, .png or .pdf.")]
Csv = Annotated[Path | None, typer.Option(metavar="OUT", help="Save the layout, with a row for each site.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, with exact numbers.")]
Everything = Annotated[bool, typer.Option("--all", help="List every flow and part, not just the largest.")]

MOST_LINES, MOST_GAINS, MOST_JSON_FLOWS = 20, 10, 1000

Facts = Sequence[tuple[str, str]]


def facts_text(facts: Facts) -> str:
    width = max(len(name) for name, _ in facts) + 2
    return "\n".join(f"{name + ':':{width}}{text}" for name, text in facts)


def answer_text(layout: Layout, standing: Facts, everything: bool) -> str:
    """`standing` is what the command has to say of the layout: whether it is proven, and by what."""
    facts = [("Layout", listed(layout.order)), ("Turnover", in_full(layout.turnover)), *standing]
    if layout.length is not None and layout.transport_work is not None:
        facts.append(("Transport work", f"{number(layout.transport_work)} at length {number(layout.length)}"))
    if rules := layout.instance.rules:
        kept = f"{len(rules.fixed) + len(rules.before)} given, all kept"
        facts.append(("Rules", "BROKEN: " + "; ".join(layout.broken_rules) if layout.broken_rules else kept))
    most = None if everything else MOST_LINES
    sections = [
        [facts_text([*facts, *_saving(layout)])],
        _gains(layout, None if everything else MOST_GAINS) if layout.saving else [],
        _backward(layout, most),
        _laps(layout, most),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _saving(layout: Layout) -> Facts:
    current, saving = layout.current, layout.saving
    if current is None or saving is None:
        return []
    today = f"turnover {in_full(current.turnover)}"
    share = "" if layout.saving_percent is None else f" ({percent(abs(layout.saving_percent) / 100)})"
    gain = f"{in_full(abs(saving))}{share}"
    if layout.length is not None:
        today += f", transport work {number(current.turnover * layout.length)}"
        gain += f", or {number(abs(saving) * layout.length)} of transport work"
    if current.broken_rules:
        today += f"; it breaks the rules: {'; '.join(current.broken_rules)}"
    if saving <= 0:
        gain = (
            f"none; today's layout is better by {gain}"
            if saving
            else "none; today's layout is as good, so nothing need move"
        )
    moved = sum(a != b for a, b in zip(layout.order, current.order, strict=True))
    moves = [("Moves", f"{moved} of {len(layout.order)} machines change site")] if saving else []
    return [("Today", today), ("Saving", gain), *moves]


def _section(title: str, head: list[str], rows: list[list[Any]], total: int, align: str) -> list[str]:
    more = [f"  ... and {total - len(rows):,} more; --all lists them"] * (total > len(rows))
    return [*textwrap.wrap(title, 100), *table([head, *rows], align), *more] if rows else []


def _gains(layout: Layout, most: int | None) -> list[str]:
    def section(title: str, last: str, gains: list[Any]) -> list[str]:
        rows = [[g.part, g.current_laps, g.laps, number(abs(g.saving))] for g in gains[:most]]
        return _section(title, ["part", "laps today", "laps", last], rows, len(gains), "<")

    winners = section("Parts that gain most:", "saving", [g for g in layout.gains if g.saving > 0])
    losers = section("Parts that lose most:", "loss", [g for g in reversed(layout.gains) if g.saving < 0])
    return winners + [""] * bool(winners and losers) + losers


def _backward(layout: Layout, most: int | None) -> list[str]:
    total = len(flows_by_size(layout.instance, layout.numbers, backward=True))
    if not total:
        return ["No flow runs against the conveyor."]
    home = layout.return_flow
    title = f"Against the conveyor: {count(total, 'backward flow')}, {number(layout.turnover - home)} in all"
    title += f" (the other {number(home)} is the return to the store):" if home else ":"
    rows = [[source, target, number(flow)] for source, target, flow in layout.backward_flows(most)]
    return _section(title, ["from", "to", "flow"], rows, total, "<<")


def _laps(layout: Layout, most: int | None) -> list[str]:
    """In the sheet's order if all fit, and else the parts with most turnover first."""
    parts = list(zip(layout.instance.parts, layout.laps, strict=True))
    title = "Laps per part:"
    if most is not None and len(parts) > most:
        title = "Laps per part, largest turnover first:"
        parts.sort(key=lambda pair: -float(pair[0].quantity) * float(pair[0].weight) * pair[1])
    rows = [[part.name, laps, number(load(part)), number(load(part) * laps)] for part, laps in parts[:most]]
    return _section(title, ["part", "laps", "quantity x weight", "turnover"], rows, len(parts), "<")


def answer_keys(layout: Layout, everything: bool) -> dict[str, Any]:
    """What `--json` holds beside the columns of a result row."""
    flows = layout.backward_flows(None if everything else MOST_JSON_FLOWS)
    parts = zip(layout.instance.parts, layout.laps, strict=True)
    keys: dict[str, Any] = {
        "store": layout.instance.labels[0],
        "parts": [{"part": part.name, "laps": laps, "turnover": load(part) * laps} for part, laps in parts],
        "backward_flows": [{"from": source, "to": target, "flow": flow} for source, target, flow in flows],
        "backward_flow_count": len(flows_by_size(layout.instance, layout.numbers, backward=True)),
        "broken_rules": layout.broken_rules,
    }
    if layout.length is not None:
        keys |= {"length": layout.length, "transport_work": layout.transport_work}
    if current := layout.current:
        keys |= {
            "current_order": current.order,
            "current_turnover": current.turnover,
            "current_broken_rules": current.broken_rules,
            "saving": layout.saving,
            "saving_percent": layout.saving_percent,
            "gains": [gain._asdict() for gain in layout.gains],
        }
    return keys
