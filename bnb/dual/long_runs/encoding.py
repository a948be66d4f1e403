"""The state of a search as JSON and plain arrays. docs/reference/checkpoints.md defines them."""

from collections import Counter
from typing import Any

import numpy as np

from ..frontier import TreeFrontier
from ..open_node import OpenNode, SavedNode, WarmStart
from ..saved_search import SavedPart, SavedSearch, SavedTree
from ..tree_size import TreeSamples

#: The fields of a warm start that are stored. The keys of its rows are worked out again.
_STORED = ("point", "used", "layout", "literals", "multiplier")


class Arrays:
    """Strings of bytes that will stand one after another."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []
        self._length = 0

    def add(self, part: bytes) -> tuple[int, int]:
        """Returns where it begins and ends."""
        self.parts.append(part)
        self._length += len(part)
        return self._length - len(part), self._length


def encoded(search: SavedSearch, arrays: Arrays) -> dict[str, Any]:
    return {
        "trees": [_encoded_tree(tree, arrays) for tree in search.trees.values()],
        "parts": [part._asdict() for part in search.parts.values()],
    }


def decoded(fields: dict[str, Any], arrays: memoryview) -> SavedSearch:
    search = SavedSearch()
    for tree in fields["trees"]:
        search.add_tree(_decoded_tree(tree, arrays))
    for part in fields["parts"]:
        search.add_part(SavedPart(**part))
    return search


def _encoded_tree(tree: SavedTree, arrays: Arrays) -> dict[str, Any]:
    frontier, samples = tree.frontier, tree.frontier.samples
    parents = {id(node.parent): node.parent for node in frontier.nodes if node.parent}
    place = {key: k for k, key in enumerate(parents)}
    return {
        "chains": tree.chains,
        "used_dp": tree.used_dp,
        "cost": frontier.cost,
        "order": frontier.order.tolist(),
        "root_bound": frontier.root_bound,
        "cuts_pay": frontier.cuts_pay,
        "variables": arrays.add(frontier.variables.tobytes() if parents else b""),
        "parents": [_encoded_parent(parent, arrays) for parent in parents.values()],
        "nodes": [
            [node.bound, node.depth, place.get(id(node.parent)), node.pair, node.number, node.level]
            for node in frontier.nodes
        ],
        "samples": [[*kind, nodes, samples.work[kind]] for kind, nodes in samples.nodes.items()],
    }


def _encoded_parent(parent: SavedNode, arrays: Arrays) -> dict[str, tuple[int, int]]:
    """No frame is stored, so the multipliers of a refined one would be in the wrong unit."""
    fields = {"ahead": arrays.add(parent.ahead)}
    if parent.warm and not (parent.frame and parent.frame.frozen):
        fields |= {name: arrays.add(getattr(parent.warm, name)) for name in _STORED}
    return fields


def _decoded_tree(fields: dict[str, Any], arrays: memoryview) -> SavedTree:
    parents = [_decoded_parent(parent, arrays) for parent in fields["parents"]]
    nodes = [
        OpenNode(bound, depth, None if k is None else parents[k], pair and (pair[0], pair[1]), number, level)
        for bound, depth, k, pair, number, level in fields["nodes"]
    ]
    samples = TreeSamples(
        Counter({(began, ended): nodes for began, ended, nodes, _ in fields["samples"]}),
        Counter({(began, ended): work for began, ended, _, work in fields["samples"]}),
    )
    variables = np.frombuffer(arrays[slice(*fields["variables"])], np.uint16).reshape(2, -1).copy()
    order = np.array(fields["order"], np.uint16)
    frontier = TreeFrontier(
        fields["cost"], order, nodes, variables, fields["cuts_pay"], fields["root_bound"], samples
    )
    return SavedTree(list(map(tuple, fields["chains"])), frontier, fields["used_dp"])


def _decoded_parent(fields: dict[str, list[int]], arrays: memoryview) -> SavedNode:
    parts = {name: bytes(arrays[begin:end]) for name, (begin, end) in fields.items()}
    ahead = parts.pop("ahead")
    return SavedNode(ahead, WarmStart(**parts, key=b"") if parts else None)
