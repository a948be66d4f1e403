"""How each solver's time grows with the machines of a family, and where one overtakes another."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._support.tables import Table
from .columns import count_column, filled, number_column, word_column
from .comparison import Comparison
from .conclusions import LEVEL
from .groups import by_instance
from .loading import Ending
from .statistics import Floats, from_log, growth, to_log

_GROWTH = ["family", "solver", "least_machines", "most_machines", "instances", "factor", "factor_low"]
_GROWTH += ["factor_high", "at_zero_s", "node_factor"]
#: A factor this close to 1 needs a third decimal.
_SLIGHT = 0.02
_OVERTAKING = ["family", "solver", "overtakes", "behind_at", "ahead_from"]


class Family(NamedTuple):
    """The instances of a family that has several sizes. Each matrix has a column for each solver."""

    name: str
    sizes: Floats
    #: For each instance: which of the sizes it has, the solvers' times and nodes, and their endings.
    size: np.ndarray
    times: Floats
    nodes: Floats
    endings: np.ndarray

    def per_size(self, values: np.ndarray) -> Floats:
        return np.bincount(self.size, values, len(self.sizes)).astype(float)

    def means(self, times: Floats, shift: float) -> Floats:
        """The shifted geometric mean at each size, which is NaN where there is no time."""
        known = ~np.isnan(times)
        sums, counts = self.per_size(np.where(known, to_log(times, shift), 0)), self.per_size(known)
        return from_log(sums / np.where(counts, counts, np.nan), shift)


def families(comparison: Comparison) -> list[Family]:
    traits = comparison.traits
    grids = comparison.times, by_instance(comparison, "nodes"), comparison.endings
    matrices, machines, found = [grid.to_numpy() for grid in grids], traits.machines.to_numpy(float), []
    for name, lines in traits.groupby("family", sort=False).indices.items():
        sizes, size = np.unique(machines[lines], return_inverse=True)
        if len(sizes) > 1:
            found.append((lines[0], Family(name, sizes, size, *(matrix[lines] for matrix in matrices))))
    return [family for _, family in sorted(found, key=lambda pair: pair[0])]


def fits(comparison: Comparison, growing: list[Family]) -> pd.DataFrame:
    """A line for each family and solver. A size with a time-out hides slow runs, and is left out."""
    lines = []
    for family in growing:
        for k, solver in enumerate(comparison.series):
            proven, raced = family.endings[:, k] == Ending.PROVEN, family.endings[:, k] < Ending.TOO_LARGE
            used = proven & (family.per_size(raced & ~proven) == 0)[family.size]
            machines, nodes = family.sizes[family.size[used]], family.nodes[used, k]
            if len(machines) and machines.min() < machines.max():
                span = int(machines.min()), int(machines.max()), len(machines)
                node_factor = _node_factor(machines, nodes)
                lines.append(
                    [family.name, solver, *span, *growth(machines, family.times[used, k]), node_factor]
                )
    return pd.DataFrame(lines, columns=_GROWTH)


def _node_factor(machines: Floats, nodes: Floats) -> float:
    """An instance that needed no search may have no count, and a count of 0 stands for the root."""
    counted = ~np.isnan(nodes)
    if len(set(machines[counted])) < 2:
        return math.nan
    return growth(machines[counted], np.maximum(nodes[counted], 1)).factor


def overtakings(comparison: Comparison, growing: list[Family]) -> pd.DataFrame:
    """A line for each family and pair of solvers whose lead changes hands, at the last such change."""
    lines = []
    for family in growing:
        for a, b in combinations(range(len(comparison.series)), 2):
            leads = list(_leads(family, a, b, comparison.shift))
            behind = [size for size, leader in leads if leader != leads[-1][1]]
            if behind:
                ahead = next(size for size, _ in leads if size > behind[-1])
                winner, loser = (a, b) if leads[-1][1] == a else (b, a)
                lines.append(
                    [family.name, comparison.series[winner], comparison.series[loser], behind[-1], ahead]
                )
    return pd.DataFrame(lines, columns=_OVERTAKING)


def _leads(family: Family, a: int, b: int, shift: float) -> Iterator[tuple[int, int]]:
    """Each size with the faster of two solvers. A mean that holds a time-out never leads."""
    both = ~np.isnan(family.times[:, a] + family.times[:, b])
    means = {k: family.means(np.where(both, family.times[:, k], np.nan), shift) for k in (a, b)}
    stopped = {k: family.per_size(both & (family.endings[:, k] == Ending.LIMIT)) for k in (a, b)}
    for place, size in enumerate(family.sizes.tolist()):
        for one, other in ((a, b), (b, a)):
            if means[one][place] < means[other][place] and not stopped[one][place]:
                yield int(size), one


def growth_table(lines: pd.DataFrame) -> Table:
    decimals = 2 if (abs(lines.factor - 1) >= _SLIGHT).all() else 3

    def text(factor: float) -> str:
        return "" if math.isnan(factor) else f"{factor:.{decimals}f}"

    spans = (
        f"{least} to {most}" for least, most in zip(lines.least_machines, lines.most_machines, strict=True)
    )
    intervals = (
        "" if math.isnan(low) else f"{text(low)} to {text(high)}"
        for low, high in zip(lines.factor_low, lines.factor_high, strict=True)
    )
    columns = [
        word_column("Family", lines.family),
        word_column("Solver", lines.solver),
        number_column("Machines", lines.least_machines, spans),
        number_column("Time factor", lines.factor, map(text, lines.factor)),
        number_column(f"{LEVEL} interval", lines.factor_low, intervals),
        number_column("Node factor", lines.node_factor, map(text, lines.node_factor)),
    ]
    note = (
        "One more machine multiplies the time, and the nodes, by this factor. It is fitted to their "
        "logarithms by least squares, over the sizes at which the solver proved every instance that it was "
        "run on. It says nothing of other sizes, and the fixed cost of a run lowers it where "
        "the sizes are small."
    )
    return Table("Growth per machine", filled(columns), "growth", note, keys=2, data=lines)


def overtaking_table(lines: pd.DataFrame) -> Table:
    columns = [
        word_column("Family", lines.family),
        word_column("Solver", lines.solver),
        word_column("Overtakes", lines.overtakes),
        count_column("Behind at", lines.behind_at),
        count_column("Ahead from", lines.ahead_from),
    ]
    note = (
        "The last number of machines at which the solver has the higher mean time, and the first from which "
        "it always has the lower, among the sizes that were run. A size is passed over if the lower mean "
        "holds a time-out."
    )
    return Table("Where one solver overtakes another", columns, "overtaking", note, keys=3)
