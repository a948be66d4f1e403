"""`looplayout solve`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ..compare.advising import Question, check_taken, reply
from ..compare.results.row import Row
from ..compare.runs.protocol import Limits
from ..instances import InputError, Status, read
from ..instances.formatting import count, percent, readable
from . import answer, options
from .advice_files import AdviceFiles
from .inputs import reading_options
from .outputs import note, say

#: A run that ends sooner shows no progress.
_QUIET_S = 0.5
_UNPROVEN = "no certificate was written, as the layout is not proven"


@reading_options
def command(
    reading: dict[str, Any],
    source: answer.Source,
    solver: Annotated[
        str | None,
        typer.Option(
            "--solver",
            "-s",
            metavar="NAME[:key=value,...]",
            help="See: looplayout solvers. Default: bnb-dual, or one that takes the rules given.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    memory_limit: options.MemoryLimit = None,
    seed: options.Seed = 0,
    fix: options.Fix = None,
    before: options.Before = None,
    together: options.Together = None,
    current: answer.Current = None,
    max_moves: Annotated[
        int | None,
        typer.Option(min=0, metavar="K", help="Move at most K machines, and show what each move buys."),
    ] = None,
    length: answer.Length = None,
    lengths: answer.Lengths = None,
    objective: answer.Objective = "turnover",
    plot: answer.Plot = None,
    arrows: answer.Arrows = None,
    csv: answer.Csv = None,
    xlsx: answer.Xlsx = None,
    html: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Save one page to show or print, which opens offline.")
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a proof that `looplayout check` verifies.")
    ] = None,
    as_json: answer.Json = False,
    everything: answer.Everything = False,
) -> None:
    """Find the best layout and prove it. Ctrl-C prints the best so far."""
    seconds, megabytes = options.seconds(time_limit), options.megabytes(memory_limit)
    limits = Limits(time_limit=seconds, threads=threads, seed=seed, memory_limit=megabytes)
    files = AdviceFiles(plot, csv, xlsx, html, arrows)
    files.check([source, current, lengths, reading.get("quantities")], certificate)
    if certificate and certificate.exists() and not certificate.is_file():
        raise InputError(f"{certificate}: a certificate goes in an ordinary file, not a device or a pipe")
    if certificate and max_moves is not None:
        raise InputError("a certificate proves the best layout of all, so it cannot go with --max-moves")
    instance = read(source, **reading)
    note(*instance.notes)
    instance = options.with_rules(instance, fix, before, together)
    question = Question.parse(instance, current, length, lengths, objective, max_moves)
    files.check_size(instance)

    older = _stamp(certificate)
    with _progress() as show:
        row, advice, status, interrupted = reply(question, solver, limits, bool(html), certificate, show)
    if as_json:
        say(row.to_json(**(answer.answer_keys(advice, everything) if advice else {})))
    check_taken(row)
    if advice and not as_json:
        say(answer.answer_text(advice, everything))
    elif not as_json:
        bound = [] if row.lower_bound is None else [("Lower bound", readable(row.lower_bound, down=True))]
        say(answer.facts_text([("Layout", "none found"), ("Status", status), *bound]))
    files.write(advice)
    if certificate and _stamp(certificate) not in (None, older):
        note(f"Wrote {certificate}" + ", which may show another layout that is as good" * bool(current))
    elif certificate:
        cause = row.message if row.status == Status.OPTIMAL and not row.contradicted else _UNPROVEN
        note(f"warning: {cause or 'no certificate was written'}" + f"; {certificate} is older" * bool(older))
    raise typer.Exit(130 if interrupted else 1 if row.failed else 0)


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
        if row.seconds >= due and (live or text != last):
            line = f"{row.seconds:6.1f} s  {text}"
            print(f"\r{line}\x1b[K" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)
            due, last = 0.0 if live else 1.1 * row.seconds + 1, text

    try:
        yield show
    finally:
        if live and last:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
