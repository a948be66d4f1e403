"""Branch and cut in SCIP: a binary for each pair, and triangle rows added only when they are violated."""

from functools import partial

from ..instances import Instance, Result, Settings, generate
from . import engines
from .graphs import Rounding, compiled, strong_components
from .guards import check_choice, check_size, need
from .pairs import Pairs
from .run import Run, Search

__all__ = ["TAKES_RULES", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
MAX_MACHINES = 500
T = dict(cap=300, force=True, opts={})


def version() -> str:
    return engines.scip_version()


def prepare(**options: str) -> None:
    solve(generate("dense", 8), Settings(), **options)


def solve(instance: Instance, settings: Settings, *, cuts: str = "triangles") -> Result:
    check_choice("scip-cuts", "cuts", cuts, ("triangles", "zerohalf", "all"))
    need("pyscipopt", "scip")
    run = Run(instance, settings, strong_components)
    for search in run.searches:
        if not search.closed:
            check_size("scip-cuts", search.problem.size, MAX_MACHINES, "machines in a strong component")
            Rounding(search).start()
    return run.solve(partial(_solve, cuts))


def _solve(cuts: str, search: Search) -> None:
    import pyscipopt as scip

    from .scip_plugins import Ordering

    with search.run.building():
        pairs, model = Pairs(search.problem), scip.Model()
        model.hideOutput()
        model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        if cuts != "all":
            model.setSeparating(scip.SCIP_PARAMSETTING.OFF)
        if cuts == "zerohalf":
            model.setParam("separating/zerohalf/freq", 10)
        # SCIP cannot see the rows that are yet to come, so it would find symmetries that are not there.
        model.setParam("misc/usesymmetry", 0)
        model.setParams(T["opts"])
        x = []
        for cost in pairs.costs:
            search.run.left()
            x.append(model.addVar(vtype="B", obj=cost))
        for terms, total in pairs.rules():
            model.addCons(scip.quicksum(sign * x[k] for k, sign in terms) == total)
        ordering = Ordering(model, x, pairs, search)
    try:
        engines.run_scip(model, search.run)
        ordering.finish()
        engines.check_scip_ending(model)
    finally:
        model.free()
