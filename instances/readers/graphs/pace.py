"""PACE 2024's two-layer graphs. The free vertices are the machines, and the turnover counts crossings."""

from itertools import islice

from ...._support.errors import InputError
from ...._support.formatting import count
from ...networks.two_layer import TwoLayerNetwork
from ..lines import check_promise, first_line, lines
from ..options import Reading
from ..stations import Found, check_count, flow_instance


def is_pace(text: str) -> bool:
    return first_line(text, "c").split()[:2] == ["p", "ocr"]


def read_pace(text: str, reading: Reading) -> Found:
    body = lines(text, reading, "c")
    header = next(body, None)
    if header is None or header.words[:2] != ["p", "ocr"] or len(header.words) not in (5, 6):
        raise InputError(f"{header.place if header else reading.source}: expected `p ocr fixed free edges`")
    fixed = header.whole(header.words[2], "number of fixed vertices")
    free = header.whole(header.words[3], "number of free vertices", 1)
    check_count(free, header.place)
    if len(header.words) == 6:  # A cutwidth, and the order of all vertices that has it.
        for line in islice(body, min(fixed + free, len(text))):
            if len(line.words) != 1:
                raise line.error(
                    f"after a cutwidth, {fixed + free:,} lines of one vertex come before the edges"
                )
    owners, vertices = [], []
    for line in body:
        if len(line.words) != 2:
            raise line.error("expected an edge, as a fixed vertex and a free vertex")
        vertices.append(line.whole(line.words[0], "fixed vertex", 1, fixed))
        owners.append(line.whole(line.words[1], "free vertex", fixed + 1, fixed + free) - fixed - 1)
    edges = len(owners)
    check_promise(header, header.whole(header.words[4], "number of edges"), edges, "edges")
    flows = TwoLayerNetwork(free, owners, vertices)
    labels = [str(fixed + 1 + machine) for machine in range(free)]
    made = flow_instance(flows, 1, labels, reading, plant=False)
    return Found(*made, "pace", f"PACE two-layer graph, {count(edges, 'edge')}")
