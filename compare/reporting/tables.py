"""The report's tables, as text that each output format then escapes."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import repeat

import pandas as pd

from ..._support.formatting import count, printable, shortened
from ..._support.tables import Cell, Column, Table
from ..results.quality import bound_text, measured, quality_cells
from ..results.row import gap
from .columns import (
    at_least_column,
    count_column,
    ending_cell,
    exact_cell,
    filled,
    number_column,
    signed_column,
    word_column,
)
from .comparison import VIRTUAL_BEST, Comparison
from .conclusions import LEVEL, digits, method, share
from .loading import Ending


def tables(comparison: Comparison) -> list[Table]:
    return [make(comparison) for make in (_problems, _speed, _quality, _unfinished, _instances, _values)]


def _speed(comparison: Comparison) -> Table:
    lines, baseline = comparison.solvers, comparison.baseline
    columns = [word_column("Solver", lines.index), count_column("Proven", lines.proven, "0")]
    if (lines.timed != len(comparison.names)).any():
        reasons = [Ending(end).word for end in comparison.endings[comparison.ranked].min()] + [""]
        cells = [
            Cell(f"{n:,}", n) if n else Cell(why, style="muted")
            for n, why in zip(lines.timed, reasons, strict=True)
        ]
        columns.append(Column("Timed on", cells))
    columns.append(at_least_column("Mean (s)", lines.mean_s, lines.limit))
    common = comparison.common.sum()
    if uneven := lines.timed.max() > common:
        stopped = comparison.limits[comparison.common].notna()[comparison.ranked].any().tolist()
        stopped.append(comparison.best_proof[comparison.common].isna().any())
        columns.append(at_least_column("Common mean (s)", lines.common_mean_s, stopped))
    if baseline:
        signs = [comparison.doubt(solver, baseline) for solver in comparison.ranked]
        intervals = (
            "" if solver == baseline or math.isnan(low) else f"{digits(low)} to {digits(high)}"
            for solver, low, high in zip(lines.index, lines.ratio_low, lines.ratio_high, strict=True)
        )
        columns.append(signed_column("Time ratio", lines.ratio, [*signs, ""]))
        columns.append(number_column(f"{LEVEL} interval", lines.ratio_low, intervals))
    spreads = (
        "" if math.isnan(most) else f"{digits(median)} ({digits(most)})"
        for median, most in zip(lines.spread_median, lines.spread_max, strict=True)
    )
    columns += [
        count_column("Fastest on", lines.fastest_on),
        number_column("Spread", lines.spread_median, spreads),
    ]
    note = method(comparison)
    if uneven:
        note += " Means over different instances do not compare: use the ratio."
        if common:
            note += f" The common mean is over the {count(int(common), 'instance')} that all were timed on."
    return Table("Speed of each solver", filled(columns), "solvers", note, totals=1)


def _quality(comparison: Comparison) -> Table:
    cells = [quality_cells(own) for own in comparison.qualities.values()]
    heads = cells[0] if cells else ()
    columns = [Column(head, [Cell(own[head][1], own[head][0]) for own in cells]) for head in heads]
    note = (
        f"The best known {comparison.measure.replace('-', ' ')} of an instance is the best of all runs and "
        "of the known values. The deviation from it is relative, and a mean over the runs with a layout. "
        "Bests counts the instances on which it was reached. The time to best is when a run first reported "
        "its own best layout, so a solver that reports only at its end has a bound, marked ≤. The primal "
        "integral adds up the relative gap to the best known value until the time limit, counting 1 while "
        "there is no layout: less is better."
    )
    if comparison.runs.repeat.any():
        note += " After ± stands the standard deviation over repeats."
    columns.insert(0, word_column("Solver", comparison.qualities))
    return Table("Quality of each solver's layouts", filled(columns), "quality", note)


def _values(comparison: Comparison) -> Table:
    """Empty where every run reached the best known value."""
    runs, best = comparison.run_qualities, min if comparison.measure == "turnover" else max
    values: dict[str, dict[str, list[Fraction]]] = defaultdict(lambda: defaultdict(list))
    known = {run.name: run.best for run in runs} if any(run.deviation > 0 for run in runs) else {}
    for run in runs if known else ():
        values[run.series][run.name] += [] if run.value is None else [run.value]
    columns = [word_column("Instance", known), Column("Best known", list(map(exact_cell, known.values())))]
    for solver in comparison.qualities:
        found = ((best(values[solver][name], default=None), target) for name, target in known.items())
        cells = [
            exact_cell(value)._replace(style="best" if value == target else "") for value, target in found
        ]
        columns.append(Column(printable(solver), cells))
    measure = comparison.measure.replace("-", " ")
    note = f"Each solver's best {measure} over its repeats, in bold where it is the best known."
    return Table(f"Best {measure} by instance", columns, "values", note)


def _unfinished(comparison: Comparison) -> Table:
    lines = comparison.solvers.drop(VIRTUAL_BEST)
    lines = lines[lines.proven < len(comparison.names)]
    columns = [
        word_column("Solver", lines.index),
        count_column("Timed out", lines.limit),
        number_column("Median gap", lines.gap_median, map(share, lines.gap_median)),
        number_column("Largest gap", lines.gap_max, map(share, lines.gap_max)),
        count_column("Gap unknown", lines.gap_unknown),
    ]
    others = (end for end in Ending if end not in (Ending.PROVEN, Ending.LIMIT))
    columns += [count_column(end.word.capitalize(), lines[end.name.lower()]) for end in others]
    note = (
        "Instances without a proof, by cause. Gaps are in turnover, for the runs that the time limit "
        "stopped. A run with no layout or no bound has an unknown gap."
    )
    return Table("What each solver left unproven", filled(columns), "unfinished", note)


def _problems(comparison: Comparison) -> Table:
    runs = pd.concat([comparison.contradictions, comparison.crashes])
    columns = [
        word_column("Instance", runs.name),
        word_column("Solver", runs.series),
        number_column("Seed", runs.seed, map(str, runs.seed)),
        Column("Finding", [Cell(Ending(end).word, style="bad") for end in runs.ending], numeric=False),
        word_column("Why", runs.reason.mask(runs.reason == "", runs.message)),
    ]
    note = "Wrong: our check refutes the claim. Conflict: it disagrees with a known value. Error: a crash."
    return Table("Contradictions and crashes", columns, "contradictions", note, keys=2)


def _instances(comparison: Comparison) -> Table:
    lines = comparison.instances
    styles = {"contradiction": "bad", "open": "open", "unconfirmed": "muted"}
    measure, totals = comparison.measure, list(map(comparison.total_flows.get, lines.index))
    values, ends = (
        list(map(measured, lines[c], totals, repeat(measure))) for c in ("turnover", "lower_bound")
    )
    ends = [None if proven else end for end, proven in zip(ends, lines.proven, strict=True)]
    bounds = [Cell("") if end is None else Cell(bound_text(end, measure, 12), float(end)) for end in ends]
    sides = (values, ends) if measure == "turnover" else (ends, values)
    gaps = [math.nan if left is None else left for left in map(gap, *sides)]
    columns = [
        word_column("Instance", lines.index),
        count_column("Machines", lines.machines),
        word_column("Rules", (shortened(rules, 80) for rules in lines.rules)),
        Column("Verdict", [Cell(word, style=styles.get(word, "")) for word in lines.verdict], numeric=False),
        Column(measure.replace("-", " ").capitalize(), list(map(exact_cell, values))),
        Column("Bound", bounds),
        number_column("Gap", gaps, map(share, gaps)),
    ]
    best = comparison.best_proof[lines.index].tolist()
    grids = (comparison.endings, comparison.times, comparison.proofs, comparison.repeats, comparison.starved)
    for solver in comparison.ranked:
        figures = (grid[solver][lines.index].tolist() for grid in grids)
        columns.append(Column(printable(solver), list(map(_time, best, *figures))))
    note = (
        f"The best {measure.replace('-', ' ')} found, and each solver's seconds to a proof, "
        "the fastest in bold. "
        "≥ marks a time-out, with the share of repeats that did finish in brackets."
    )
    if comparison.starved.any(axis=None):
        note += " The time of a run that was starved of CPU time is worthless."
    pinned = int((lines.verdict == "contradiction").sum())
    return Table("Results by instance", filled(columns), "instances", note, pinned=pinned)


def _time(best: float, end: int, seconds: float, proofs: float, repeats: float, starved: bool) -> Cell:
    if end == Ending.PROVEN:
        text, style = digits(seconds), "best" if seconds == best else ""
    elif end == Ending.LIMIT:
        text, style = f"≥ {digits(seconds)}", "open"
        if proofs > 0:
            text += f" ({proofs:.0f}/{repeats:.0f})"
    else:
        return ending_cell(end)
    return Cell(f"{text} (starved)", seconds, "bad") if starved else Cell(text, seconds, style)
