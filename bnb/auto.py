"""`auto`: the default solver, which gives each instance to the method that answers it soonest."""

from dataclasses import replace

from .._support.source import version
from ..instances import Instance, Result, Settings
from . import dual
from .dp import layers
from .dual import finds_start, prepare, prepare_lazily

__all__ = [
    "CERTIFIES",
    "TAKES_RULES",
    "TAKES_TOGETHER",
    "finds_start",
    "prepare",
    "prepare_lazily",
    "solve",
    "version",
]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = True
NEEDS_MATRIX = False


def choice(instance: Instance, certified: bool, long_run: bool = False) -> str:
    """The solver to run.

    A small plant is done before numba would have loaded, but `dp` has no proof, checkpoint or workers.
    """
    needs_tree = certified or long_run
    return "dp" if instance.machines <= layers.MOST_MACHINES and not needs_tree else "bnb-dual"


def solve(instance: Instance, settings: Settings) -> Result:
    """Solve with the `choice`, which the result names in `relies_on`."""
    chosen = choice(instance, settings.certificate is not None, settings.is_long_run)
    result = (layers.solve if chosen == "dp" else dual.solve)(instance, settings)
    return replace(result, relies_on=(chosen, *result.relies_on))
