"""The state of all the parts of a search, from which each can be resumed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...instances.rules import Chain
from .frontier import TreeFrontier
from .open_node import OpenNode, SavedNode


class SavedTree(NamedTuple):
    #: The instance's machines that each of the component's stands for.
    chains: list[Chain]
    frontier: TreeFrontier
    used_dp: bool


class SavedPart(NamedTuple):
    """A strong component of a large instance. The trees of its matrix are saved on their own."""

    layout: list[int]
    cost: int
    bound: int
    root_bound: int | None
    used_dp: bool
    finished: bool
    #: The order of the rows of its matrix, if it has one. Presolve merges the same machines from the same.
    matrix: list[int] | None


@dataclass
class SavedSearch:
    trees: dict[frozenset[Chain], SavedTree] = field(default_factory=dict)
    parts: dict[frozenset[int], SavedPart] = field(default_factory=dict)

    def add_tree(self, tree: SavedTree) -> None:
        self.trees[frozenset(tree.chains)] = tree

    def add_part(self, part: SavedPart) -> None:
        self.parts[frozenset(part.layout)] = part

    def take_tree(self, chains: list[Chain]) -> SavedTree | None:
        """The tree of the component with these chains, in its numbering."""
        tree = self.trees.pop(frozenset(chains), None)
        return tree if tree is None or tree.chains == chains else _renumbered(tree, chains)

    def take_part(self, machines: Iterable[int]) -> SavedPart | None:
        return self.parts.pop(frozenset(machines), None)


def _renumbered(tree: SavedTree, chains: list[Chain]) -> SavedTree:
    """Another release may number a component in another way. The nodes then lose only their warm starts."""
    place, n = {chain: k for k, chain in enumerate(chains)}, len(chains)
    new = [place[chain] for chain in tree.chains]
    old = np.argsort(new)

    def moved(node: OpenNode) -> OpenNode:
        if node.parent is None:
            return node
        bits = np.unpackbits(np.frombuffer(node.parent.ahead, np.uint8).reshape(n, -1), 1, bitorder="little")
        bits[:, :n] = bits[np.ix_(old, old)]
        parent = SavedNode(np.packbits(bits, 1, bitorder="little").tobytes())
        return node._replace(parent=parent, pair=node.pair and (new[node.pair[0]], new[node.pair[1]]))

    frontier = tree.frontier._replace(
        order=np.array(new, np.uint16)[tree.frontier.order],
        nodes=list(map(moved, tree.frontier.nodes)),
        variables=tree.frontier.variables[:, :0],
    )
    return SavedTree(chains, frontier, tree.used_dp)
