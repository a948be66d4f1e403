"""`dp`: dynamic programming over subsets of machines. It needs no bound, so it serves as an oracle."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import clock
from ..._support.memory import spare_bytes
from ..._support.source import version
from ...instances import Instance, Result, Rules, Settings, Status, TooLarge
from ...instances.networks.dense import net_flows

__all__ = ["CERTIFIES", "TAKES_RULES", "TAKES_TOGETHER", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False
TAKES_START = False
#: Subsets filled between two looks at the clock.
_STRIDE = 1 << 16


def compiled() -> bool:
    """Whether the kernels are in numba's cache."""
    from ..._support.compilation import is_cached
    from . import kernel

    return is_cached(kernel.fill, kernel.fill_long)


def prepare() -> None:
    """Compile the kernels, or load them from the cache."""
    spare_bytes(None)
    for size in (1, 2**70):
        best_order(np.array([[0, size], [0, 0]], dtype=object))


def solve(instance: Instance, settings: Settings) -> Result:
    """Prove the best layout by dynamic programming over subsets.

    A rounded instance is solved in its original numbers if those fit in memory.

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
    deadline = clock.now() + settings.time_limit
    spare = spare_bytes(settings.memory_limit_mb)
    flows: NDArray[Any] = instance.flows[1:, 1:]
    if _bytes(flows) > spare:
        most = max(0, int(math.log2(max(spare, 1) / 8)))
        raise TooLarge(
            f"dp needs 8 bytes for each of the 2^{instance.machines} subsets of machines; "
            f"the {max(spare, 0) >> 20} MB that it may use hold those of {most} machines"
        )
    exact = instance.original is not None and _bytes(instance.original[1:, 1:]) <= spare
    if exact and instance.original is not None:
        flows = instance.original[1:, 1:]
    found = best_order(flows, instance.rules, deadline)
    if found is None:
        return Result(Status.TIMEOUT, message="dp has no layout until its table is full")
    order = tuple(machine + 1 for machine in found)
    cost = instance.cost(order)
    result = Result(Status.OPTIMAL, order, cost, cost, nodes=2**instance.machines)
    return replace(result, lower_bound=instance.turnover(order) / instance.unit) if exact else result


def best_order(
    flows: NDArray[Any], rules: Rules | None = None, deadline: float = math.inf
) -> list[int] | None:
    """Order the rows of a matrix without a store, from 0. None if the clock passes the deadline."""
    from .kernel import LIMB_BITS, fill, fill_long, may_lead

    machines, half = len(flows), len(flows) // 2
    net = net_flows(flows)[0]
    limbs = _limbs(net)
    low, high = _inflows(net[:half], limbs), _inflows(net[half:], limbs)
    leaders, earlier, joined = _masks(rules or Rules(), machines)
    best = np.empty((1 << machines, limbs), np.int64)
    best[0] = 0
    for start in range(1, len(best), _STRIDE):
        if start > 1 and clock.now() > deadline:
            return None
        stop = min(start + _STRIDE, len(best))
        if limbs == 1:
            fill(best[:, 0], low[:, :, 0], high[:, :, 0], leaders, earlier, joined, start, stop)
        else:
            fill_long(best, low, high, leaders, earlier, joined, start, stop, np.empty(limbs, np.int64))

    def value(number: NDArray[np.int64]) -> int:
        return sum(limb << (LIMB_BITS * k) for k, limb in enumerate(number.tolist()))

    order: list[int] = []
    subset, into = len(best) - 1, net.T.tolist()
    while subset:
        members = [m for m in range(machines) if subset >> m & 1]
        candidates = may_lead(subset, leaders, joined)
        heads = [m for m in members if candidates >> m & 1 and not earlier[m] & subset]
        _, first = min((value(best[subset ^ 1 << m]) + sum(into[m][k] for k in members), m) for m in heads)
        order.append(first)
        subset ^= 1 << first
    return order


def _limbs(net: NDArray[Any]) -> int:
    """How many 60-bit words hold the cost of any order."""
    return max(1, math.ceil(int(net.sum()).bit_length() / 60))


def _bytes(flows: NDArray[Any]) -> int:
    machines = len(flows)
    return 8 * _limbs(net_flows(flows)[0]) * (2**machines + 2 * machines * 2 ** (machines - machines // 2))


def _inflows(rows: NDArray[Any], limbs: int) -> NDArray[np.int64]:
    """For each subset of the rows, their sum, split into limbs."""
    sums = np.zeros((1, rows.shape[1]), dtype=np.int64 if limbs == 1 else object)
    for row in rows.astype(sums.dtype):
        sums = np.concatenate([sums, sums + row])
    return np.stack([(sums >> 60 * limb) & (2**60 - 1) for limb in range(limbs)], axis=-1).astype(np.int64)


def _masks(rules: Rules, machines: int) -> tuple[NDArray[np.int64], ...]:
    """The rules as the kernel's `leaders`, `earlier` and `joined`."""
    movable = (1 << machines) - 1 - sum(1 << machine - 1 for machine, _ in rules.fixed)
    leaders, earlier = np.full(machines + 1, movable, np.int64), np.zeros(machines, np.int64)
    for machine, site in rules.fixed:
        leaders[machines + 1 - site] = 1 << machine - 1
    for a, b in (*rules.before, *rules.together):
        earlier[b - 1] |= 1 << a - 1
    return leaders, earlier, 1 << np.array(rules.together, np.int64).reshape(-1, 2) - 1
