"""One thread's working copy of a node: its partial order, its rows, and the steps that raise its bound."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .ascent import StepSize
from .cut_pool import FINEST_SCALE, START, add_sides, evaluate
from .graph import Form, Graph
from .heuristics.local_search import insertion_search, keeps_rules
from .heuristics.rounding import count_ahead, fill_stretches, follow_point, keep_arcs, pivot_on_point
from .node import FREE, new_node, propagate
from .open_node import SavedNode, WarmStart
from .presolve import Component
from .refinement import Frame, first_frame, refined
from .rng import Rng
from .separation.cycles import new_paths
from .separation.global_pool import GlobalPool, keep_cuts, separate_from_pool
from .separation.triangles import new_levels
from .separation.zero_half import Walks, new_walks, separate_zero_half
from .step import ascend_and_evaluate, renew_cycles, renew_triangles
from .subproblem import Order
from .workspace import borrow

#: Up to so many arcs a machine, a layout is read from the point arc by arc; past that, site by site.
FEW_ARCS = 20
#: In that reading, an arc without weight counts as running this much more backward than a heavy one.
WEIGHT_BIAS = 0.3
#: A step looks for its batches of cuts once more for each so many variables.
VARIABLES_A_BATCH = 4000


class DualBound(NamedTuple):
    """A proven bound of `scaled / scale`, and by how much more ascent is likely to raise it.

    With long flows, that is in the units of a frame, which has the last three.
    """

    scaled: int
    scale: int
    shortfall: float
    offset: int = 0
    shift: int = 0
    #: The frame's unit, in those of the first frame. Gaps and shortfalls are measured in the latter.
    unit: float = 1.0

    @property
    def whole(self) -> int:
        """Costs are whole numbers, so the bound rounds up."""
        return self.offset - (-self.scaled << self.shift) // self.scale

    def room(self, incumbent: int) -> int:
        """How far `scaled` may rise with a better layout still possible."""
        return ((incumbent - 1 - self.offset) * self.scale >> self.shift) - self.scaled

    def gap(self, incumbent: int) -> float:
        return self.room(incumbent) / self.scale * self.unit


class Relaxation:
    def __init__(
        self, component: Component, graph: Graph, form: Form, typical_weight: float, rng: Rng
    ) -> None:
        problem, n = component.problem, len(component.chains)
        self.problem, self.graph, self.form, self.rng = problem, graph, form, rng
        #: The node has the variables that this thread knows of, and `whole` has room for all.
        self.node = self._whole = new_node(graph, problem.site, problem.ahead)
        self.sides = 2 * int(np.count_nonzero(problem.site)) if problem.ruled else 0
        self.workspace = borrow(len(graph.weight), self.sides * n)
        self.rows, self.sweep = self.workspace
        if self.sides:
            add_sides(graph, self.rows, self.node)
        if form == Form.SPARSE:
            self._paths = new_paths(n, len(graph.weight))
        else:
            self._levels = new_levels(n, form == Form.LAZY)
        #: Each thread gets one when it first branches in a complete graph.
        self.global_pool: GlobalPool | None = None
        self.order: Order = component.first_layout.copy()
        self._scratch = np.empty((4, n), np.int64)
        self.typical = typical_weight
        #: The kernels' steps, of a nanosecond or two each. Unlike the clock, it is the same every time.
        self.work = 0
        if form == Form.LAZY:
            self._take_variables(0)
        #: The graph as the bound sees it, and the size of its unit of weight.
        self.weighed, self.unit = graph, 1.0
        self.long = component.long
        self.frame: Frame | None = None
        if self.long:
            self._enter(first_frame(self.long, graph, np.full_like(self.node.value, FREE)))
        #: Any other frame holds only for the node that made it, and those below.
        self._root_frame = self.frame

    def _enter(self, frame: Frame) -> None:
        assert self.long
        self.frame, self.weighed = frame, self.graph._replace(weight=frame.weight)
        self.unit = 2.0 ** max(frame.shift - self.long.shift, -900)

    def _take_variables(self, known: int) -> None:
        """Catch up with a lazy graph. The variables past those known start as in the first layout."""
        graph, whole, m = self.graph, self._whole, int(self.graph.used[0])
        whole.point[known:m], whole.value[known:m] = graph.tail[known:m] > graph.head[known:m], FREE
        self.node = whole._replace(value=whole.value[:m], point=whole.point[:m], reduced=whole.reduced[:m])

    def price(self) -> bool:
        """Renew the triangles. Says whether that brought new variables into a lazy graph."""
        known = len(self.node.point)
        self.work += renew_triangles(self.problem, self.graph, self.rows, self.node, self._levels, self.rng)
        if self.form != Form.LAZY or self.graph.used[0] == known:
            return False
        self._take_variables(known)
        self.propagate()
        return True

    def raise_bound(
        self, rounds: int, step_scale: float, gap: float, renew: bool = True, cuts: int = 0
    ) -> DualBound:
        """Renew the rows, with so many batches of zero-half cuts; ascend; and evaluate."""
        if renew and self.form == Form.SPARSE:
            self.work += renew_cycles(self.graph, self.rows, self.node, self._paths, self.rng)
        elif renew:
            self.price()
        pool = self.global_pool if cuts else None
        if pool:
            self.work += separate_from_pool(pool, self.rows, self.node)
        known = int(self.rows.used[0])
        if cuts:
            batches = cuts * (1 + len(self.node.point) // VARIABLES_A_BATCH)
            self.work += separate_zero_half(
                self.weighed, self.rows, self.node, self._walks, self.rng, batches
            )
        step_size = StepSize.of(step_scale, gap / self.unit + 1.0, self.typical / self.unit)
        arrays = self.weighed, self.rows, self.node, self.sweep, self.rng
        work, (scaled, scale, shortfall) = ascend_and_evaluate(*arrays, step_size, rounds)
        self.work += work
        if pool:
            keep_cuts(pool, self.rows, known)
        return self._framed(scaled, scale, shortfall) if scale else self.plain_bound()

    @cached_property
    def _walks(self) -> Walks:
        return new_walks(len(self.order), len(self.graph.weight), self.form == Form.SPARSE)

    def refine(self, gap: float) -> None:
        """Go on to the next digits of long flows, if the multipliers leave a gap small enough for that."""
        if self.frame and self.frame.is_spent(gap / self.unit):
            self._enter(refined(self.frame, self.graph, self.rows, self.node, gap / self.unit))

    def _framed(self, scaled: int, scale: int, shortfall: float) -> DualBound:
        if self.frame is None:
            return DualBound(scaled, scale, shortfall)
        return DualBound(scaled, scale, shortfall * self.unit, self.frame.offset, self.frame.shift, self.unit)

    def bound(self, finest: int = FINEST_SCALE) -> DualBound:
        return self._framed(*evaluate(self.weighed, self.rows, self.node, finest))

    def coarsest_bound(self, closing: DualBound, incumbent: int) -> DualBound:
        """A bound that closes the node as this one does, with multipliers of fewer digits."""
        # Rounding loses about an eighth of a step of the grid on each variable.
        scale = 1 << (len(self.node.point) * closing.scale // (-8 * closing.room(incumbent))).bit_length()
        while scale < closing.scale:
            if (bound := self.bound(scale)).room(incumbent) < 0:
                return bound
            scale *= 2
        return closing

    def plain_bound(self) -> DualBound:
        """The bound without multipliers: what is settled. Where all is, that is the layout's cost."""
        self.rows.multiplier[: self.rows.used[0]] = 0.0
        if self.long:
            self._enter(first_frame(self.long, self.graph, self.node.value))
        return self.bound()

    def put_before(self, a: int, b: int) -> None:
        self.node.ahead[a, b >> 6] |= np.int64(1) << (b & 63)

    def propagate(self, room: int = -1) -> int:
        """Order the pairs that the latest bound's `room` leaves one way round, and draw the consequences.

        Returns how many variables stay free, or -1 if no layout fits.
        """
        return propagate(self.graph, self.node, min(room, 2**62), self._scratch)

    def round_point(self) -> int | None:
        """Round the point to a layout in `order`, and improve it. Its cost; None if it breaks a rule."""
        problem, graph, node, order, n = self.problem, self.graph, self.node, self.order, len(self.order)
        place = np.empty((3, n))
        if self.form == Form.LAZY:
            count_ahead(graph, node, place[0], False)
            order[:] = place[0].argsort(kind="stable")
        elif self.form == Form.SPARSE and len(node.point) <= FEW_ARCS * n:
            ahead = node.ahead.copy()
            reluctance = node.point + WEIGHT_BIAS * self.typical / (self.typical + np.abs(graph.weight))
            keep_arcs(graph, reluctance.argsort(kind="stable"), ahead)
            order[:] = np.bitwise_count(~ahead.view(np.uint64)).sum(axis=1).argsort(kind="stable")
        else:
            follow_point(graph, node, order, place)
        if self.sides:
            count_ahead(graph, node, place[0], True)
            fill_stretches(problem.site, place[0], order)
            if not keeps_rules(problem, order):
                return None
        return self._improved()

    def round_by_pivots(self) -> int:
        """Like `round_point`, but at random. It is for triangles, and knows nothing of rules."""
        pivot_on_point(self.graph, self.node, self.order, self._scratch[0], self.rng)
        return self._improved()

    def _improved(self) -> int:
        problem, order = self.problem, self.order
        rounded = order.copy() if self.long else order
        cost, work = insertion_search(problem, order)
        self.work += 2 * work
        if self.long:  # The local search is blind to the last digits, and the point is not.
            order[:] = min(order, rounded, key=self.long.cost)
            return self.long.cost(order)
        return cost

    @cached_property
    def _views(self) -> list[memoryview]:
        """What a snapshot holds. NumPy's own copies would let go of the GIL, and wait to get it back."""
        node, rows = self._whole, self.rows
        parts = node.ahead, node.point, rows.used, rows.layout, rows.literals, rows.multiplier, rows.key
        return [array.reshape(-1).data for array in parts]

    def snapshot(self) -> SavedNode:
        count, layout = int(self.rows.used[0]), self.rows.layout
        sizes = (
            None,
            len(self.node.point),
            None,
            layout[: count + 1].size,
            int(layout[count, START]),
            count,
            count,
        )
        ahead, *warm = (bytes(view[:size]) for view, size in zip(self._views, sizes, strict=True))
        return SavedNode(ahead, WarmStart(*warm), self.frame)

    def restore(self, snapshot: SavedNode) -> None:
        warm = snapshot.warm
        for view, saved in zip(self._views, (snapshot.ahead, *(warm or ())), strict=False):
            view.cast("B")[: len(saved)] = saved
        if frame := snapshot.frame or self._root_frame:
            self._enter(frame)
        if self.form == Form.LAZY:
            self._take_variables(len(warm.point) // 8 if warm else len(self.node.point))
