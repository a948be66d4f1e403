"""`looplayout solve`."""

import math
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .._support import amounts, clock
from .._support.formatting import readable
from ..compare.built_in import AUTO
from ..compare.results.naming import fault
from ..compare.results.quality import checked_measure
from ..compare.runs.protocol import Limits
from ..compare.solving import load_ahead
from ..instances import InputError
from ..instances.readers.written_rules import with_rules
from ..plant.advising import check_taken, reply
from ..plant.costing import Costing
from ..plant.documents.json_keys import answer_keys
from ..plant.documents.screen import answer_text, facts_text
from ..plant.inputs.costs import Money
from ..plant.inputs.scenarios import read_plant
from ..plant.inputs.survey import survey
from ..plant.inputs.what_if import WhatIf
from ..plant.question import Question
from . import advice_options as shared
from . import options
from .advice_files import AdviceFiles
from .outputs import note_reading
from .printing import fail, note, say, say_data
from .progress import ProgressLine
from .reading_options import reading_options
from .signals import INTERRUPTED
from .time_budget import TimeBudget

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
    floor: shared.FloorFile = None,
    max_moves: Annotated[
        int | None,
        typer.Option(min=0, metavar="K", help="Move at most K machines, and show what each move buys."),
    ] = None,
    keep: shared.Keep = None,
    move_cost: shared.MoveCost = None,
    unit_cost: shared.UnitCost = None,
    periods: shared.Periods = None,
    period: shared.Period = None,
    currency: shared.Currency = None,
    shutdown_cost: shared.ShutdownCost = None,
    discount_rate: shared.DiscountRate = None,
    length: shared.Length = None,
    lengths: shared.Lengths = None,
    objective: shared.Objective = "turnover",
    max_laps: shared.MaxLaps = None,
    scenario: shared.Scenario = None,
    copies: shared.Copies = None,
    rank_copies: shared.RankCopies = False,
    reverse: shared.Reverse = False,
    add: shared.Add = None,
    remove: shared.Remove = None,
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
    inputs = [source, current, floor, start, lengths, move_cost, reading.get("quantities")]
    files.check(inputs, {"--certificate": certificate, "--checkpoint": checkpoint})
    if certificate and certificate.exists() and not certificate.is_file():
        raise InputError(f"{certificate}: a certificate goes in an ordinary file, not a device or a pipe")
    instance, demands = read_plant(source, scenario or (), **reading)
    note_reading(instance)
    surveyed, costs, _ = survey(
        instance,
        current,
        floor_file=floor,
        length=length,
        lengths=lengths,
        keep=shared.kept(instance, keep),
        money=Money(move_cost, unit_cost, periods, shutdown_cost, discount_rate, currency, period),
        add_rules=partial(with_rules, fix=fix, before=before, together=together),
        what_if=WhatIf(max_laps, demands, copies or (), reverse, add or (), remove or ()),
    )
    costing = Costing(objective, costs)  # type: ignore[arg-type]
    curve = bool(html or (costs and (plot or xlsx)))
    question = Question(surveyed, costing, max_moves, curve, optima, bool(certificate), rank_copies)
    question.check_searchable()
    files.check_size(surveyed.instance)
    whole_limit = limits.time_limit
    budget = None if whole_limit is None else TimeBudget(whole_limit, question, files, bool(checkpoint))
    if budget:
        needs_tree = bool(certificate or checkpoint or scheduler)
        compile_s = load_ahead(question.solved, solver or AUTO, limits, needs_tree)
        limits = replace(limits, time_limit=budget.for_search(compile_s))

    older, older_checkpoint = _stamp(certificate), _stamp(checkpoint)
    with closing(ProgressLine()) as progress:
        row, advice, status, interrupted, estimate, earlier_s = reply(
            question, solver, limits, certificate, progress.solver, start, progress.moves, **long_run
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
        another = ", which may show another layout that is as good" if surveyed.today else ""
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
