"""GraphML. The reader of networkx would lose defaults, nested graphs, and parallel edges of one id."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...._support.errors import InputError
from ...._support.formatting import count, suggestion
from ..options import Reading
from ..stations import Found, check_count
from ..weighing import one_of
from .objects import NO_DIRECTION, graph_of_arcs, named_graph, read_graph

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_DRAWN_LABELS = ("NodeLabel", "EdgeLabel", "Label")


def is_graphml(text: str) -> bool:
    return text[:1000].lstrip()[:1] == "<" and "<graphml" in text[:5000]


def read_graphml(text: str, reading: Reading) -> Found:
    from xml.etree import ElementTree

    if "<!ENTITY" in text:
        raise InputError(f"{reading.source}: XML entities are not read, since they can hide any size")
    check_count(text.count("<node ") - 1, reading.source)
    try:  # The text is decoded already, whatever its declaration says.
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text, count=1))
    except ElementTree.ParseError as error:
        raise InputError(f"{reading.source}: cannot read it as GraphML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    graphs = enumerate(root.findall("graph") or [root], 1)
    return one_of({f"graph {k}": partial(_read, graph, root.findall("key")) for k, graph in graphs}, reading)


def _read(graph: "Element", keys: list["Element"], reading: Reading) -> Found:
    if graph.find(".//hyperedge") is not None:
        raise InputError(f"{reading.source}: a hyperedge joins more than two nodes, so it is no flow")
    names = {key.get("id", ""): key.get("attr.name") or key.get("id", "") for key in keys}
    edge_keys = [key for key in keys if key.get("for", "all") in ("all", "edge")]
    defaults = _by_name([(names[key.get("id", "")], key.findtext("default")) for key in edge_keys])
    declared = {node.get("id", ""): node for node in graph.iter("node")}
    arcs = []
    for owner in graph.iter("graph"):
        for edge in owner.findall("edge"):
            tail, head = edge.get("source", ""), edge.get("target", "")
            place = f"{reading.source}, the edge from {tail!r} to {head!r}"
            directed = edge.get("directed") or edge.get("type") or owner.get("edgedefault")
            if directed not in ("true", "1", "directed"):
                raise InputError(f"{place}: it has {NO_DIRECTION}")
            for end in (tail, head):
                if not end or (declared and end not in declared):
                    raise InputError(f"{place}: no node has the id {end!r}{suggestion(end, declared)}")
            arcs.append((tail, head, _attributes(edge, names)))
    drawn = [(arrows.get("source"), arrows.get("target")) for arrows in graph.iter("Arrows")]
    if odd := sum(start != "none" or end == "none" for start, end in drawn):
        reading.warn(f"{count(odd, 'edge')} read from source to target, though drawn with other arrows")
    ends = dict.fromkeys(end for arc in arcs for end in arc[:2])
    # A node that only holds a nested graph is a group, and no machine.
    machines = [name for name, node in declared.items() if name in ends or node.find("graph") is None]
    nodes = {name: _attributes(declared[name], names) for name in machines} or {end: {} for end in ends}
    labelled = graph_of_arcs("GraphML graph", list(nodes), arcs, defaults, reading)
    return read_graph(named_graph(labelled, labelled.kind, nodes), reading)


def _attributes(item: "Element", names: dict[str, str]) -> dict[str, str]:
    """The data of a node or an edge. yEd keeps a label among the data of its drawing."""
    data = item.findall("data")
    drawn = (label for datum in data for label in datum.iter() if label.tag in _DRAWN_LABELS)
    label = [("label", label.get("Text") or "".join(label.itertext())) for label in drawn][:1]
    return _by_name(label) | _by_name([(names.get(d.get("key", ""), d.get("key", "")), d.text) for d in data])


def _by_name(values: Sequence[tuple[str, str | None]]) -> dict[str, str]:
    """networkx has a key for each type of one attribute. Values that contradict are joined into no number."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for name, text in values:
        if text := (text or "").strip():
            found[name].setdefault(text.removesuffix(".0"), text)
    return {name: " or ".join(texts.values()) for name, texts in found.items()}
