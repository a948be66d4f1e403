"""One PuLP model of the lower triangle, solved to zero gap by any of six solvers."""

from functools import partial

from .._support import clock
from ..instances import Instance, Result, Settings, generate
from .core.incumbent import BlockSearch
from .core.preconditions import check_choice, need
from .core.time_limit import OutOfTime
from .driver.component_loop import Run
from .engines.base import Backend, MilpJob
from .engines.catalogue import ENGINES
from .formulations import triangles
from .formulations.pairs import Pairs

__all__ = ["BACKENDS", "CERTIFIES", "TAKES_RULES", "TAKES_TOGETHER", "prepare", "solve", "version"]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False
BACKENDS = tuple(ENGINES)


def _backend(name: str) -> Backend:
    check_choice("milp", "backend", name, BACKENDS)
    return ENGINES[name]()


def version(backend: str = "highs") -> str:
    """The version that result rows record. Raises `Unavailable` if the solver is not installed."""
    return f"{_backend(backend).version()}, PuLP {need('pulp').__version__}"


def prepare(backend: str = "highs", stock: bool = False) -> None:
    """Import the solver and load the kernels, so that no timed run waits for them."""
    solve(generate("dense", 4), Settings(), backend=backend, stock=stock)


def solve(instance: Instance, settings: Settings, *, backend: str = "highs", stock: bool = False) -> Result:
    """Solve the textbook linear ordering model, stated in PuLP.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.
    backend
        One of `BACKENDS`.
    stock
        Whether the engine keeps even the defaults that slow it on this model. HiGHS has some.

    Returns
    -------
    Result
        The solver's claim. It runs in your process, and nothing checks it.

    Examples
    --------
    >>> from looplayout import read
    >>> solve(read("article"), Settings()).cost
    1298
    """
    check_choice("milp", "stock", stock, (True, False))
    solver = _backend(backend)
    return Run(instance, settings).solve(partial(_solve, solver, stock))


def _solve(backend: Backend, stock: bool, search: BlockSearch) -> None:
    run = search.run
    triangles.check_model_size(search.problem.size)
    with run.building():
        start = clock.now()
        pairs = Pairs(search.problem)
        lp = triangles.build(pairs, run.left)
        # PuLP cannot be stopped while it hands the model over, and that is no quicker than this.
        if run.left() < (clock.now() - start) / 2:
            raise OutOfTime
    backend.solve(MilpJob(lp, pairs, search, stock))
