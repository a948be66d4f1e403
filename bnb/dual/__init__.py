"""`bnb-dual`: branch and bound on pairs of machines, with multipliers on cycles. See docs/dual-search.md."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from typing import Any

from ...instances import Instance, Result, Settings, Status, TooLarge

__all__ = ["CERTIFIES", "TAKES_RULES", "compiled", "prepare", "root_bound", "solve", "version"]

TAKES_RULES = True
CERTIFIES = True
#: A rounded instance of at most so many machines is finished by `dp`, in its original numbers.
_FINISHED_EXACTLY = 22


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
    from .search import Search

    if instance.rounded:
        return _solve_rounded(instance, settings)
    if settings.certificate is None:
        return Search(instance, settings).run()
    from .proof_log import ProofLog

    proof_log = ProofLog(settings.certificate)
    with proof_log.file:
        result = Search(instance, settings, proof_log).run()
        if result.status != Status.OPTIMAL or result.order is None:
            return replace(result, message="no certificate was written, as the proof is not finished")
        proof_log.publish(instance, result.order)
    return result


def _solve_rounded(instance: Instance, settings: Settings) -> Result:
    """The search proves the rounded flows only, so `dp` takes over where it is quick."""
    from .. import dp
    from .search import Search

    started = time.perf_counter()
    result = Search(instance, settings).run()
    if result.status == Status.OPTIMAL and instance.machines <= _FINISHED_EXACTLY:
        with suppress(TooLarge):
            left = settings.time_limit - (time.perf_counter() - started)
            exact = dp.solve(instance, replace(settings, time_limit=left))
            result = exact if exact.status == Status.OPTIMAL else result
    if settings.certificate is None:
        return result
    return replace(result, message="no certificate was written: the flows have too many digits for one")


def root_bound(flows: Any) -> int:
    """The bound at the root, for a matrix of whole numbers with the store at 0. It takes no branch."""
    from .search import bound_at_roots

    if len(flows) < 2:
        return 0
    instance = Instance.from_matrix(flows)
    return math.floor(bound_at_roots(instance) * instance.unit)
