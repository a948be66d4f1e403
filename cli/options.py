"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from . import printing

TimeLimit = Annotated[
    str | None, typer.Option(metavar="T", help="Stop a run after this long: seconds, or 90s, 10m, 2h.")
]
MemoryLimit = Annotated[
    str | None, typer.Option(metavar="M", help="Stop a run that holds more: megabytes, or 500M, 2G.")
]
Threads = Annotated[int, typer.Option(min=1, metavar="N", help="Threads for a solver. Default: 1.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The solver's random seed. Default: 0.")]
Fix = Annotated[
    list[str] | None,
    typer.Option(metavar="MACHINE=SITE", help="Give a machine this site. Site 1 follows the store."),
]
Before = Annotated[
    list[str] | None, typer.Option(metavar="A,B", help="Keep machine A before B, seen from the store.")
]
Together = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B,C", help="Keep a chain of machines side by side, in this order."),
]
Measure = Annotated[
    str,
    typer.Option(
        metavar="turnover|forward-flow",
        help="Show turnover, which is minimised, or forward flow, which the literature maximises.",
    ),
]
Export = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="Write each figure and table to this folder.")
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Runs side by side.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
RerunTimeouts = Annotated[
    bool, typer.Option("--rerun-timeouts", help="Redo the saved runs that a shorter time limit stopped.")
]
RerunErrors = Annotated[
    bool, typer.Option("--rerun-errors", help="Redo the saved runs that ended in an error.")
]
Mix = Annotated[
    bool, typer.Option("--mix", help="Add to the saved runs even if their settings, code or hardware differ.")
]


def _keep_quiet(wanted: bool) -> None:
    printing.quiet = wanted


Quiet = Annotated[bool, typer.Option("--quiet", "-q", callback=_keep_quiet, help="Print only errors.")]
