"""GML and GraphML, which networkx parses."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ..options import Reading
from ..stations import Found, check_count
from .objects import named_graph, read_graph

_GML = lazy_regex(r'(?:\s|#.*\n|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\d.]+)\s){0,500}+graph\s*\[')
#: A string, or else a number with an exponent and no point, which igraph writes and networkx does not read.
_POINTLESS = lazy_regex(r'("[^"]*")|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\b)')


def is_gml(text: str) -> bool:
    return bool(_GML.match(text[:20_000]))


def is_graphml(text: str) -> bool:
    return text[:1000].lstrip()[:1] == "<" and "<graphml" in text[:5000]


def read_gml(text: str, reading: Reading) -> Found:
    def parse(networkx: Any) -> Any:
        # Parallel arcs are refused unless the graph says that it has some.
        parallel = re.sub(r"\bmultigraph\s+\d", "", text)
        start = _GML.match(parallel)
        parallel = f"{start[0]} multigraph 1 {parallel[start.end() :]}" if start else parallel
        return networkx.parse_gml(_POINTLESS.sub(lambda m: m[1] or f"{m[2]}.0", parallel), label=None)

    return _read(parse, "GML", sum(1 for _ in re.finditer(r"\bnode\s*\[", text)), reading)


def read_graphml(text: str, reading: Reading) -> Found:
    if "<!ENTITY" in text:
        raise InputError(f"{reading.source}: XML entities are not read, since they can hide any size")
    # The text is decoded already, whatever its declaration says, and networkx needs the namespace.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text, count=1)
    if not re.search(r"<graphml[^>]*\sxmlns=", text):
        text = text.replace("<graphml", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', 1)
    nodes = sum(1 for _ in re.finditer(r"<node\s", text))

    def parse(networkx: Any) -> Any:
        return networkx.parse_graphml(_flattened(text, reading), force_multigraph=True, edge_key_type=str)

    return _read(parse, "GraphML", nodes, reading)


def _flattened(text: str, reading: Reading) -> str:
    """The first graph with those nested in it, and each default written out. networkx would lose both."""
    from xml.etree import ElementTree

    root = ElementTree.fromstring(text)
    graph, *others = root.findall("{*}graph")
    if others:
        reading.warn("the file holds several graphs, and the first was read")
    for nested in graph.iterfind(".//{*}graph[@edgedefault='undirected']"):
        if any(edge.get("directed") != "true" for edge in nested.iterfind("{*}edge")):
            raise ValueError("the edges of a nested graph have no direction")
    nodes, edges = graph.findall(".//{*}node"), graph.findall(".//{*}edge")
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    # A node that only holds a nested graph is a group, and no machine.
    nodes = [node for node in nodes if node.find("{*}graph") is None or node.get("id") in ends]
    for item in (*nodes, *edges):
        item[:] = [child for child in item if not child.tag.endswith("}graph")]
        item.attrib.pop("yfiles.foldertype", None)
    for key in root.iterfind("{*}key"):
        if (default := key.find("{*}default")) is not None and key.get("for", "all") in ("all", "edge"):
            key.remove(default)
            for edge in edges:
                if not any(child.get("key") == key.get("id") for child in edge):
                    data = ElementTree.SubElement(
                        edge, key.tag.replace("}key", "}data"), key=key.get("id", "")
                    )
                    data.text = default.text
    if edges and all(edge.get("directed") == "true" for edge in edges):
        graph.set("edgedefault", "directed")
    graph[:] = [*nodes, *edges, *graph.findall(".//{*}hyperedge")]
    return ElementTree.tostring(root, encoding="unicode")


def _read(parse: Callable[[Any], Any], kind: str, nodes: int, reading: Reading) -> Found:
    check_count(nodes - 1, reading.source)
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = parse(networkx)
    except MemoryError:
        raise
    except Exception as error:  # Besides its own errors, the parser lets Python's through on damaged text.
        raise InputError(f"{reading.source}: cannot read it as {kind}: {error}") from None
    return read_graph(named_graph(parsed, f"{kind} graph", reading), reading)
