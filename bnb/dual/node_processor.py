"""One thread's walk of the tree: how long it works on a node, and when it branches."""

from collections.abc import Generator, Iterator

from .relaxation import Bound, Relaxation
from .rng import Rng
from .tree import Branch, Open, Tree

#: Waiting nodes keep their parents' rows until a thread holds this many bytes of them.
WARM_BYTES = 24 << 20
#: A step renews the rows, ascends for some rounds and evaluates. These are the most steps on one node.
MOST_STEPS, MOST_ROOT_STEPS = 12, 400
#: Work on a node stalls when so many more steps like its latest would not close it.
PATIENCE, ROOT_PATIENCE, CUT_PATIENCE = 2, 8, 20

#: Work on a node gives the estimate of its bound, or None if the node is closed.
Work = Generator[bool, None, float | None]


class NodeProcessor:
    def __init__(self, tree: Tree, rng: Rng) -> None:
        self.tree, self.path = tree, tree.new_path()
        self.relaxation = Relaxation(tree.component, tree.graph, tree.typical_weight, rng)
        #: The distance from the latest bound to the incumbent.
        self.gap = 0.0

    def walk(self) -> Iterator[bool]:
        """Take one short step at a time. Yields False when there is no node to work on."""
        while True:
            node = self.tree.take(self.path)
            if node is None:
                yield False
                continue
            self.gap = max(self.tree.cost - node.bound, 0)
            estimate = yield from self._work_on(node.branch)
            self.tree.put_down(self.path, [] if estimate is None else self._children(node, estimate))
            yield True

    def _work_on(self, branch: Branch | None) -> Work:
        if branch is None:
            return (yield from self._work_on_root()) if self._propagate() else None
        self.relaxation.restore(branch.parent)
        self.relaxation.put_before(*branch.pair)
        estimate = (yield from self._work_on_node(branch.estimate)) if self._propagate() else None
        rise = (self.tree.cost if estimate is None else estimate) - branch.estimate
        self.relaxation.learn(branch.pair, max(rise, 0.0) / max(branch.distance, 0.1))
        return estimate

    def _children(self, node: Open, estimate: float) -> list[Open]:
        a, b, distance = self.relaxation.branching_pair()
        if self.path.log:
            self.path.log.branch(a, b)
        parent = self.relaxation.snapshot()
        if parent.size * (len(self.path.waiting) + 1) > WARM_BYTES:
            parent = parent._replace(warm=())
        branches = Branch(parent, (a, b), estimate, distance), Branch(parent, (b, a), estimate, 1 - distance)
        return [Open(branch, node.depth + 1, self.path.bound or 0) for branch in branches]

    def _work_on_root(self) -> Work:
        """Raise the bound until it stalls, first with cycles alone and then with cuts too."""
        relaxation, cutting, hopeful, step_scale = self.relaxation, False, 0, 1.0
        estimates: list[float] = []
        for step in range(MOST_ROOT_STEPS):
            bound = relaxation.raise_bound(min(3 + step, 16), step_scale, self.gap, cuts=4 * cutting)
            # A point that is still far from the incumbent's cost rounds to nothing good.
            if not self._goes_on(bound, round_point=step > 2 or bound.estimate > 0.8 * self.tree.cost):
                return None
            estimates.append(bound.estimate)
            step_scale = (
                min(2 * step_scale, 32.0) if 2 * bound.shortfall > self.gap else max(step_scale / 2, 1.0)
            )
            yield True
            lacking = self.tree.cost - 1 - estimates[-1]
            unsettled = lacking < 0 or bound.shortfall > 0.2 * self.gap  # The point is still on its way.
            hopeful += unsettled
            if len(estimates) < 5 or (unsettled and hopeful < 40):
                continue
            progress = abs(estimates[-1] - estimates[-3]) / 2
            if lacking < 0 or progress * (CUT_PATIENCE if cutting else ROOT_PATIENCE) <= lacking:
                if cutting or not relaxation.by_triangles:
                    break
                cutting, estimates = True, estimates[-2:]
        return estimates[-1]

    def _work_on_node(self, estimate: float) -> Work:
        """Raise the bound while it looks likely to reach the incumbent."""
        # Each round of fixings puts all the multipliers into a proof, so with one they wait to the end.
        relaxation, fix = self.relaxation, self.path.log is None
        for step in range(MOST_STEPS):
            bound = relaxation.raise_bound(8, 2.5, self.gap, cuts=1)
            if not self._goes_on(bound, fix=fix):
                return None
            earlier, estimate = estimate, bound.estimate
            lacking = self.tree.cost - 1 - estimate
            # Where only the shortfall is in the way, a hasty point removes it.
            if lacking < 0:
                if not self._goes_on(relaxation.raise_bound(4, 7.5, self.gap, renew=False), fix=fix):
                    return None
            elif step and (estimate - earlier) * PATIENCE <= lacking:
                break
            yield True
        # A large tree has long had its best layout, so there only some nodes try for a better one.
        tries = self.tree.nodes < 100 or self.tree.nodes % 5 == 0
        if (tries and self.tree.offer(relaxation.round_point(), relaxation.order)) or not fix:
            return estimate if self._goes_on(relaxation.bound()) else None
        return estimate

    def _goes_on(self, bound: Bound, round_point: bool = False, fix: bool = True) -> bool:
        """Use a bound: close the node with it, or fix the pairs that it can. False if the node is closed."""
        relaxation, tree, path = self.relaxation, self.tree, self.path
        if round_point and bound.room(tree.cost) >= 0:
            tree.offer(relaxation.round_point(), relaxation.order)
        room = bound.room(tree.cost)
        if room < 0:
            if path.log:
                path.log.leaf(relaxation, bound.scale)
            return False
        path.bound, self.gap = max(path.bound or 0, bound.whole), room / bound.scale
        if not fix:
            return True
        if path.log:
            path.log.fix(relaxation, bound.scale, room)
        return self._propagate(room)

    def _propagate(self, room: int = -1) -> bool:
        """Draw the consequences of the node's order. False if that closes the node."""
        relaxation, log = self.relaxation, self.path.log
        free = relaxation.propagate(room)
        if free < 0 and log:
            log.void()
        if free == 0:
            # Every layout of this node costs the same, and `round_point` starts from one of them.
            self.tree.offer(relaxation.round_point(), relaxation.order)
            bound = relaxation.plain_bound()
            if bound.room(self.tree.cost) >= 0:
                raise AssertionError("a settled node is cheaper than the layout that was read from it")
            if log:
                log.leaf(relaxation, bound.scale)
        return free > 0
