"""The searches of an instance's parts, which take turns, and the search of one component."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._support import clock
from ...instances import Rules, Settings
from ...instances.rules import Chain
from .frontier import adopt, frontier_of
from .heuristics.local_search import insertion_search
from .incumbent import Incumbent
from .open_node import OpenNode
from .presolve import Component, presolve
from .proof_log import ProofLog
from .refinement import LONG_COST
from .saved_search import SavedSearch, SavedTree
from .subproblem import Order
from .tree import SearchTree
from .workers import HeuristicPool, TreePool

#: The seconds of a part's first turn, and of its shortest turn when the time limit is near.
FIRST_TURN, SHORTEST_TURN = 0.01, 0.002


class Pool(Protocol):
    """The threads, or the workers, that search a tree."""

    @property
    def used_dp(self) -> bool: ...

    def run(self, until: float, after_step: Callable[[float], None]) -> None: ...

    def is_done(self) -> bool: ...

    def open_nodes(self) -> list[OpenNode]: ...


class PoolSource(Protocol):
    """A cluster, as far as a tree knows it."""

    def pool_for(self, tree: SearchTree, deadline: float, seed: int) -> Pool: ...


@dataclass
class Terms:
    """What the searches of all parts share."""

    settings: Settings
    deadline: float
    #: Is given the time after each step, and reports progress when that is due.
    report: Callable[[float], None]
    proof_log: ProofLog | None = None
    #: The site of each station in the layout to start from.
    start: NDArray[np.integer] | None = None
    #: Whether components get a tree, and the work after which the search of one gives up.
    proves: bool = True
    effort: float = math.inf
    #: The cells of the matrices that the open components of a large instance hold.
    cells: int = 0
    #: What a checkpoint held of the parts that have not yet taken it, and the workers that trees can go to.
    saved: SavedSearch | None = None
    cluster: PoolSource | None = None


class Standing(NamedTuple):
    """The best order of a part's machines, its cost and a lower bound, in the unrounded numbers."""

    order: list[int]
    cost: int
    bound: int
    nodes: int = 0
    used_dp: bool = False
    #: The bound before any branching. It is None while a root is unfinished.
    root_bound: int | None = None


class Subsearch(ABC):
    """The search of some machines whose order does not depend on that of the others."""

    size: int
    #: Whether more time would change nothing. Its order is then proven, unless its bound says otherwise.
    finished: bool

    @abstractmethod
    def run(self, until: float) -> None:
        """Search to the end, or up to that time on the clock."""

    @abstractmethod
    def standing(self) -> Standing: ...

    def save(self, into: SavedSearch) -> None:  # noqa: B027 (some have nothing but a layout and a bound)
        """Add what it needs to be resumed, while no thread is at work."""

    def parts(self) -> "Iterator[Subsearch]":
        """The searches that do its work now, which may be itself."""
        yield self


class Series(Subsearch):
    """Settled machines and open parts in a row. The parts get turns that double, the smallest part first."""

    def __init__(self, constant: int, row: Sequence[Chain | Subsearch], terms: Terms) -> None:
        self.constant, self.row, self.terms = constant, row, terms
        self._parts = [item for item in row if not isinstance(item, tuple)]
        parts = sorted(self._parts, key=lambda part: part.size)
        self.waiting = deque((part, FIRST_TURN) for part in parts if not part.finished)
        self.size, self.finished = sum(part.size for part in parts), not self.waiting

    def run(self, until: float) -> None:
        waiting, deadline = self.waiting, self.terms.deadline
        while waiting and (now := clock.now()) < min(until, deadline):
            part, turn = waiting.popleft()
            share = max(min(turn, (deadline - now) / (len(waiting) + 1)), SHORTEST_TURN)
            part.run(min(until, now + share) if waiting else until)
            if not part.finished:
                waiting.append((part, min(2 * turn, 1e6)))
                if len(waiting) == 1:
                    break
        self.finished = not waiting

    def save(self, into: SavedSearch) -> None:
        for part in self._parts:
            part.save(into)

    def parts(self) -> Iterator[Subsearch]:
        for part in self._parts:
            yield from part.parts()

    def standing(self) -> Standing:
        order: list[int] = []
        cost, bound, nodes, used_dp = self.constant, self.constant, 0, False
        root: int | None = self.constant
        for item in self.row:
            if isinstance(item, tuple):
                order += item
            else:
                part = item.standing()
                order += part.order
                cost, bound, nodes = cost + part.cost, bound + part.bound, nodes + part.nodes
                used_dp |= part.used_dp
                root = None if root is None or part.root_bound is None else root + part.root_bound
        return Standing(order, cost, bound, nodes, used_dp, root)


class ComponentSearch(Subsearch):
    """The search of one component, which is held as a matrix."""

    def __init__(self, best: Incumbent, terms: Terms) -> None:
        self.best, self.terms, self.size, self.finished = best, terms, len(best.order), False
        if terms.start is not None:
            order = terms.start[[chain[0] for chain in best.component.chains]].argsort().astype(np.uint16)
            self._begin_from(order)

    def _begin_from(self, order: Order) -> None:
        """Improve the order and offer it. In a race with equal starts, take it as it is, however dear."""
        best, problem, long = self.best, self.best.component.problem, self.best.component.long
        if not self.terms.settings.own_start and not long:
            cost = int(np.tril(problem.gain[np.ix_(order, order)].clip(0), -1).sum())
            if cost <= LONG_COST:  # The numbers of a dearer one would need refinement.
                best.cost, best.order = cost, order
                return
        cost = insertion_search(problem, order)[0]
        best.offer(long.cost(order) if long else cost, order)

    def standing(self) -> Standing:
        component, (cost, layout) = self.best.component, self.best.incumbent()
        order = list(chain.from_iterable(map(component.chains.__getitem__, layout.tolist())))
        return Standing(order, cost * component.unit, 0)


class TreeSearch(ComponentSearch):
    """Branch and cut, with the heuristic beside it."""

    def __init__(self, component: Component, terms: Terms) -> None:
        saved, log = terms.saved.take_tree(component.chains) if terms.saved else None, None
        if terms.proof_log:
            log = terms.proof_log.begin([machine for (machine,) in component.chains], resumed=bool(saved))
        self.tree, self.used_dp = SearchTree(component, log), False
        self._pool: Pool | None = None
        super().__init__(self.tree, terms)
        if saved:
            self.tree.restart(adopt(self.tree, saved.frontier))
            self.finished, self.used_dp = self.tree.finished, saved.used_dp

    def run(self, until: float) -> None:
        terms, tree = self.terms, self.tree
        pool = self._pool or TreePool(tree, terms.settings, terms.deadline, terms.effort)
        if terms.cluster and isinstance(pool, TreePool) and pool.is_worth_spreading():
            tree.restart(pool.open_nodes())
            pool = terms.cluster.pool_for(tree, terms.deadline, terms.settings.seed)
        self._pool = pool
        pool.run(until, terms.report)
        if pool.is_done():
            self.finished, self.used_dp, self._pool = True, pool.used_dp, None
            if tree.log:
                tree.log.close()

    def save(self, into: SavedSearch) -> None:
        tree = self.tree
        frontier = frontier_of(tree, (self._pool or tree).open_nodes(), tree.samples)
        into.add_tree(SavedTree(tree.component.chains, frontier, self.used_dp))

    def standing(self) -> Standing:
        tree, unit = self.tree, self.tree.component.unit
        bound = tree.lower_bound() * unit
        order, cost, *_ = super().standing()
        root = None if tree.root_bound is None else min(tree.root_bound * unit, cost)
        return Standing(order, cost, bound, tree.nodes, self.used_dp, root)


class HeuristicSearch(ComponentSearch):
    """The heuristic alone."""

    def __init__(self, component: Component, terms: Terms) -> None:
        self._pool: HeuristicPool | None = None
        super().__init__(Incumbent(component), terms)

    def run(self, until: float) -> None:
        terms = self.terms
        self._pool = self._pool or HeuristicPool(self.best, terms.settings, terms.deadline, terms.effort)
        self._pool.run(until, terms.report)
        if self._pool.is_done():
            self.finished, self._pool = True, None


def matrix_series(flows: NDArray[Any], rules: Rules, terms: Terms, names: Sequence[int] = ()) -> Series:
    """The search of a matrix. If it holds only some of the machines, `names[k]` is the one in its row k."""
    constant, row = presolve(flows, rules, merge=terms.proof_log is None)

    def named(machines: Chain) -> Chain:
        return tuple(names[machine] for machine in machines) if names else machines

    def searched(component: Component) -> ComponentSearch:
        chains = list(map(named, component.chains)) if names else component.chains
        search = TreeSearch if terms.proves else HeuristicSearch
        return search(component._replace(chains=chains), terms)

    return Series(constant, [searched(x) if isinstance(x, Component) else named(x) for x in row], terms)
