"""What changed between two sets of results: what got faster, slower, newly proven or lost."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._support.formatting import count
from ..._support.tables import Cell, Column, Table
from .columns import count_column, ending_cell, exact_cell, filled, number_column, word_column
from .comparison import Comparison
from .conclusions import Finding, digits
from .loading import Ending
from .statistics import speed_ratio

#: A time has changed if it differs by more than this factor, and by more than so many seconds.
FACTOR, LEAST_S = 1.25, 0.001
#: The worst news comes first.
KINDS = ("lost", "slower", "worse layout", "newly proven", "faster", "better layout")
_UNCHANGED = "unchanged"


@dataclass(frozen=True)
class Changes:
    """`runs` has a line for each instance and solver that both have. Old figures are `old_...`."""

    runs: pd.DataFrame
    only_new: int
    only_old: int
    shift: float
    limits_differ: bool

    @property
    def frame(self) -> pd.DataFrame:
        changed = self.runs[self.runs.change != _UNCHANGED].rename(
            columns={"name": "instance", "series": "solver"}
        )
        columns = ["instance", "solver", "change", "old_seconds", "seconds", "old_turnover", "turnover"]
        return changed[columns].reset_index(drop=True)

    @property
    def finding(self) -> Finding:
        question, counts = "What changed?", self.runs.change.value_counts()
        detail = f"Both results have {count(len(self.runs), 'pair')} of an instance and a solver."
        if self.only_new or self.only_old:
            detail += f" Only the new have {self.only_new:,} more, and only the old {self.only_old:,}."
        if self.limits_differ:
            detail += " The time limits differ, which alone can win or lose a proof."
        if self.runs.empty:
            return Finding(question, "Nothing can be compared", detail)
        headline = ", ".join(f"{counts[kind]:,} {kind}" for kind in KINDS if kind in counts)
        return Finding(question, headline or "Nothing", detail, "bad" if "lost" in counts else "plain")

    def tables(self) -> list[Table]:
        return [self._by_solver(), self._by_run()]

    def _by_solver(self) -> Table:
        runs = self.runs
        counts = pd.crosstab(runs.series, runs.change).reindex(
            index=runs.series.unique(), columns=[*KINDS, _UNCHANGED], fill_value=0
        )
        proven = runs[(runs.ending == Ending.PROVEN) & (runs.old_ending == Ending.PROVEN)]
        ratios = [
            speed_ratio(own.seconds.to_numpy(), own.old_seconds.to_numpy(), self.shift).value
            for own in (proven[proven.series == solver] for solver in counts.index)
        ]
        columns = [word_column("Solver", counts.index)]
        columns += [count_column(kind.capitalize(), own) for kind, own in counts.items()]
        columns.append(number_column("Time, new over old", ratios, map(digits, ratios)))
        note = "The ratio is that of the mean times, on the instances that the solver proves in both results."
        return Table("Changes of each solver", filled(columns), "changes-by-solver", note)

    def _by_run(self) -> Table:
        runs = self.runs[self.runs.change != _UNCHANGED]
        styles = {"lost": "bad", "slower": "open", "worse layout": "open"}
        columns = [
            word_column("Instance", runs.name),
            word_column("Solver", runs.series),
            Column("Change", [Cell(kind, style=styles.get(kind, "")) for kind in runs.change], numeric=False),
            Column("Old (s)", list(map(_time, runs.old_ending, runs.old_seconds))),
            Column("New (s)", list(map(_time, runs.ending, runs.seconds))),
        ]
        for head, values in (("Old turnover", runs.old_turnover), ("New turnover", runs.turnover)):
            shown = values.where(runs.change.str.endswith("layout"))
            columns.append(Column(head, list(map(exact_cell, shown))))
        note = (
            f"A proof is faster or slower if its time changed by a factor above {FACTOR:g}, and by more than "
            f"{1000 * LEAST_S:g} ms. A proof is lost if the new run has none in time, for whatever cause. "
            "Where neither has a proof, their best layouts are compared."
        )
        return Table("What changed", filled(columns), "changes", note, keys=2)


def _time(end: int, seconds: float) -> Cell:
    if math.isnan(seconds):
        return ending_cell(end)
    return Cell(("≥ " if end == Ending.LIMIT else "") + digits(seconds), seconds)


def changes(new: Comparison, old: Comparison) -> Changes:
    """Instances are matched by their content, and solvers by their labels."""
    now, before = _pairs(new), _pairs(old)
    # A solver has its threads in its name only where one set of results has it with several numbers.
    threaded = set(now.solver[now.series != now.solver]) | set(before.solver[before.series != before.solver])
    for pairs in (now, before):
        pairs["threads"] = pairs.threads.where(pairs.solver.isin(threaded), 0)
    keys = ["content", "solver", "threads"]
    runs = now.merge(before.drop_duplicates(keys).set_index(keys).add_prefix("old_").reset_index(), on=keys)
    proven, was_proven = runs.ending == Ending.PROVEN, runs.old_ending == Ending.PROVEN
    timed = proven & was_proven & (abs(runs.seconds - runs.old_seconds) > LEAST_S)
    layouts = runs[~proven & ~was_proven].dropna(subset=["turnover", "old_turnover"])
    conditions = [
        was_proven & ~proven,
        timed & (runs.seconds > FACTOR * runs.old_seconds),
        (layouts.turnover > layouts.old_turnover).reindex(runs.index, fill_value=False),
        proven & ~was_proven,
        timed & (runs.old_seconds > FACTOR * runs.seconds),
        (layouts.turnover < layouts.old_turnover).reindex(runs.index, fill_value=False),
    ]
    rank = np.select([own.to_numpy(bool) for own in conditions], range(len(KINDS)), len(KINDS))
    runs["change"] = np.array([*KINDS, _UNCHANGED])[rank]
    order = np.lexsort([-abs(np.log(runs.seconds / runs.old_seconds).fillna(0)), rank])
    matched = len(runs.drop_duplicates(keys))
    only_old = len(before.drop_duplicates(keys)) - matched
    limits_differ = bool((runs.time_limit_s.fillna(0) != runs.old_time_limit_s.fillna(0)).any())
    return Changes(runs.iloc[order], len(now) - len(runs), only_old, new.shift, limits_differ)


def _pairs(comparison: Comparison) -> pd.DataFrame:
    """A line for each instance and solver that has been run, with its best layout."""
    runs = comparison.runs[~comparison.runs.ending.isin([Ending.UNAVAILABLE, Ending.SKIPPED])]
    runs = runs.assign(content=runs.instance_id.mask(runs.instance_id == "", runs.instance))
    best_first = runs.sort_values("turnover", key=lambda own: own.astype(float), kind="stable")
    pairs = best_first.drop_duplicates(["name", "series"]).sort_index()
    places = (
        comparison.times.index.get_indexer(pairs.name),
        comparison.times.columns.get_indexer(pairs.series),
    )
    return pairs[["name", "series", "content", "solver", "threads", "turnover", "time_limit_s"]].assign(
        seconds=comparison.times.to_numpy()[places], ending=comparison.endings.to_numpy()[places]
    )
