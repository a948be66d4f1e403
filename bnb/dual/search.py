"""The whole search of an instance: its blocks in turn, the news, and the result."""

import math
import time

import numpy as np

from ...instances import Instance, Progress, Result, Settings, Status
from .blocks import Block, split
from .certificate import Spool
from .chance import new_dice
from .team import Member, Team
from .tree import Tree
from .walker import Walker

#: Seconds before the first news, and between two pieces of it.
FIRST_NEWS, NEWS = 0.01, 0.1


class Search:
    def __init__(self, instance: Instance, settings: Settings, spool: Spool | None = None) -> None:
        started = time.perf_counter()
        self.instance, self.settings = instance, settings
        self.deadline, self.next_news = started + settings.time_limit, started + FIRST_NEWS
        self.constant, row = split(instance)
        self.row = [
            Tree(item, spool.begin(item) if spool else None) if isinstance(item, Block) else item
            for item in row
        ]
        self.trees = [item for item in self.row if isinstance(item, Tree)]
        self.told_cost: int | None = None

    def run(self) -> Result:
        """Give the open blocks turns that double in length, the smallest block first."""
        settings, teams, turn = self.settings, {}, 0.01
        waiting = sorted(self.trees, key=lambda tree: len(tree.order))
        self._tell(time.perf_counter())
        while waiting:
            for tree in waiting:
                now = time.perf_counter()
                if now >= self.deadline:
                    return self._result()
                if tree not in teams:
                    teams[tree] = Team(tree, settings.threads, settings.seed)
                until = (
                    now + min(turn, (self.deadline - now) / len(waiting)) if len(waiting) > 1 else math.inf
                )
                teams[tree].run(until, self.deadline, self._tell)
                if tree.finished:
                    del teams[tree]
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
                bound += item.lower_bound() * item.block.unit
                best, layout = item.incumbent()
                cost += best * item.block.unit
                order += map(item.block.machines.__getitem__, layout.tolist())
            else:
                order.append(item)
        return tuple(order), cost, bound

    def _tell(self, now: float) -> None:
        if now >= self.next_news:
            self.next_news = now + NEWS
            order, cost, bound = self._standing()
            nodes = sum(tree.nodes for tree in self.trees)
            self.settings.report(Progress(None if cost == self.told_cost else order, bound, nodes))
            self.told_cost = cost

    def _result(self) -> Result:
        order, cost, bound = self._standing()
        finished = all(tree.finished for tree in self.trees)
        status = Status.OPTIMAL if finished else Status.FEASIBLE
        return Result(status, order, cost, bound, nodes=sum(tree.nodes for tree in self.trees))


def bound_at_roots(instance: Instance) -> int:
    """The bound once the root of each block is done."""
    bound, row = split(instance)
    for block in row:
        if isinstance(block, Block):
            walker = Walker(Tree(block), new_dice(0))
            for _ in walker.walk():
                if walker.path.bound is None:
                    break
            bound += walker.tree.lower_bound() * block.unit
    return bound


def warm_up() -> None:
    """Call every kernel as a search would, so that each is compiled or loaded."""
    ring = Instance.from_matrix(np.pad(np.roll(np.eye(9, dtype=np.int64), 1, axis=1), (1, 0)))
    for instance in (ring, ring.with_rules({"1": 2})):
        (block,) = (item for item in split(instance)[1] if isinstance(item, Block))
        member = Member(Tree(block), 0)
        relaxation = member.walker.relaxation
        relaxation.settle()
        relaxation.raise_bound(1, 1.0, 1.0)
        relaxation.bound()
        relaxation.guess()
        relaxation.branching_pair()
        member.breed(1)
        Search(instance, Settings()).run()
