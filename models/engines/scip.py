"""SCIP: how it is set up and read, whichever model it holds."""

from typing import Any

from ..guards import need
from ..run import Run, check_ending
from .base import Job


def scip_version() -> str:
    model = need("pyscipopt", "scip").Model()
    return f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def run_scip(model: Any, run: Run) -> None:
    """Solve to zero gap, which is SCIP's default, in the time that is left."""
    model.setParam("randomization/randomseedshift", run.seed)
    # SCIP would find a common factor in costs that only nearly have one, and then cut off the optimum.
    model.setParam("misc/scaleobj", False)
    model.setParam("limits/time", run.left())
    model.optimize()
    run.count(model.getNTotalNodes())


def check_scip_ending(model: Any) -> None:
    check_ending(
        "SCIP",
        model.getStatus(),
        finished=["optimal"],
        time=["timelimit"],
        memory=["memlimit"],
        user=["userinterrupt"],
    )


class Scip:
    def __init__(self) -> None:
        self.scip = need("pyscipopt", "scip")

    def version(self) -> str:
        return scip_version()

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
        run_scip(model, job.run)
        if model.getNSols():
            take_layout()
        take_bound()
        check_scip_ending(model)
