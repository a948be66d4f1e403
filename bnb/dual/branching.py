"""Choosing the pair of machines to branch on."""

import numpy as np
from numpy.typing import NDArray

from .cut_pool import SIZE, START, CutPool
from .graph import Graph
from .jit import inner, kernel
from .node import FREE, Node
from .simd import short_loop


@inner
def _reach(table: NDArray[np.float32], loads: NDArray[np.float32], a: int, b: int) -> float:
    """How far each order of a and b would push the loaded pairs that they form with others, multiplied."""
    up = down = np.float32(1e-6)
    for c in range(len(table)):
        push = (table[a, c] - table[b, c]) * (loads[a, c] + loads[b, c])
        up += max(push, np.float32(0))
        down += max(-push, np.float32(0))
    return float(up) * float(down)


@inner
def _usual_rise(record: NDArray[np.float64], literal: int) -> float:
    """The mean rise from making this literal false, which starts out as the mean of all."""
    overall = (record[len(record) - 1, 0] + 1e-9) / (record[len(record) - 1, 1] + 1e-9)
    return (record[literal, 0] + overall) / (record[literal, 1] + 1.0)


@kernel
def choose_variable(
    graph: Graph,
    rows: CutPool,
    node: Node,
    tables: NDArray[np.float32],
    load: NDArray[np.float64],
    record: NDArray[np.float64],
) -> int:
    """The free variable that is most undecided and bears most multipliers, or -1 if none is free.

    `load` is scratch, and so are the two `tables`, which are empty unless the rows are triangles. Without
    them the `record` counts: by literal and then in all, the bound's rises on branching, and their number.
    """
    for p in range(len(load)):
        load[p] = 1e-6
    for r in range(rows.used[0]):
        for k in range(rows.layout[r, SIZE]):
            short_loop()
            load[rows.literals[np.uint64(rows.layout[r, START] + k)] >> 1] += rows.multiplier[r]
    table, loads = tables[0], tables[1]
    if len(table):
        for p in range(len(load)):
            table[graph.tail[p], graph.head[p]], table[graph.head[p], graph.tail[p]] = (
                node.point[p],
                1 - node.point[p],
            )
            loads[graph.tail[p], graph.head[p]] = loads[graph.head[p], graph.tail[p]] = load[p]
    choice, best = -1, -1.0
    for p in range(len(load)):
        if node.value[p] == FREE:
            doubt = node.point[p] * (1.0 - node.point[p]) + 1e-6
            score = doubt * doubt * load[p]
            if len(table) == 0:
                score *= _usual_rise(record, 2 * p) * _usual_rise(record, 2 * p + 1)
            elif doubt > 0.18:
                score *= np.sqrt(load[p]) * _reach(table, loads, graph.tail[p], graph.head[p])
            else:
                score *= 1e-12
            if choice < 0 or score > best:
                choice, best = p, score
    return choice
