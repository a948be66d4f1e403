"""The cycle relaxation of a component that has no matrix. It shares the tree's ascent and safe bound."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ....instances.networks.base import Arcs
from ..ascent import MOST_ROUNDS, StepSize, next_step_scale
from ..cut_pool import START
from ..graph import Graph
from ..node import FREE, NodeState
from ..relaxation import DualBound
from ..rng import Rng
from ..separation.cycles import BROKEN
from ..step import ascend_and_evaluate
from ..workspace import borrow
from .adjacency import Adjacency
from .cycle_search import add_cycles, new_trees
from .sifting import greedy_sites

#: The work of one search for cycles, and the most entries of rows that one step of ascent sweeps.
EFFORT, MOST_SWEPT = 500_000_000, 16_000_000
#: Light weights are multiplied up to about this size, so that they can be tilted by small shares.
FINENESS = 1024
#: A dive wants the point to move, and no bound.
DIVE_STEP_SCALE = 16.0
#: A layout does not try to keep an arc that runs this far backward.
GIVEN_UP = 0.6


class CycleRelaxation:
    def __init__(self, lists: Adjacency, arcs: Arcs, typical: float, shift: int, rng: Rng) -> None:
        """The arcs' weights are the true ones, shifted right by `shift` bits."""
        n, m = len(lists.first) // 2 - 1, len(arcs.sizes)
        self.lists, self.arcs, self.shift, self.rng = lists, arcs, shift, rng
        self.factor = math.ceil(FINENESS / typical)
        self.typical = typical * self.factor
        # The ascent reads only the weights of a graph, and neither the order nor the sites of a node.
        no_ends, no_order = np.empty(0, np.uint16), np.empty((0, 0), np.int64)
        self.graph = Graph(
            no_ends, no_ends, arcs.sizes * self.factor, no_order.astype(np.int32), np.array([m])
        )
        self.node = NodeState(
            no_order, np.full(m, FREE, np.int8), np.zeros(m), np.empty(m, np.int64), no_order.ravel()
        )
        self.rows, self.sweep = borrow(m, n)
        self.trees, self.random = new_trees(n, m), np.random.default_rng(rng)
        self.step_scale, self.work = 1.0, 0

    def separate(self, site: NDArray[np.int64]) -> None:
        """Renew the rows. Each cycle has a backward arc in any layout, so only those arcs are searched."""
        tails, heads, _ = self.arcs
        chosen = self.random.permutation(
            np.flatnonzero((site[tails] > site[heads]) & (self.node.point < BROKEN))
        )
        closing = np.stack([chosen, tails[chosen], heads[chosen]], axis=1)
        self.work += add_cycles(self.lists, self.rows, self.node, self.trees, closing, EFFORT, self.rng)
        self.work += 30 * len(tails)

    def ascend(self, gap: float) -> DualBound:
        """Improve the multipliers, and return the bound that they prove."""
        scaled, scale, shortfall = self._ascend(self.graph, self.step_scale, gap)
        self.step_scale = next_step_scale(self.step_scale, shortfall, gap * self.factor)
        return (
            DualBound(scaled, scale * self.factor, 0.0, shift=self.shift) if scale else DualBound(0, 1, 0.0)
        )

    def ascend_tilted(self, share: float, noise: NDArray[np.float64]) -> None:
        """Move the point under weights that favour its most backward arcs. This proves nothing."""
        tilted = self.graph.weight * (1 + share * (noise - np.sqrt(self.node.point)))
        self._ascend(self.graph._replace(weight=tilted.astype(np.int64)), DIVE_STEP_SCALE, math.inf)

    def _ascend(self, graph: Graph, step_scale: float, gap: float) -> tuple[int, int, float]:
        rows = self.rows
        step_size = StepSize.of(step_scale, (gap + 1.0) * self.factor, self.typical)
        entries = 2 * int(rows.layout[rows.used[0], START]) + len(graph.weight)
        rounds = min(max(MOST_SWEPT // entries, 1), MOST_ROUNDS)
        work, evaluated = ascend_and_evaluate(graph, rows, self.node, self.sweep, self.rng, step_size, rounds)
        self.work += 2 * work
        return evaluated

    def rounded(self) -> NDArray[np.int64]:
        """The sites of a layout that follows the point."""
        point = self.node.point
        self.work += 200 * len(point)
        return greedy_sites(self.lists, self.arcs.sizes * (1 - point) ** 2 * (point < GIVEN_UP))

    def cycles(self, bound: DualBound) -> Iterator[tuple[int, NDArray[np.integer]]]:
        """Each row's multiplier, rounded as for the latest bound, and its machines in the cycle's order."""
        rows, (tails, heads, _) = self.rows, self.arcs
        for r in range(rows.used[0]):
            if multiplier := math.floor(rows.multiplier[r] * (bound.scale // self.factor) + 0.5):
                arcs = rows.literals[rows.layout[r, START] : rows.layout[r + 1, START]] >> 1
                following = dict(zip(tails[arcs].tolist(), heads[arcs].tolist(), strict=True))
                cycle = [int(tails[arcs[0]])]
                while len(cycle) < len(arcs):
                    cycle.append(following[cycle[-1]])
                # Only a rule and a flow against it join two machines both ways, and that pair is settled.
                if len(cycle) > 2:
                    yield multiplier << self.shift, np.array(cycle)
