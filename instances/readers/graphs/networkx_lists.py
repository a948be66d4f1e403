"""The lists that networkx writes: edges as `u v {'weight': 5}`, and each node with its successors."""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ...._support.lazy_regex import lazy_regex
from ..lines import Line, first_line, first_words, lines
from ..options import Reading, Undecided, formats
from ..stations import Found
from ..tables.clues import is_hollow
from ..tables.comments import is_data
from ..vocabulary import in_natural_order
from .objects import graph_of_arcs, read_graph

#: The two ends, the delimiter, and the attributes.
_EDGE = lazy_regex(r"""(.+?)([ \t,;|])(\{(?:['"].*)?\})""")
_BANNER = lazy_regex(r"#.*\n# GMT .*\n#.*\n")
Arc = tuple[str, str, Mapping[Any, Any]]


def is_edge_list(text: str) -> bool:
    edge = _EDGE.fullmatch(first_line(text, "#"))
    return edge is not None and len(_ends(edge)) == 2


def is_adjacency_list(text: str) -> bool:
    return bool(_BANNER.match(text))


def check_not_adjacency_list(text: str, reading: Reading) -> None:
    """Ask if each node has one line, and what would be the flows of a list are nodes."""
    rows = [words for line in text[:20_000].split("\n") if (words := line.split()) and words[0][0] != "#"]
    firsts, further = {row[0] for row in rows}, {cell for row in rows for cell in row[2:]}
    different = len(firsts) == len(rows) > 2 and all(len(set(row)) == len(row) for row in rows)
    nodes, spaced = firsts.union(*(row[1:2] for row in rows)), not re.search(r"[\t,;|]", text[:2000])
    if different and further and further <= nodes and spaced and not is_hollow(rows):
        reading.view, choices = first_words(text, reading), formats("matrix", "flows", "adjlist")
        raise Undecided(f"{reading.source}, row 1, column 1: this may be an adjacency list", choices, True)


def read_edge_list(text: str, reading: Reading) -> Found:
    arcs: list[tuple[Line, Arc]] = []
    for row, written in enumerate(text.split("\n"), 1):
        line, edge = Line(reading.source, row, []), _EDGE.fullmatch(written.strip())
        if edge and len(ends := _ends(edge)) == 2:
            try:
                arcs.append((line, (ends[0], ends[1], _attributes(edge[3]))))
            except (ValueError, TypeError, SyntaxError, RecursionError):
                raise line.error("the edge's attributes are no dictionary of plain values") from None
        elif written.strip()[:1] not in ("", "#"):
            raise line.error("expected two nodes and their edge's attributes, as in `a b {'weight': 5}`")
    return _read(arcs, [], "networkx edge list", reading)


def read_adjacency_list(text: str, reading: Reading) -> Found:
    banner = 3 if _BANNER.match(text) else 0
    body = [line for line in lines(text, reading, ()) if line.row > banner and line.words[0] != "#"]
    if odd := next((line for line in body if line.words[-1].endswith("}")), None):
        raise odd.error("a multiline adjacency list is not read; save the graph with write_edgelist")
    arcs = [(line, (line.words[0], head, dict[Any, Any]())) for line in body for head in line.words[1:]]
    return _read(arcs, [line.words[0] for line in body if line.words[0][0] != "#"], "adjacency list", reading)


def _read(written: Sequence[tuple[Line, Arc]], nodes: list[str], kind: str, reading: Reading) -> Found:
    heads = {arc[1] for _, arc in written}
    arcs = [a for line, a in written if a[0][0] != "#" or is_data(a[0], a[0] in heads, line.place, reading)]
    nodes = in_natural_order([*nodes, *(end for arc in arcs for end in arc[:2])])
    return read_graph(replace(graph_of_arcs(kind, nodes, arcs, {}, reading), nodes=()), reading)


def _ends(edge: re.Match[str]) -> list[str]:
    """A node may be a tuple, which has the delimiter inside it."""
    return [end.strip() for end in re.findall(rf"\(.*?\)|[^{edge[2]}]+", edge[1]) if end.strip()]


@lru_cache(maxsize=4096)
def _attributes(text: str) -> Mapping[Any, Any]:
    """NumPy writes its numbers as `np.float64(5.0)`."""
    return dict(ast.literal_eval(re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", text)))
