"""HiGHS on the feedback arc set: a variable for each arc that runs backward, and a row for each cycle.

Each strong component is solved apart. Rows are added as they are violated: first to the relaxation, which
often is enough, and then to the integer model.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..instances import Instance, Result, Settings, generate
from .core.incumbent import BlockSearch
from .driver.decomposition import finds_start, start
from .driver.kernel_loading import compiled, load_kernels
from .engines.highs import HighsCycles, highs_version
from .formulations.cycles import MAX_MACHINES, Cycle, Cycles
from .formulations.lazy import Values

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


def version() -> str:
    """The version that result rows record. Raises `Unavailable` if the solver is not installed."""
    return highs_version()


def prepare() -> None:
    """Import the solver and load the kernels, so that no timed run waits for them."""
    load_kernels()
    solve(generate("dense", 8), Settings())


def solve(instance: Instance, settings: Settings) -> Result:
    """Solve the cycle model with HiGHS, adding violated cycles between its runs.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.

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
    return start(instance, settings, "highs-cycles", MAX_MACHINES).solve(_solve)


def _solve(search: BlockSearch) -> None:
    with search.run.building():
        model = Cycles(search)
        engine = HighsCycles(model)
    backward = np.zeros(len(model.costs))
    while not search.closed and engine.add(model.cycles(backward)):
        backward = engine.relax()
        model.follow(backward)
    model.rounding.persist(30 * search.problem.size)
    if not search.closed:
        _integer_model(model, engine, backward)


def _integer_model(model: Cycles, engine: HighsCycles, relaxed: Values) -> None:
    violated: list[Cycle] = []

    def take(columns: ArrayLike) -> None:
        backward = np.round(np.asarray(columns, dtype=float))
        model.follow(backward)
        violated.extend(model.cycles(backward))

    engine.fix_by_reduced_cost()
    # A new row makes HiGHS start its tree again, so it gets beforehand the cycles that are nearly violated.
    for _ in range(4):
        engine.add(model.cycles(relaxed * model.rng.uniform(0.4, 0.8, len(relaxed))))
    engine.make_integer()
    while True:
        engine.branch(take)
        if model.search.closed or not engine.add(violated):
            return
        violated.clear()
