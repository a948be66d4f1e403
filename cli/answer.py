"""A layout as `solve` and `check` show it: their shared options, the text and the JSON keys."""

import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from ..instances.formatting import table
from ..plant import summary
from ..plant.advice import Advice
from ..plant.costing import flows_by_size, load
from ..plant.curve import highlight, thinned
from ..plant.summary import Facts, Table

Source = Annotated[
    str, typer.Argument(metavar="INPUT", help="A file, - for standard input, or a bundled name: article.")
]
Current = Annotated[
    str | None,
    typer.Option(metavar="A,B,C", help="Today's layout, or its CSV file. Shows the saving and the moves."),
]
Length = Annotated[
    str | None,
    typer.Option(metavar="L", help="The conveyor's length, such as 60m. Shows the transport work."),
]
Lengths = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="A table of machine,length. The store takes what is left of --length."),
]
Objective = Annotated[
    str, typer.Option(metavar="WHAT", help="Minimise turnover, or distance: the transport work.")
]
Plot = Annotated[
    Path | None, typer.Option(metavar="OUT", help="Draw the loop, or before and after: .svg, .png or .pdf.")
]
Arrows = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Draw only the N largest flows in each direction. Default: 30."),
]
Csv = Annotated[Path | None, typer.Option(metavar="OUT", help="Save the layout, with a row for each site.")]
Xlsx = Annotated[
    Path | None, typer.Option(metavar="OUT", help="Save a workbook: layout, moves, laps and backward flows.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, with exact numbers.")]
Everything = Annotated[bool, typer.Option("--all", help="List every row, and cut no table short.")]

MOST_SITES, MOST_POINTS, MOST_LINES, MOST_GAINS, MOST_JSON_FLOWS = 120, 30, 20, 10, 1000
#: The letters of a bar that stands for the whole saving.
_BAR = 25


def facts_text(facts: Facts) -> str:
    width = max(len(name) for name, _ in facts) + 2
    return "\n".join(f"{name + ':':{width}}{text}" for name, text in facts)


def answer_text(advice: Advice, everything: bool, status_name: str = "Status") -> str:
    layout = advice.layout
    sites, lines, gains = (None, None, None) if everything else (MOST_SITES, MOST_LINES, MOST_GAINS)
    sections = [
        facts_text(
            [(status_name if name == "Status" else name, text) for name, text in summary.facts(advice)]
        ),
        _table_text(summary.layout_table(layout, sites)),
        _table_text(summary.moves_table(layout, sites)),
        _curve_text(advice, everything),
        *map(_table_text, summary.gains_tables(layout, gains)),
        _table_text(summary.backward_table(layout, lines)) or "No flow runs against the conveyor.",
        _table_text(summary.laps_table(layout, lines)),
    ]
    return "\n\n".join(filter(None, sections))


def _table_text(shown: Table) -> str:
    if not shown.rows:
        return ""
    lines = table([shown.head, *shown.texts()], "".join(">" if right else "<" for right in shown.numeric))
    more = [f"  ... and {shown.total - len(shown.rows):,} more; --all lists them"] * (
        shown.total > len(shown.rows)
    )
    return "\n".join([*textwrap.wrap(shown.title + ":", 100), *lines, *more])


def _curve_text(advice: Advice, everything: bool) -> str:
    """The table, with bars that make the curve."""
    marked = highlight(advice.curve, advice.max_moves)
    points = advice.curve if everything else thinned(advice.curve, marked, MOST_POINTS)
    shown = summary.curve_table(advice, points)
    for row, point in zip(shown.rows, points, strict=True):
        asked = point is marked and advice.max_moves is not None
        row.append("#" * round(_BAR * (point.share or 0)) + " <- this layout" * asked)
    return _table_text(shown._replace(head=[*shown.head, ""]))


def answer_keys(advice: Advice, everything: bool) -> dict[str, Any]:
    """What `--json` holds beside the columns of a result row."""
    layout = advice.layout
    flows = layout.backward_flows(None if everything else MOST_JSON_FLOWS)
    parts = zip(layout.instance.parts, layout.laps, strict=True)
    keys: dict[str, Any] = {
        "store": layout.instance.labels[0],
        "parts": [{"part": part.name, "laps": laps, "turnover": load(part) * laps} for part, laps in parts],
        "backward_flows": [{"from": source, "to": target, "flow": flow} for source, target, flow in flows],
        "backward_flow_count": len(flows_by_size(layout.instance, layout.numbers, backward=True)),
        "broken_rules": layout.broken_rules,
        "no_flow": [layout.instance.labels[machine] for machine in layout.numbers if machine in layout.idle],
        "balanced": layout.balanced,
        "objective": advice.objective,
    }
    if advice.status:
        keys["objective_bound"] = advice.lower_bound
    if layout.length is not None:
        keys |= {"length": layout.length, "length_unit": layout.conveyor.unit, "transport_work": layout.work}
    if current := layout.current:
        keys |= {
            "current_order": current.order,
            "current_turnover": current.turnover,
            "current_broken_rules": current.broken_rules,
            "saving": layout.saving,
            "saving_percent": layout.saving_percent,
            "gains": [gain._asdict() for gain in layout.gains],
            "moves": [move._asdict() for move in layout.moves],
            "fewest_moves_proven": advice.fewest_proven,
        }
        if layout.length is not None:
            keys |= {
                "current_transport_work": current.work,
                "transport_work_saving": current.work - layout.work,
            }
    if advice.curve:
        keys |= {"max_moves": advice.max_moves, "curve": [point._asdict() for point in advice.curve]}
    return keys
