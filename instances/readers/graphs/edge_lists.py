"""A list of edges from Python: `(u, v)`, `(u, v, weight)` or `(u, v, attributes)`, with any nodes."""

import logging
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

from ...._support.lazy_regex import lazy_regex
from ..options import IF_EDGES, Reading
from ..tables.route_cells import ARROW
from ..vocabulary import natural, roles
from .objects import LabelledGraph, graph_of_arcs, node_text

log = logging.getLogger(__name__)

#: With any other option, the rows are a table.
_OPTIONS = ("format", "store")
_SEPARATOR = lazy_regex(rf"{ARROW.pattern}|[,，;|/–—\n\t-]")

Rows = Sequence[Any]


def edge_list(rows: Rows, reading: Reading) -> LabelledGraph | None:
    """The graph of these rows, or None if they are a matrix or a table."""
    options = {key: value for key, value in reading.options.items() if value is not None}
    if not rows or not all(map(_may_be_edge, rows)) or options.get("format", "flows") != "flows":
        return None
    if options.keys() - {*_OPTIONS} and not any(isinstance(row[-1], Mapping) for row in rows):
        return None
    if _has_header(rows) or ("format" not in options and (_is_matrix(rows, reading) or _are_routes(rows))):
        return None
    nodes = sorted(dict.fromkeys(node for row in rows for node in row[:2]), key=_place)
    return graph_of_arcs(
        "list of edges", nodes, [(row[0], row[1], _attributes(row)) for row in rows], {}, reading
    )


def _place(node: Any) -> tuple[Any, str]:
    """The nodes are numbered as those of a list in a file are."""
    return natural(node_text(node)), node_text(node)


def _attributes(row: Any) -> Mapping[Any, Any]:
    if len(row) == 2 or row[2] is None:
        return {}
    return row[2] if isinstance(row[2], Mapping) else {"weight": row[2]}


def _may_be_edge(row: Any) -> bool:
    if not isinstance(row, tuple | list) or len(row) not in (2, 3):
        return False
    try:
        hash((row[0], row[1]))
    except TypeError:
        return False
    named = all(node is not None and node != "" for node in row[:2])
    return named and (len(row) == 2 or isinstance(row[2], Number | Mapping | None))


def _has_header(rows: Rows) -> bool:
    """A header has texts that are no nodes below it. They are words for columns, or stand above numbers."""
    first, below = rows[0], {node for row in rows[1:] for node in row[:2]}
    if len(first) > 2 or not below or not all(isinstance(cell, str) and cell not in below for cell in first):
        return False
    worded = all(min(roles(cell).values(), default=2) < 2 and len(cell) > 2 for cell in first)
    return worded or not any(isinstance(node, str) for node in below)


def _is_square(rows: Rows) -> bool:
    return all(len(row) == len(rows) and all(isinstance(cell, Number) for cell in row) for row in rows)


def _has_zero_diagonal(rows: Rows) -> bool:
    return all(row[k] == 0 for k, row in enumerate(rows) if k < len(row))


def _is_matrix(rows: Rows, reading: Reading) -> bool:
    """A square of numbers is a matrix, as it is in any other size. So is one with labels on one side."""
    tuples = isinstance(rows, list) and all(isinstance(row, tuple) for row in rows)
    if _is_square(rows):
        if tuples and not _has_zero_diagonal(rows):
            doubt = f"these {len(rows)} tuples were read as a matrix; {IF_EDGES}"
            reading.warn(doubt)
            log.warning("%s", doubt)
        return True
    labelled = (rows[1:], [row[1:] for row in rows]) if len(rows) in (2, 3) else ()
    if any(len(part) > 1 and _is_square(part) and _has_zero_diagonal(part) for part in labelled):
        return not _linked(rows)
    # Lists that begin as a matrix does have more likely lost or gained a row.
    numbers = all(len(row) == 3 and all(isinstance(cell, Number) for cell in row) for row in rows)
    return numbers and not tuples and len(rows) > 1 and _has_zero_diagonal(rows)


def _linked(rows: Rows) -> bool:
    return not {row[0] for row in rows}.isdisjoint(row[1] for row in rows)


def _are_routes(rows: Rows) -> bool:
    """Whether each row is a part and its route."""
    if _linked(rows) or any(isinstance(row[0], tuple) for row in rows):
        return False
    return any(
        isinstance(row[1], tuple) or (isinstance(row[1], str) and _SEPARATOR.search(row[1])) for row in rows
    )
