"""DIMACS arcs: `p NAME nodes arcs`, and then `a tail head weight` for each arc."""

import re

from ...._support.errors import InputError
from ...._support.formatting import count
from ...._support.lazy_regex import lazy_regex
from ..lines import check_promise, first_line, lines
from ..options import Reading
from ..stations import Found, check_count
from .arcs import graph_instance, pointed
from .objects import NO_DIRECTION

_PROBLEM = lazy_regex(r"p\s+(\S+\s+)?\d+\s+\d+")


def is_dimacs(text: str) -> bool:
    return bool(_PROBLEM.fullmatch(first_line(text, "c")) and re.search(r"^\s*[ae]\s+\d+\s+\d", text, re.M))


def read_dimacs(text: str, reading: Reading) -> Found:
    body = lines(text, reading, "c")
    header = next(body, None)
    if header is None or not _PROBLEM.fullmatch(" ".join(header.words)):
        raise InputError(f"{header.place if header else reading.source}: expected `p NAME nodes arcs`")
    if header.words[1] == "min":
        raise header.error("the arcs of a minimum-cost flow problem have bounds and costs, not flows")
    nodes = header.whole(header.words[-2], "number of nodes", 1)
    check_count(nodes, header.place)
    arcs = [line for line in body if line.words[0] != "n"]
    for line in arcs:
        if line.words[0] == "e":
            raise line.error(f"an `e` edge has {NO_DIRECTION}")
        if line.words[0] != "a" or len(line.words) < 3:
            raise line.error("expected an arc, as `a tail head weight`")
    check_promise(header, header.whole(header.words[-1], "number of arcs"), len(arcs), "arcs")
    if len({len(line.words) == 3 for line in arcs}) > 1:
        raise next(line for line in arcs if len(line.words) == 3).error("the arc's weight is missing")
    if any(len(line.words) > 4 for line in arcs):
        reading.warn("each arc's first number was read as its flow, and the others were passed over")
    tails, heads = ([line.whole(line.words[k], "node", 1, nodes) - 1 for line in arcs] for k in (1, 2))
    sizes, denominator = pointed([[*line.words, "1"][3] for line in arcs], lambda k: arcs[k].place, reading)
    labels = [str(node + 1) for node in range(nodes)]
    made = graph_instance(tails, heads, sizes, denominator, labels, reading)
    return Found(*made, "dimacs", f"DIMACS graph, {count(len(arcs), 'arc')}")
