"""CPLEX, whose free edition refuses all but small models."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..core.preconditions import need
from ..core.time_limit import Clock, check_ending
from ..formulations.lazy import Constraint, LazyModel
from .base import Callbacks, MilpJob, too_large_for_licence


def _stated(rows: Sequence[Constraint], sense: str = "G") -> tuple[list[Any], str, list[float]]:
    return [[row.columns, row.signs] for row in rows], sense * len(rows), [row.side for row in rows]


def _has_branched(context: Any) -> bool:
    return context.get_long_info(context.info.node_count) > 0


class Cplex:
    def __init__(self) -> None:
        self.cplex = need("cplex", "cplex")

    def version(self) -> str:
        return f"CPLEX {self.cplex.__version__}"

    def _optimize(self, cplex: Any, run: Clock) -> None:
        """Solve to zero gap in the time that is left."""
        parameters, errors = cplex.parameters, self.cplex.exceptions
        parameters.mip.tolerances.mipgap.set(0)
        parameters.threads.set(run.settings.threads)
        parameters.randomseed.set(run.seed)
        parameters.timelimit.set(run.left())
        try:
            cplex.solve()
        except errors.CplexSolverError as error:
            if error.args[2] == errors.error_codes.CPXERR_RESTRICTED_VERSION:
                raise too_large_for_licence("CPLEX", "1,000 variables and 1,000 rows", 15) from None
            if error.args[2] == errors.error_codes.CPXERR_NO_MEMORY:
                raise MemoryError("CPLEX ran out of memory") from None
            raise
        run.count(cplex.solution.progress.get_num_nodes_processed())

    def _check_ending(self, cplex: Any) -> None:
        codes = cplex.solution.status
        check_ending(
            "CPLEX",
            cplex.solution.get_status(),
            finished=[codes.MIP_optimal, codes.optimal_tolerance],
            time=[codes.MIP_time_limit_feasible, codes.MIP_time_limit_infeasible],
            memory=[codes.mem_limit_feasible, codes.mem_limit_infeasible],
            user=[codes.MIP_abort_feasible, codes.MIP_abort_infeasible],
        )

    def solve(self, job: MilpJob) -> None:
        def take_root(context: Any) -> None:
            if job.search.root_bound is None and _has_branched(context):
                job.prove(context.get_double_info(context.info.best_bound))
                job.search.leave_root()
            if callbacks.raised:
                context.abort()

        with job.run.building():
            need("pulp").CPLEX_PY(msg=False).buildSolverModel(job.lp)
        with job.lp.solverModel as cplex:
            if start := job.start():
                cplex.MIP_starts.add([list(start), list(start.values())], cplex.MIP_starts.effort_level.auto)
            cplex.set_callback(SimpleNamespace(invoke=take_root), self.cplex.callbacks.Context.id.relaxation)
            with Callbacks() as callbacks:
                self._optimize(cplex, job.run)
            if cplex.solution.is_primal_feasible():
                job.offer(cplex.solution.get_values())
            job.prove(cplex.solution.MIP.get_best_objective())
            self._check_ending(cplex)

    def branch_and_cut(self, model: LazyModel) -> None:
        search, columns = model.search, list(range(len(model.costs)))

        def at_node(context: Any) -> None:
            model.prove(context.get_double_info(context.info.best_bound), _has_branched(context))
            if rows := model.separate(np.array(context.get_relaxation_point())):
                purge = self.cplex.callbacks.UserCutCallback.use_cut.purge
                context.add_user_cuts(*_stated(rows), [purge] * len(rows), [False] * len(rows))
            if (better := model.better()) is not None:
                check = context.solution_strategy.check_feasible
                context.post_heuristic_solution([columns, better.tolist()], better @ model.costs, check)

        def invoke(context: Any) -> None:
            with callbacks.called():
                if context.in_relaxation():
                    at_node(context)
                elif rows := model.check(np.array(context.get_candidate_point())):
                    context.reject_candidate(*_stated(rows))
            if search.closed or callbacks.raised:
                context.abort()

        with self.cplex.Cplex() as cplex:
            with search.run.building():
                for stream in ("log", "results", "warning", "error"):
                    getattr(cplex, f"set_{stream}_stream")(None)
                cplex.variables.add(model.costs.tolist(), ub=model.upper.tolist(), types="I" * len(columns))
                for sense, rows in model.stated():
                    cplex.linear_constraints.add(*_stated(rows, sense))
                if (start := model.better()) is not None:
                    effort = cplex.MIP_starts.effort_level.check_feasibility
                    cplex.MIP_starts.add([columns, start.tolist()], effort)
            # Presolve must not argue from rows that are yet to come, nor hide the columns that they name.
            preprocessing = cplex.parameters.preprocessing
            preprocessing.presolve.set(0)
            preprocessing.reduce.set(preprocessing.reduce.values.primal)
            preprocessing.symmetry.set(0)
            # Its heuristics know only the rows so far, and mostly find what is no layout.
            cplex.parameters.mip.strategy.heuristiceffort.set(0)
            contexts = self.cplex.callbacks.Context.id
            cplex.set_callback(SimpleNamespace(invoke=invoke), contexts.candidate | contexts.relaxation)
            with Callbacks() as callbacks:
                self._optimize(cplex, search.run)
            if cplex.solution.is_primal_feasible():
                model.follow(np.round(cplex.solution.get_values()))
            model.prove(cplex.solution.MIP.get_best_objective())
            if not search.closed:
                self._check_ending(cplex)
