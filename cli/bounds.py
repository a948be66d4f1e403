"""The bounds command."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .._support.amounts import seconds
from ..instances import InputError, read_all
from . import options
from .outputs import check_outputs, note_reading, write_all
from .printing import fail, say
from .reading_options import reading_options

EXAMPLES = """
looplayout bounds article
looplayout bounds routes-8-1 --bound article --bound pairs --csv audit.csv
"""


@reading_options
def command(
    reading: dict[str, Any],
    inputs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[INPUT]...",
            help="Files, folders or bundled names. Default: the article's example and generated instances.",
        ),
    ] = None,
    bound: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE.py:FUNCTION",
            help="fixed, article, pairs, dual, lp, or your own bound(flows, prefix). Repeat it for more. "
            "Unless one of the five is named, all five are audited.",
        ),
    ] = None,
    oracle: Annotated[
        str, typer.Option(metavar="SOLVER", help="The solver that proves the truth at each node.")
    ] = "dp",
    samples: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Check the nodes along N random layouts and an optimal one. "
            "Default: all nodes up to 7 machines, else 50 with dp and 10 with another oracle.",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seeds the sample and the instances.")] = 0,
    search: Annotated[bool, typer.Option(help="Run the article's search with each bound.")] = True,
    time_limit: Annotated[str, typer.Option(metavar="T", help="Stop each search after this long.")] = "5s",
    oracle_time_limit: Annotated[
        str, typer.Option(metavar="T", help="Stop each of the oracle's solves after this long.")
    ] = "60s",
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a row for each instance, bound and depth.")
    ] = None,
    search_csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a row for each search.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="OUT", help="Draw it: .svg, .png or .pdf.")] = None,
    export: options.Export = None,
    export_format: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND", help="Export only these of svg, pdf, png, tex, md and csv. Default: all."
        ),
    ] = None,
    counterexamples: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where to save an invalid bound's counterexample.")
    ] = Path("."),
    quiet: options.Quiet = False,
) -> None:
    """Check lower bounds node by node: are they valid, how tight are they, and what do they save?"""
    from .._support.canvas import picture_format
    from ..compare.audit import audit_bounds
    from ..compare.audit.text import failures
    from ..compare.reporting.exporting import checked_formats

    limits = {
        "time_limit": seconds(time_limit),
        "oracle_time_limit": seconds(oracle_time_limit, "--oracle-time-limit"),
    }
    if export and not export_format and _names_exports(reading["format"]):
        # --format is the input's, but no input has the name of an export's format.
        export_format, reading["format"] = [reading["format"]], None
    checked_formats(export_format, export)
    if plot:
        picture_format(plot)
    check_outputs(
        {"--csv": csv, "--search-csv": search_csv, "--plot": plot}, [*(inputs or ()), *reading.values()]
    )
    instances = read_all(inputs, **reading) if inputs else []
    note_reading(*instances)

    audit = audit_bounds(
        instances, bound or (), oracle=oracle, samples=samples, seed=seed, search=search, **limits
    )
    say(str(audit))
    for example in audit.counterexamples:
        if example.failure == "invalid":
            saved = example.save(counterexamples)
            fix = [f"--fix={machine}={site}" for site, machine in enumerate(example.prefix) if site]
            say(f"Saved {saved} and {saved.with_suffix('.json').name}. To see the truth:")
            say("  " + shlex.join(["looplayout", "solve", str(saved), *fix]).replace("--fix=", "--fix "))
    exported = (export, partial(audit.export, formats=export_format))
    write_all((csv, audit.write_csv), (search_csv, audit.write_search_csv), (plot, audit.plot), exported)
    if not audit.ok:
        fail(*failures(audit))


def _names_exports(format: str | None) -> bool:
    from ..compare.reporting.exporting import checked_formats

    try:
        return format is not None and bool(checked_formats(format, "."))
    except InputError:
        return False
