"""`bnb-dual`: branch and bound on pairs of machines, with multipliers on cycles. See docs/dual-search.md."""

import math
from dataclasses import replace
from functools import partial
from importlib import metadata
from typing import Any

from ...instances import Instance, Result, Settings, Status
from ...instances.contraction import contract, solve_contracted

__all__ = [
    "CERTIFIES",
    "TAKES_RULES",
    "TAKES_TOGETHER",
    "compiled",
    "prepare",
    "root_bound",
    "solve",
    "version",
]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = True


def version() -> str:
    return metadata.version("looplayout")


def compiled() -> bool:
    """Whether the kernels are in numba's cache."""
    from ...instances.compiling import cached
    from . import search  # noqa: F401 (importing it lists the kernels)
    from .jit import KERNELS

    return cached(*KERNELS)


def prepare() -> None:
    """Compile the kernels, or load them from the cache."""
    from .. import dp
    from .search import warm_up

    dp.prepare()
    warm_up()


def solve(instance: Instance, settings: Settings) -> Result:
    """Find the best layout and prove it, or return the best so far and a bound at the time limit."""
    from .search import run_search

    if settings.certificate is None:
        return solve_contracted(run_search, instance, settings)
    from .proof_log import ProofLog

    proof_log = ProofLog(settings.certificate, [chain[0] for chain in contract(instance).chains])
    with proof_log.file:
        result = solve_contracted(partial(run_search, proof_log=proof_log), instance, settings)
        if result.status != Status.OPTIMAL or result.order is None:
            return replace(result, message="no certificate was written, as the proof is not finished")
        proof_log.publish(instance, result.order)
    return result


def root_bound(flows: Any) -> int:
    """The bound at the root, for a matrix of whole numbers with the store at 0. It takes no branch."""
    from .search import bound_at_roots

    if len(flows) < 2:
        return 0
    return math.floor(bound_at_roots(Instance.from_matrix(flows)))
