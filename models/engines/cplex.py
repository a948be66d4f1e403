"""CPLEX, whose free edition refuses all but small models."""

from ..guards import need
from ..run import check_ending
from .base import Job, too_large_for_licence


class Cplex:
    def __init__(self) -> None:
        self.cplex = need("cplex", "cplex")

    def version(self) -> str:
        return f"CPLEX {self.cplex.__version__}"

    def solve(self, job: Job) -> None:
        run, errors = job.run, self.cplex.exceptions
        with run.building():
            need("pulp").CPLEX_PY(msg=False).buildSolverModel(job.lp)
        with job.lp.solverModel as model:
            parameters, solution = model.parameters, model.solution
            parameters.mip.tolerances.mipgap.set(0)
            parameters.threads.set(run.settings.threads)
            parameters.randomseed.set(run.seed)
            parameters.timelimit.set(run.left())
            try:
                model.solve()
            except errors.CplexSolverError as error:
                if error.args[2] == errors.error_codes.CPXERR_RESTRICTED_VERSION:
                    raise too_large_for_licence("CPLEX", 15) from None
                if error.args[2] == errors.error_codes.CPXERR_NO_MEMORY:
                    raise MemoryError("CPLEX ran out of memory") from None
                raise
            run.count(solution.progress.get_num_nodes_processed())
            if solution.is_primal_feasible():
                job.offer(solution.get_values())
            job.prove(solution.MIP.get_best_objective())
            codes = solution.status
            check_ending(
                "CPLEX",
                solution.get_status(),
                finished=[codes.MIP_optimal, codes.optimal_tolerance],
                time=[codes.MIP_time_limit_feasible, codes.MIP_time_limit_infeasible],
                memory=[codes.mem_limit_feasible, codes.mem_limit_infeasible],
                user=[codes.MIP_abort_feasible, codes.MIP_abort_infeasible],
            )
