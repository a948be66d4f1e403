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
        metavar="turnover|distance", help="Minimise turnover, which is the default, or transport work."
    ),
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
Html = Annotated[
    Path | None, typer.Option(metavar="OUT", help="Save one page to show or print, which opens offline.")
]


def kept(instance: Instance, keep: Sequence[str] | None) -> list[str]:
    """The machines of `--keep`, which may also be given as A,B."""
    texts = keep or ()
    return [x for text in texts for x in ([text] if instance.station(text) else text.split(","))]
