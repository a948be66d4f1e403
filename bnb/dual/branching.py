"""Choosing the pair of machines to branch on: a quick ranking, and strong branching on its best."""

import numpy as np
from numpy.typing import NDArray

from .cut_pool import SIZE, START, CutPool
from .graph import Form, Graph
from .jit import hot_kernel, inner
from .node import FREE, NodeState
from .relaxation import Relaxation
from .simd import short_loop
from .strong_branching import new_children, try_children

#: Strong branching tries so many variables, for so many rounds of ascent.
CANDIDATES, ROUNDS = 16, 8
#: The columns of the pseudocosts: the rise for each unit of a move down and up, and the weight of those.
DOWN, UP, TRIALS = 0, 1, 2
#: A variable's load counts as so many trials. Trials fade by so much at each node, and at each new trial.
PRIOR, FADE_BY_NODE, FADE_BY_TRIAL = 0.05, 0.99, 0.5
#: With pseudocosts, variables whose levels differ by less than this are taken to move as one.
ALIKE = 0.002
#: A variable whose level x has x (1 - x) above this is in doubt, and only those are worth a closer look.
IN_DOUBT = 0.18
#: A move counts as at least this long in a pseudocost, and a rise as this share of the gap in a product.
SHORTEST_MOVE, LEAST_RISE = 0.02, 0.01


class Brancher:
    """One thread's choice of the pair to branch on.

    Among all pairs of a dense component, those that would push most loaded pairs come first. Elsewhere
    that says little, so the ranking goes by pseudocosts, which strong branching supplies.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, m = relaxation, len(relaxation.graph.weight)
        learns = relaxation.form == Form.SPARSE or relaxation.sides > 0
        n = 0 if learns else len(relaxation.order)
        self.tables = np.zeros((2, n, n), np.float32)
        self.tables[0] = np.tri(n, k=-1, dtype=np.bool_)
        self.score, self.pseudocosts = np.empty(m), np.zeros((m if learns else 0, 3))
        self.children = new_children(m, len(relaxation.rows.key))
        count = CANDIDATES if learns else CANDIDATES // 2
        self.candidates, self.rises = np.empty(count, np.int64), np.zeros((count, 2))

    def choose(self, gap: float) -> tuple[int, int]:
        """Two machines, in the order that the point leans to."""
        relaxation = self.relaxation
        graph, node = relaxation.weighed, relaxation.node
        count = rank_variables(
            graph, relaxation.rows, node, self.tables, self.score, self.pseudocosts, self.candidates
        )
        candidates = self.candidates[:count]
        relaxation.work += try_children(
            graph, node, relaxation.sweep, self.children, candidates, self.rises, ROUNDS
        )
        self.rises *= relaxation.unit
        p = pick_variable(node, candidates, self.rises, self.pseudocosts, gap + relaxation.unit)
        a, b = int(graph.tail[p]), int(graph.head[p])
        return (a, b) if node.point[p] <= 0.5 else (b, a)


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
def _enter(
    best: NDArray[np.int64], count: int, score: NDArray[np.float64], node: NodeState, p: int, alike: float
) -> int:
    """Put a variable in its place among the best so far. Of those at nearly one level, only one stays."""
    if count == len(best) and score[best[count - 1]] >= score[p]:
        return count
    at = 0
    while at < count and abs(abs(node.point[best[at]] - 0.5) - abs(node.point[p] - 0.5)) >= alike:
        at += 1
    if at < count and score[best[at]] >= score[p]:
        return count
    count, at = max(count, min(at + 1, len(best))), min(at, len(best) - 1)
    while at and score[best[at - 1]] < score[p]:
        best[at], at = best[at - 1], at - 1
    best[at] = p
    return count


@hot_kernel
def rank_variables(
    graph: Graph,
    rows: CutPool,
    node: NodeState,
    tables: NDArray[np.float32],
    score: NDArray[np.float64],
    pseudocosts: NDArray[np.float64],
    best: NDArray[np.int64],
) -> int:
    """List the most promising free variables in `best`. Returns how many."""
    m, load = len(node.point), score
    for p in range(m):
        load[p] = 1e-6
    for r in range(rows.used[0]):
        for k in range(rows.layout[r, SIZE]):
            short_loop()
            load[rows.literals[np.uint64(rows.layout[r, START] + k)] >> 1] += rows.multiplier[r]
    table, loads = tables[0], tables[1]
    if len(table):
        for p in range(m):
            a, b = graph.tail[p], graph.head[p]
            table[a, b], table[b, a] = node.point[p], 1 - node.point[p]
            loads[a, b] = loads[b, a] = load[p]
    count = 0
    for p in range(m):
        if node.value[p] != FREE:
            continue
        doubt = node.point[p] * (1.0 - node.point[p]) + 1e-6
        if len(table) == 0:
            for k in range(3):
                pseudocosts[p, k] *= FADE_BY_NODE
            down, up = pseudocosts[p, DOWN] + PRIOR * load[p], pseudocosts[p, UP] + PRIOR * load[p]
            score[p] = doubt * down * up / (pseudocosts[p, TRIALS] + PRIOR) ** 2
        elif doubt > IN_DOUBT:
            score[p] = (
                doubt
                * doubt
                * load[p]
                * np.sqrt(load[p])
                * _reach(table, loads, graph.tail[p], graph.head[p])
            )
        else:
            score[p] = doubt * doubt * load[p] * 1e-12
        count = _enter(best, count, score, node, p, 0.0 if len(table) else ALIKE)
    return count


@hot_kernel
def pick_variable(
    node: NodeState,
    candidates: NDArray[np.int64],
    rises: NDArray[np.float64],
    pseudocosts: NDArray[np.float64],
    gap: float,
) -> int:
    """The candidate whose two rises have the largest product. What all children gain is just more ascent."""
    drift, choice, best = gap, candidates[0], -1.0
    for k in range(len(candidates)):
        drift = min(drift, rises[k, 0], rises[k, 1])
    drift = max(drift, 0.0) if len(pseudocosts) else 0.0
    for k, p in enumerate(candidates):
        down, up = max(rises[k, 0] - drift, 0.0), max(rises[k, 1] - drift, 0.0)
        if len(pseudocosts):
            for column in range(3):
                pseudocosts[p, column] *= FADE_BY_TRIAL
            pseudocosts[p, DOWN] += down / max(node.point[p], SHORTEST_MOVE)
            pseudocosts[p, UP] += up / max(1 - node.point[p], SHORTEST_MOVE)
            pseudocosts[p, TRIALS] += 1
        score = (min(down, gap) + LEAST_RISE * gap) * (min(up, gap) + LEAST_RISE * gap)
        if score > best:
            choice, best = p, score
    return choice
