"""What the threads share of one component's search: the incumbent, and the nodes that are still open.

The search is best-first, so the bound rises as it goes. A waiting node keeps its parent's rows while there is
room for them. After that a thread *plunges*: it goes depth-first from the best node, and after a while puts
what is left of that subtree in the queue, without rows. When even those fill their room, plunges no longer
end, and memory stops growing.

Best-first search meets small gaps last, and the estimate of the tree's size needs samples of them early. So a
thread now and then *dives*: it follows one path to a leaf, and leaves the siblings in the queue.
"""

import heapq
from collections import deque
from dataclasses import dataclass, field

from .graph import Form, new_graph
from .incumbent import Incumbent
from .open_node import OpenNode
from .presolve import Component
from .proof_log import ComponentLog
from .tree_size import TreeSamples

#: From this share of pairs with a net flow on, every pair gets a variable, and the rows are triangles.
DENSE = 0.35
#: Past so many machines, the pairs of a dense component get their variables only as they are needed.
MOST_COMPLETE = 100
#: The queue takes nodes with their rows up to so many bytes, and nodes without them up to so many more.
WARM_BYTES, COLD_BYTES = 96 << 20, 32 << 20
#: A thread's own waiting nodes keep their rows up to so many bytes.
PATH_BYTES = 24 << 20
#: A plunge takes this share of the number of nodes in the queue.
PLUNGE = 1 / 64
#: A thread dives once it has taken so many nodes from the queue.
DIVE_AFTER = 32


@dataclass(slots=True, eq=False)
class Path:
    """A thread's or a job's part of the tree: the node in hand, and those that wait, the deepest last."""

    waiting: deque[OpenNode] = field(default_factory=deque)
    #: The bound of the node in hand, or None if there is none.
    bound: int | None = None
    #: The nodes that it has taken since one from the queue.
    plunged: int = 0
    #: The nodes that it has taken from the queue since its latest dive.
    since_dive: int = 0

    @property
    def dives(self) -> bool:
        return self.since_dive >= DIVE_AFTER


def _form(component: Component, may_be_lazy: bool) -> Form:
    n = len(component.chains)
    if 2 * component.arcs < DENSE * n * (n - 1):
        return Form.SPARSE
    lazy = may_be_lazy and n > MOST_COMPLETE and not (component.problem.ruled or component.long)
    return Form.LAZY if lazy else Form.COMPLETE


class SearchTree(Incumbent):
    def __init__(
        self, component: Component, log: ComponentLog | None = None, may_be_lazy: bool = True
    ) -> None:
        super().__init__(component)
        self.form, self.log = _form(component, may_be_lazy), log
        self.graph, self.typical_weight = new_graph(component.problem, component.arcs, self.form)
        self.shift = component.long.shift if component.long else 0
        #: Whether nodes below the root look for zero-half cuts. In a sparse graph, the root finds out.
        self.cuts_pay = self.form != Form.SPARSE
        self.nodes, self.samples = 0, TreeSamples()
        self.finished = False
        #: A worker's tree is depth-first, so that it has few nodes to send back.
        self.best_first = True
        #: The bound with which the root was closed or branched on.
        self.root_bound: int | None = None
        #: A heap by bound, with the newest first among equals.
        self._queue: list[tuple[int, int, OpenNode]] = []
        self._queued = 0
        #: The bytes of the queue's nodes without rows, and with them.
        self._bytes = [0, 0]
        self._paths: list[Path] = []
        self._enqueue(OpenNode(0))

    def gap(self, bound: int) -> float:
        """How far the incumbent lies above a bound, in the units of the component's short gains."""
        return max(self.cost - bound, 0) / (1 << self.shift)

    def lower_bound(self) -> int:
        with self._lock:
            if self.finished:
                return self.cost
            bounds = [self.cost, self._queue[0][0]] if self._queue else [self.cost]
            for path in self._paths:
                bounds += [node.bound for node in path.waiting] + ([] if path.bound is None else [path.bound])
            return min(bounds)

    @property
    def waiting(self) -> int:
        """The number of nodes in the queue."""
        return len(self._queue)

    def restart(self, nodes: list[OpenNode]) -> None:
        """Make these the only open nodes, while no thread is at work."""
        self._queue, self._bytes = [], [0, 0]
        for path in self._paths:
            path.waiting.clear()
            path.bound = None
        self._admit(nodes)

    def lend(self, most: int) -> Path:
        """Take nodes from the queue for a worker. They stay open until they are taken back."""
        path = self.new_path()
        while self._queue and len(path.waiting) < most:
            # A full queue gives the last of its heap, whose subtree is small and leaves few nodes.
            is_full = self._bytes[False] >= COLD_BYTES
            node = (self._queue.pop() if is_full else heapq.heappop(self._queue))[-1]
            self._bytes[node.is_warm] -= node.size
            path.waiting.append(node)
        return path

    def take_back(self, path: Path, nodes: list[OpenNode]) -> None:
        """These nodes are what is left of those that were lent."""
        self._paths.remove(path)
        self._admit(nodes)

    def _admit(self, nodes: list[OpenNode]) -> None:
        """Those with the lowest bounds are taken first, so they have the first claim to keep their rows."""
        for node in sorted(nodes, key=lambda node: node.bound):
            self._enqueue(node if self._bytes[True] + node.size <= WARM_BYTES else node.without_rows())
        self.finished = self._is_closed()

    def _is_closed(self) -> bool:
        return not self._queue and all(path.bound is None and not path.waiting for path in self._paths)

    def open_nodes(self) -> list[OpenNode]:
        """All but those that threads have in hand."""
        with self._lock:
            if self.finished:
                return []
            return [entry[-1] for entry in self._queue] + [n for path in self._paths for n in path.waiting]

    def work_done(self) -> int:
        """The work on all nodes but the root."""
        with self._lock:
            return self.samples.work.total()

    def work_left(self) -> float | None:
        """An estimate, if there are samples enough for one."""
        levels = [node.level for node in self.open_nodes()]
        with self._lock:
            samples = TreeSamples(self.samples.nodes.copy(), self.samples.work.copy())
        return samples.work_below(self.gap(0) - level for level in levels)

    def sample(self, node: OpenNode, children: list[OpenNode], work: int) -> None:
        """Note what became of a node, for the estimate."""
        whole = self.gap(0)
        with self._lock:
            self.samples.add(whole - node.level, whole - children[0].level if children else None, work)

    def new_path(self) -> Path:
        with self._lock:
            self._paths.append(Path())
            return self._paths[-1]

    def take(self, path: Path) -> OpenNode | None:
        """The path's deepest waiting node; or else the queue's best; or else another path's shallowest."""
        with self._lock:
            has_plunged = self.best_first and not path.dives and path.plunged >= PLUNGE * len(self._queue)
            if has_plunged and self._bytes[False] < COLD_BYTES:
                while path.waiting:
                    self._enqueue(path.waiting.popleft().without_rows())
            if path.waiting:
                node, path.plunged = path.waiting.pop(), path.plunged + 1
            elif self._queue:
                node, path.plunged = heapq.heappop(self._queue)[-1], 0
                self._bytes[node.is_warm] -= node.size
                path.since_dive += 1
            elif others := [other for other in self._paths if other.waiting]:
                node = min(others, key=lambda other: other.waiting[0].depth).waiting.popleft()
            else:
                return None
            path.bound = node.bound
            self.nodes += 1
            return node

    def put_down(self, path: Path, children: list[OpenNode]) -> None:
        """End the node in hand: it is closed, or its children take its place, the first of them first."""
        with self._lock:
            path.bound = None
            if self.root_bound is None:
                self.root_bound = children[0].bound if children else self.cost
            size = sum(child.size for child in children)
            has_room = self.best_first and not path.waiting and self._bytes[True] + size <= WARM_BYTES
            keeps_rows = size * (len(path.waiting) + 1) <= 2 * PATH_BYTES
            followed = None
            if path.dives and children and has_room:
                followed = children[self.nodes % 2]
            elif path.dives:
                path.since_dive = 0
            for child in reversed(children):
                if has_room and child is not followed:
                    self._enqueue(child)
                else:
                    path.waiting.append(child if keeps_rows else child.without_rows())
            if self._is_closed():
                self.finished = True

    def _enqueue(self, node: OpenNode) -> None:
        self._queued += 1
        self._bytes[node.is_warm] += node.size
        heapq.heappush(self._queue, (node.bound, -self._queued, node))
