"""Graphs of networkx and igraph, and SciPy's sparse matrices. None of the three is imported here."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...._support.errors import InputError
from ...._support.formatting import count
from ..grid import cell_text, listed, shown
from ..options import Choice, Reading, Undecided
from ..stations import Found, check_count, numbered_labels
from ..tables.headers import is_none
from ..tables.numerals import is_number
from ..vocabulary import key, plain, roles
from .arcs import graph_instance, pointed

NO_DIRECTION = "no direction, so no layout is better than another"


@dataclass
class LabelledGraph:
    """Labelled nodes, and arcs between their numbers. Each attribute has a value or None for each arc."""

    kind: str
    labels: list[str]
    tails: list[int]
    heads: list[int]
    attributes: dict[str, list[Any]] = field(default_factory=dict)
    #: The objects by which Python names the nodes. A file has none.
    nodes: Sequence[Any] = ()


def is_graph(source: Any) -> bool:
    return hasattr(type(source), "is_directed") or hasattr(type(source), "tocoo")


def graph_of(source: Any, reading: Reading) -> LabelledGraph:
    if hasattr(source, "tocoo"):
        return _of_sparse(source, reading)
    if not source.is_directed():
        raise InputError(f"{reading.source}: the graph's edges have {NO_DIRECTION}")
    return _of_igraph(source, reading) if hasattr(source, "get_edgelist") else _of_networkx(source, reading)


def _of_sparse(matrix: Any, reading: Reading) -> LabelledGraph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{reading.source}: the matrix is not square: its shape is {tuple(matrix.shape)}")
    check_count(matrix.shape[0] - 1, reading.source)
    entries = matrix.tocoo()
    ends = entries.row.tolist(), entries.col.tolist()
    tails, heads = reversed(ends) if reading.options.get("rows") == "to" else ends
    flows = entries.data.astype(int if entries.dtype == bool else entries.dtype).astype(str)  # 0.1 stays 0.1.
    labels = numbered_labels(matrix.shape[0], reading)
    return LabelledGraph("matrix", labels, tails, heads, {"value": flows.tolist()}, range(len(labels)))


def _of_igraph(graph: Any, reading: Reading) -> LabelledGraph:
    check_count(graph.vcount() - 1, reading.source)
    names = [graph.vs[name] for name in ("name", "label", "id") if name in graph.vs.attributes()]
    arcs = graph.get_edgelist()
    attributes = {name: graph.es[name] for name in graph.es.attributes()}
    labels = _labels([*names, list(range(graph.vcount()))])
    nodes = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    return LabelledGraph(
        "igraph graph", labels, [a for a, _ in arcs], [b for _, b in arcs], attributes, nodes
    )


def _of_networkx(graph: Any, reading: Reading) -> LabelledGraph:
    arcs, defaults = list(graph.edges(data=True)), graph.graph.get("edge_default", {})
    return graph_of_arcs("networkx graph", list(graph), arcs, defaults, reading)


def graph_of_arcs(
    kind: str,
    nodes: list[Any],
    arcs: Sequence[tuple[Any, Any, Mapping[Any, Any]]],
    defaults: Mapping[Any, Any],
    reading: Reading,
) -> LabelledGraph:
    """Each arc has its two nodes and its attributes."""
    check_count(len(nodes) - 1, reading.source)
    number = {node: k for k, node in enumerate(nodes)}
    names = dict.fromkeys([*(name for _, _, data in arcs for name in data), *defaults])
    attributes = {str(name): [data.get(name, defaults.get(name)) for _, _, data in arcs] for name in names}
    tails, heads = ([number[arc[k]] for arc in arcs] for k in (0, 1))
    return LabelledGraph(kind, _labels([nodes]), tails, heads, attributes, nodes)


def node_text(node: Any) -> str:
    return str(node) if isinstance(node, tuple) else cell_text(node)


def _labels(namings: list[list[Any]]) -> list[str]:
    """The first naming that names every node. Nodes of one name are told apart by the last naming."""
    texts = [list(map(node_text, naming)) for naming in namings]
    names = list(map(str, next(filter(all, texts), texts[-1])))
    uses = Counter(names)
    marks = texts[-1] if len(set(texts[-1])) == len(names) else range(len(names))
    return [
        name if name and uses[name] == 1 else f"{name} ({mark})".lstrip()
        for name, mark in zip(names, marks, strict=True)
    ]


def named_graph(graph: LabelledGraph, kind: str, nodes: Mapping[Any, Mapping[str, Any]]) -> LabelledGraph:
    """A graph from a file, where a node's label or name goes before its id. `nodes` has their attributes."""
    namings = [[data.get(name) for data in nodes.values()] for name in ("label", "name", "Label")]
    return replace(graph, kind=kind, labels=_labels([*namings, list(nodes)]), nodes=())


def read_graph(graph: LabelledGraph, reading: Reading) -> Found:
    if not graph.labels:
        raise InputError(f"{reading.source}: the graph has no node")
    name = _flow_attribute(graph, reading)
    values = graph.attributes[name] if name else [1] * len(graph.tails)
    cells = [cell_text(value) for value in values]
    if missing := cells.count(""):
        reading.warn(f"{count(missing, 'arc')} with no {name!r}: the flow of each is 1")

    def place(arc: int) -> str:
        tail, head = graph.labels[graph.tails[arc]], graph.labels[graph.heads[arc]]
        return f"{reading.source}, from {shown(tail)} to {shown(head)}"

    sizes, denominator = pointed([cell or "1" for cell in cells], place, reading)
    instance, store = graph_instance(graph.tails, graph.heads, sizes, denominator, graph.labels, reading)
    if graph.nodes and instance.origin:
        instance = replace(instance, origin=instance.origin.with_nodes(graph.nodes))
    used = f", flow={name!r}" if name and graph.kind != "matrix" else ""
    form = "matrix" if graph.kind == "matrix" else "graph"
    return Found(instance, store, form, f"{graph.kind}{used}; {count(len(cells), 'flow')}")


def _flow_attribute(graph: LabelledGraph, reading: Reading) -> str | None:
    def choice(name: str) -> Choice:
        return Choice(f"{name!r} as the flow", {"flow_column": name})

    if (named := reading.column("flow")) is not None:
        found = [name for name in graph.attributes if key(name) == key(named)]
        if not found and not is_none(named):
            cause = f"{reading.source}: no arc has an attribute called {named!r}"
            raise Undecided(cause, list(map(choice, graph.attributes)), doubted=True)
        return found[0] if found else None
    known = [name for name in graph.attributes if "flow" in roles(name)]
    if len(known) > 1:
        raise Undecided(f"{reading.source}: each of {listed(known)} may be the flow", [*map(choice, known)])
    numeric = (
        name for name, its in graph.attributes.items() if any(map(is_number, map(cell_text, its[:30])))
    )
    unused = [name for name in numeric if not known and not re.search(r"\b(id|key)$", plain(name))]
    if "label" in unused:
        choices = [*map(choice, unused), Choice("each flow as 1", {"flow_column": "none"})]
        raise Undecided(f"{reading.source}: the numbers in the arcs' labels may be their flows", choices)
    if unused:
        reading.offer(f"numeric attribute not used: {listed(unused)}; each flow is 1", [*map(choice, unused)])
    return next(iter(known), None)
