"""The central table of a paper: a line for each group of instances, and a column for each solver."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._support.formatting import printable
from ..._support.tables import Cell, Column, Table
from .columns import count_column, ending_cell
from .comparison import Comparison
from .conclusions import digits, share
from .loading import Ending
from .statistics import from_log, to_log

#: A search may have no node at all.
NODE_SHIFT = 1.0
#: A sentence of the small print that is not true of a terminal.
BOLD = " The least time of a line is bold."
_TITLES = {
    "time": "Seconds to a proof",
    "nodes": "Nodes",
    "root-gap": "Gap at the root",
    "gap": "Gap at the end",
    "memory": "Peak memory in MB",
}
_METHODS = {
    "time": "the shifted geometric mean time, with a shift of {shift:g} s",
    "nodes": "the geometric mean of the nodes, shifted by 1. Each solver counts nodes in its own way",
    "root-gap": "the mean of (best turnover - root bound) / best turnover, where the best is that of any run",
    "gap": "the mean of (turnover - lower bound) / turnover, from the solver's own layout and bound",
    "memory": "the most memory that any run held, with its interpreter",
}


def by_instance(comparison: Comparison, metric: str) -> pd.DataFrame:
    """The metric, with a line an instance and a column a solver. Runs that failed have none."""
    if metric == "time":
        return comparison.times
    runs = comparison.runs
    sound = runs.ending.between(Ending.NO_PROOF, Ending.PROVEN)
    if metric == "memory":
        values = runs.peak_mb.where(sound | (runs.ending == Ending.MEMORY))
    elif metric == "root-gap":
        values = _root_gaps(runs).where(sound)
    else:
        values = runs[metric].where(sound)
    return comparison.grid(_summed(values, [runs.name, runs.series], metric, comparison.shift))


def _root_gaps(runs: pd.DataFrame) -> pd.Series:
    found = runs.turnover.astype(float)
    best = np.fmin(found, runs.known_turnover).groupby(runs.name).transform("min")
    size = np.maximum(abs(best), abs(runs.root_bound))
    return (best - runs.root_bound) / size.mask(size == 0, 1)


def _summed(values: Any, keys: Any, metric: str, shift: float) -> Any:
    """One figure for each group of the values."""
    if metric == "memory":
        return values.groupby(keys, sort=False).max()
    if metric in ("gap", "root-gap"):
        return values.groupby(keys, sort=False).mean()
    shift = shift if metric == "time" else NODE_SHIFT
    logs: Any = to_log(values, shift)
    return from_log(logs.groupby(keys, sort=False).mean(), shift)


class Groups:
    """Each frame has a line for each group, and but for `keys` a column for each solver."""

    def __init__(self, comparison: Comparison, by: Sequence[str]) -> None:
        self.comparison, self.by = comparison, list(by)
        traits = comparison.traits[self.by]
        # Words keep the order in which the results have them, and numbers rise.
        ranks = [
            own.rank(method="dense", na_option="top")
            if pd.api.types.is_numeric_dtype(own)
            else pd.factorize(own)[0]
            for _, own in traits.items()
        ]
        _, first, self._line = np.unique(
            np.array(ranks, float).T, axis=0, return_index=True, return_inverse=True
        )
        self._line = self._line.ravel()
        self.keys, self.sizes = traits.iloc[first].reset_index(drop=True), np.bincount(self._line)
        endings = comparison.endings
        self.proven = (endings == Ending.PROVEN).groupby(self._line).sum()
        self.timed_out = (endings == Ending.LIMIT).groupby(self._line).sum()

    def values(self, metric: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The metric, and the number of instances that it is drawn from."""
        values = by_instance(self.comparison, metric)
        summed = _summed(values, self._line, metric, self.comparison.shift).sort_index()
        return summed, values.groupby(self._line).count()

    def frame(self, metric: str) -> pd.DataFrame:
        return self._frame(self.values(metric)[0])

    def _frame(self, values: pd.DataFrame) -> pd.DataFrame:
        parts = [
            values,
            pd.Series(self.sizes, name="instances"),
            self.proven.add_suffix(" proven"),
            self.timed_out.add_suffix(" timed out"),
        ]
        return (
            pd.concat(parts, axis=1)
            .set_index([own for _, own in self.keys.items()])
            .rename_axis(columns=None)
        )

    def table(self, metric: str) -> Table:
        values, counts = self.values(metric)
        whole = counts.eq(self.sizes, axis=0)
        least = values.where(whole).min(axis=1) if metric == "time" else pd.Series(np.nan, values.index)
        least = least.mask(values.where(whole & (self.timed_out > 0)).min(axis=1) <= least)
        endings = self.comparison.endings.groupby(self._line).min()
        columns = [*map(self._key_column, self.by), count_column("Instances", pd.Series(self.sizes))]
        for solver in self.comparison.series:
            figures = (
                frame[solver].tolist() for frame in (values, whole, self.proven, self.timed_out, endings)
            )
            cells = [_cell(metric, best, *own) for best, *own in zip(least.tolist(), *figures, strict=True)]
            columns.append(Column(printable(solver), cells))
        note = f"Each figure is {_METHODS[metric].format(shift=self.comparison.shift)}."
        note += " In brackets is the number of instances proven in time."
        if metric == "time":
            note += BOLD
        if self.timed_out.any(axis=None):
            if metric in ("gap", "root-gap"):
                note += " † marks a group with a time-out."
            else:
                note += " ≥ marks a group with a time-out, which counts with what it had used at the limit."
        if (~whole & values.notna()).any(axis=None):
            note += " * marks a figure that only some of the group's instances have."
        if (values.isna() & endings.isin(_RACED)).any(axis=None):
            note += " A dash stands where the solver gives no such figure."
        title = f"{_TITLES[metric]}, by {' and '.join(self.by)}"
        data = self._frame(values).reset_index()
        return Table(title, columns, f"grouped-{metric}", note, keys=len(self.by), data=data)

    def _key_column(self, name: str) -> Column:
        keys = self.keys[name]
        if not pd.api.types.is_numeric_dtype(keys):
            return Column(name.capitalize(), [Cell(printable(key)) for key in keys], numeric=False)
        return Column(
            name.capitalize(), [Cell("") if pd.isna(key) else Cell(f"{key:.15g}", key) for key in keys]
        )


_RACED = (Ending.NO_PROOF, Ending.LIMIT, Ending.PROVEN)


def _cell(metric: str, best: float, value: float, whole: bool, proven: int, timed_out: int, end: int) -> Cell:
    if np.isnan(value) and (end not in _RACED or (metric == "time" and end == Ending.NO_PROOF)):
        return ending_cell(end)
    is_share = metric in ("gap", "root-gap")
    marks = "" if whole or np.isnan(value) else "*"
    if timed_out:
        marks += "†" if is_share else "≥"
    if np.isnan(value):
        text = "-"
    elif is_share:
        text = share(value)
    else:
        text = digits(value) if metric == "time" else f"{value:,.0f}"
    style = "bad" if end <= Ending.ERROR else "open" if timed_out else "best" if value == best else ""
    return Cell(f"{marks} {text} ({proven:,})".lstrip(), value, style)
