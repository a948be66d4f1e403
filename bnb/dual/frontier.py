"""What is open of a component's search, in a form that another process can go on from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cut_pool import NEED, SIZE, START
from .graph import NO_LITERAL, Form, add_variables
from .open_node import OpenNode, SavedNode, WarmStart
from .rng import scrambled
from .subproblem import Order
from .tree import SearchTree
from .tree_size import TreeSamples


class TreeFrontier(NamedTuple):
    """No layout is cheaper than the incumbent, unless it lies below one of the nodes."""

    cost: int
    order: Order
    nodes: list[OpenNode]
    #: The tails and the heads of the variables that the nodes' warm starts speak of.
    variables: NDArray[np.uint16]
    cuts_pay: bool
    root_bound: int | None
    samples: TreeSamples


def frontier_of(tree: SearchTree, nodes: list[OpenNode], samples: TreeSamples) -> TreeFrontier:
    graph, (cost, order) = tree.graph, tree.incumbent()
    variables = np.array([graph.tail[: graph.used[0]], graph.head[: graph.used[0]]])
    return TreeFrontier(cost, order, nodes, variables, tree.cuts_pay, tree.root_bound, samples)


def adopt(tree: SearchTree, frontier: TreeFrontier) -> list[OpenNode]:
    """Give the tree what the frontier knows. Returns its nodes, in the variables of the tree's graph."""
    tree.offer(frontier.cost, frontier.order)
    tree.cuts_pay |= frontier.cuts_pay
    tree.root_bound = frontier.root_bound
    tree.samples.update(frontier.samples)
    if tree.form == Form.LAZY:
        add_variables(tree.component.problem, tree.graph, *frontier.variables)
    literals = tree.graph.literal[frontier.variables[0], frontier.variables[1]]
    if (literals == NO_LITERAL).any():
        return [node.without_rows() for node in frontier.nodes]
    is_same = np.array_equal(literals, 2 * np.arange(len(literals)))
    # Siblings share their parent, and go on doing so.
    parents: dict[int, SavedNode] = {}
    nodes = []
    for node in frontier.nodes:
        parent = node.parent
        if parent and parent.warm and not (is_same and parent.warm.key):
            if id(parent) not in parents:
                parents[id(parent)] = parent._replace(warm=_translated(parent.warm, literals, tree))
            parent = parents[id(parent)]
        nodes.append(node._replace(parent=parent))
    return nodes


def _translated(warm: WarmStart, literal_of: NDArray[np.int32], tree: SearchTree) -> WarmStart:
    """`literal_of` has the tree's literal for the arc of each of the warm start's variables."""
    graph, old_point = tree.graph, np.frombuffer(warm.point)
    point = (graph.tail[: graph.used[0]] > graph.head[: graph.used[0]]).astype(np.float64)
    known = literal_of[: len(old_point)]
    point[known >> 1] = abs((known & 1) - old_point)
    old = np.frombuffer(warm.literals, np.uint32)
    literals = literal_of.astype(np.uint32)[old >> 1] ^ (old & 1)
    return warm._replace(point=point.tobytes(), literals=literals.tobytes(), key=_keys(warm.layout, literals))


def _keys(layout: bytes, literals: NDArray[np.uint32]) -> bytes:
    """The key that `cut_pool.append` gives each row."""
    rows = np.frombuffer(layout, np.int32).reshape(-1, 3)[:-1]
    sums = np.append(np.uint64(0), scrambled(literals).cumsum())
    starts = rows[:, START]
    return (sums[starts + rows[:, SIZE]] - sums[starts] + rows[:, NEED].astype(np.uint64)).tobytes()
