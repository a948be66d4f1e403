"""The PuLP model on HiGHS and on SCIP."""

from typing import Any

from . import engines
from .guards import need
from .milp_backend import Job


class Highs:
    def __init__(self) -> None:
        need("highspy")

    def version(self) -> str:
        return engines.highs_version()

    def solve(self, job: Job) -> None:
        with job.run.building():
            solver = need("pulp").HiGHS(msg=False)
            if hasattr(solver, "createAndConfigureSolver"):  # PuLP 3
                solver.createAndConfigureSolver(job.lp)
            solver.buildSolverModel(job.lp)
        highs = job.lp.solverModel
        engines.set_up_highs(highs, job.run)
        engines.run_highs_mip(highs, job.search, job.offer, job.pairs.constant)


class Scip:
    def __init__(self) -> None:
        self.scip = need("pyscipopt", "scip")

    def version(self) -> str:
        return engines.scip_version()

    def solve(self, job: Job) -> None:
        with job.run.building():
            need("pulp").SCIP_PY(msg=False).buildSolverModel(job.lp)
        model = job.lp.solverModel
        by_name = {variable.name: variable for variable in model.getVars()}

        def take_layout(*_: Any) -> None:
            best = model.getBestSol()
            job.offer(model.getSolVal(best, by_name[name]) for name in job.names)

        def take_bound(*_: Any) -> None:
            job.prove(model.getDualbound())

        events = self.scip.SCIP_EVENTTYPE
        model.attachEventHandlerCallback(take_layout, [events.BESTSOLFOUND], name="layouts")
        model.attachEventHandlerCallback(take_bound, [events.NODESOLVED], name="bounds")
        engines.run_scip(model, job.run)
        if model.getNSols():
            take_layout()
        take_bound()
        engines.check_scip_ending(model)
