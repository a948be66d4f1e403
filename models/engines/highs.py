"""HiGHS: how it is set up and read, whichever model it holds."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..core.incumbent import BlockSearch
from ..core.preconditions import need
from ..core.time_limit import Clock, check_ending
from ..formulations.cycles import Cycles
from ..formulations.lazy import Values
from .base import Callbacks, MilpJob

#: On the textbook model these cost more time than they save.
_UNHELPFUL = {"presolve": "off", "mip_detect_symmetry": False, "mip_heuristic_run_feasibility_jump": False}


def highs_version() -> str:
    return f"HiGHS {need('highspy').Highs().version()}"


def set_up_highs(highs: Any, run: Clock) -> None:
    # HiGHS keeps one pool of threads for the process, and refuses to run with another number.
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", run.settings.threads)
    highs.setOptionValue("random_seed", run.seed)
    highs.setOptionValue("mip_rel_gap", 0.0)


def run_highs_mip(highs: Any, search: BlockSearch, take: Callable[[Any], None], constant: float = 0) -> None:
    """Solve until the search is closed or HiGHS is done. `take` gets the columns of each better solution.

    The bound that HiGHS gives once its time limit has cut it short can be above the optimum, and is not used.
    """

    def check(event: Any) -> None:
        if not search.run.late:
            search.prove(event.data_out.mip_dual_bound + constant)
            if event.data_out.mip_node_count:
                search.leave_root()
        event.interrupt(search.closed or bool(callbacks.raised))

    highs.setOptionValue("time_limit", search.run.left())
    highs.cbMipImprovingSolution.subscribe(lambda event: take(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(check)
    with Callbacks() as callbacks:
        highs.run()
    highs.clearCallbacks()
    info, solution = highs.getInfo(), highs.getSolution()
    search.run.count(info.mip_node_count)
    if solution.value_valid:
        take(solution.col_value)
    if info.valid and highs.getModelStatus().name == "kOptimal":
        search.prove(info.mip_dual_bound + constant)
    if not search.closed:
        check_highs_ending(highs)


def check_highs_ending(highs: Any) -> None:
    status = highs.getModelStatus().name
    check_ending("HiGHS", status, finished=["kOptimal"], time=["kTimeLimit"], memory=["kMemoryLimit"])


class Highs:
    def __init__(self) -> None:
        need("highspy")

    def version(self) -> str:
        return highs_version()

    def solve(self, job: MilpJob) -> None:
        with job.run.building():
            solver = need("pulp").HiGHS(msg=False)
            if hasattr(solver, "createAndConfigureSolver"):  # PuLP 3
                solver.createAndConfigureSolver(job.lp)
            solver.buildSolverModel(job.lp)
        highs = job.lp.solverModel
        set_up_highs(highs, job.run)
        for option, value in {} if job.stock else _UNHELPFUL.items():
            highs.setOptionValue(option, value)
        if start := job.start():
            highs.setSolution(len(start), np.fromiter(start, np.int32), np.fromiter(start.values(), float))
        run_highs_mip(highs, job.search, job.offer, job.encoding.constant)


class HighsCycles:
    """The cycle model in HiGHS, which has no callback for rows, and so gets them between its runs."""

    def __init__(self, model: Cycles) -> None:
        self.model, self.search, self.arcs = model, model.search, len(model.costs)
        self._known: set[Sequence[int]] = set()
        self._columns = np.arange(self.arcs, dtype=np.int32)
        self.highs = need("highspy").Highs()
        set_up_highs(self.highs, self.search.run)
        self.highs.setOptionValue("presolve", "off")
        # Among heavy flows the usual tolerance is finer than a double, and HiGHS then ends in doubt.
        self.highs.setOptionValue("dual_feasibility_tolerance", max(1e-7, 1e-14 * model.costs.max()))
        self.highs.addVars(self.arcs, np.zeros(self.arcs), model.upper)
        self.highs.changeColsCost(self.arcs, self._columns, model.costs)
        if sums := model.sums():
            rows, totals = zip(*sums, strict=True)
            self._add_rows(rows, np.array(totals, float), np.array(totals, float))

    def _add_rows(self, rows: Sequence[Sequence[int]], lower: Values, upper: Values) -> None:
        starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
        columns = np.fromiter(chain.from_iterable(rows), np.int32)
        self.highs.addRows(len(rows), lower, upper, len(columns), starts, columns, np.ones(len(columns)))

    def add(self, cycles: Sequence[Sequence[int]]) -> bool:
        """Add the cycles that are new, and say if there were any."""
        new = [cycle for cycle in dict.fromkeys(cycles) if cycle not in self._known]
        if new:
            self._known.update(new)
            self._add_rows(new, np.ones(len(new)), np.full(len(new), np.inf))
        return bool(new)

    def relax(self) -> Values:
        """Solve the relaxation of the rows so far, and take its bound."""
        # For a relaxation, HiGHS counts its time limit over all its runs.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.search.run.left())
        self.highs.run()
        check_highs_ending(self.highs)
        self.search.prove(self.highs.getObjectiveValue())
        return np.array(self.highs.getSolution().col_value)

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

    def branch(self, take: Callable[[Any], None]) -> None:
        """Solve the integer model of the rows so far, from the best layout."""
        if self.search.order is not None:
            self.highs.setSolution(self.arcs, self._columns, self.model.values(self.search.order))
        run_highs_mip(self.highs, self.search, take)
