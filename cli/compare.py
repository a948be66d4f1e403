"""`looplayout compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._support import amounts
from .._support.files import PAGE_EXTENSIONS, check_extension, writable
from ..compare.campaigns.campaign import CampaignInterrupted
from ..compare.campaigns.running import compare
from ..compare.registry import DEFAULT_SOLVERS
from ..compare.results.files import to_rows
from ..compare.results.naming import fault
from ..compare.results.quality import checked_measure
from ..instances import InputError, read_all
from ..instances.readers.written_rules import with_rules
from . import options
from .compare_output import progress, summary
from .outputs import note_reading
from .printing import fail, note, say
from .reading_options import reading_options
from .signals import INTERRUPTED

EXAMPLES = """
looplayout compare article --time-limit 10
looplayout compare routes-12-1 dense-12-1 -s bnb-dual -s dp --repeats 2 --csv runs.csv --html runs.html
"""


@reading_options
def command(
    reading: dict[str, Any],
    inputs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[INPUT]...", help="Files, folders or bundled names. Default: the bundled suite."
        ),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            "--solver",
            "-s",
            metavar="NAME[:key=value,...]",
            help=f"A solver, or FILE.py:FUNCTION; repeat for more. Default: {', '.join(DEFAULT_SOLVERS)}.",
        ),
    ] = None,
    program: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=COMMAND",
            help="Add a program to the race, as in 'mine=./solver {lolib}'. It prints 'order 3 1 2'. "
            "Also filled in: {edges}, {input}, {output}, {time_limit}, {seed} and {threads}.",
        ),
    ] = None,
    exact: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="This PACE-style --program proves the order that it prints."),
    ] = None,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    memory_limit: options.MemoryLimit = None,
    seed: options.Seed = 0,
    start: Annotated[
        str,
        typer.Option(
            metavar="own|same|none",
            help="Start all solvers from the same layout, or from none. Default: some find their own.",
        ),
    ] = "own",
    known: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Values to check against: instance, turnover, status.")
    ] = None,
    certify: Annotated[bool, typer.Option("--certify", help="Have proofs written, and check each.")] = False,
    fix: options.Fix = None,
    before: options.Before = None,
    together: options.Together = None,
    csv: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Save each row as it finishes. An existing file is resumed."),
    ] = None,
    html: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the report, as one page.")] = None,
    logs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write a log of each run, with what it printed.")
    ] = None,
    measure: options.Measure = "turnover",
    repeats: Annotated[
        int, typer.Option(min=1, metavar="N", help="Runs of each, reseeded and renumbered.")
    ] = 1,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    skip_after_timeout: Annotated[
        bool,
        typer.Option(
            "--skip-after-timeout",
            help="A solver skips the larger sizes of a family, once it has timed out on a whole size.",
        ),
    ] = False,
    rerun_timeouts: options.RerunTimeouts = False,
    rerun_errors: options.RerunErrors = False,
    mix: options.Mix = False,
    quiet: options.Quiet = False,
) -> None:
    """Run solvers on the same instances, check every claim, and show who is fastest."""
    seconds, megabytes = amounts.seconds(time_limit), amounts.megabytes(memory_limit)
    shown = checked_measure(measure)
    others = [csv, known, *map(Path, inputs or ())]
    if html and writable(html).resolve() in [path.resolve() for path in others if path]:
        raise InputError(f"{html}: --html would overwrite a file that this command uses")
    if html:
        check_extension(html, *PAGE_EXTENSIONS)
    instances = [
        with_rules(instance, fix, before, together) for instance in read_all(inputs or [], **reading)
    ]
    note_reading(*instances)
    if seconds is None and max(instance.machines for instance in instances) > 25:
        note("There is no --time-limit, and past 25 machines some solvers may never finish.")
    try:
        with progress(shown) as on_progress:
            results = compare(
                instances,
                solver or DEFAULT_SOLVERS,
                programs=program or (),
                exact=exact or (),
                time_limit=seconds,
                threads=threads,
                seed=seed,
                memory_limit=megabytes,
                known=known,
                certify=certify,
                repeats=repeats,
                jobs=jobs,
                scheduler=scheduler,
                csv=csv,
                rerun_timeouts=rerun_timeouts,
                rerun_errors=rerun_errors,
                mix=mix,
                on_progress=on_progress,
                start=start,
                skip_after_timeout=skip_after_timeout,
                logs=logs,
            )
    except CampaignInterrupted as interruption:
        if finished := to_rows(interruption.results):
            say(summary(finished, shown))
        kept = f" The finished rows are in {csv}; the same command resumes." if csv and finished else ""
        note(f"Interrupted.{kept}")
        raise typer.Exit(INTERRUPTED) from None
    rows = to_rows(results)
    say(summary(rows, shown))
    if csv and any(row.crashed for row in rows):
        note("To do the runs that ended in an error again, repeat the command with --rerun-errors.")
    if html:
        from ..compare.reporting import report

        report(results, html=html, measure=shown)
        note(f"Wrote {html}")
    if faults := [fault(row) for row in rows if row.failed]:
        fail(*faults)
