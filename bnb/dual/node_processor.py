"""One thread's walk of the tree: how long it works on a node, and when it branches."""

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple

from .ascent import MOST_ROUNDS, next_step_scale
from .branching import Brancher
from .graph import Form
from .open_node import OpenNode
from .relaxation import DualBound, Relaxation
from .rng import Rng
from .separation.global_pool import MOST_VARIABLES, new_global_pool
from .tree import SearchTree

#: A step renews the rows, ascends for some rounds and evaluates. These are the most steps on one node.
MOST_STEPS, MOST_ROOT_STEPS = 12, 400
#: Work on the root stalls when so many more steps like its latest would not close it, without cuts and with.
ROOT_PATIENCE, CUT_PATIENCE = 8, 20
#: The first steps swing, so the root is not judged to have stalled before so many.
LEAST_ROOT_STEPS = 5
#: The batches of zero-half cuts in a step on the root.
ROOT_CUTS = 4
#: Cuts are worth their time below the root if they left less than this share of what its bound lacked.
CUTS_PAY = 0.8
#: The point is still on its way while its shortfall is above this share of the gap. The root waits for it
#: for so many steps in all, since some points never settle.
UNSETTLED, MOST_WAITS = 0.2, 40
#: Costs are whole numbers, so this share of a unit is as good as nothing.
NEGLIGIBLE = 0.005
#: A point rounds to nothing good before this step, unless it is within this share of the incumbent's cost.
FIRST_ROUNDING_STEP, NEAR = 3, 0.2
#: From this step on, each step on the root rounds its point at random so many times.
FIRST_PIVOT_STEP, PIVOT_ROUNDINGS = 6, 4
#: A tree of so many nodes has long had its best layout, so only one node in so many tries for a better one.
LARGE_TREE, ROUND_EVERY = 100, 5

#: Work on a node ends by saying whether the node is still open.
Work = Generator[bool, None, bool]


class Effort(NamedTuple):
    """The work on a node below the root."""

    #: A step's rounds of ascent and its step scale, and those of a step that is to finish the node.
    rounds: int
    step_scale: float
    last_rounds: int
    last_step_scale: float
    #: The batches of cuts in the first step, and in the others.
    cuts: tuple[int, int]
    #: It stalls when so many more steps like its latest would not close the node.
    patience: float


#: Long cycles and the rows of fixed machines take longer to settle than triangles do.
ON_TRIANGLES, ON_LONG_ROWS = Effort(8, 2.5, 5, 7.0, (2, 1), 1.3), Effort(12, 1.0, 8, 4.0, (1, 1), 2.0)


def _has_stalled(lacks: list[float], unit: float, patience: float) -> bool:
    """`lacks` holds for each step how much more ascent alone would leave of the gap."""
    if len(lacks) < LEAST_ROOT_STEPS:
        return False
    progress = abs(lacks[-1] - lacks[-3]) / 2
    return lacks[-1] < NEGLIGIBLE * unit or progress * patience <= lacks[-1]


class NodeProcessor:
    def __init__(self, tree: SearchTree, rng: Rng) -> None:
        self.tree, self.path = tree, tree.new_path()
        self.relaxation = Relaxation(tree.component, tree.graph, tree.form, tree.typical_weight, rng)
        self.effort = ON_LONG_ROWS if tree.form == Form.SPARSE or self.relaxation.sides else ON_TRIANGLES
        #: The distance from the latest bound to a better layout, and the latest node to be taken.
        self.gap, self.node = 0.0, OpenNode(0)

    @cached_property
    def brancher(self) -> Brancher:
        """Most components close at the root, and need none."""
        return Brancher(self.relaxation)

    def walk(self) -> Iterator[bool]:
        """Take one short step at a time. Yields False when there is no node to work on."""
        while True:
            node = self.tree.take(self.path)
            if node is None:
                yield False
                continue
            self.gap, self.node, work = self.tree.gap(node.bound), node, self.relaxation.work
            if node.parent:
                self.relaxation.restore(node.parent)
            if node.pair:
                self.relaxation.put_before(*node.pair)
            is_open = self._propagate() and (
                yield from self._work_on_node() if node.depth else self._work_on_root()
            )
            children = self._children(node) if is_open else []
            if node.depth:
                self.tree.sample(node, children, self.relaxation.work - work)
            self.tree.put_down(self.path, children)
            yield True

    def in_hand(self) -> list[OpenNode]:
        """Between two steps: the node that is half done, as far as it has come, if there is one."""
        if self.path.bound is None:
            return []
        return [self.node._replace(bound=self.path.bound, parent=self.relaxation.snapshot(), pair=None)]

    def _children(self, node: OpenNode) -> list[OpenNode]:
        relaxation, variables = self.relaxation, len(self.tree.graph.weight)
        pools = self.tree.form == Form.COMPLETE and not relaxation.sides and variables <= MOST_VARIABLES
        if pools and not relaxation.global_pool:
            relaxation.global_pool = new_global_pool(variables)
        a, b = self.brancher.choose(self.gap)
        first, second = self.tree.log.branch(self.node.number, a, b) if self.tree.log else (0, 0)
        level = max(node.level, self.tree.gap(0) - self.gap)
        child = OpenNode(self.path.bound or 0, node.depth + 1, relaxation.snapshot(), (a, b), first, level)
        return [child, child._replace(pair=(b, a), number=second)]

    def _work_on_root(self) -> Work:
        """Raise the bound until it stalls, first with cycles alone and then with cuts too."""
        cutting, waits, step_scale, uncut = False, 0, 1.0, 0.0
        lacks: list[float] = []
        for step in range(MOST_ROOT_STEPS):
            cuts = ROOT_CUTS if cutting else 0
            bound = self.relaxation.raise_bound(self._root_rounds(step), step_scale, self.gap, cuts=cuts)
            if step >= FIRST_PIVOT_STEP:
                self._round_by_pivots(bound)
            if not self._goes_on(bound, round_point=step >= FIRST_ROUNDING_STEP or self._is_near(bound)):
                return False
            lacks.append(self.gap - bound.shortfall)
            step_scale = next_step_scale(step_scale, bound.shortfall, self.gap)
            yield True
            if self._is_unsettled(bound):
                waits += 1
                if waits < MOST_WAITS:
                    continue
            if _has_stalled(lacks, bound.unit, CUT_PATIENCE if cutting else ROOT_PATIENCE):
                if cutting:
                    break
                cutting, uncut, lacks = True, lacks[-1], lacks[-2:]
        self.tree.cuts_pay |= cutting and lacks[-1] < CUTS_PAY * uncut
        return True

    def _root_rounds(self, step: int) -> int:
        """The ascent grows longer as the rows settle. A lazy graph gains more from pricing often."""
        return min(2 + 2 * step // 3 if self.tree.form == Form.LAZY else 3 + step, MOST_ROUNDS)

    def _is_near(self, bound: DualBound) -> bool:
        """Whether the point costs nearly what the incumbent does."""
        return bound.gap(self.tree.cost) + bound.unit - bound.shortfall < NEAR * self.tree.gap(0)

    def _is_unsettled(self, bound: DualBound) -> bool:
        return bound.shortfall > UNSETTLED * self.gap + NEGLIGIBLE * bound.unit

    def _round_by_pivots(self, bound: DualBound) -> None:
        """A root that is slow to close often lacks only the best layout, which lies close to its point."""
        relaxation, tree = self.relaxation, self.tree
        if tree.form == Form.SPARSE or relaxation.problem.ruled:
            return
        for _ in range(PIVOT_ROUNDINGS):
            if bound.room(tree.cost) >= 0:
                tree.offer(relaxation.round_by_pivots(), relaxation.order)

    def _work_on_node(self) -> Work:
        """Raise the bound while it looks likely to reach the incumbent."""
        # Each round of fixings would put all the multipliers into a proof.
        relaxation, effort, fix, lacking = self.relaxation, self.effort, self.tree.log is None, 0.0
        for step in range(MOST_STEPS + self.tree.shift):
            cuts = effort.cuts[min(step, 1)] if self.tree.cuts_pay else 0
            bound = relaxation.raise_bound(effort.rounds, effort.step_scale, self.gap, cuts=cuts)
            if not self._goes_on(bound, fix=fix):
                return False
            earlier, lacking = lacking, self.gap - bound.shortfall
            # Where only the shortfall is in the way, long steps of the point remove it.
            if lacking < 0:
                bound = relaxation.raise_bound(
                    effort.last_rounds, effort.last_step_scale, self.gap, renew=False
                )
                if not self._goes_on(bound, fix=fix):
                    return False
            elif step and (earlier - lacking) * effort.patience <= lacking:
                break
            yield True
        tries = self.tree.nodes < LARGE_TREE or self.tree.nodes % ROUND_EVERY == 0
        if tries and self.tree.offer(relaxation.round_point(), relaxation.order):
            return self._goes_on(relaxation.bound(), fix=fix)
        return True

    def _goes_on(self, bound: DualBound, round_point: bool = False, fix: bool = True) -> bool:
        """Use a bound: close the node with it, or fix the pairs that it can. False if the node is closed."""
        relaxation, tree, path = self.relaxation, self.tree, self.path
        if round_point and bound.room(tree.cost) >= 0:
            tree.offer(relaxation.round_point(), relaxation.order)
        incumbent = tree.cost
        room = bound.room(incumbent)
        if room < 0:
            if tree.log:
                tree.log.leaf(self.node.number, relaxation, relaxation.coarsest_bound(bound, incumbent))
            return False
        path.bound, self.gap = max(path.bound or 0, bound.whole), bound.gap(incumbent)
        if fix and tree.log:
            tree.log.fix(self.node.number, relaxation, bound, room)
        if fix and not self._propagate(room):
            return False
        relaxation.refine(self.gap)
        return True

    def _propagate(self, room: int = -1) -> bool:
        """Draw the consequences of the node's order. False if that closes the node."""
        relaxation, log = self.relaxation, self.tree.log
        free = relaxation.propagate(room)
        while free == 0 and relaxation.form == Form.LAZY and relaxation.price():
            free = relaxation.propagate()
        if free < 0 and log:
            log.void(self.node.number)
        if free == 0:
            # Every layout of this node costs the same, and `round_point` starts from one of them.
            self.tree.offer(relaxation.round_point(), relaxation.order)
            bound = relaxation.plain_bound()
            if bound.room(self.tree.cost) >= 0:
                raise AssertionError("a settled node is cheaper than the layout that was read from it")
            if log:
                log.leaf(self.node.number, relaxation, bound)
        return free > 0
