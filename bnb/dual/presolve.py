"""Presolve: splitting an instance into components that can be ordered each on its own.

Each pair of machines costs at least the lesser of its two flows; what is left is one net flow. Put in
a row, the strong components of the net flows and the rules have nothing running backward between them.

A small instance takes less time than a few dozen calls of NumPy, so even the simple loops are kernels.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.instance import Matrix
from .heuristics.local_search import insertion_search
from .jit import inner, kernel, part, signed
from .subproblem import Order, Subproblem, has_arc


class Component(NamedTuple):
    """Machines that must be ordered together, numbered from 0 in the order of a first good layout."""

    #: The instance's number for each.
    machines: list[int]
    problem: Subproblem
    #: The greatest common divisor of the net flows, and the unit of the component's gains and costs.
    unit: int
    #: The number of pairs with a net flow or a rule.
    arcs: int
    first_layout: Order
    first_cost: int


def presolve(instance: Instance) -> tuple[int, list[int | Component]]:
    """Returns what every layout costs, and the row of single machines and components."""
    n, rules = instance.machines, instance.rules
    gain, must, site = np.empty((n, n), np.int64), np.zeros((n, n), np.bool_), np.zeros(n, np.int64)
    if rules:
        in_line = [machine for machine, _ in sorted(rules.fixed, key=lambda rule: rule[1])]
        for a, b in (*rules.before, *pairwise(in_line)):
            must[a - 1, b - 1] = True
        for machine, place in rules.fixed:
            site[machine - 1] = place
    work = np.empty((5, n), np.int64)
    constant, count = _find_components(instance.flows, must, gain, work)
    # Sites count machines from all over the row, so with any fixed there is one component.
    ends = [n] if rules.fixed else work[1, :count].tolist()
    rank = np.argsort(np.array(rules.first_layout(n))) if rules else None
    row: list[int | Component] = []
    for first, last in pairwise([0, *ends]):
        group, size = work[0, first:last], last - first
        if size == 1:
            row.append(int(group[0]) + 1)
            continue
        if rank is not None:
            group = group[np.argsort(rank[group])]
        ahead, order = np.empty((size, (size + 63) // 64), np.int64), np.empty(size, np.uint16)
        ruled = rank is not None and bool(rules.fixed or must[np.ix_(group, group)].any())
        problem = Subproblem(np.empty((size, size), np.int64), ahead, np.empty(size, np.int64), ruled)
        unit, arcs, cost = _fill_component(gain, must, site, group, problem, order, work[2])
        row.append(Component([machine + 1 for machine in group.tolist()], problem, unit, arcs, order, cost))
    return constant, row


@part
def _extract(
    gain: Matrix,
    must: NDArray[np.bool_],
    site: NDArray[np.int64],
    group: NDArray[np.int64],
    problem: Subproblem,
) -> None:
    for a in range(len(group)):
        problem.site[a] = site[group[a]]
        for word in range(problem.ahead.shape[1]):
            problem.ahead[a, word] = 0
        for b in range(len(group)):
            problem.gain[a, b] = gain[group[a], np.uint64(group[b])]
        for b in range(len(group) * problem.ruled):
            problem.ahead[a, b >> 6] |= signed(must[group[a], group[b]]) << (b & 63)


@inner
def _sort_by_net_flow(problem: Subproblem, order: Order, net: NDArray[np.int64]) -> None:
    """Put first the machines that send most more than they get. Rules leave the machines as they are."""
    for a in range(len(order)):
        total = 0
        for b in range(len(order) * (not problem.ruled)):
            total += problem.gain[a, b]
        net[a], at = total, a
        while at and net[order[at - 1]] < total:
            order[at], at = order[at - 1], at - 1
        order[at] = a


@kernel
def _fill_component(
    gain: Matrix,
    must: NDArray[np.bool_],
    site: NDArray[np.int64],
    group: NDArray[np.int64],
    problem: Subproblem,
    order: Order,
    scratch: NDArray[np.int64],
) -> tuple[int, int, int]:
    """Put a group, whose order keeps the rules, in a good one, and fill its problem.

    Returns the unit, the number of arcs, and the cost of that order.
    """
    n, unit, arcs = len(group), 0, 0
    _extract(gain, must, site, group, problem)
    _sort_by_net_flow(problem, order, scratch)
    cost, _ = insertion_search(problem, order)
    for a in range(n):
        scratch[a] = group[order[a]]
    for a in range(n):
        group[a], order[a] = scratch[a], a
    _extract(gain, must, site, group, problem)
    for a in range(n):
        for b in range(a):
            arcs += has_arc(problem, a, b)
            rest = abs(problem.gain[a, b])
            while unit != 1 and rest > 0:
                unit, rest = rest, unit % rest
    unit = max(unit, 1)
    for a in range(n * (unit > 1)):
        for b in range(n):
            problem.gain[a, b] //= unit
    return unit, arcs, cost // unit


@kernel
def _find_components(
    flows: Matrix, must: NDArray[np.bool_], gain: Matrix, work: NDArray[np.int64]
) -> tuple[int, int]:
    """Fill in the net flows. Returns what every layout costs, and the number of components."""
    constant = 0
    for a in range(len(gain)):
        constant += flows[a + 1, 0]
        for b in range(len(gain)):
            gain[a, b] = flows[a + 1, b + 1] - flows[b + 1, a + 1]
            constant += min(flows[a + 1, b + 1], flows[b + 1, a + 1]) * (a < b)
    return constant, _components(gain, must, work)


@inner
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
