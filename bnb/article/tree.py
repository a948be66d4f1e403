"""The article's best-first search in plain Python, keeping the whole tree so that it can be shown."""

import heapq
from dataclasses import dataclass, replace
from enum import StrEnum

from ...instances import Instance, Rules, TooLarge, Unavailable
from .. import bounds
from .condition import ImprovingMove, balanced_delta, gainful_move

__all__ = ["Fate", "Move", "Node", "Tree", "search_tree"]
#: The name under which it was released.
Move = ImprovingMove


class Fate(StrEnum):
    """What became of a node.

    Examples
    --------
    >>> from looplayout import read
    >>> search_tree(read("article")).nodes[0].fate.name
    'EXPANDED'
    """

    EXPANDED = "expanded"
    #: The whole layout at which the search stopped.
    OPTIMAL = "optimal"
    #: Still open at the end: its bound is no better than the optimum.
    BOUND = "bound"
    #: Never generated: a single machine gains by moving.
    CONDITION = "condition"
    #: Never generated: it breaks one of the instance's rules.
    RULE = "rule"


@dataclass(frozen=True)
class Node:
    """A node of a `Tree`. Its parent is the node of `prefix[:-1]`.

    Attributes
    ----------
    prefix, bound, fate
        The stations placed so far, the lower bound, and what became of the node.
    expansion, move
        When it was expanded, or the move for which the condition refused it.

    Examples
    --------
    >>> from looplayout import read
    >>> search_tree(read("article")).nodes[0].bound
    1012
    """

    prefix: tuple[int, ...]
    #: In the units of `Instance.flows`. None where the node was never generated.
    bound: int | None
    fate: Fate
    #: The node's turn to be expanded, from 1 for the root. None if it never came.
    expansion: int | None = None
    #: The move that the condition found.
    move: ImprovingMove | None = None


@dataclass(frozen=True)
class Tree:
    """The search that `search_tree` made.

    Attributes
    ----------
    nodes
        The root first, and then each expanded node's children in turn, the refused ones among them.
    order, cost
        The best layout and its cost.

    Examples
    --------
    >>> from looplayout import read
    >>> search_tree(read("article")).order
    (3, 6, 2, 1, 5, 4)
    """

    nodes: tuple[Node, ...]
    order: tuple[int, ...]
    cost: int

    @property
    def generated(self) -> int:
        """The nodes below the root that were given a bound: what `bnb-article` counts."""
        return sum(node.bound is not None for node in self.nodes) - 1


def search_tree(
    instance: Instance, bound: bool = True, condition: bool = True, *, max_nodes: int = 100_000
) -> Tree:
    """Search as `bnb-article` does, and keep every node.

    Without the bound, a prefix is taken to cost nothing until it is a whole layout. Pairs that hold a
    negative flow are raised for the search, and the constant is put back in each bound.

    Parameters
    ----------
    instance
        A small `Instance`.
    bound, condition
        Whether to prune with each.
    max_nodes
        Past so many nodes, `TooLarge` is raised.

    Returns
    -------
    Tree
        The nodes, and the best order.

    Examples
    --------
    >>> from looplayout import read
    >>> search_tree(read("article")).cost
    1298
    """
    if instance.rules.together:
        raise Unavailable("the article's search tree cannot keep machines together")
    flows, constant = bounds.without_negatives(instance.flows)
    delta = balanced_delta(flows)

    def bounded(prefix: tuple[int, ...]) -> Node:
        known = bound or len(prefix) == len(flows)
        value = constant + (bounds.article(flows, prefix) if known else 0)
        heapq.heappush(waiting, (value, -len(prefix), len(nodes), prefix))
        return Node(prefix, value, Fate.BOUND)

    waiting: list[tuple[int, int, int, tuple[int, ...]]] = []
    nodes: list[Node] = []
    nodes.append(bounded((0,)))
    expansions = 0
    while True:
        value, _, index, prefix = heapq.heappop(waiting)
        if len(prefix) == len(flows):
            nodes[index] = replace(nodes[index], fate=Fate.OPTIMAL)
            return Tree(tuple(nodes), prefix[1:], value)
        expansions += 1
        nodes[index] = replace(nodes[index], fate=Fate.EXPANDED, expansion=expansions)
        for machine in bounds.free_machines(flows, prefix):
            child = (*prefix, machine)
            if _breaks(instance.rules, child):
                nodes.append(Node(child, None, Fate.RULE))
            elif condition and (move := gainful_move(delta, child, instance.rules)):
                nodes.append(Node(child, None, Fate.CONDITION, move=move))
            else:
                nodes.append(bounded(child))
        if len(nodes) > max_nodes:
            raise TooLarge(f"{instance.name}: the article's search tree has more than {max_nodes:,} nodes")


def _breaks(rules: Rules, prefix: tuple[int, ...]) -> bool:
    """Whether the last machine may not stand at its site."""
    newest, site = prefix[-1], len(prefix) - 1
    misplaced = any((machine == newest) != (its_site == site) for machine, its_site in rules.fixed)
    return misplaced or any(b == newest and a not in prefix for a, b in rules.before)
