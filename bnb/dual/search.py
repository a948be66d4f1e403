"""The whole search of an instance: its components in turn, the news, and the result."""

import math
import time

import numpy as np

from ...instances import Instance, Progress, Result, Settings, Status
from .node_processor import NodeProcessor
from .presolve import Component, presolve
from .proof_log import ProofLog
from .rng import new_rng
from .threads import SearchThread, ThreadPool
from .tree import Tree

#: Seconds before the first news, and between two pieces of it.
FIRST_REPORT, REPORT_EVERY = 0.01, 0.1


class Search:
    def __init__(self, instance: Instance, settings: Settings, proof_log: ProofLog | None = None) -> None:
        started = time.perf_counter()
        self.instance, self.settings = instance, settings
        self.deadline, self.next_report = started + settings.time_limit, started + FIRST_REPORT
        self.constant, row = presolve(instance)
        self.row = [
            Tree(item, proof_log.begin(item) if proof_log else None) if isinstance(item, Component) else item
            for item in row
        ]
        self.trees = [item for item in self.row if isinstance(item, Tree)]
        self.reported_cost: int | None = None

    def run(self) -> Result:
        """Give the open components turns that double in length, the smallest component first."""
        settings, pools, turn = self.settings, {}, 0.01
        waiting = sorted(self.trees, key=lambda tree: len(tree.order))
        self._report(time.perf_counter())
        while waiting:
            for tree in waiting:
                now = time.perf_counter()
                if now >= self.deadline:
                    return self._result()
                if tree not in pools:
                    pools[tree] = ThreadPool(tree, settings.threads, settings.seed)
                until = (
                    now + min(turn, (self.deadline - now) / len(waiting)) if len(waiting) > 1 else math.inf
                )
                pools[tree].run(until, self.deadline, self._report)
                if tree.finished:
                    del pools[tree]
                elif until == math.inf:
                    return self._result()
            waiting, turn = [tree for tree in waiting if not tree.finished], 2 * turn
        return self._result()

    def _standing(self) -> tuple[tuple[int, ...], int, int]:
        """The best layout, its cost, and the bound."""
        order: list[int] = []
        cost = bound = self.constant
        for item in self.row:
            if isinstance(item, Tree):
                bound += item.lower_bound() * item.component.unit
                best, layout = item.incumbent()
                cost += best * item.component.unit
                order += map(item.component.machines.__getitem__, layout.tolist())
            else:
                order.append(item)
        return tuple(order), cost, bound

    def _report(self, now: float) -> None:
        if now >= self.next_report:
            self.next_report = now + REPORT_EVERY
            order, cost, bound = self._standing()
            nodes = sum(tree.nodes for tree in self.trees)
            self.settings.report(Progress(None if cost == self.reported_cost else order, bound, nodes))
            self.reported_cost = cost

    def _result(self) -> Result:
        order, cost, bound = self._standing()
        finished = all(tree.finished for tree in self.trees)
        status = Status.OPTIMAL if finished else Status.FEASIBLE
        return Result(status, order, cost, bound, nodes=sum(tree.nodes for tree in self.trees))


def bound_at_roots(instance: Instance) -> int:
    """The bound once the root of each component is done."""
    bound, row = presolve(instance)
    for component in row:
        if isinstance(component, Component):
            processor = NodeProcessor(Tree(component), new_rng(0))
            for _ in processor.walk():
                if processor.path.bound is None:
                    break
            bound += processor.tree.lower_bound() * component.unit
    return bound


def warm_up() -> None:
    """Call every kernel as a search would, so that each is compiled or loaded."""
    ring = Instance.from_matrix(np.pad(np.roll(np.eye(9, dtype=np.int64), 1, axis=1), (1, 0)))
    for instance in (ring, ring.with_rules({"1": 2})):
        (component,) = (item for item in presolve(instance)[1] if isinstance(item, Component))
        worker = SearchThread(Tree(component), 0)
        relaxation = worker.processor.relaxation
        relaxation.propagate()
        relaxation.raise_bound(1, 1.0, 1.0)
        relaxation.bound()
        relaxation.round_point()
        relaxation.branching_pair()
        worker.evolve(1)
        Search(instance, Settings()).run()
