"""What the threads share of one component's search: the incumbent, and the nodes that are still open.

The search is best-first while a queue of open nodes has room, so the bound rises as it goes. With the queue
full, a thread searches the subtree of its node depth-first, so memory does not grow.
"""

import heapq
import threading
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from .graph import new_graph
from .presolve import Component
from .proof_log import SubtreeLog
from .relaxation import MOST_BY_TRIANGLES, Snapshot
from .subproblem import Order

#: From this share of pairs with a net flow on, every pair gets a variable, and the rows are triangles.
DENSE = 0.35
#: The queue holds at most so many nodes, and so many bytes of their parents' rows.
QUEUE_NODES, QUEUE_BYTES = 128, 24 << 20


class Branch(NamedTuple):
    """What makes a node: its parent, with two more machines put in order."""

    parent: Snapshot
    pair: tuple[int, int]
    #: The parent's estimate of its bound, and how far its point is from having the pair in order.
    estimate: float
    distance: float


class Open(NamedTuple):
    """A node that waits. The root has no branch."""

    branch: Branch | None
    depth: int
    bound: int


@dataclass(slots=True)
class Path:
    """One thread's part of the tree: the node in hand, and its waiting nodes with the deepest last."""

    waiting: deque[Open] = field(default_factory=deque)
    #: The bound of the node in hand, or None if there is none.
    bound: int | None = None
    #: Whether that node came from the queue.
    queued: bool = False
    #: Where this part's proof goes, if one is wanted.
    log: SubtreeLog | None = None


class Tree:
    def __init__(self, component: Component, log: SubtreeLog | None = None) -> None:
        n, problem = len(component.machines), component.problem
        dense = n <= MOST_BY_TRIANGLES and 2 * component.arcs >= DENSE * n * (n - 1)
        self.component = component
        complete = dense or (problem.ruled and bool(problem.site.any()))
        self.graph, self.typical_weight = new_graph(problem, component.arcs, complete)
        self.cost, self.order = component.first_cost, component.first_layout
        self.nodes = 0
        self.finished = False
        #: A heap by bound, with the newest first among equals.
        self._queue: list[tuple[int, int, Open, SubtreeLog | None]] = [(0, 0, Open(None, 0, 0), log)]
        self._queued = 0
        self._paths: list[Path] = []
        self._lock = threading.Lock()

    def offer(self, cost: int | None, order: Order) -> bool:
        """Make a layout the incumbent if it is cheaper."""
        if cost is None or cost >= self.cost:
            return False
        with self._lock:
            if cost < self.cost:
                self.cost, self.order = cost, order.copy()
        return True

    def incumbent(self) -> tuple[int, Order]:
        with self._lock:
            return self.cost, self.order

    def lower_bound(self) -> int:
        with self._lock:
            bounds = [self.cost, self._queue[0][0]] if self._queue else [self.cost]
            for path in self._paths:
                bounds += [node.bound for node in path.waiting] + ([] if path.bound is None else [path.bound])
            return min(bounds)

    def new_path(self) -> Path:
        with self._lock:
            self._paths.append(Path())
            return self._paths[-1]

    def take(self, path: Path) -> Open | None:
        """The path's deepest waiting node; or else the queue's best; or else another path's shallowest."""
        with self._lock:
            path.queued = not path.waiting and bool(self._queue)
            if path.waiting:
                node = path.waiting.pop()
            elif self._queue:
                _, _, node, path.log = heapq.heappop(self._queue)
            elif others := [other for other in self._paths if other.waiting]:
                giver = min(others, key=lambda other: other.waiting[0].depth)
                node = giver.waiting.popleft()
                path.log = giver.log and giver.log.split_off()
            else:
                return None
            path.bound = node.bound
            self.nodes += 1
            return node

    def put_down(self, path: Path, children: list[Open]) -> None:
        """End the node in hand: it is closed, or its children take its place, the first of them first."""
        with self._lock:
            path.bound = None
            into_queue = path.queued and self._has_room(children)
            for child in reversed(children):
                if into_queue:
                    self._queued += 1
                    log = path.log and path.log.split_off()
                    heapq.heappush(self._queue, (child.bound, -self._queued, child, log))
                else:
                    path.waiting.append(child)
            self.finished = not self._queue and all(p.bound is None and not p.waiting for p in self._paths)

    def _has_room(self, children: list[Open]) -> bool:
        size = children[0].branch.parent.size if children and children[0].branch else 0
        return len(self._queue) < QUEUE_NODES and len(self._queue) * size < QUEUE_BYTES
