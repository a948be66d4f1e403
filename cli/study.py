"""`looplayout study`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .compare_output import progress
from .printing import fail, note, say_signs
from .signals import INTERRUPTED

EXAMPLES = """
looplayout study article --dry-run
looplayout study article -o article-study
"""


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE.toml", help="A study file, or article for the bundled one.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="The folder of the results. An existing one is resumed."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the file, count the runs, and give their longest time.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    rerun_timeouts: options.RerunTimeouts = False,
    rerun_errors: options.RerunErrors = False,
    mix: options.Mix = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a whole study from one file: the instances, the race, the audit, and the tables of a paper."""
    from ..compare.studies.running import study

    try:
        with progress() as on_progress:
            done = study(
                file,
                output,
                dry_run=dry_run,
                jobs=jobs,
                scheduler=scheduler,
                rerun_timeouts=rerun_timeouts,
                rerun_errors=rerun_errors,
                mix=mix,
                on_progress=on_progress,
            )
    except KeyboardInterrupt:
        note("Interrupted. The same command resumes, and keeps the runs that have finished.")
        raise typer.Exit(INTERRUPTED) from None
    say_signs(done.summary)
    for warning in done.report.warnings if done.report else ():
        note(f"warning: {warning}")
    if output and done.report:
        note(f"Wrote {output / 'results.csv'}, {output / 'report.html'} and {output / 'paper'}")
    elif output and done.audit:
        note(f"Wrote {output / 'bounds.txt'} and {output / 'paper'}")
    if output and done.audit and any(example.failure == "invalid" for example in done.audit.counterexamples):
        note(f"{output / 'bounds.txt'} shows the counterexamples, which are in {output / 'counterexamples'}")
    if done.faults:
        fail(*done.faults)
