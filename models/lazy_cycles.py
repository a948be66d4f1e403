"""The cycle model on SCIP, Gurobi, CPLEX or Xpress: one tree a strong component, with rows from callbacks."""

from functools import partial

from ..instances import Instance, Result, Settings, generate
from .core.incumbent import BlockSearch
from .core.preconditions import check_choice
from .driver.decomposition import finds_start, start
from .driver.kernel_loading import compiled, load_kernels
from .engines.base import CallbackBackend
from .engines.catalogue import WITH_CALLBACKS
from .formulations.cycles import MAX_MACHINES, Cycles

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


def _backend(name: str) -> CallbackBackend:
    check_choice("the cycle model", "backend", name, WITH_CALLBACKS)
    return WITH_CALLBACKS[name]()


def version(backend: str = "scip") -> str:
    return _backend(backend).version()


def prepare(backend: str = "scip") -> None:
    load_kernels()
    solve(generate("dense", 8), Settings(), backend=backend)


def solve(instance: Instance, settings: Settings, *, backend: str = "scip") -> Result:
    engine = _backend(backend)
    return start(instance, settings, f"{backend}-cycles", MAX_MACHINES).solve(partial(_solve, engine))


def _solve(engine: CallbackBackend, search: BlockSearch) -> None:
    with search.run.building():
        model = Cycles(search)
    engine.branch_and_cut(model)
