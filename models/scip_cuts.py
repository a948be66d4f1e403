"""Branch and cut in SCIP: a binary for each pair, and triangle rows added only when they are violated."""

from functools import partial

from ..instances import Instance, Result, Settings, generate
from .core.incumbent import BlockSearch
from .core.preconditions import check_choice, need
from .driver.decomposition import finds_start, start
from .driver.kernel_loading import compiled, load_kernels
from .engines.scip import Scip, scip_version
from .formulations.triangles import LazyTriangles

__all__ = [
    "CERTIFIES",
    "TAKES_RULES",
    "TAKES_TOGETHER",
    "compiled",
    "finds_start",
    "prepare",
    "solve",
    "version",
]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False
MAX_MACHINES = 500


def version() -> str:
    """The version that result rows record. Raises `Unavailable` if the solver is not installed."""
    return scip_version()


def prepare(**options: str) -> None:
    """Import the solver and load the kernels, so that no timed run waits for them."""
    load_kernels()
    solve(generate("dense", 8), Settings(), **options)


def solve(
    instance: Instance, settings: Settings, *, cuts: str = "triangles", branching: str = "pscost"
) -> Result:
    """Solve by branch and cut on triangles, in SCIP.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.
    cuts
        SCIP's own cuts beside the triangles: `triangles` for none, `zerohalf` or `all`.
    branching
        `pscost` or `relpscost`.

    Returns
    -------
    Result
        The solver's claim. It runs in your process, and nothing checks it.

    Examples
    --------
    >>> from looplayout import read
    >>> solve(read("article"), Settings()).cost  # doctest: +SKIP
    1298
    """
    check_choice("scip-cuts", "cuts", cuts, ("triangles", "zerohalf", "all"))
    check_choice("scip-cuts", "branching", branching, ("pscost", "relpscost"))
    need("pyscipopt", "scip")
    return start(instance, settings, "scip-cuts", MAX_MACHINES).solve(partial(_solve, cuts, branching))


def _solve(cuts: str, branching: str, search: BlockSearch) -> None:
    with search.run.building():
        model = LazyTriangles(search)
    Scip().branch_and_cut(model, "none" if cuts == "triangles" else cuts, branching)
