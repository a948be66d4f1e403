"""The whole frontier of a small plant, by dynamic programming over subsets of machines and their moves.

A subset takes the first sites. Its last machine pays for its flow to the others, and is a move unless
the subset's size is its number. This is plain numpy, so that a small plant waits for no compiler.
"""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance, Rules
from .frontier import Frontier

SOURCE = "dynamic programming"


def fits(instance: Instance, megabytes: float | None) -> bool:
    """Whether it takes two seconds or so at most. Python's long integers are slower than numpy's."""
    needed = 150 * 2.0 ** (min(instance.machines, 30) - 20)
    return instance.machines <= (16 if instance.rounded else 20) and needed < (megabytes or math.inf) / 2


def settle_all(frontier: Frontier, deadline: float) -> bool:
    """False if time ran out."""
    instance, machines = frontier.instance, frontier.instance.machines
    flows = instance.unrounded[0][1:, 1:]
    total, half = np.abs(flows).sum(), machines // 2
    low, high = _outflows(flows[:, :half]), _outflows(flows[:, half:])
    sizes = np.bitwise_count(np.arange(1 << machines))
    row = np.zeros(1 << machines, np.int32)
    # best[row[subset], k] is the least cost with exactly k moves. A cost above `total` stands for none.
    best = np.zeros((1, 1), flows.dtype)
    lasts = []
    for site in range(1, machines + 1):
        subsets = np.flatnonzero(sizes == site)
        row[subsets] = np.arange(len(subsets))
        grown = np.full((len(subsets), site + 1), 2 * total + 1, flows.dtype)
        last = np.zeros(grown.shape, np.int8)
        for machine in range(1, machines + 1):
            if time.perf_counter() > deadline:
                return False
            rows = np.flatnonzero(_may_end(subsets, machine, site, instance.rules))
            rest = subsets[rows] ^ 1 << machine - 1
            paid = low[machine - 1, rest & (1 << half) - 1] + high[machine - 1, rest >> half]
            costs = best[row[rest]] + paid[:, None]
            cells = rows, slice(0, site) if machine == site else slice(1, site + 1)
            known = grown[cells]
            last[cells] = np.where(costs < known, np.int8(machine), last[cells])
            grown[cells] = np.minimum(costs, known)
        best = grown
        lasts.append(last)

    for moves in np.flatnonzero(best[0] <= total).tolist():
        subset, order = (1 << machines) - 1, []
        for site in range(machines, 0, -1):
            order.append(int(lasts[site - 1][row[subset], moves]))
            subset ^= 1 << order[-1] - 1
            moves -= order[-1] != site
        frontier.offer(order[::-1])
    for budget in range(machines + 1):
        frontier.settle(budget, SOURCE)
    return True


def _outflows(columns: NDArray[Any]) -> NDArray[Any]:
    """Each machine's flow to each subset of the columns."""
    members = np.arange(1 << columns.shape[1]) >> np.arange(columns.shape[1])[:, None] & 1
    return columns @ members.astype(columns.dtype)


def _may_end(subsets: NDArray[np.intp], machine: int, site: int, rules: Rules) -> NDArray[np.bool_]:
    """Which subsets the rules let end with this machine."""

    def holds(member: int) -> NDArray[np.bool_]:
        return subsets & 1 << member - 1 != 0

    allowed = holds(machine) & all((m == machine) == (its_site == site) for m, its_site in rules.fixed)
    for a, b in (*rules.before, *rules.together):
        if b == machine:
            allowed &= holds(a)
    for a, b in rules.together:
        if a != machine:
            allowed &= holds(b) | ~holds(a)
    return allowed
