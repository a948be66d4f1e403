"""Presolve: splitting an instance into components that can be ordered each on its own.

A small instance takes less time than a few dozen calls of NumPy, so even the simple loops are kernels.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Rules
from ...instances.instance import Matrix
from ...instances.networks.dense import net_flows
from ...instances.rules import Chain
from .components import strong_components
from .heuristics.local_search import insertion_search
from .jit import hot_kernel, inner, kernel, part, signed
from .merging import merge_machines
from .refinement import LONG_COST, LongFlows, long_flows, shortened
from .subproblem import Order, Subproblem, has_arc

#: A smaller component is solved sooner than merged.
MERGE_FROM = 80


class Component(NamedTuple):
    """Machines that must be ordered together, numbered from 0 in the order of a first good layout."""

    #: The instance's machines that each stands for.
    chains: list[Chain]
    problem: Subproblem
    #: The greatest common divisor of the net flows, and the unit of the component's gains and costs.
    unit: int
    #: The number of pairs with a net flow or a rule.
    arcs: int
    first_layout: Order
    first_cost: int
    #: The true gains, where those of `problem` only come near them.
    long: LongFlows | None = None


Row = list[Chain | Component]


def presolve(flows: NDArray[Any], rules: Rules, merge: bool = True) -> tuple[int, Row]:
    """What every layout costs, and the row of settled machines and components.

    Row and column 0 of `flows` are the store's. It holds Python's integers where the flows are long.
    """
    chains: list[Chain] = [(machine,) for machine in range(1, len(flows))]
    is_long = flows.dtype == object
    if is_long:
        net, lesser = net_flows(flows[1:, 1:])
        constant = flows[:, 0].sum() + lesser
        short = np.pad(shortened(net, max(net.sum().bit_length() - 39, 0)), (1, 0))
        _, row = _split(short, chains, rules, False)
    else:
        constant, row = _split(flows, chains, rules, merge)
    for k, item in enumerate(row):
        if isinstance(item, Component) and (is_long or item.first_cost > LONG_COST):
            unit, cost, long = long_flows(flows, item.chains, item.problem.gain)
            row[k] = item._replace(unit=unit, first_cost=cost, long=long)
    return constant, row


def _split(flows: Matrix, chains: list[Chain], rules: Rules, merge: bool) -> tuple[int, Row]:
    n, flows = len(chains), np.ascontiguousarray(flows).view()
    flows.flags.writeable = False  # Or numba would compile the kernels for both kinds.
    must, site = np.zeros((n, n) if rules else (0, 0), np.bool_), np.zeros(n, np.int64)
    if rules:
        in_line = [machine for machine, _ in sorted(rules.fixed, key=lambda rule: rule[1])]
        for a, b in (*rules.before, *pairwise(in_line)):
            must[a - 1, b - 1] = True
        for machine, place in rules.fixed:
            site[machine - 1] = place
    constant, members, ends = strong_components(flows, must)
    rank = np.argsort(np.array(rules.first_layout(n))) if rules else None
    row: Row = []
    # Sites count machines from all over the row, so with any fixed there is one component.
    for first, last in pairwise([0, *([n] if rules.fixed else ends)]):
        group, size = members[first:last], last - first
        if size == 1:
            row.append(chains[group[0]])
            continue
        if rank is not None:
            group = group[np.argsort(rank[group])]
        ruled = rank is not None and bool(rules.fixed or must[np.ix_(group, group)].any())
        gain = np.empty((size, size), np.int64)
        _fill_gains(flows, group, gain)
        if merge and size >= MERGE_FROM and not ruled:
            cancelled, left, merged = merge_machines(gain)
            if len(left) < size:
                longer = [tuple(m for k in chain for m in chains[group[k]]) for chain in merged]
                net = np.pad(gain[np.ix_(left, left)].clip(0), (1, 0))
                more, parts = _split(net, longer, Rules(), merge)
                constant += cancelled + more
                row += parts
                continue
        ahead, order = np.empty((size, (size + 63) // 64), np.int64), np.empty(size, np.uint16)
        problem = Subproblem(gain, ahead, np.empty(size, np.int64), ruled)
        unit, arcs, cost = _fill_component(must, site, group, problem, order, np.empty(size, np.int64))
        row.append(Component([chains[k] for k in group.tolist()], problem, unit, arcs, order, cost))
    return constant, row


@kernel
def _fill_gains(flows: Matrix, group: NDArray[np.int64], gain: Matrix) -> None:
    for a in range(len(group)):
        for b in range(len(group)):
            gain[a, b] = flows[group[a] + 1, np.uint64(group[b] + 1)]
    for block in range(0, len(group), 16):  # So many columns at a time stay in the cache.
        for a in range(block, len(group)):
            for b in range(block, min(block + 16, a)):
                gain[a, b], gain[b, a] = gain[a, b] - gain[b, a], gain[b, a] - gain[a, b]


@part
def _copy_rules(
    must: NDArray[np.bool_], site: NDArray[np.int64], group: NDArray[np.int64], problem: Subproblem
) -> None:
    for a in range(len(group)):
        problem.site[a] = site[group[a]]
        for word in range(problem.ahead.shape[1]):
            problem.ahead[a, word] = 0
        if problem.ruled:
            for b in range(len(group)):
                problem.ahead[a, b >> 6] |= signed(must[group[a], group[b]]) << (b & 63)


@inner
def _sort_by_net_flow(problem: Subproblem, order: Order, net: NDArray[np.int64]) -> None:
    """Put first the machines that send most more than they get. Rules leave the machines as they are."""
    for a in range(len(order)):
        total = 0
        if not problem.ruled:
            for b in range(len(order)):
                total += problem.gain[a, b]
        net[a], at = total, a
        while at and net[order[at - 1]] < total:
            order[at], at = order[at - 1], at - 1
        order[at] = a


@inner
def _permute(values: NDArray[np.int64], order: Order, scratch: NDArray[np.int64]) -> None:
    for k in range(len(order)):
        scratch[k] = values[order[k]]
    for k in range(len(order)):
        values[k] = scratch[k]


@inner
def _renumber(gain: Matrix, order: Order, scratch: NDArray[np.int64]) -> None:
    """Give machine `order[k]` the number k, in place. That leaves `order` as 0, 1, 2 and so on."""
    for a in range(len(order)):
        _permute(gain[a], order, scratch)
    for first in range(len(order)):
        a = first
        while order[a] != first:
            b = signed(order[a])
            for c in range(len(order)):
                gain[a, c], gain[b, c] = gain[b, c], gain[a, c]
            order[a], a = a, b
        order[a] = a


@hot_kernel
def _fill_component(
    must: NDArray[np.bool_],
    site: NDArray[np.int64],
    group: NDArray[np.int64],
    problem: Subproblem,
    order: Order,
    scratch: NDArray[np.int64],
) -> tuple[int, int, int]:
    """Put a group, whose order keeps the rules and whose gains are given, in a good one.

    Returns the unit, the number of arcs, and the cost of that order.
    """
    n, unit, arcs = len(group), 0, 0
    _copy_rules(must, site, group, problem)
    _sort_by_net_flow(problem, order, scratch)
    cost, _ = insertion_search(problem, order)
    _permute(group, order, scratch)
    _renumber(problem.gain, order, scratch)
    _copy_rules(must, site, group, problem)
    for a in range(n):
        for b in range(a):
            arcs += has_arc(problem, a, b)
            rest = abs(problem.gain[a, b])
            while unit != 1 and rest > 0:
                unit, rest = rest, unit % rest
    unit = max(unit, 1)
    if unit > 1:
        for a in range(n):
            for b in range(n):
                problem.gain[a, b] //= unit
    return unit, arcs, cost // unit
