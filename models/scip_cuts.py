"""Branch and cut in SCIP: a binary for each pair, and triangle rows added only when they are violated."""

from functools import partial

from ..instances import Instance, Result, Settings, generate
from .components import start
from .engines.scip import check_scip_ending, run_scip, scip_version
from .formulations.pairs import Pairs
from .guards import check_choice, need
from .run import Search
from .warming import compiled, load_kernels

__all__ = ["TAKES_RULES", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
MAX_MACHINES = 500


def version() -> str:
    return scip_version()


def prepare(**options: str) -> None:
    load_kernels()
    solve(generate("dense", 8), Settings(), **options)


def solve(
    instance: Instance, settings: Settings, *, cuts: str = "triangles", branching: str = "pscost"
) -> Result:
    check_choice("scip-cuts", "cuts", cuts, ("triangles", "zerohalf", "all"))
    check_choice("scip-cuts", "branching", branching, ("pscost", "relpscost"))
    need("pyscipopt", "scip")
    return start(instance, settings, "scip-cuts", MAX_MACHINES).solve(partial(_solve, cuts, branching))


def _solve(cuts: str, branching: str, search: Search) -> None:
    import pyscipopt as scip

    from .engines.scip_plugins import Ordering

    with search.run.building():
        # Pairs without flow then start in the order of the first layout, where they close few cycles.
        pairs, model = Pairs(search.problem, zero=search.order), scip.Model()
        model.hideOutput()
        model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        if cuts != "all":
            model.setSeparating(scip.SCIP_PARAMSETTING.OFF)
        if cuts == "zerohalf":
            model.setParam("separating/zerohalf/freq", 10)
        # SCIP cannot see the rows that are yet to come, so it would find symmetries that are not there.
        model.setParam("misc/usesymmetry", 0)
        model.setParam(f"branching/{branching}/priority", 100_000)
        x = []
        for cost in pairs.costs:
            search.run.left()
            x.append(model.addVar(vtype="B", obj=cost))
        for terms, total in pairs.rules():
            model.addCons(scip.quicksum(sign * x[k] for k, sign in terms) == total)
        ordering = Ordering(model, x, pairs, search)
    try:
        run_scip(model, search.run)
        ordering.finish()
        check_scip_ending(model)
    finally:
        model.free()
