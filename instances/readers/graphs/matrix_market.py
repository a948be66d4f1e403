"""Matrix Market: a banner, the size, and then entries by their coordinates or column after column."""

import numpy as np

from ...._support.errors import InputError
from ...._support.formatting import count
from ...networks.sparse import SparseNetwork
from ..lines import Line, check_promise, lines
from ..options import Reading
from ..stations import Found, check_count, flow_instance, numbered_labels
from .arcs import idle_arcs, pointed

#: What an entry gives the cell across the diagonal.
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
#: The numbers that make up an entry's value, in each field.
_FIELDS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}


def is_matrix_market(text: str) -> bool:
    return text[:1000].lstrip().lstrip("%").lstrip().lower().startswith("matrixmarket")


def read_matrix_market(text: str, reading: Reading) -> Found:
    banner = Line(reading.source, 1, text[:1000].lstrip().lstrip("%").partition("\n")[0].lower().split())
    layout, field, symmetry = (*banner.words, *[""] * 5)[2:5]
    if layout not in ("coordinate", "array") or field not in _FIELDS or symmetry not in _MIRRORS:
        raise banner.error(
            "expected a matrix's banner, such as `%%MatrixMarket matrix coordinate real general`"
        )
    body = lines(text, reading, "%")
    header = next(body, None)
    if header is None or len(header.words) != 2 + (layout == "coordinate"):
        raise InputError(f"{header.place if header else reading.source}: expected the size of the matrix")
    size, columns = (header.whole(word, "size", 1) for word in header.words[:2])
    check_count(max(size, columns), header.place, dense=layout == "array")
    if size != columns:
        raise header.error(
            f"the matrix is not square: it has {count(size, 'row')} and {count(columns, 'column')}"
        )
    entries, mirror = list(body), _MIRRORS[symmetry]
    first = 2 if layout == "coordinate" else 0
    width = first + _FIELDS[field] or 1
    if odd := next((line for line in entries if len(line.words) != width), None):
        raise odd.error(f"expected {count(width, 'number')} in each entry, and found {len(odd.words)}")
    if layout == "array":
        promised = size * (size + mirror) // 2 if mirror else size * size
        check_promise(header, promised, len(entries), "entries")
        stored = np.triu_indices(size, mirror < 0) if mirror else np.divmod(np.arange(promised), size)
        heads, tails = (indices.tolist() for indices in stored)
    else:
        check_promise(header, header.whole(header.words[2], "number of entries"), len(entries), "entries")
        tails, heads = ([line.whole(line.words[k], "index", 1, size) - 1 for line in entries] for k in (0, 1))
    if field == "complex":
        imaginary = pointed([line.words[-1] for line in entries], lambda k: entries[k].place, reading)[0]
        if imaginary.any():
            raise entries[np.flatnonzero(imaginary)[0]].error("a flow cannot have an imaginary part")
    cells = [[*line.words, "1"][first] for line in entries]
    sizes, denominator = pointed(cells, lambda k: entries[k].place, reading)
    if mirror:
        tails, heads, sizes = tails + heads, heads + tails, np.concatenate([sizes, mirror * sizes])
    tails, heads = (heads, tails) if reading.options.get("rows") == "to" else (tails, heads)
    flows = SparseNetwork(size, tails, heads, sizes)
    given = idle_arcs(np.array(tails, int), np.array(heads, int), sizes)
    if layout == "array":  # It lists every cell, and a zero there is no arc.
        given = given.where(given.sizes != 0)
    made = flow_instance(
        flows, denominator, numbered_labels(size, reading), reading, given=given, plant=False
    )
    return Found(*made, "mtx", f"Matrix Market {layout} matrix")
