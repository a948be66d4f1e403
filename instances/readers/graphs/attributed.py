"""GML and GraphML, which networkx parses."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from ...._support.errors import InputError
from ..options import Reading
from ..stations import Found, check_count
from .objects import named_graph, read_graph

_GML = re.compile(r'(?:\s|#.*\n|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\d.]+)\s){0,500}+graph\s*\[')
#: A string, or else a number with an exponent and no point, which igraph writes and networkx does not read.
_POINTLESS = re.compile(r'("[^"]*")|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\b)')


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
    if len(re.findall(r"</graph>\s*<graph\b", text)):
        reading.warn("the file holds several graphs, and the first was read")
    nodes = sum(1 for _ in re.finditer(r"<node\s", text))
    return _read(
        lambda networkx: networkx.parse_graphml(text, force_multigraph=True, edge_key_type=str),
        "GraphML",
        nodes,
        reading,
    )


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
