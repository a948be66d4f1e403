"""What `compare` shows: progress on stderr, and then the table and the verdict."""

import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from .._support.formatting import count, listed, number, printable
from .._support.terminal import paragraph, table
from ..compare.results.naming import rules_in_words, some, told_apart, unequal_starts
from ..compare.results.quality import (
    Measure,
    bound_text,
    measured,
    quality_cells,
    run_qualities,
    solver_qualities,
    total_flow,
)
from ..compare.results.row import STARVED, Row, Verdict, gap
from ..instances import Status
from . import printing
from .printing import note

#: Longer layouts are left to the CSV.
_ORDER_WIDTH = 40


@contextmanager
def progress(measure: Measure = "turnover") -> Iterator[Callable[[int, int, Row | None], None]]:
    """One line a finished run, above a bar where stderr is a terminal."""
    bar = Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        refresh_per_second=1,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("runs")

    def show(done: int, total: int, row: Row | None) -> None:
        with suppress(OSError):  # The terminal may have gone.
            bar.update(task, completed=done, total=total, refresh=bar.live.is_started)
        if row:
            value = row.turnover if measure == "turnover" else row.forward_flow
            said = " ".join(filter(None, [row.status, "" if value is None else number(value)]))
            said += "" if row.solve_s is None else f" in {_time(row.seconds)} s"
            said += " (starved)" if row.starved else ""
            said += f", {row.verdict}: {row.reason}" if row.contradicted else ""
            note(printable(f"[{done}/{total}] {row.instance}, {row.solver}: {said}"))
        elif sys.stderr.isatty() and not printing.quiet:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            with suppress(OSError):
                bar.stop()


def summary(rows: Sequence[Row], measure: Measure = "turnover") -> str:
    instances: dict[str, list[Row]] = defaultdict(list)
    for name, row in zip(told_apart((row.instance for row in rows), rows), rows, strict=True):
        instances[name].append(replace(row, instance=name))
    ranks = {solver: rank for rank, solver in enumerate(dict.fromkeys(row.solver for row in rows))}
    groups = [sorted(group, key=lambda row: (ranks[row.solver], row.repeat)) for group in instances.values()]
    rows = [row for group in groups for row in group]
    totals = _totals(rows) if len(rows) > len(ranks) else []
    parts = [
        _runs(groups, measure),
        totals,
        _qualities(rows, measure),
        _rules(rows) + _remarks(rows),
        paragraph(unequal_starts((row.solver, row.start) for row in rows)),
        [_verdict(groups)],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _time(seconds: float) -> str:
    return f"{seconds:.{5 if seconds < 0.01 else 3 if seconds < 10 else 1}f}"


def _qualities(rows: Sequence[Row], measure: Measure) -> list[str]:
    """Where every run has a proof, the times say it all."""
    runs = run_qualities(rows, [row.instance for row in rows], [row.solver for row in rows], measure)
    if not any(row.stopped for row in rows) or not runs:
        return []
    cells = {solver: quality_cells(own) for solver, own in solver_qualities(runs).items()}
    heads = [head for head in next(iter(cells.values())) if any(own[head][1] for own in cells.values())]
    lines = [[solver, *(own[head][1] for head in heads)] for solver, own in cells.items()]
    title = f"Against the best known {measure.replace('-', ' ')}:"
    return [title, *table([["solver", *map(str.lower, heads)], *lines])]


def _runs(groups: Sequence[Sequence[Row]], measure: Measure) -> list[str]:
    """A column is left out if it has nothing to say."""
    repeats = any(row.repeat for group in groups for row in group)
    totals = map(total_flow, groups)
    shown = [
        _cells(row, total, measure) for group, total in zip(groups, totals, strict=True) for row in group
    ]
    columns = [
        name for name in shown[0] if any(cells[name] for cells in shown) and (name != "seed" or repeats)
    ]
    align = "".join(
        "<" if name in ("instance", "solver", "status", "verdict", "order") else ">" for name in columns
    )
    keys = [k for k, name in enumerate(columns) if name in ("instance", "solver", "seed")]
    return table([columns, *([cells[name] for name in columns] for cells in shown)], align, keys)


def _cells(row: Row, total: Fraction | None, measure: Measure) -> dict[str, str]:
    order = listed(row.order or ())
    value, bound = (measured(figure, total, measure) for figure in (row.turnover, row.lower_bound))
    left = row.gap if measure == "turnover" else gap(bound, value)
    return {
        "instance": row.instance,
        "machines": str(row.machines),
        "solver": row.solver,
        "seed": str(row.seed),
        "status": row.status,
        "verdict": row.verdict,
        measure.replace("-", " "): "" if value is None else number(value),
        "bound": "" if bound in (None, value) else bound_text(bound or Fraction(), measure),
        "gap": "" if not left else "<0.01%" if 0 < left < 1e-4 else f"{left:.2%}",
        "seconds": "" if row.solve_s is None else _time(row.seconds),
        "order": order if len(order) <= _ORDER_WIDTH else "",
    }


def _totals(rows: Sequence[Row]) -> list[str]:
    """The last column adds up only the runs that every solver proved: there, giving up wins nothing."""
    runs: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        runs[row.solver].append(row)
    proofs = {
        solver: {(r.instance_id, r.instance, r.repeat): r.seconds for r in own if _proven(r)}
        for solver, own in runs.items()
    }
    solved = [set(times) for times in proofs.values() if times]
    common = set.intersection(*solved) if solved else set()
    alike = bool(common) and any(len(own) > len(common) for own in runs.values())
    lines = [["solver", "proven", "seconds in all", f"on the {len(common)} proven by each" if alike else ""]]
    for solver, times in proofs.items():
        own = runs[solver]
        spent = (
            _time(sum(row.seconds for row in own)) if times or any(r.stopped or r.late for r in own) else ""
        )
        shared = _time(sum(times[run] for run in common)) if times and alike else ""
        lines.append([solver, f"{len(times)} of {len(own)}", spent, shared])
    return table(lines)


def _proven(row: Row) -> bool:
    return row.status == Status.OPTIMAL and not row.contradicted and not row.late


def _rules(rows: Sequence[Row]) -> list[str]:
    ruled = defaultdict(list)
    for row in rows:
        ruled[rules_in_words(row)].append(row.instance)
    return [printable(f"rules of {some(names)}: {rules}") for rules, names in ruled.items() if rules]


def _remarks(rows: Sequence[Row]) -> list[str]:
    """Every message, once for all the instances that share it."""
    places: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for row in rows:
        if row.starved:
            places["starved", row.solver, f"it {STARVED}"].append(row.instance)
        if row.contradicted:
            places[row.verdict.upper(), row.solver, row.reason].append(row.instance)
        elif row.late:
            places[
                "late", row.solver, "its proof ended after the time limit, and ranks as a time-out"
            ].append(row.instance)
        elif row.verdict == Verdict.UNCONFIRMED and row.reason:
            places[row.verdict, row.solver, row.reason].append(row.instance)
        elif row.message:
            places[row.status, row.solver, row.message].append(row.instance)
    return [
        printable(f"{kind}: {solver} on {some(names)}: {text}")
        for (kind, solver, text), names in sorted(places.items(), key=lambda item: item[0][0].isupper())
    ]


def _verdict(groups: Sequence[Sequence[Row]]) -> str:
    rows = [row for group in groups for row in group]
    crashed = [row.solver for row in rows if row.crashed]
    failures = f" {count(len(crashed), 'run')} ended in an error ({some(crashed)})." if crashed else ""
    if bad := [row for row in rows if row.contradicted]:
        where = f"{some([row.solver for row in bad])} on {some([row.instance for row in bad])}"
        return printable(
            f"DISAGREEMENT: {len(bad)} of {count(len(rows), 'run')} contradicted: {where}.{failures}"
        )
    ranking = (Verdict.CONFIRMED, Verdict.UNCONFIRMED, Verdict.OPEN)
    best = Counter(min((row.verdict for row in group), key=ranking.index) for group in groups)
    words = ("confirmed", "proven by one solver alone", "open")
    tally = ", ".join(
        f"{best[verdict]} {word}" for verdict, word in zip(ranking, words, strict=True) if best[verdict]
    )
    opening = "All agree" if best[Verdict.CONFIRMED] and not crashed else "No contradiction"
    return printable(f"{opening}. {count(len(groups), 'instance')}: {tally}.{failures}")
