"""`bnb-dual`: branch and cut on pairs of machines. See docs/how-it-works/dual-search.md."""

import math
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ..._support.source import version
from ...instances import InputError, Instance, Result, Settings, Status
from ...instances.reductions.contraction import contract, solve_contracted

if TYPE_CHECKING:
    from .long_runs.long_run import LongRun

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
NEEDS_MATRIX = False


def compiled() -> bool:
    """Whether every kernel is in the cache."""
    from ..._support.compilation import is_cached
    from ...instances.reductions import strong_components
    from . import warm_up  # noqa: F401 (importing it lists the kernels)
    from .jit import KERNELS

    return is_cached(*KERNELS, *strong_components.SIGNATURES)


def finds_start(**_: object) -> bool:
    """Whether a heuristic finds a layout before the search."""
    return True


def prepare() -> None:
    """Compile every kernel, or load it from the cache. Without this, `solve` loads those that it needs."""
    from .. import dp
    from .warm_up import warm_up

    dp.prepare()
    warm_up()


def prepare_lazily() -> None:
    """Import the search, and leave each kernel to be loaded when a run reaches it."""
    from . import branch_and_cut  # noqa: F401


def solve(instance: Instance, settings: Settings) -> Result:
    """Find the best layout and prove it, or return the best so far and a bound at the time limit.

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
    if not settings.is_long_run:
        return _solve_ruled(instance, settings, None)
    from .long_runs.long_run import solve_long

    return solve_long(_solve_ruled, instance, settings)


def _solve_ruled(instance: Instance, settings: Settings, long_run: "LongRun | None") -> Result:
    if not (instance.rules.together and instance.rules.fixed):
        return _solve(instance, long_run, instance, settings)
    from .chain_penalty import solve_penalised

    first_penalty = long_run.penalty if long_run else None
    return solve_penalised(partial(_solve, instance, long_run), instance, settings, first_penalty)[0]


def _solve(
    given: Instance,
    long_run: "LongRun | None",
    instance: Instance,
    settings: Settings,
    penalty: int | None = None,
) -> Result:
    """Solve the `given` instance, or the one that stands for it with this penalty on its chains."""
    from .branch_and_cut import run_search

    search = long_run.search if long_run else run_search
    if long_run:
        long_run.begin(penalty)
    if settings.certificate is None:
        return solve_contracted(search, instance, settings)
    from .proof_log import ProofLog

    names = [chain[0] for chain in contract(instance).chains]
    with closing((long_run.proof_log if long_run else ProofLog)(settings.certificate, names)) as proof_log:
        result = solve_contracted(partial(search, proof_log=proof_log), instance, settings)
        if result.status == Status.ERROR:
            return result
        if result.status != Status.OPTIMAL or result.order is None:
            return replace(result, message="no certificate was written, as the proof is not finished")
        if not given.rules.broken(result.order, given.labels):
            try:
                proof_log.publish(given, result.order, penalty)
            except InputError as error:  # The layout is worth keeping without its certificate.
                return replace(result, status=Status.ERROR, message=str(error))
    return result


def root_bound(flows: Any) -> int:
    """The lower bound that the search finds before it branches.

    Parameters
    ----------
    flows
        A square matrix of whole numbers, with the store at 0.

    Returns
    -------
    int
        No layout costs less.

    Examples
    --------
    >>> root_bound([[0, 0, 0], [0, 0, 5], [0, 2, 0]])
    2
    """
    from .branch_and_cut import bound_at_roots

    if len(flows) < 2:
        return 0
    return math.floor(bound_at_roots(Instance.from_matrix(flows)))
