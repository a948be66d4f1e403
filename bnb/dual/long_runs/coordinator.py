"""One tree on many Dask workers. This process keeps the queue, and lends its nodes out in short jobs.

A node that is lent stays open in the tree until the result is back. So a worker that dies costs only its
job, and a checkpoint covers the work that is out.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from copy import deepcopy
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from ...._support import clock
from ...._support.dask_cluster import DaskCluster
from ...._support.source import version
from ..frontier import adopt, frontier_of
from ..open_node import OpenNode
from ..tree import Path, SearchTree
from ..tree_size import TreeSamples
from .handout import SHORTEST_S, Handout
from .subtree_job import JobResult, SubtreeJob, forget, search_subtrees

#: The seconds between two looks at who the workers are, and at the clock.
ROLL_CALL_S, POLL_S = 0.5, 0.1
#: Jobs end this long before the time limit, so that their results are back by then.
RETURN_S = 0.2
#: A job that is this late goes to another worker. A first job may have to compile the kernels.
OVERDUE_S = 300.0


class SubtreeCluster(DaskCluster):
    """The workers of one run, which all its trees share."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._numbers, self._roll_call = count(), -math.inf
        #: The threads of each worker that is not paused.
        self.threads: dict[str, int] = {}
        self._present: set[str] = set()

    def pool_for(self, tree: SearchTree, deadline: float, seed: int) -> "ClusterPool":
        return ClusterPool(self, (self._run, next(self._numbers)), tree, deadline, seed)

    def idle_threads(self) -> list[str]:
        """The worker of each thread that has no job."""
        if clock.now() >= self._roll_call:
            workers = self._workers()
            self.threads = {worker: n for worker, n in workers.items() if worker not in self._paused}
            self._present, self._roll_call = set(workers), clock.now() + ROLL_CALL_S
        busy = Counter(worker for future, worker in self._in_flight.items() if not future.done())
        return [worker for worker, n in self.threads.items() for _ in range(n - busy[worker])]

    def send(self, worker: str, job: SubtreeJob) -> Any:
        future = self._send(worker, partial(search_subtrees, job))
        self._in_flight[future] = worker
        return future

    def has_ended(self, future: Any) -> bool:
        worker = self._in_flight[future]
        return future.done() or worker not in self._present or self._taken_back(future, worker)

    def collect(self, future: Any) -> JobResult | None:
        """None if the job was lost. It is a copy, as kernels cannot take every array that Dask gives."""
        return deepcopy(self._result(future, self._in_flight.pop(future)))

    def wait(self, futures: Iterable[Any], seconds: float) -> None:
        self._ended(futures, seconds)

    def close(self) -> None:
        self._hang_up(forget)


class _Lent(NamedTuple):
    worker: str
    path: Path
    overdue: float


class ClusterPool:
    """The search of one tree, in place of a `TreePool`."""

    used_dp = False

    def __init__(
        self, cluster: SubtreeCluster, key: tuple[str, int], tree: SearchTree, deadline: float, seed: int
    ) -> None:
        self.cluster, self.key, self.tree, self.deadline = cluster, key, tree, deadline
        self._handout, self._seeds = Handout(), count(seed + 1)
        self._lent: dict[Any, _Lent] = {}
        #: The workers that have been sent the component.
        self._informed: set[str] = set()

    def is_done(self) -> bool:
        return self.tree.finished

    def open_nodes(self) -> list[OpenNode]:
        return self.tree.open_nodes()

    def run(self, until: float, after_step: Callable[[float], None]) -> None:
        until = min(until, self.deadline)
        while True:
            self._collect()
            if self.tree.finished:
                return
            self._hand_out()
            after_step(clock.now())
            if (left := until - clock.now()) <= 0:
                return
            self.cluster.wait(self._lent, min(POLL_S, left))

    def _hand_out(self) -> None:
        tree, cluster = self.tree, self.cluster
        for worker in cluster.idle_threads():
            threads, left = sum(cluster.threads.values()), self.deadline - clock.now() - RETURN_S
            if not tree.waiting or left < SHORTEST_S:
                return
            seconds = min(self._handout.seconds(tree.waiting, threads), left)
            path = tree.lend(self._handout.nodes(tree.waiting, threads))
            job = SubtreeJob(
                version(),
                self.key,
                None if worker in self._informed else tree.component,
                frontier_of(tree, list(path.waiting), TreeSamples()),
                seconds,
                next(self._seeds),
                tree.log.names if tree.log else None,
            )
            self._lent[cluster.send(worker, job)] = _Lent(worker, path, clock.now() + seconds + OVERDUE_S)

    def _collect(self) -> None:
        for future, lent in list(self._lent.items()):
            if self.cluster.has_ended(future) or clock.now() > lent.overdue:
                result = self.cluster.collect(future)
                del self._lent[future]
                if result is None:
                    self._informed.discard(lent.worker)
                    self.tree.take_back(lent.path, list(lent.path.waiting))
                else:
                    self._informed.add(lent.worker)
                    self._take(result, lent.path)

    def _take(self, result: JobResult, path: Path) -> None:
        tree, nodes = self.tree, adopt(self.tree, result.frontier)
        if tree.log and result.log:
            nodes = tree.log.splice(result.log, nodes)
        self._handout.learn(len(path.waiting), result.unbegun, len(nodes))
        tree.nodes += result.nodes
        tree.take_back(path, nodes)
