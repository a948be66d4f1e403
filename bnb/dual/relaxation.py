"""One thread's working copy of a node: its partial order, its rows, and the steps that raise its bound."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .ascent import Pace, ascend, new_sweep, typical_weight
from .blocks import Block
from .branching import choose_variable
from .chance import Dice
from .cycles import Paths, add_cycles, new_paths
from .graph import Graph
from .halves import Walks, add_halves, new_walks
from .layouts import Order, descend, follow_point, keep_arcs
from .node import fix_by_reduced_cost, new_node, settle
from .rows import START, add_sides, drop_idle, evaluate, new_rows
from .triangles import Detours, add_triangles, new_detours

#: The most rows that one thread holds.
MOST_ROWS = 1_000_000
#: The most machines whose triangles are searched. Past that, shortest paths are used even in a dense graph.
MOST_BY_TRIANGLES = 400
#: Up to so many arcs a machine, a layout is read from the point arc by arc; past that, site by site.
FEW_ARCS = 20


class Bound(NamedTuple):
    """A proven bound of `scaled / scale`, and by how much more ascent is likely to raise it."""

    scaled: int
    scale: int
    shortfall: float

    @property
    def whole(self) -> int:
        """Costs are whole numbers, so the bound rounds up."""
        return -(-self.scaled // self.scale)

    @property
    def estimate(self) -> float:
        return self.scaled / self.scale + self.shortfall

    def room(self, incumbent: int) -> int:
        """How far, in scaled units, the bound may rise with a better layout still possible."""
        return (incumbent - 1) * self.scale - self.scaled


class Snapshot(NamedTuple):
    """A node put aside. Its order defines it; `warm` only saves the work of finding its rows again."""

    ahead: NDArray[np.int64]
    warm: tuple[NDArray[Any], ...]

    @property
    def size(self) -> int:
        return sum(array.nbytes for array in self.warm)


class Relaxation:
    def __init__(self, block: Block, graph: Graph, dice: Dice) -> None:
        n, m = len(block.machines), len(graph.weight)
        self.floor, self.graph, self.dice = block.floor, graph, dice
        self.node = new_node(graph, block.floor.site, block.floor.ahead)
        self.complete = 2 * m == n * (n - 1)
        self.by_triangles = self.complete and n <= MOST_BY_TRIANGLES
        sides = 2 * int(np.count_nonzero(block.floor.site)) if block.floor.ruled else 0
        capacity = min(6 * m + 200, MOST_ROWS)
        self.rows = new_rows(capacity + sides, 6 * capacity + (sides + 20) * n)
        if sides:
            add_sides(graph, self.rows, self.node)
        self.sweep = new_sweep(graph, self.rows)
        self.order: Order = np.empty(n, np.uint16)
        self.typical = typical_weight(graph)
        #: The kernels' steps, of a nanosecond or two each. Unlike the clock, it is the same every time.
        self.work = 0

    # Most blocks close at the root and need few of these, so each is made when it is first used.
    @cached_property
    def paths(self) -> Paths:
        return new_paths(self.graph)

    @cached_property
    def detours(self) -> Detours:
        return new_detours(len(self.order))

    @cached_property
    def walks(self) -> Walks:
        return new_walks(self.graph)

    @cached_property
    def tables(self) -> NDArray[np.float32]:
        n = len(self.order) * self.by_triangles
        return np.zeros((2, n, n), np.float32)

    @cached_property
    def record(self) -> NDArray[np.float64]:
        return np.zeros((2 * len(self.graph.weight) + 1, 2))

    def renew_rows(self, cut_batches: int) -> None:
        """Drop the idle rows, and add those that the point breaks. Only triangles are halved into cuts."""
        drop_idle(self.rows, self.node)
        if not self.by_triangles:
            self.work += add_cycles(self.graph, self.rows, self.node, self.paths, self.dice)
            return
        self.work += add_triangles(self.graph, self.rows, self.node, self.detours, self.dice)
        if cut_batches:
            self.work += add_halves(self.graph, self.rows, self.node, self.walks, self.dice, cut_batches)

    def raise_bound(self, rounds: int, haste: float, gap: float) -> Bound:
        """Ascend, and evaluate. `haste` favours the point over the multipliers.

        Once the `gap` to the incumbent is small, only differences of its size matter, however heavy the arcs.
        """
        pace = Pace(0.2 * haste / (gap + 1.0), 1.7 * haste, 0.7 * self.typical)
        self.work += 10_000 + ascend(self.graph, self.rows, self.node, self.sweep, self.dice, pace, rounds)
        return self.bound()

    def bound(self) -> Bound:
        scaled, scale, shortfall = evaluate(self.graph, self.rows, self.node)
        return Bound(scaled, scale, shortfall) if scale else self.plain_bound()

    def plain_bound(self) -> Bound:
        """The bound without multipliers: what is settled. Where all is, that is the layout's cost."""
        self.rows.multiplier[: self.rows.used[0]] = 0.0
        return Bound(*evaluate(self.graph, self.rows, self.node))

    def fix(self, room: int) -> bool:
        """Order the pairs that the latest bound leaves only one way round. Says if there were any."""
        return fix_by_reduced_cost(self.graph, self.node, min(room, 2**62)) > 0

    def put_before(self, a: int, b: int) -> None:
        self.node.ahead[a, b >> 6] |= np.int64(1) << (b & 63)

    def settle(self) -> int:
        """How many variables are free once the order's consequences are drawn; -1 if no layout fits."""
        return settle(self.graph, self.node)

    def guess(self) -> int | None:
        """Round the point to a layout in `order`, and improve it. Its cost; None if it breaks a rule."""
        graph, n = self.graph, len(self.order)
        if not self.complete and graph.arcs <= FEW_ARCS * n:
            ahead = self.node.ahead.copy()
            reluctance = self.node.point + 0.3 * self.typical / (self.typical + graph.weight)
            keep_arcs(graph, reluctance.argsort(kind="stable"), ahead)
            self.order[:] = np.bitwise_count(~ahead.view(np.uint64)).sum(axis=1).argsort(kind="stable")
        elif not follow_point(self.floor, graph, self.node, self.order, np.empty((3, n))):
            return None
        cost, work = descend(self.floor, self.order)
        self.work += 2 * work
        return cost

    def branching_pair(self) -> tuple[int, int, float]:
        """Two machines in the order that the point leans to, and how far it is from having them so."""
        p = choose_variable(self.graph, self.rows, self.node, self.tables, self.sweep.z, self.record)
        a, b, backward = int(self.graph.tail[p]), int(self.graph.head[p]), float(self.node.point[p])
        return (a, b, backward) if backward <= 0.5 else (b, a, 1.0 - backward)

    def learn(self, pair: tuple[int, int], rise: float) -> None:
        """Record how the bound rose, for each unit that the point moved, when this pair was put in order."""
        if not self.by_triangles:
            self.record[[self.graph.literal[pair], -1]] += rise, 1.0

    def _warm_parts(self) -> tuple[NDArray[Any], ...]:
        rows = self.rows
        return self.node.point, rows.used, rows.layout, rows.literals, rows.multiplier, rows.key

    def snapshot(self) -> Snapshot:
        count = int(self.rows.used[0])
        sizes = (None, None, count + 1, self.rows.layout[count, START], count, count)
        warm = tuple(array[:size].copy() for array, size in zip(self._warm_parts(), sizes, strict=True))
        return Snapshot(self.node.ahead.copy(), warm)

    def restore(self, snapshot: Snapshot) -> None:
        self.node.ahead[:] = snapshot.ahead
        for array, saved in zip(self._warm_parts(), snapshot.warm, strict=False):
            array[: len(saved)] = saved
