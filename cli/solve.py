"""`looplayout solve`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ..compare.results.row import Row
from ..compare.runs.validation import refuted
from ..compare.solving import Interrupted, solve
from ..instances import InputError, Instance, Status, read
from ..instances.formatting import count, number, percent, printable
from ..plant.canvas import check_loop
from ..plant.layout import Layout, check, conveyor_length
from . import answer, options
from .inputs import reading_options
from .outputs import check_outputs, note, say, written

#: A run that ends sooner shows no progress.
_QUIET_S = 0.5


@reading_options
def command(
    reading: dict[str, Any],
    source: answer.Source,
    solver: Annotated[
        str,
        typer.Option("--solver", "-s", metavar="NAME[:key=value,...]", help="See: looplayout solvers."),
    ] = "bnb-dual",
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    memory_limit: options.MemoryLimit = None,
    seed: options.Seed = 0,
    fix: options.Fix = None,
    before: options.Before = None,
    current: answer.Current = None,
    length: answer.Length = None,
    plot: answer.Plot = None,
    csv: answer.Csv = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a proof that `looplayout check` verifies.")
    ] = None,
    as_json: answer.Json = False,
    everything: answer.Everything = False,
) -> None:
    """Find the best layout and prove it. Ctrl-C prints the best so far."""
    seconds, megabytes = options.seconds(time_limit), options.megabytes(memory_limit)
    metres = None if length is None else conveyor_length(length)
    outputs = {"--plot": plot, "--csv": csv, "--certificate": certificate}
    check_outputs(outputs, [source, current, reading.get("quantities")])
    if certificate and certificate.exists() and not certificate.is_file():
        raise InputError(f"{certificate}: a certificate goes in an ordinary file, not a device or a pipe")
    instance = read(source, **reading)
    note(*instance.notes)
    instance = options.with_rules(instance, fix, before)
    today = None if current is None else check(instance, current)
    if plot:
        check_loop(instance, plot)

    interrupted, older = False, _stamp(certificate)
    try:
        with _progress() as show:
            row = solve(
                instance,
                solver,
                time_limit=seconds,
                threads=threads,
                seed=seed,
                memory_limit=megabytes,
                certificate=certificate,
                on_progress=show,
            )
    except Interrupted as interruption:
        row, interrupted = interruption.row, True
    row = _against_today(row, today)

    layout = None
    if row.order:
        layout = check(instance, row.order, current=today.order if today else None, length=metres)
    refused = row.status in (Status.UNAVAILABLE, Status.TOO_LARGE)
    if as_json:
        say(row.to_json(**(answer.answer_keys(layout, everything) if layout else {})))
    elif layout:
        say(answer.answer_text(layout, _standing(row, instance, interrupted), everything))
    elif not refused:
        say(answer.facts_text([("Layout", "none found"), *_standing(row, instance, interrupted)]))
    if refused:
        raise InputError(f"{row.solver} cannot solve {instance.name} ({row.status}): {row.message}")
    if layout:
        written(csv, layout.save)
        written(plot, lambda path: layout.plot(path, caption=_caption(row, instance)))
    elif csv or plot:
        note("With no layout, there is nothing to save or draw.")
    if certificate and _stamp(certificate) not in (None, older):
        note(f"Wrote {certificate}")
    elif certificate:
        cause = row.message if _proven(row) else "no certificate was written, as the layout is not proven"
        note(f"warning: {cause or 'no certificate was written'}" + f"; {certificate} is older" * bool(older))
    raise typer.Exit(130 if interrupted else 1 if row.failed else 0)


def _stamp(path: Path | None) -> tuple[int, int, int] | None:
    """Something that changes when the file is written."""
    status = path.stat() if path and path.exists() else None
    return None if status is None else (status.st_ino, status.st_mtime_ns, status.st_size)


def _against_today(row: Row, today: Layout | None) -> Row:
    """Today's layout is evidence too: no claim may put the optimum above it."""
    if today and not today.broken_rules and row.lower_bound is not None and row.lower_bound > today.turnover:
        claim = f"claims that no layout is under {number(row.lower_bound)}"
        return refuted(row, f"{claim}, but today's costs {number(today.turnover)}")
    return row


def _proven(row: Row) -> bool:
    return row.status == Status.OPTIMAL and not row.contradicted


def _caption(row: Row, instance: Instance) -> str:
    if _proven(row):
        return "proven optimal" + " under the rules" * bool(instance.rules)
    return "not proven optimal" + (f" (gap {percent(row.gap)})" if row.gap and not row.contradicted else "")


def _standing(row: Row, instance: Instance, interrupted: bool) -> answer.Facts:
    """Only a proof that nothing contradicts is called optimal."""
    work = f"{row.seconds:.3f} s" + ("" if row.nodes is None else f", {count(row.nodes, 'node')}")
    if row.contradicted:
        return [("Status", printable(f"WRONG: {row.solver} {row.reason}"))]
    if _proven(row):
        return [
            ("Status", f"optimal{' under the rules' * bool(instance.rules)}, proven by {row.solver} ({work})")
        ]
    timed_out = row.stopped and row.time_limit_s is not None and row.seconds >= 0.9 * row.time_limit_s
    cause = "interrupted" if interrupted else "stopped at the time limit" if timed_out else row.message
    word = row.status if "proven" in cause else f"{row.status}, not proven"
    facts = [("Status", printable(f"{word}: {cause or 'stopped'} ({row.solver}, {work})"))]
    if row.lower_bound is not None:
        gap = "" if row.gap is None else f" (gap {percent(row.gap)})"
        facts.append(("Lower bound", number(row.lower_bound, down=True) + gap))
    return facts


@contextmanager
def _progress() -> Iterator[Callable[[Row], None]]:
    """A terminal gets one line that changes. A log gets a line for news, further and further apart."""
    live, due, last = sys.stderr.isatty(), _QUIET_S, ""

    def show(row: Row) -> None:
        nonlocal due, last
        best = "-" if row.turnover is None else number(row.turnover)
        bound = "-" if row.lower_bound is None else number(row.lower_bound, down=True)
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
