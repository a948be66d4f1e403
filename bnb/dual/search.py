"""The whole search of an instance: its components in turn, the reports of progress, and the result."""

import io
import math
import time
from fractions import Fraction
from itertools import chain

import numpy as np

from ...instances import Instance, Progress, Result, Settings, Status
from .graph import Form, new_graph
from .merging import merge_machines
from .node_processor import NodeProcessor
from .presolve import Component, presolve
from .proof_log import ComponentLog, ProofLog
from .relaxation import Relaxation
from .rng import new_rng
from .threads import SearchThread, ThreadPool
from .tree import Tree

#: Seconds before the first report, and between two.
FIRST_REPORT, REPORT_EVERY = 0.01, 0.1


class Search:
    def __init__(self, instance: Instance, settings: Settings, proof_log: ProofLog | None = None) -> None:
        started = time.perf_counter()
        self.instance, self.settings = instance, settings
        self.deadline, self.next_report = started + settings.time_limit, started + FIRST_REPORT
        self.constant, row = presolve(instance, merge=proof_log is None)
        self.row = [
            Tree(item, proof_log.begin(item) if proof_log else None) if isinstance(item, Component) else item
            for item in row
        ]
        self.trees = [item for item in self.row if isinstance(item, Tree)]
        self.reported_cost: int | None = None
        self.used_dp = False

    def run(self) -> Result:
        """Give the open components turns that double in length, the smallest component first."""
        pools, turn = {}, 0.01
        waiting = sorted(self.trees, key=lambda tree: len(tree.order))
        self._report(time.perf_counter())
        while waiting:
            for tree in waiting:
                now = time.perf_counter()
                if now >= self.deadline:
                    return self._result()
                if tree not in pools:
                    pools[tree] = ThreadPool(tree, self.settings)
                until = (
                    now + min(turn, (self.deadline - now) / len(waiting)) if len(waiting) > 1 else math.inf
                )
                pools[tree].run(until, self.deadline, self._report)
                if tree.finished:
                    self.used_dp |= pools.pop(tree).used_dp
                elif until == math.inf:
                    return self._result()
            waiting, turn = [tree for tree in waiting if not tree.finished], 2 * turn
        return self._result()

    def _standing(self) -> tuple[tuple[int, ...], int, int]:
        """The best layout, its cost, and the bound, in the unrounded numbers."""
        order: list[int] = []
        cost = bound = self.constant
        for item in self.row:
            if isinstance(item, Tree):
                bound += item.lower_bound() * item.component.unit
                best, layout = item.incumbent()
                cost += best * item.component.unit
                order += chain.from_iterable(map(item.component.chains.__getitem__, layout.tolist()))
            else:
                order += item
        return tuple(order), cost, bound

    def _report(self, now: float) -> None:
        if now >= self.next_report:
            self.next_report = now + REPORT_EVERY
            order, cost, bound = self._standing()
            nodes, whole = sum(tree.nodes for tree in self.trees), math.floor(self._in_units(bound))
            self.settings.report(Progress(None if cost == self.reported_cost else order, whole, nodes))
            self.reported_cost = cost

    def _in_units(self, bound: int) -> int | Fraction:
        instance = self.instance
        return bound * instance.original_unit / instance.unit if instance.rounded else bound

    def _result(self) -> Result:
        order, cost, bound = self._standing()
        return Result(
            Status.OPTIMAL if all(tree.finished for tree in self.trees) else Status.FEASIBLE,
            order,
            self.instance.cost(order) if self.instance.rounded else cost,
            self._in_units(bound),
            nodes=sum(tree.nodes for tree in self.trees),
            relies_on=("dp",) * self.used_dp,
        )


def run_search(instance: Instance, settings: Settings, proof_log: ProofLog | None = None) -> Result:
    return Search(instance, settings, proof_log).run()


def bound_at_roots(instance: Instance) -> Fraction:
    """The bound once the root of each component is done, in the input's units."""
    bound, row = presolve(instance)
    for component in row:
        if isinstance(component, Component):
            processor = NodeProcessor(Tree(component), new_rng(0))
            for _ in processor.walk():
                if processor.path.bound is None:
                    break
            bound += processor.tree.lower_bound() * component.unit
    return bound * (instance.original_unit if instance.rounded else instance.unit)


def warm_up() -> None:
    """Call every kernel as a search would, so that each is compiled or loaded."""
    ring = Instance.from_matrix(np.pad(np.roll(np.eye(9, dtype=np.int64), 1, axis=1), (1, 0)))
    for instance in (ring, ring.with_rules({"1": 2})):
        (component,) = (item for item in presolve(instance)[1] if isinstance(item, Component))
        worker = SearchThread(Tree(component), 0)
        relaxation = worker.processor.relaxation
        relaxation.propagate()
        relaxation.raise_bound(1, 1.0, 1.0)
        relaxation.round_point()
        worker.processor.brancher.choose(1.0)
        worker.evolve(1)
        ComponentLog(io.BytesIO(), np.arange(1, 10)).leaf(0, relaxation, relaxation.bound())
        Search(instance, Settings()).run()
    merge_machines(component.problem.gain.copy())
    (component,) = (item for item in presolve(ring)[1] if isinstance(item, Component))
    for form in (Form.LAZY, Form.COMPLETE):
        relaxation = Relaxation(component, new_graph(component.problem, 0, form)[0], form, 1.0, new_rng(0))
        relaxation.propagate()
        relaxation.raise_bound(1, 1.0, 1.0, cuts=1)
        relaxation.round_point()
