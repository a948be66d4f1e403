"""Every optimal layout, by a tree that keeps each node whose bound does not exceed the optimum.

A leaf settles every pair that matters in one component, and leaves a partial order. One leaf of each
component, with the net flows between components, is a partial order of all the machines, and its linear
extensions are optimal layouts. Each optimal layout arises exactly once. Nothing is merged.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance, Settings, Status
from ...instances.reductions.contraction import contract
from .branch_and_cut import run_search
from .chain_penalty import penalised, solve_penalised
from .graph import Form
from .node import FREE
from .node_processor import NodeProcessor
from .open_node import SavedNode
from .presolve import Component, presolve
from .rng import new_rng
from .subproblem import Order
from .tree import SearchTree

#: Entry [a, b] says that a stands before b.
Precedence = NDArray[np.bool_]
#: Returns the seconds that are left, and raises `TimeoutError` if there are none.
TimeLeft = Callable[[], float]
#: A component keeps its leaves for the next round if they take no more bytes than this.
KEPT_BYTES = 4 << 20
#: A point whose variables are all this near to 0 or 1 counts as a layout.
NEARLY_WHOLE = 0.1


def optimal_orders(instance: Instance, best: Sequence[int], left: TimeLeft) -> Iterator[tuple[int, ...]]:
    """Every layout that keeps the rules and is as good as `best`, which must be optimal."""
    if instance.rules.together and instance.rules.fixed:
        settings = Settings(time_limit=left(), start=tuple(best))
        result, penalty = solve_penalised(lambda *given: run_search(*given[:2]), instance, settings)
        if result.status != Status.OPTIMAL:
            raise TimeoutError
        # Under that penalty a broken chain can at most tie, so under a higher one it loses.
        return _orders(penalised(instance, penalty + 1), best, left)
    contraction = contract(replace(instance, parts=()))
    return map(contraction.expanded, _orders(contraction.instance, contraction.contracted(best), left))


def _orders(instance: Instance, best: Sequence[int], left: TimeLeft) -> Iterator[tuple[int, ...]]:
    flows, site = instance.exact_network.matrix, instance.sites(best)
    ahead = np.asarray(flows > flows.T, np.bool_)
    for a, b in instance.rules.before:
        ahead[a, b] = True
    row = presolve(flows, instance.rules, merge=False)[1]
    members = [np.ravel(item.chains if isinstance(item, Component) else item) for item in row]
    searched = [k for k, item in enumerate(row) if isinstance(item, Component)]
    leaves = [_Leaves(item, site[np.ravel(item.chains)], left) for item in row if isinstance(item, Component)]
    for choice in _product(leaves):
        first = list(members)
        for k, leaf in zip(searched, choice, strict=True):
            ahead[np.ix_(members[k], members[k])] = leaf
            first[k] = members[k][leaf.sum(axis=0).argsort(kind="stable")]
        yield from _linear_extensions(np.concatenate(first).tolist(), ahead)


def _product(factors: Sequence["_Leaves"]) -> Iterator[list[Precedence]]:
    """Like `itertools.product`, but it does not exhaust its factors first."""
    running = [iter(factor) for factor in factors]
    choice = [next(each) for each in running]
    while True:
        yield choice
        for k, each in enumerate(running):
            if (following := next(each, None)) is not None:
                choice[k] = following
                break
        else:
            return
        for earlier in range(k):
            running[earlier] = iter(factors[earlier])
            choice[earlier] = next(running[earlier])


def _linear_extensions(first: list[int], ahead: Precedence) -> Iterator[tuple[int, ...]]:
    """Every order that keeps `ahead`, from one that does, by the adjacent swaps of Varol and Rotem."""
    order, place = list(first), list(range(len(first)))
    while True:
        yield tuple(order)
        for k in reversed(range(len(first))):
            machine, at = first[k], place[k]
            if at and not ahead[order[at - 1], machine]:
                order[at - 1], order[at], place[k] = machine, order[at - 1], at - 1
                break
            order.insert(k, order.pop(at))
            place[k] = k
        else:
            return


class _Leaves:
    """The optimal leaves of one component, which can be gone through again and again."""

    def __init__(self, component: Component, site: NDArray[np.integer], left: TimeLeft) -> None:
        self.component, self.left = component, left
        self.optimum = _cost(component, site.argsort().astype(np.uint16))
        self.kept: list[Precedence] | None = None

    def __iter__(self) -> Iterator[Precedence]:
        if self.kept is not None:
            yield from self.kept
            return
        leaves, kept = _Enumerator(self.component, self.optimum).leaves(self.left), []
        for leaf in islice(leaves, KEPT_BYTES // (len(self.component.chains) ** 2 + 200)):
            kept.append(leaf)
            yield leaf
        self.kept = kept
        for leaf in leaves:
            self.kept = None
            yield leaf


def _cost(component: Component, order: Order) -> int:
    if component.long:
        return component.long.cost(order)
    return int(np.tril(component.problem.gain[np.ix_(order, order)], -1).clip(0).sum())


class _TreeWithTies(SearchTree):
    """Its incumbent stays one above the optimum, so that no bound or fixing cuts off an optimal layout."""

    def __init__(self, component: Component, optimum: int) -> None:
        super().__init__(component, may_be_lazy=False)
        self.cost = optimum + 1

    def offer(self, cost: int | None, order: Order) -> bool:
        return False


class _Enumerator(NodeProcessor):
    def __init__(self, component: Component, optimum: int) -> None:
        super().__init__(_TreeWithTies(component, optimum), new_rng(0))
        graph, site = self.tree.graph, component.problem.site
        self.matters = (graph.weight != 0) | (site[graph.tail] > 0) | (site[graph.head] > 0)
        self.matters |= self.tree.form == Form.SPARSE
        self.leaf: Precedence | None = None

    def leaves(self, left: TimeLeft) -> Iterator[Precedence]:
        """Depth-first, so that memory does not grow with the time."""
        waiting: list[tuple[SavedNode, tuple[int, int]] | None] = [None]
        while waiting:
            left()
            self.tree.nodes += 1
            self.leaf, self.is_open = None, False
            if child := waiting.pop():
                self.relaxation.restore(child[0])
                self.relaxation.put_before(*child[1])
            else:
                self.gap = self.tree.gap(0)
            for _ in self._work(is_root=child is None):
                left()
            if self.leaf is not None:
                yield self.leaf
            elif self.is_open:
                (a, b), parent = self._pair(), self.relaxation.snapshot()
                waiting += [(parent, (b, a)), (parent, (a, b))]

    def _work(self, is_root: bool) -> Iterator[bool]:
        self.is_open = self._propagate() and (
            yield from self._work_on_root() if is_root else self._work_on_node()
        )

    def _propagate(self, room: int = -1) -> bool:
        node, n = self.relaxation.node, len(self.tree.order)
        if self.relaxation.propagate(room) < 0:
            return False
        if (self.matters & (node.value == FREE)).any():
            return True
        ahead = np.unpackbits(node.ahead.view(np.uint8), axis=1, bitorder="little")[:, :n].astype(np.bool_)
        if _cost(self.tree.component, ahead.sum(axis=0).argsort().astype(np.uint16)) < self.tree.cost:
            self.leaf = ahead
        return False

    def _pair(self) -> tuple[int, int]:
        """Where the point is a layout, branch on two neighbours in it: their order settles the most."""
        relaxation, graph = self.relaxation, self.tree.graph
        point, free = relaxation.node.point, np.flatnonzero(self.matters & (relaxation.node.value == FREE))
        if (abs(point[free] - 0.5) < 0.5 - NEARLY_WHOLE).any():
            return self.brancher.choose(self.gap)
        relaxation.round_point()
        site = relaxation.order.argsort()
        p = free[abs(site[graph.tail[free]] - site[graph.head[free]]).argmin()]
        a, b = int(graph.tail[p]), int(graph.head[p])
        return (a, b) if point[p] <= 0.5 else (b, a)
