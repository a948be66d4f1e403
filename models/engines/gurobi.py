"""Gurobi, whose free edition refuses all but small models."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from ...instances import Unavailable
from ..guards import need
from ..run import check_ending
from .base import Job, too_large_for_licence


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
                raise too_large_for_licence("Gurobi", 19) from None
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
