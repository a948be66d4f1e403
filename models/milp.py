"""One PuLP model of the lower triangle, solved to zero gap by any of six solvers."""

import time
from functools import partial

from ..instances import Instance, Result, Settings, generate
from .engines.base import Backend, Job
from .engines.cbc import Cbc
from .engines.cplex import Cplex
from .engines.gurobi import Gurobi
from .engines.highs import Highs
from .engines.scip import Scip
from .engines.xpress import Xpress
from .formulations import triangles
from .formulations.pairs import Pairs
from .guards import check_choice, need
from .problem import TRUSTED_TOTAL
from .run import OutOfTime, Run, Search

__all__ = ["BACKENDS", "TAKES_RULES", "prepare", "solve", "version"]

TAKES_RULES = True
_BACKENDS: dict[str, type[Backend]] = {
    "highs": Highs,
    "cbc": Cbc,
    "scip": Scip,
    "gurobi": Gurobi,
    "cplex": Cplex,
    "xpress": Xpress,
}
BACKENDS = tuple(_BACKENDS)


def _backend(name: str) -> Backend:
    check_choice("milp", "backend", name, BACKENDS)
    return _BACKENDS[name]()


def version(backend: str = "highs") -> str:
    return f"{_backend(backend).version()}, PuLP {need('pulp').__version__}"


def prepare(backend: str = "highs") -> None:
    solve(generate("dense", 4), Settings(), backend=backend)


def solve(instance: Instance, settings: Settings, *, backend: str = "highs") -> Result:
    solver = _backend(backend)
    run = Run(instance, settings, heaviest=getattr(solver, "heaviest", TRUSTED_TOTAL))
    return run.solve(partial(_solve, solver))


def _solve(backend: Backend, search: Search) -> None:
    run = search.run
    triangles.check_model_size(search.problem.size)
    with run.building():
        start = time.perf_counter()
        pairs = Pairs(search.problem)
        lp = triangles.build(pairs, run.left)
        # PuLP cannot be stopped while it hands the model over, and that is no quicker than this.
        if run.left() < (time.perf_counter() - start) / 2:
            raise OutOfTime
    backend.solve(Job(lp, pairs, search))
