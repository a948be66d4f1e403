"""GML, which networkx parses."""

import re
import warnings

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ..options import Reading
from ..stations import Found, check_count
from .objects import graph_of, named_graph, read_graph

_GML = lazy_regex(r'(?:\s|#.*\n|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\d.]+)\s){0,500}+graph\s*\[')
#: A string, or else a number with an exponent and no point, which igraph writes and networkx does not read.
_POINTLESS = lazy_regex(r'("[^"]*")|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\b)')


def is_gml(text: str) -> bool:
    return bool(_GML.match(text[:20_000]))


def read_gml(text: str, reading: Reading) -> Found:
    check_count(sum(1 for _ in re.finditer(r"\bnode\s*\[", text)) - 1, reading.source)
    import networkx

    text = re.sub(r"\bmultigraph\s+\d", "", text)
    if start := _GML.match(text):  # Parallel arcs are refused unless the graph says that it has some.
        text = f"{start[0]} multigraph 1 {text[start.end() :]}"
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = networkx.parse_gml(_POINTLESS.sub(lambda m: m[1] or f"{m[2]}.0", text), label=None)
    except MemoryError:
        raise
    except Exception as error:  # Besides its own errors, the parser lets Python's through on damaged text.
        raise InputError(f"{reading.source}: cannot read it as GML: {error}") from None
    return read_graph(named_graph(graph_of(parsed, reading), "GML graph", parsed.nodes), reading)
