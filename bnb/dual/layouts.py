"""Making and improving layouts of one block: by moving one machine at a time, and from the point."""

import numpy as np
from numpy.typing import NDArray

from .floor import Floor, Order, put_before, stands_before
from .graph import Graph
from .jit import inner, kernel, signed
from .node import Node


@inner
def cost_of(floor: Floor, order: Order) -> int:
    cost = 0
    for i in range(len(order)):
        for j in range(i):
            cost += max(floor.gain[order[i], order[np.uint64(j)]], 0)
    return cost


@inner
def _best_site(floor: Floor, order: Order, here: int) -> tuple[int, int]:
    """Where the machine at `here` saves most by moving, and how much."""
    gain, best, site = floor.gain[order[here]], 0, here
    saving = 0
    for j in range(here - 1, -1, -1):
        saving += gain[order[np.uint64(j)]]
        if saving >= best:
            best, site = saving, j
    saving = 0
    for j in range(here + 1, len(order)):
        saving -= gain[order[np.uint64(j)]]
        if saving > best:
            best, site = saving, j
    return site, best


@inner
def _best_site_under_rules(floor: Floor, order: Order, here: int) -> tuple[int, int]:
    """The same under rules: a move is a run of swaps with the next free machine, over any fixed ones."""
    machine, best, site = order[here], 0, here
    if floor.site[machine]:
        return site, best
    for way in range(-1, 2, 2):
        saving, at, j = 0, here, here + way
        while 0 <= j < len(order) and not _must_keep(floor, machine, order[j], way):
            saving -= way * floor.gain[machine, order[j]]
            if floor.site[order[j]] == 0:
                blocked = False
                for k in range(at + way, j, way):
                    blocked |= _must_keep(floor, order[k], order[j], way)
                    saving -= way * floor.gain[order[k], order[j]]
                if blocked:
                    break
                at = j
                if saving > best:
                    best, site = saving, j
            j += way
    return site, best


@inner
def _must_keep(floor: Floor, a: int, b: int, way: int) -> bool:
    return stands_before(floor.ahead, a, b) if way > 0 else stands_before(floor.ahead, b, a)


@inner
def move(floor: Floor, order: Order, here: int, there: int) -> None:
    """Move a machine to another site. Those between close up, except those that cannot move."""
    machine, way = order[here], 1 if there > here else -1
    if floor.ruled:
        for j in range(here + way, there + way, way):
            if floor.site[order[j]] == 0:
                order[here], here = order[j], j
    elif way > 0:
        for j in range(here, there):
            order[np.uint64(j)] = order[np.uint64(j + 1)]
    else:
        for j in range(here, there, -1):
            order[np.uint64(j)] = order[np.uint64(j - 1)]
    order[there] = machine


@inner
def keeps_rules(floor: Floor, order: Order) -> bool:
    for i in range(len(order) * floor.ruled):
        if floor.site[order[i]] != 0 and floor.site[order[i]] != i + 1:
            return False
        for j in range(i):
            if stands_before(floor.ahead, order[i], order[j]):
                return False
    return True


@kernel
def descend(floor: Floor, order: Order) -> tuple[int, int]:
    """Move single machines until no move saves anything. Returns the cost, and the work done."""
    n, here, idle, tried = len(order), 0, 0, 0
    while idle < n:
        if floor.ruled:
            there, saving = _best_site_under_rules(floor, order, here)
        else:
            there, saving = _best_site(floor, order, here)
        if there != here:
            move(floor, order, here, there)
        idle = 0 if saving > 0 else idle + 1
        here, tried = (here + 1 if here + 1 < n else 0), tried + 1
    return cost_of(floor, order), (tried + n // 2) * (n + 20)


@kernel
def follow_point(floor: Floor, graph: Graph, node: Node, order: Order, pull: NDArray[np.float64]) -> bool:
    """Fill the sites in turn, each with the machine that the point least wants to wait.

    The layout keeps the node's order, unless a fixed site is in the way. Says whether it keeps the rules.
    """
    n = len(order)
    inward, outward, waits = pull[0], pull[1], pull[2]
    for a in range(n):
        order[a], inward[a], outward[a], waits[a] = a, 0.0, 1e-6, 0.0
    for a in range(n):
        for b in range(n):
            waits[b] += stands_before(node.ahead, a, b)
    for p in range(graph.arcs):
        inward[graph.head[p]] += _wish(graph, node, p)
        outward[graph.tail[p]] += _wish(graph, node, p)
    for i in range(n):
        choice, lowest = i, 1e300
        for j in range(i, n):
            a = order[j]
            reluctance = inward[a] / (abs(inward[a]) + abs(outward[a]) + 1e-9) + 2.0 * waits[a]
            if floor.site[a]:
                reluctance = -1.0 if floor.site[a] == i + 1 else 1e200
            if reluctance < lowest:
                choice, lowest = j, reluctance
        a = order[choice]
        order[choice], order[i] = order[i], a
        for b in range(n):
            waits[b] -= stands_before(node.ahead, a, b)
            literal = graph.literal[a, b]
            if literal >= 0:
                pull[literal & 1, b] -= _wish(graph, node, literal >> 1)
    return keeps_rules(floor, order)


@inner
def _wish(graph: Graph, node: Node, p: int) -> float:
    """How much the point wants an arc to run forward."""
    return graph.weight[p] * (1.0 - node.point[p]) ** 2


@kernel
def keep_arcs(graph: Graph, wished: NDArray[np.int64], ahead: NDArray[np.int64]) -> None:
    """Extend a transitive order by each of these arcs in turn, unless it would close a cycle.

    Each machine comes out as standing before itself, so it has more bits than any that follows it.
    """
    for a in range(len(ahead)):
        put_before(ahead, a, a)
    for p in wished:
        a, b = graph.tail[p], graph.head[p]
        if stands_before(ahead, a, b) or stands_before(ahead, b, a):
            continue
        for word in range(ahead.shape[1]):
            later = ahead[b, word] & ~ahead[a, word]
            for c in range(len(ahead) * (later != 0)):
                ahead[c, word] |= later & -signed(stands_before(ahead, c, a))
