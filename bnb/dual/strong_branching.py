"""Strong branching: the ascent is run on sixteen children at once, one a lane, with their parent's rows.

It is the ascent of `ascent.py` in single precision. It only estimates, and no bound comes from it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .ascent import EQUATIONS, LONG, SWEEPS, Sweep
from .graph import Graph
from .jit import hot_kernel, inner
from .node import NodeState
from .simd import least, load, minus, most, new_table, plus, short_loop, store, times, zeros

#: Variables tried at once, each with both its values.
BATCH = 8
#: A z so far out holds its variable at 0 or 1.
HELD = 1e6


class Children(NamedTuple):
    """A row for each variable, or for each packed row, and a column for each child."""

    z: NDArray[np.float32]
    point: NDArray[np.float32]
    multiplier: NDArray[np.float32]
    rise: NDArray[np.float32]


def new_children(variables: int, rows: int) -> Children:
    return Children(*(new_table(size, np.float32) for size in (variables, variables, rows, 1)))


@inner
def _clip(z: Any) -> Any:
    return least(most(z, 0.0), 1.0)


@inner
def _sweep_all(sweep: Sweep, z: NDArray[np.float32], multiplier: NDArray[np.float32]) -> None:
    entry = np.uint64(0)
    for row in range(sweep.group[EQUATIONS, 0]):
        end, lack = entry + np.uint64(sweep.length[sweep.origin[row]]), plus(zeros(z), sweep.target[row])
        for at in range(entry, end):
            short_loop()
            lack = minus(lack, times(_clip(load(z, sweep.variable[at])), sweep.sign[at]))
        old = load(multiplier, row)
        new = most(plus(old, times(lack, sweep.step[row])), 0.0 if row < sweep.group[LONG, 0] else -1e30)
        store(multiplier, row, new)
        for at in range(entry, end):
            short_loop()
            p = sweep.variable[at]
            store(z, p, plus(load(z, p), times(minus(new, old), sweep.push[at])))
        entry = end


@inner
def _rise(graph: Graph, node: NodeState, sweep: Sweep, children: Children) -> Any:
    """Each child's Lagrangian at its own point, less the parent's at its own."""
    rise, entry = zeros(children.z), np.uint64(0)
    for p in range(len(node.point)):
        rise = plus(rise, times(minus(load(children.point, p), node.point[p]), graph.weight[p]))
    for row in range(sweep.group[EQUATIONS, 0]):
        end, lack = entry + np.uint64(sweep.length[sweep.origin[row]]), sweep.target[row]
        lacks = plus(zeros(children.z), lack)
        for at in range(entry, end):
            short_loop()
            lacks = minus(lacks, times(load(children.point, sweep.variable[at]), sweep.sign[at]))
            lack -= node.point[sweep.variable[at]] * sweep.sign[at]
        rise = plus(rise, minus(times(lacks, load(children.multiplier, row)), lack * sweep.multiplier[row]))
        entry = end
    return rise


@hot_kernel
def try_children(
    graph: Graph,
    node: NodeState,
    sweep: Sweep,
    children: Children,
    variables: NDArray[np.int64],
    rises: NDArray[np.float64],
    rounds: int,
) -> int:
    """Estimate the bound's rise with each variable at 0 and at 1, from the latest sweep. Returns the work."""
    z, point, multiplier, rise = children
    for first in range(0, len(variables), BATCH):
        batch = range(first, min(first + BATCH, len(variables)))
        for p in range(len(node.point)):
            store(z, p, plus(zeros(z), sweep.z[p]))
            store(point, p, plus(zeros(z), node.point[p]))
        for row in range(sweep.group[EQUATIONS, 0]):
            store(multiplier, row, plus(zeros(z), sweep.multiplier[row]))
        for k in batch:
            z[variables[k], 2 * (k - first)], z[variables[k], 2 * (k - first) + 1] = -HELD, HELD
        for _ in range(rounds):
            for _ in range(SWEEPS):
                _sweep_all(sweep, z, multiplier)
            for p in range(len(node.point)):
                moved = _clip(load(z, p))
                store(z, p, plus(load(z, p), minus(moved, load(point, p))))
                store(point, p, moved)
        store(rise, 0, _rise(graph, node, sweep, children))
        for k in batch:
            rises[k, 0], rises[k, 1] = rise[0, 2 * (k - first)], rise[0, 2 * (k - first) + 1]
    return (
        -(-len(variables) // BATCH)
        * (rounds * SWEEPS + 2)
        * (2 * sweep.group[EQUATIONS, 1] + len(node.point))
    )
