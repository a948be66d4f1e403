"""One PuLP model of the lower triangle, solved to zero gap by any of six solvers."""

from dataclasses import replace
from functools import partial

from .._support import clock
from .._support.user_code import names_code
from ..instances import InputError, Instance, Result, Settings, Status, Unavailable, generate
from .core.incumbent import BlockSearch
from .core.preconditions import check_choice, need
from .core.time_limit import OutOfTime
from .driver.component_loop import Run
from .engines.base import Backend, MilpJob
from .engines.catalogue import ENGINES
from .formulations import triangles
from .formulations.pairs import Pairs
from .formulations.user_model import UserModel

__all__ = ["BACKENDS", "CERTIFIES", "TAKES_RULES", "TAKES_TOGETHER", "prepare", "solve", "version"]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False
BACKENDS = tuple(ENGINES)
_TEXTBOOK = "triangles"


def _backend(name: str) -> Backend:
    check_choice("milp", "backend", name, BACKENDS)
    return ENGINES[name]()


def version(backend: str = "highs") -> str:
    """The version that result rows record. Raises `Unavailable` if the solver is not installed."""
    return f"{_backend(backend).version()}, PuLP {need('pulp').__version__}"


def prepare(backend: str = "highs", stock: bool = False, model: str = _TEXTBOOK) -> None:
    """Import the solver and load the kernels, so that no timed run waits for them."""
    solve(generate("dense", 4), Settings(), backend=backend, stock=stock, model=model)


def solve(
    instance: Instance,
    settings: Settings,
    *,
    backend: str = "highs",
    stock: bool = False,
    model: str = _TEXTBOOK,
) -> Result:
    """Solve the textbook linear ordering model, stated in PuLP.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.
    backend
        One of `BACKENDS`.
    stock
        Whether the engine keeps even the defaults that slow it on this model. HiGHS has some.
    model
        `triangles`, or a formulation of your own as `FILE.py:FUNCTION`.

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
    if model == _TEXTBOOK:
        return Run(instance, settings).solve(partial(_solve, solver, stock))
    if not names_code(model):
        raise InputError(f"milp: model is {_TEXTBOOK} or FILE.py:FUNCTION, not {model!r}")
    if instance.rules:
        raise Unavailable(f"the model {model} is not told of rules")
    result = Run(instance, settings).solve(partial(_solve_own, solver, stock, model))
    doubt = f"optimal only if {model} is a valid model" if result.status == Status.OPTIMAL else ""
    return replace(result, message=result.message or doubt, relies_on=(model,))


def _solve_own(backend: Backend, stock: bool, spec: str, search: BlockSearch) -> None:
    with search.run.building():
        model = UserModel(spec, search.problem)
    backend.solve(MilpJob(model.lp, model, search, stock))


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
