"""One thread's working copy of a node: its partial order, its rows, and the steps that raise its bound."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .ascent import StepSize
from .branching import choose_variable
from .cut_pool import START, add_sides, evaluate
from .graph import Graph
from .heuristics.local_search import insertion_search
from .heuristics.rounding import follow_point, keep_arcs
from .node import new_node, propagate
from .presolve import Component
from .rng import Rng
from .separation.cycles import new_paths
from .separation.triangles import new_detours
from .separation.zero_half import new_walks
from .step import Separators, step
from .subproblem import Order
from .workspace import borrow

#: The most machines whose triangles are searched. Past that, shortest paths are used even in a dense graph.
MOST_BY_TRIANGLES = 400
#: Up to so many arcs a machine, a layout is read from the point arc by arc; past that, site by site.
FEW_ARCS = 20
_NO_SEPARATORS = Separators(new_paths(0, 0), new_detours(0), new_walks(0, 0))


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

    ahead: bytes
    warm: tuple[bytes, ...]

    @property
    def size(self) -> int:
        return sum(map(len, self.warm))


class Relaxation:
    def __init__(self, component: Component, graph: Graph, typical_weight: float, rng: Rng) -> None:
        n, m = len(component.machines), len(graph.weight)
        self.problem, self.graph, self.rng = component.problem, graph, rng
        self.node = new_node(graph, component.problem.site, component.problem.ahead)
        self.complete = 2 * m == n * (n - 1)
        self.by_triangles = self.complete and n <= MOST_BY_TRIANGLES
        sides = 2 * int(np.count_nonzero(component.problem.site)) if component.problem.ruled else 0
        self.scratch = borrow(m, sides * n)
        self.rows, self.sweep = self.scratch
        if sides:
            add_sides(graph, self.rows, self.node)
        paths, detours, walks = _NO_SEPARATORS
        if self.by_triangles:
            self.separators = Separators(paths, new_detours(n), walks)
        else:
            self.separators = Separators(new_paths(n, graph.arcs), detours, walks)
        self.order: Order = np.empty(n, np.uint16)
        self.typical = typical_weight
        #: The kernels' steps, of a nanosecond or two each. Unlike the clock, it is the same every time.
        self.work = 0

    # Most components close at the root and need neither of these.
    @cached_property
    def tables(self) -> NDArray[np.float32]:
        n = len(self.order) * self.by_triangles
        return np.zeros((2, n, n), np.float32)

    @cached_property
    def record(self) -> NDArray[np.float64]:
        return np.zeros((2 * len(self.graph.weight) + 1, 2))

    def raise_bound(
        self, rounds: int, step_scale: float, gap: float, renew: bool = True, cuts: int = 0
    ) -> Bound:
        """Renew the rows, with so many batches of cuts where they are triangles; ascend; and evaluate.

        `step_scale` favours the point over the multipliers. Once the `gap` to the incumbent is small, only
        differences of its size matter, however heavy the arcs.
        """
        cuts *= self.by_triangles
        if cuts and self.separators.walks is _NO_SEPARATORS.walks:
            self.separators = self.separators._replace(
                walks=new_walks(len(self.order), len(self.graph.weight))
            )
        step_size = StepSize(0.2 * step_scale / (gap + 1.0), 1.7 * step_scale, 0.7 * self.typical)
        work, (scaled, scale, shortfall) = step(
            self.graph,
            self.rows,
            self.node,
            self.sweep,
            self.separators,
            self.rng,
            step_size,
            rounds,
            renew,
            cuts,
        )
        self.work += work
        return Bound(scaled, scale, shortfall) if scale else self.plain_bound()

    def bound(self) -> Bound:
        return Bound(*evaluate(self.graph, self.rows, self.node))

    def plain_bound(self) -> Bound:
        """The bound without multipliers: what is settled. Where all is, that is the layout's cost."""
        self.rows.multiplier[: self.rows.used[0]] = 0.0
        return self.bound()

    def put_before(self, a: int, b: int) -> None:
        self.node.ahead[a, b >> 6] |= np.int64(1) << (b & 63)

    def propagate(self, room: int = -1) -> int:
        """Order the pairs that the latest bound's `room` leaves one way round, and draw the consequences.

        Returns how many variables stay free, or -1 if no layout fits.
        """
        return propagate(self.graph, self.node, min(room, 2**62))

    def round_point(self) -> int | None:
        """Round the point to a layout in `order`, and improve it. Its cost; None if it breaks a rule."""
        graph, n = self.graph, len(self.order)
        if not self.complete and graph.arcs <= FEW_ARCS * n:
            ahead = self.node.ahead.copy()
            reluctance = self.node.point + 0.3 * self.typical / (self.typical + graph.weight)
            keep_arcs(graph, reluctance.argsort(kind="stable"), ahead)
            self.order[:] = np.bitwise_count(~ahead.view(np.uint64)).sum(axis=1).argsort(kind="stable")
        elif not follow_point(self.problem, graph, self.node, self.order, np.empty((3, n))):
            return None
        cost, work = insertion_search(self.problem, self.order)
        self.work += 2 * work
        return cost

    def branching_pair(self) -> tuple[int, int, float]:
        """Two machines in the order that the point leans to, and how far it is from having them so."""
        p = choose_variable(
            self.graph, self.rows, self.node, self.tables, self.sweep.z[: len(self.node.point)], self.record
        )
        a, b, backward = int(self.graph.tail[p]), int(self.graph.head[p]), float(self.node.point[p])
        return (a, b, backward) if backward <= 0.5 else (b, a, 1.0 - backward)

    def learn(self, pair: tuple[int, int], rise: float) -> None:
        """Record how the bound rose, for each unit that the point moved, when this pair was put in order."""
        if not self.by_triangles:
            for entry in (self.graph.literal[pair], -1):
                self.record[entry] += rise, 1.0

    @cached_property
    def _views(self) -> list[memoryview]:
        """What a snapshot holds. NumPy's own copies would let go of the GIL, and wait to get it back."""
        node, rows = self.node, self.rows
        parts = node.ahead, node.point, rows.used, rows.layout, rows.literals, rows.multiplier, rows.key
        return [array.reshape(-1).data for array in parts]

    def snapshot(self) -> Snapshot:
        count, layout = int(self.rows.used[0]), self.rows.layout
        sizes = None, None, None, layout[: count + 1].size, int(layout[count, START]), count, count
        ahead, *warm = (bytes(view[:size]) for view, size in zip(self._views, sizes, strict=True))
        return Snapshot(ahead, tuple(warm))

    def restore(self, snapshot: Snapshot) -> None:
        for view, saved in zip(self._views, (snapshot.ahead, *snapshot.warm), strict=False):
            view.cast("B")[: len(saved)] = saved
