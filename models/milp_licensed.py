"""The PuLP model on Gurobi, CPLEX and Xpress, whose free editions refuse all but small models."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ..instances import TooLarge, Unavailable
from .guards import need
from .milp_backend import Job
from .run import check_ending


def _refusal(solver: str, machines: int) -> TooLarge:
    return TooLarge(f"too large for this licence of {solver}; the free edition takes {machines} machines")


class Gurobi:
    #: Gurobi misses optima among flows of eleven digits that nearly tie, whatever its tolerances.
    heaviest = 2**30

    def __init__(self) -> None:
        self.gurobi = need("gurobipy", "gurobi")

    def version(self) -> str:
        with self._licence(), self.gurobi.Env(params={"OutputFlag": 0}):
            return "Gurobi " + ".".join(map(str, self.gurobi.gurobi.version()))

    @contextmanager
    def _licence(self) -> Iterator[None]:
        codes = self.gurobi.GRB.Error
        try:
            yield
        except self.gurobi.GurobiError as error:
            if error.errno == codes.SIZE_LIMIT_EXCEEDED:
                raise _refusal("Gurobi", 19) from None
            if error.errno == codes.NO_LICENSE:
                raise Unavailable(f"Gurobi has no valid licence: {error}") from None
            if error.errno == codes.OUT_OF_MEMORY:
                raise MemoryError("Gurobi ran out of memory") from None
            raise

    def solve(self, job: Job) -> None:
        run, codes = job.run, self.gurobi.GRB
        with self._licence(), closing(need("pulp").GUROBI(msg=False, manageEnv=True)) as solver:
            with run.building():
                solver.buildSolverModel(job.lp)
            model = job.lp.solverModel
            # PuLP 3 drops a gap of zero.
            model.Params.MIPGap = 0
            model.Params.Threads, model.Params.Seed = run.settings.threads, run.seed
            model.Params.TimeLimit = run.left()
            model.optimize()
            run.count(model.NodeCount)
            if model.SolCount:
                job.offer(model.getAttr("X", model.getVars()))
            job.prove(getattr(model, "ObjBound", -codes.INFINITY))
            check_ending(
                "Gurobi",
                model.Status,
                finished=[codes.OPTIMAL],
                time=[codes.TIME_LIMIT],
                memory=[codes.MEM_LIMIT],
                user=[codes.INTERRUPTED],
            )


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
                    raise _refusal("CPLEX", 15) from None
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


class Xpress:
    def __init__(self) -> None:
        self.xpress = need("xpress", "xpress")

    def version(self) -> str:
        with self._licence():
            self.xpress.problem()
        return f"Xpress {self.xpress.__version__}"

    @contextmanager
    def _licence(self) -> Iterator[None]:
        """Xpress warns of its free licence and of the calls that PuLP 3 makes, and has no error codes."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                yield
            except Exception as error:
                text = " ".join(str(error).split())
                if "too many rows and columns" in text:
                    raise _refusal("Xpress", 25) from None
                if "licens" in text.lower():
                    raise Unavailable(f"Xpress has no valid licence: {text}") from None
                raise

    def solve(self, job: Job) -> None:
        run, xpress = job.run, self.xpress
        with self._licence():
            with run.building():
                solver = need("pulp").XPRESS_PY(msg=False)
                solver.available()  # PuLP 3 imports Xpress here.
                solver.buildSolverModel(job.lp)
            model = job.lp.solverModel
            # By default Xpress also cuts off nodes that are within a share of the best layout's cost.
            model.setControl({"miprelstop": 0, "miprelcutoff": 0, "outputlog": 0})
            model.setControl(
                {"threads": run.settings.threads, "randomseed": run.seed, "timelimit": run.left()}
            )
            if job.search.problem.total > 10**6:
                # By default Xpress misses optima among flows of eight digits that nearly tie.
                model.setControl({"mipaddcutoff": 0, "objscalefactor": 0})
                model.setControl(dict.fromkeys(("optimalitytol", "feastol", "miptol"), 1e-9))
            model.optimize()
            state = model.attributes
            run.count(state.nodes)
            if state.mipsols:
                job.offer(model.getSolution())
            if state.mipstatus not in (xpress.MIPStatus.NOT_LOADED, xpress.MIPStatus.LP_NOT_OPTIMAL):
                job.prove(state.bestbound)
            stops = xpress.StopType
            check_ending(
                "Xpress",
                state.stopstatus,
                finished=[stops.NONE, stops.MIPGAP, stops.SOLVECOMPLETE],
                time=[stops.TIMELIMIT],
                memory=[stops.MEMORYERROR],
                user=[stops.CTRLC, stops.USER],
            )
