"""The strong components of a directed graph, by Tarjan's method, for our search and for the models.

Each machine gets the number of its component. Every arc between two components leads to the higher number.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel

Ints = NDArray[np.int64]
_kernel = partial(cached_kernel, hints=("allocates_nothing", "no_c_caller"))


def components_of_lists(starts: Ints, stops: Ints, heads: NDArray[np.int32]) -> Ints:
    """The arcs out of machine v lead to `heads[starts[v] : stops[v]]`."""
    work = np.zeros((5, len(starts)), np.int64)
    _tarjan(np.array(starts), np.ascontiguousarray(stops), heads, work)
    return work[0]


def components_of_matrix(arcs: NDArray[np.bool_]) -> Ints:
    first, heads = np.zeros(len(arcs) + 1, np.int64), np.empty(np.count_nonzero(arcs) + 1, np.int32)
    _list_arcs(np.ascontiguousarray(arcs), first, heads)
    return components_of_lists(first[:-1], first[1:], heads)


@_kernel
def _list_arcs(arcs: NDArray[np.bool_], first: Ints, heads: NDArray[np.int32]) -> None:
    """Each machine is written and only a head is kept, which spares a branch and needs one spare entry."""
    count = 0
    for v in range(len(arcs)):
        for w in range(len(arcs)):
            heads[count] = w
            count += arcs[v, w]
        first[v + 1] = count


@_kernel
def _tarjan(cursor: Ints, stops: Ints, heads: NDArray[np.int32], work: Ints) -> None:
    # `place` is a machine's place on the stack, from 1. It is 0 before that, and past the end afterwards.
    # `low` is the lowest place that the machine is known to reach.
    component, place, low, stack, path = work[0], work[1], work[2], work[3], work[4]
    machines, stacked, count = len(component), 0, 0
    for root in range(machines):
        depth, path[0] = (-1 if place[root] else 0), root
        while depth >= 0:
            v = path[depth]
            if not place[v]:
                stack[stacked], stacked = v, stacked + 1
                place[v] = low[v] = stacked
            at, least = cursor[v], low[v]
            while at < stops[v] and place[heads[at]]:
                at, least = at + 1, min(least, place[heads[at]])
            cursor[v], low[v] = at, least
            if at < stops[v]:
                path[depth + 1], depth = heads[at], depth + 1
                continue
            depth -= 1
            if least < place[v]:
                low[path[depth]] = min(low[path[depth]], least)
                continue
            while stacked >= least:
                stacked -= 1
                component[stack[stacked]], place[stack[stacked]] = count, machines + 1
            count += 1
    # A component is complete only after all that it leads to.
    for v in range(machines):
        component[v] = count - 1 - component[v]


#: The kernels, with the types that they are called with.
SIGNATURES = {
    _list_arcs: "(boolean[:, ::1], int64[::1], int32[::1])",
    _tarjan: "(int64[::1], int64[::1], int32[::1], int64[:, ::1])",
}
