"""Splitting an instance into blocks that can be ordered each on its own.

Each pair of machines costs at least the lesser of its two flows; what is left is one net flow. Put in
a row, the strong components of the net flows and the rules have nothing running backward between them.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.instance import Matrix
from .jit import kernel, signed
from .layouts import Floor, descend


@dataclass(frozen=True)
class Block:
    """Machines that must be ordered together, numbered from 0 in the order of a first good layout."""

    #: The instance's number for each.
    machines: NDArray[np.int64]
    floor: Floor
    #: The pairs with a rule, both ways round.
    ruled: NDArray[np.bool_]
    #: The greatest common divisor of the net flows, and the unit of the block's gains and costs.
    unit: int
    first_cost: int


def split(instance: Instance) -> tuple[int, list[int | Block]]:
    """Returns what every layout costs, and the row of single machines and blocks."""
    n, rules = instance.machines, instance.rules
    gain, must = np.empty((n, n), np.int64), np.zeros((n, n), np.bool_)
    constant = _net_flows(instance.flows, gain)
    site, rank = np.zeros(n, np.int64), None
    if rules:
        in_line = [machine for machine, _ in sorted(rules.fixed, key=lambda rule: rule[1])]
        for a, b in (*rules.before, *pairwise(in_line)):
            must[a - 1, b - 1] = True
        for machine, place in rules.fixed:
            site[machine - 1] = place
        rank = np.argsort(np.array(rules.first_layout(n)))
    members, ends = np.arange(n), np.full(1, n)
    if not rules.fixed:  # Sites count machines from all over the row, so with any fixed there is one block.
        work = np.empty((5, n), np.int64)
        members, ends = work[0], work[1, : _components(gain, must, work)]
    row: list[int | Block] = []
    for first, last in pairwise([0, *ends.tolist()]):
        group = members[first:last]
        if last - first == 1:
            row.append(int(group[0]) + 1)
        else:
            row.append(_block(gain, must, site, group if rank is None else group[np.argsort(rank[group])]))
    return constant, row


def _block(gain: Matrix, must: NDArray[np.bool_], site: NDArray[np.int64], group: NDArray[np.int64]) -> Block:
    """Make a block of machines, given in an order that keeps the rules."""
    n = len(group)
    floor = Floor(np.empty((n, n), np.int64), np.empty((n, (n + 63) // 64), np.int64), site[group], False)
    ruled = np.empty((n, n), np.bool_)
    _, any_rule = _extract(gain, must, group, floor, ruled)
    floor = Floor(floor.gain, floor.ahead, floor.site, any_rule)
    order = (np.arange(n) if any_rule else floor.gain.sum(axis=0).argsort(kind="stable")).astype(np.uint16)
    cost, _ = descend(floor, order)
    group = group[order]
    floor.site[:] = site[group]
    unit, _ = _extract(gain, must, group, floor, ruled)
    return Block(group + 1, floor, ruled, unit, cost)


@kernel
def _net_flows(flows: Matrix, gain: Matrix) -> int:
    constant = 0
    for a in range(len(gain)):
        constant += flows[a + 1, 0]
        for b in range(len(gain)):
            gain[a, b] = flows[a + 1, b + 1] - flows[b + 1, a + 1]
            constant += min(flows[a + 1, b + 1], flows[b + 1, a + 1]) * (a < b)
    return constant


@kernel
def _extract(
    gain: Matrix, must: NDArray[np.bool_], group: NDArray[np.int64], floor: Floor, ruled: NDArray[np.bool_]
) -> tuple[int, bool]:
    """Copy a group's gains, over their greatest common divisor, and its rules. Says if it has any."""
    n, unit, any_rule = len(group), 0, False
    for a in range(n):
        any_rule |= floor.site[a] != 0
        for word in range(floor.ahead.shape[1]):
            floor.ahead[a, word] = 0
        for b in range(n):
            floor.gain[a, b] = rest = gain[group[a], group[b]]
            while unit != 1 and rest > 0:
                unit, rest = rest, unit % rest
            floor.ahead[a, b >> 6] |= signed(must[group[a], group[b]]) << (b & 63)
            ruled[a, b] = must[group[a], group[b]] | must[group[b], group[a]]
            any_rule |= ruled[a, b]
    for a in range(n * (unit > 1)):
        for b in range(n):
            floor.gain[a, b] //= unit
    return max(unit, 1), any_rule


@kernel
def _components(gain: Matrix, must: NDArray[np.bool_], work: NDArray[np.int64]) -> int:
    """Kosaraju's method. Row 0 of `work` gets the machines, component by component in the order of the
    flow, and row 1 where each component ends. Returns their number."""
    members, ends, finished, path, cursor = work[0], work[1], work[2], work[3], work[4]
    n, done = len(gain), 0
    for a in range(n):
        cursor[a] = -1
    for root in range(n):
        if cursor[root] >= 0:
            continue
        depth, path[0], cursor[root] = 0, root, 0
        while depth >= 0:
            a = path[depth]
            b = cursor[a]
            while b < n and (cursor[b] >= 0 or not (gain[a, b] > 0 or must[a, b])):
                b += 1
            cursor[a] = b
            if b < n:
                path[depth + 1], cursor[b], depth = b, 0, depth + 1
            else:
                depth, finished[done], done = depth - 1, a, done + 1
    count = taken = reached = 0
    for k in range(n - 1, -1, -1):
        if cursor[finished[k]] < 0:
            continue
        members[taken], cursor[finished[k]], taken = finished[k], -1, taken + 1
        while reached < taken:
            a, reached = members[reached], reached + 1
            for b in range(n):
                if cursor[b] >= 0 and (gain[a, b] < 0 or must[b, a]):
                    members[taken], cursor[b], taken = b, -1, taken + 1
        ends[count], count = taken, count + 1
    return count
