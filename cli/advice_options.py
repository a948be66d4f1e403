"""The options that `solve` and `check` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from ..instances import Instance

Source = Annotated[
    str, typer.Argument(metavar="INPUT", help="A file, - for standard input, or a bundled name: article.")
]
Current = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,C|FILE", help="Today's layout, with - for an empty bay, or a file that holds it."
    ),
]
FloorFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Today's floor: a row for each machine or gap, in order, with length, cost and keep.",
    ),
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
    str,
    typer.Option(
        metavar="turnover|distance|max-laps",
        help="Minimise turnover, which is the default, transport work, or the laps of the worst part.",
    ),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="OUT", help="Draw the loop, or before and after: .svg, .png or .pdf.")
]
Arrows = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Draw only the N largest flows of each kind. Default: 30."),
]
Csv = Annotated[Path | None, typer.Option(metavar="OUT", help="Save the layout, with a row for each site.")]
Xlsx = Annotated[
    Path | None,
    typer.Option(metavar="OUT", help="Save a workbook: the plan, the layout, the floor and more."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, with exact numbers.")]
Everything = Annotated[bool, typer.Option("--all", help="Show every table, and cut none short.")]

Keep = Annotated[
    list[str] | None,
    typer.Option(metavar="MACHINE", help="Leave a machine where it stands in --current. Repeat it for more."),
]
MoveCost = Annotated[
    str | None,
    typer.Option(
        metavar="AMOUNT|FILE", help="What moving a machine costs: one amount, or a table of machine,cost."
    ),
]
UnitCost = Annotated[
    str | None,
    typer.Option(
        metavar="AMOUNT", help="The money for one unit of the objective, over the period of the quantities."
    ),
]
Periods = Annotated[
    str | None, typer.Option(metavar="N", help="The periods over which the moves must pay. Default: 1.")
]
Period = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The period that the quantities cover, such as year or month."),
]
Currency = Annotated[str | None, typer.Option(metavar="SIGN", help="The currency, such as EUR or $.")]
ShutdownCost = Annotated[
    str | None,
    typer.Option(metavar="AMOUNT", help="What stopping the conveyor costs, however many machines move."),
]
DiscountRate = Annotated[
    str | None,
    typer.Option(
        metavar="RATE",
        help="Such as 8%: a year if --period is a week, month, quarter or year, or else a period.",
    ),
]
Html = Annotated[
    Path | None, typer.Option(metavar="OUT", help="Save one page to show or print, which opens offline.")
]

MaxLaps = Annotated[int | None, typer.Option(min=0, metavar="N", help="Let no part need more than N laps.")]
Scenario = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN", help="A column of demand. Repeat it, to minimise the worst regret."),
]
Copies = Annotated[
    list[str] | None,
    typer.Option(metavar="MACHINE=N", help="There are N of a machine. A part stops at the next one."),
]
RankCopies = Annotated[
    bool, typer.Option("--rank-copies", help="Show what one more copy of each machine would save.")
]
Reverse = Annotated[bool, typer.Option("--reverse", help="Run the belt of today's floor the other way.")]
Add = Annotated[
    list[str] | None,
    typer.Option(
        metavar="MACHINE[=LENGTH]", help="A machine of the routes that is not on today's floor yet."
    ),
]
Remove = Annotated[
    list[str] | None,
    typer.Option(metavar="MACHINE", help="Take a machine that no part visits off today's floor."),
]


def kept(instance: Instance, keep: Sequence[str] | None) -> list[str]:
    """The machines of `--keep`, which may also be given as A,B."""
    texts = keep or ()
    return [x for text in texts for x in ([text] if instance.station(text) else text.split(","))]
