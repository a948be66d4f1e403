"""The report command."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .printing import fail, note, say_signs

EXAMPLES = """
looplayout compare article -s bnb-dual -s dp --csv runs.csv && looplayout report runs.csv
looplayout report runs.csv --html report.html --measure forward-flow
looplayout report runs.csv --by family,machines --metric time,nodes --export paper --format tex
"""


def command(
    results: Annotated[
        list[Path], typer.Argument(metavar="RESULTS.csv...", help="Files written by compare --csv.")
    ],
    html: Annotated[Path | None, typer.Option(metavar="OUT", help="Write one self-contained page.")] = None,
    export: options.Export = None,
    format: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND", help="Export only these of svg, pdf, png, tex, md and csv. Default: all."
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN,...",
            help="Give a line for each group of instances: by family, machines, instance, rules, generator, "
            "seed, parts, density or backflow. Default: family,machines.",
        ),
    ] = None,
    metric: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...", help="What to give for each group: time, nodes, root-gap, gap or memory."
        ),
    ] = None,
    against: Annotated[
        list[Path] | None,
        typer.Option(metavar="OLD.csv", help="List what got faster, slower, newly proven or lost since."),
    ] = None,
    scatter: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SOLVER", help="A solver of the scatter plot; give two. Default: the two fastest."
        ),
    ] = None,
    best_of: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'A B ...'", help="Set the best of these solvers on each instance against the baseline."
        ),
    ] = None,
    known: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Check against values: instance, turnover, status.")
    ] = None,
    shift: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The shift of the geometric means. Default: 0.01.")
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="SOLVER", help="Give ratios against it. Default: the fastest.")
    ] = None,
    trace: Annotated[
        list[str] | None,
        typer.Option(metavar="INSTANCE", help="Draw its incumbent and bound. Default: the four hardest."),
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The page's heading.")] = None,
    measure: options.Measure = "turnover",
    quiet: options.Quiet = False,
) -> None:
    """Check result files against each other, and report who agrees, who is fastest and what is open."""
    from ..compare.reporting.building import SHIFT_S, TITLE, report

    made = report(
        results,
        html=html,
        export=export,
        formats=format,
        known=known,
        shift=SHIFT_S if shift is None else shift,
        baseline=baseline,
        traces=trace or (),
        title=title or TITLE,
        measure=measure,
        by=by,
        metric=metric,
        scatter=scatter,
        best_of=best_of or (),
        against=against or None,
    )
    say_signs(made.summary)
    for warning in made.warnings:
        note(f"warning: {warning}")
    if html:
        note(f"wrote {html}")
    if export:
        note(f"wrote {len(made.files) - bool(html)} files to {export}")
    if made.faults:
        fail(*made.faults)
