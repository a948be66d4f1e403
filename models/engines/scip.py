"""SCIP: how it is set up and read, whichever model it holds."""

from typing import Any

from ..core.preconditions import need
from ..core.time_limit import Clock, check_ending
from ..formulations.lazy import LazyModel
from .base import MilpJob


def scip_version() -> str:
    model = need("pyscipopt", "scip").Model()
    return f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def _optimize(model: Any, run: Clock) -> None:
    """Solve to zero gap, which is SCIP's default, in the time that is left."""
    model.setParam("randomization/randomseedshift", run.seed)
    # SCIP would find a common factor in costs that only nearly have one, and then cut off the optimum.
    model.setParam("misc/scaleobj", False)
    model.setParam("limits/time", run.left())
    model.optimize()
    run.count(model.getNTotalNodes())


def _check_ending(model: Any) -> None:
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

    def solve(self, job: MilpJob) -> None:
        with job.run.building():
            need("pulp").SCIP_PY(msg=False).buildSolverModel(job.lp)
        model = job.lp.solverModel
        by_name = {variable.name: variable for variable in model.getVars()}
        if start := job.start():
            solution = model.createSol() if len(start) == len(job.names) else model.createPartialSol()
            for column, value in start.items():
                model.setSolVal(solution, by_name[job.names[column]], value)
            model.addSol(solution)

        def take_layout(*_: Any) -> None:
            best = model.getBestSol()
            job.offer(model.getSolVal(best, by_name[name]) for name in job.names)

        def take_bound(*_: Any) -> None:
            job.prove(model.getDualbound())

        def take_root(*_: Any) -> None:
            take_bound()
            job.search.leave_root()

        events = self.scip.SCIP_EVENTTYPE
        model.attachEventHandlerCallback(take_layout, [events.BESTSOLFOUND], name="layouts")
        model.attachEventHandlerCallback(take_bound, [events.NODESOLVED], name="bounds")
        model.attachEventHandlerCallback(take_root, [events.NODEBRANCHED], name="root")
        _optimize(model, job.run)
        if model.getNSols():
            take_layout()
        take_bound()
        _check_ending(model)

    def branch_and_cut(self, model: LazyModel, cuts: str = "none", branching: str = "pscost") -> None:
        """`cuts` are SCIP's own, beside the model's rows: `none`, `zerohalf` or `all`."""
        from .scip_plugins import Plugins

        run, off = model.search.run, self.scip.SCIP_PARAMSETTING.OFF
        with run.building():
            scip = self.scip.Model()
            scip.hideOutput()
            scip.setPresolve(off)
            scip.setHeuristics(off)
            if cuts != "all":
                scip.setSeparating(off)
            if cuts == "zerohalf":
                scip.setParam("separating/zerohalf/freq", 10)
            # SCIP cannot see the rows that are yet to come, so it would find symmetries that are not there.
            scip.setParam("misc/usesymmetry", 0)
            scip.setParam(f"branching/{branching}/priority", 100_000)
            x = []
            for cost, upper in zip(model.costs.tolist(), model.upper.tolist(), strict=True):
                run.left()
                x.append(scip.addVar(vtype="B", obj=cost, ub=upper))
            # SCIP separates for as long as that gains, so it needs no rows to start from.
            for row in model.equations():
                terms = zip(row.columns, row.signs, strict=True)
                scip.addCons(self.scip.quicksum(sign * x[k] for k, sign in terms) == row.side)
            plugins = Plugins(scip, x, model)
        try:
            _optimize(scip, run)
            if scip.getNSols():
                model.follow(plugins.values(scip.getBestSol()))
            model.prove(scip.getDualbound())
            _check_ending(scip)
        finally:
            scip.free()
