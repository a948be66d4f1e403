"""The cycle-covering model in HiGHS: a variable for each arc, which is 1 when the arc runs backward."""

from collections.abc import Iterable
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from ..guards import check_size, need
from ..run import Search
from .highs import set_up_highs

MAX_ARCS = 1_000_000
#: Separation stops looking once it has this many cycles.
ROUND = 5_000

Cycle = tuple[int, ...]


class ArcModel:
    def __init__(self, search: Search) -> None:
        self.search, problem = search, search.problem
        self.tails, self.heads = map(np.ascontiguousarray, np.nonzero(problem.arcs()))
        self.arcs = len(self.tails)
        check_size("the cycle model", self.arcs, MAX_ARCS, "arcs")
        self.rng = np.random.default_rng(search.run.seed)
        self._known: set[Cycle] = set()
        self._columns = np.arange(self.arcs, dtype=np.int32)
        self.highs = need("highspy").Highs()
        set_up_highs(self.highs, search.run)
        self.highs.setOptionValue("presolve", "off")
        self.highs.addVars(self.arcs, np.zeros(self.arcs), np.ones(self.arcs))
        costs = problem.weights[self.tails, self.heads].astype(float)
        self.highs.changeColsCost(self.arcs, self._columns, costs)
        if problem.before or problem.fixed:
            self._add_rules()

    def _add_rules(self) -> None:
        problem = self.search.problem
        column = np.zeros(problem.weights.shape, dtype=int)
        column[self.tails, self.heads] = self._columns
        for a, b in problem.before:
            self.highs.changeColBounds(int(column[a, b]), 0, 0)
        # A fixed machine has two arcs with each other one. One runs backward, and those give its site.
        for machine, site in problem.fixed:
            others = [m for m in range(problem.size) if m != machine]
            self._add_rows([(column[machine, m], column[m, machine]) for m in others], 1, 1)
            self._add_rows([tuple(column[machine, others])], site, site)

    def _add_rows(self, rows: list[Cycle], least: float, most: float) -> None:
        starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
        columns = np.fromiter(chain.from_iterable(rows), np.int32)
        lower, upper = np.full(len(rows), least, float), np.full(len(rows), most, float)
        self.highs.addRows(len(rows), lower, upper, len(columns), starts, columns, np.ones(len(columns)))

    def cycles(self, backward: NDArray[np.float64]) -> list[Cycle]:
        """Cycles that have less than one arc running backward."""
        from ..separation import VIOLATION, short_cycles

        roots = self.rng.permutation(self.search.problem.size)
        found = short_cycles(self.tails, self.heads, backward.clip(0, 1), roots, 1 - VIOLATION, ROUND)
        ends = np.cumsum(np.bincount(found[:, 0])).tolist()
        arcs = (np.sort(found[:, 0] * self.arcs + found[:, 1]) % self.arcs).tolist()
        return [tuple(arcs[start:end]) for start, end in pairwise([0, *ends])]

    def add(self, cycles: Iterable[Cycle]) -> bool:
        """Add the cycles that are new, and say if there were any."""
        new = [cycle for cycle in dict.fromkeys(cycles) if cycle not in self._known]
        if new:
            self._known.update(new)
            self._add_rows(new, 1, np.inf)
        return bool(new)

    def forward(self, backward: NDArray[np.float64]) -> NDArray[np.float64]:
        """The matrix of how far each arc runs forward."""
        matrix = np.zeros(self.search.problem.weights.shape)
        matrix[self.tails, self.heads] = 1 - backward.clip(0, 1)
        return matrix

    def fix_by_reduced_cost(self) -> None:
        """Fix the arcs that the solved relaxation shows cannot turn in a layout as good as the best."""
        reduced = np.array(self.highs.getSolution().col_dual)
        room = self.search.cost - self.highs.getObjectiveValue() + 0.5
        fixed = self._columns[abs(reduced) > room]
        values = np.round(self.highs.getSolution().col_value)[fixed]
        self.highs.changeColsBounds(len(fixed), fixed, values, values)

    def make_integer(self) -> None:
        self.highs.setOptionValue("presolve", "choose")
        # HiGHS's heuristics know only the cycles so far, and mostly find what is no layout.
        self.highs.setOptionValue("mip_heuristic_effort", 0.0)
        for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
            self.highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        self.highs.changeColsIntegrality(self.arcs, self._columns, np.ones(self.arcs, dtype=np.uint8))

    def start_from_best(self) -> None:
        if self.search.order is not None:
            site = np.argsort(self.search.order)
            self.highs.setSolution(
                self.arcs, self._columns, (site[self.tails] > site[self.heads]).astype(float)
            )
