"""The lists that networkx writes: edges as `u v {'weight': 5}`, and each node with its successors."""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

from ...._support.lazy_regex import lazy_regex
from ..lines import Line, check_promise, first_line, first_words
from ..options import Reading, Undecided, formats
from ..stations import Found
from ..tables.clues import is_hollow
from ..tables.comments import is_data
from ..tables.route_cells import novelty
from ..tables.text import check_rows
from ..vocabulary import in_natural_order
from .objects import graph_of_arcs, read_graph

#: The ends, the delimiter, and the attributes.
_EDGE = lazy_regex(r"""(.+?)([ \t,;|])(\{(?:['"].*)?\})""")
_BANNER = lazy_regex(r"#.*\n# GMT .*\n#.*\n")
#: People write a node's successors as `a: b c` or `a -> b, c`.
_AFTER_NODE = lazy_regex(r"^([^\t,;|(:>→]+?) *(?::|->|→)(?: +|$)")
_CUTS = lazy_regex(r"\s+"), lazy_regex(r" *[\t,;|] *")
Arc = tuple[str, str, Mapping[Any, Any]]


def is_edge_list(text: str) -> bool:
    edge = _EDGE.fullmatch(first_line(text, "#"))
    return edge is not None and len(_ends(edge)) in (2, 3)


def is_adjacency_list(text: str) -> bool:
    return bool(_BANNER.match(text))


def check_not_adjacency_list(text: str, reading: Reading) -> None:
    """Ask if each node has one line, and what would be the flows of a list are nodes."""
    ends = first_line(text, "#"), text[-2000:].rstrip().rpartition("\n")[2]
    marked = all(map(_AFTER_NODE.match, ends))
    if re.search(r"[\t,;|]", text[:2000]) and not marked:
        return
    rows = [line.words for line in _node_lines(text[:20_000], reading) if line.words[0][0] != "#"]
    firsts, seconds = {row[0] for row in rows}, {cell for row in rows for cell in row[1:2]}
    further = {cell for row in rows for cell in row[2:]}
    different = len(firsts) == len(rows) > 2 and all(len(set(row)) == len(row) for row in rows)
    linked = (marked or further <= firsts | seconds) and not firsts.isdisjoint(seconds | further)
    if different and further and linked and not is_hollow(rows):
        reading.view, choices = first_words(text, reading), formats("matrix", "flows", "adjlist")
        raise Undecided(f"{reading.source}, row 1, column 1: this may be an adjacency list", choices, True)


def read_edge_list(text: str, reading: Reading) -> Found:
    arcs: list[tuple[Line, Arc]] = []
    for row, written in enumerate(text.split("\n"), 1):
        line, edge = Line(reading.source, row, []), _EDGE.fullmatch(written.strip())
        if edge and len(ends := _ends(edge)) == 2:
            arcs.append((line, (ends[0], ends[1], _attributes(edge[3], line))))
        elif written.strip()[:1] not in ("", "#"):
            raise line.error("expected two nodes and their edge's attributes, as in `a b {'weight': 5}`")
    return _read(arcs, [], "networkx edge list", reading)


def read_adjacency_list(text: str, reading: Reading) -> Found:
    """In the multiline form, a node's line counts the lines after it, which each have one successor."""
    check_rows(text, reading)
    if banner := _BANNER.match(text):
        text = "\n\n\n" + text[banner.end() :]
    written, multiline = text.split("\n"), re.search(r"\}\s*$", text, re.MULTILINE)
    body = _node_lines(text, reading)
    nodes: list[str] = []
    arcs: list[tuple[Line, Arc]] = []
    for line in body:
        tail, *heads = line.words
        if not tail.startswith("#"):
            nodes.append(tail)
        if not multiline:
            arcs += [(line, (tail, head, {})) for head in heads]
            continue
        promised = line.whole(line.words[-1], "number of successors")
        below = (written[other.row - 1].strip() for other in islice(body, min(promised, len(written))))
        edges = list(filter(None, map(_EDGE.fullmatch, below)))
        check_promise(line, promised, len(edges), "successors")
        arcs += [(line, (tail, edge[1], _attributes(edge[3], line))) for edge in edges]
    return _read(arcs, nodes, "adjacency list", reading)


def _node_lines(text: str, reading: Reading) -> Iterator[Line]:
    """The lines of nodes, cut at spaces or else at marks such as commas, whichever gives fewer names."""
    lines = [_AFTER_NODE.sub(r"\1\t", line.strip()) for line in text.split("\n")]
    cut = min(_CUTS, key=lambda mark: novelty(map(mark.split, lines[:200])))
    for row, line in enumerate(lines, 1):
        if (words := list(filter(None, cut.split(line)))) and line[:2].rstrip() != "#":
            yield Line(reading.source, row, words)


def _read(written: Sequence[tuple[Line, Arc]], nodes: list[str], kind: str, reading: Reading) -> Found:
    heads = {arc[1] for _, arc in written}
    arcs = [a for line, a in written if a[0][0] != "#" or is_data(a[0], a[0] in heads, line.place, reading)]
    nodes = in_natural_order([*nodes, *(end for arc in arcs for end in arc[:2])])
    return read_graph(replace(graph_of_arcs(kind, nodes, arcs, {}, reading), nodes=()), reading)


def _ends(edge: re.Match[str]) -> list[str]:
    """A node may be a tuple, which has the delimiter inside it."""
    return [end.strip() for end in re.findall(rf"\(.*?\)|[^{edge[2]}]+", edge[1]) if end.strip()]


def _attributes(text: str, line: Line) -> Mapping[Any, Any]:
    try:
        return _dictionary(text)
    except (ValueError, TypeError, SyntaxError, RecursionError):
        raise line.error("the edge's attributes are no dictionary of plain values") from None


@lru_cache(maxsize=4096)
def _dictionary(text: str) -> Mapping[Any, Any]:
    """NumPy writes its numbers as `np.float64(5.0)`."""
    return dict(ast.literal_eval(re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", text)))
