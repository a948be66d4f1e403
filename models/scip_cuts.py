"""Branch and cut in SCIP: a binary for each pair, and triangle rows added only when they are violated."""

from functools import partial

from ..instances import Instance, Result, Settings, generate
from .core.incumbent import Search
from .core.preconditions import check_choice, need
from .driver.decomposition import start
from .driver.kernel_loading import compiled, load_kernels
from .engines.scip import Scip, scip_version
from .formulations.triangles import LazyTriangles

__all__ = ["TAKES_RULES", "TAKES_TOGETHER", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
TAKES_TOGETHER = True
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
    with search.run.building():
        model = LazyTriangles(search)
    Scip().branch_and_cut(model, "none" if cuts == "triangles" else cuts, branching)
