"""`looplayout solve`."""

import math
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .._support import amounts, clock
from .._support.formatting import count, percent, readable, share_text, time_range
from ..compare.answer import Answer
from ..compare.built_in import AUTO
from ..compare.results.naming import fault
from ..compare.results.quality import checked_measure
from ..compare.results.row import Row
from ..compare.runs.protocol import Limits
from ..compare.solving import load_ahead
from ..instances import InputError, read
from ..instances.readers.written_rules import with_rules
from ..plant.advising import check_taken, reply
from ..plant.costing import Costing
from ..plant.documents.json_keys import answer_keys
from ..plant.documents.screen import answer_text, facts_text
from ..plant.inputs.survey import survey
from ..plant.question import Question
from . import advice_options as shared
from . import options
from .advice_files import AdviceFiles
from .outputs import note_reading
from .printing import fail, note, say, say_data
from .reading_options import reading_options
from .signals import INTERRUPTED
from .time_budget import TimeBudget

#: A run that ends sooner shows no progress.
_QUIET_S = 0.5
_UNPROVEN = "no certificate was written, as the layout is not proven"

EXAMPLES = """
looplayout solve article --plot loop.svg
looplayout solve article --current 1,2,3,4,5,6 --max-moves 3 --html advice.html
looplayout solve article --current 1,2,3,4,5,6 --move-cost 100 --unit-cost 0.5 --periods 3
"""


@reading_options
def command(
    reading: dict[str, Any],
    source: shared.Source,
    solver: Annotated[
        str | None,
        typer.Option(
            "--solver",
            "-s",
            metavar="NAME[:key=value,...]",
            help="One that `looplayout solvers` lists, or FILE.py:FUNCTION. Default: auto.",
        ),
    ] = None,
    time_limit: Annotated[
        str | None,
        typer.Option(metavar="T", help="End the whole command within this long: seconds, or 90s, 10m, 2h."),
    ] = None,
    threads: options.Threads = 1,
    memory_limit: options.MemoryLimit = None,
    seed: options.Seed = 0,
    start: Annotated[
        str | None,
        typer.Option(metavar="A,B,C|FILE", help="Begin from this layout. The answer is never worse."),
    ] = None,
    optima: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="List up to N optimal layouts, and say if those are all."),
    ] = None,
    fix: options.Fix = None,
    before: options.Before = None,
    together: options.Together = None,
    current: shared.Current = None,
    max_moves: Annotated[
        int | None,
        typer.Option(min=0, metavar="K", help="Move at most K machines, and show what each move buys."),
    ] = None,
    keep: shared.Keep = None,
    move_cost: shared.MoveCost = None,
    unit_cost: shared.UnitCost = None,
    periods: shared.Periods = None,
    length: shared.Length = None,
    lengths: shared.Lengths = None,
    objective: shared.Objective = "turnover",
    plot: shared.Plot = None,
    arrows: shared.Arrows = None,
    csv: shared.Csv = None,
    xlsx: shared.Xlsx = None,
    html: shared.Html = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a proof that `looplayout check` verifies.")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the search here, and resume it if the file exists."),
    ] = None,
    checkpoint_every: Annotated[
        str | None, typer.Option(metavar="T", help="The time between two saves. Default: 1m.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the proof over this Dask cluster's workers.")
    ] = None,
    measure: options.Measure = "turnover",
    as_json: shared.Json = False,
    everything: shared.Everything = False,
    quiet: options.Quiet = False,
) -> None:
    """Find the best layout and prove it. Ctrl-C prints the best so far."""
    seconds, megabytes = amounts.seconds(time_limit), amounts.megabytes(memory_limit)
    limits = Limits(time_limit=seconds, threads=threads, seed=seed, memory_limit=megabytes)
    every = None
    if checkpoint_every is not None:
        every = amounts.seconds(checkpoint_every, "--checkpoint-every") or math.inf
    long_run = {"checkpoint": checkpoint, "checkpoint_every": every, "scheduler": scheduler}
    forward = checked_measure(measure) == "forward-flow"
    files = AdviceFiles(plot, csv, xlsx, html, arrows)
    inputs = [source, current, start, lengths, move_cost, reading.get("quantities")]
    files.check(inputs, {"--certificate": certificate, "--checkpoint": checkpoint})
    if certificate and certificate.exists() and not certificate.is_file():
        raise InputError(f"{certificate}: a certificate goes in an ordinary file, not a device or a pipe")
    instance = read(source, **reading)
    note_reading(instance)
    floor, costs, _ = survey(
        instance,
        current,
        length=length,
        lengths=lengths,
        keep=shared.kept(instance, keep),
        move_cost=move_cost,
        unit_cost=unit_cost,
        periods=periods,
        add_rules=partial(with_rules, fix=fix, before=before, together=together),
    )
    costing = Costing(objective, costs)  # type: ignore[arg-type]
    question = Question(floor, costing, max_moves, bool(html), optima, bool(certificate))
    files.check_size(floor.instance)
    whole_limit = limits.time_limit
    budget = None if whole_limit is None else TimeBudget(whole_limit, question, files, bool(checkpoint))
    if budget:
        needs_tree = bool(certificate or checkpoint or scheduler)
        compile_s = load_ahead(question.solved, solver or AUTO, limits, needs_tree)
        limits = replace(limits, time_limit=budget.for_search(compile_s))

    older, older_checkpoint = _stamp(certificate), _stamp(checkpoint)
    with _progress() as show:
        row, advice, status, interrupted, estimate, earlier_s = reply(
            question, solver, limits, certificate, show, start, **long_run
        )
    searched = clock.now()
    if as_json:
        keys = answer_keys(advice, everything) if advice else {}
        if estimate:
            keys["estimate"] = estimate._asdict()
        say_data(replace(row, time_limit_s=whole_limit).to_json(**keys))
    check_taken(row)
    if advice and not as_json:
        say(answer_text(advice, everything, forward=forward))
    elif not as_json:
        bound = [] if row.lower_bound is None else [("Lower bound", readable(row.lower_bound, down=True))]
        say(facts_text([("Layout", "none found"), ("Status", status), *bound]))
    files.write(advice)
    if certificate and _stamp(certificate) not in (None, older):
        another = ", which may show another layout that is as good" if current else ""
        note(f"Wrote {certificate}{another}")
    elif certificate:
        cause = _UNPROVEN if row.stopped or row.contradicted else row.message
        stale = f"; {certificate} is older" if older else ""
        note(f"warning: {cause or 'no certificate was written'}{stale}")
    if row.stopped and _stamp(checkpoint) not in (None, older_checkpoint):
        note(f"Saved the search in {checkpoint}. The same command resumes it.")
    if budget:
        budget.warn_if_late(row.seconds - earlier_s, clock.now() - searched)
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    if row.failed:
        fail(fault(row))


def _stamp(path: Path | None) -> tuple[int, int, int] | None:
    """Something that changes when the file is written."""
    status = path.stat() if path and path.exists() else None
    return None if status is None else (status.st_ino, status.st_mtime_ns, status.st_size)


@contextmanager
def _progress() -> Iterator[Callable[[Row], None]]:
    """A terminal gets one line that changes. A log gets a line for news, further and further apart."""
    live, due, last = sys.stderr.isatty(), _QUIET_S, ""

    def show(row: Row) -> None:
        nonlocal due, last
        best = "-" if row.turnover is None else readable(row.turnover)
        bound = "-" if row.lower_bound is None else readable(row.lower_bound, down=True)
        text = f"best {best}  bound {bound}  gap {'-' if row.gap is None else percent(row.gap)}"
        text += f"  {count(row.nodes, 'node')}" if row.nodes else ""
        seconds = row.seconds
        if isinstance(row, Answer):
            seconds -= row.earlier_s
            if row.estimate:
                done, *left = row.estimate
                text += f"  {share_text(done)} done, {time_range(*left)} left"
        if seconds >= due and (live or text != last):
            line = f"{row.seconds:6.1f} s  {text}"
            if live:  # A line that wraps could not be written over.
                line = line[: shutil.get_terminal_size().columns - 1]
            note(f"\r{line}\x1b[K" if live else line, end="" if live else "\n")
            due, last = 0.0 if live else 1.1 * seconds + 1, text

    try:
        yield show
    finally:
        if live and last:
            note("\r\x1b[K", end="")
