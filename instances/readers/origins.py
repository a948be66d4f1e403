"""The objects by which a graph, a DataFrame or an array from Python names its stations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..instance import Instance, Origin
from .graphs.objects import is_graph
from .tables.grid import cell_text
from .vocabulary import key


def with_nodes(instance: Instance, source: Any) -> Origin | None:
    """The instance's origin, with the source's own object for each station."""
    origin = instance.origin
    if hasattr(source, "columns"):
        return _of_frame(instance, source)
    if origin is None or not (is_graph(source) or _is_numbers(source, max(origin.positions) + 1)):
        return origin
    nodes: Sequence[Any] = range(len(origin.positions))
    if hasattr(source, "get_edgelist"):
        nodes = source.vs["name"] if "name" in source.vs.attributes() else nodes
    elif hasattr(source, "is_directed"):
        nodes = list(source)
    return _picked(origin.positions, nodes)


def _is_numbers(source: Any, size: int) -> bool:
    """Whether the source is a bare square matrix, and not a table with labels in its cells."""
    return isinstance(source, np.ndarray | list | tuple) and len(source) == len(source[0]) == size


def _picked(positions: Sequence[int], nodes: Sequence[Any]) -> Origin:
    return Origin(
        tuple(positions), tuple(None if position < 0 else nodes[position] for position in positions)
    )


def _of_frame(instance: Instance, frame: Any) -> Origin | None:
    origin, index = instance.origin, frame.index.tolist()
    positions = origin.positions if origin else range(len(instance.labels))
    named = [
        key(label) if position >= 0 else None
        for label, position in zip(instance.labels, positions, strict=True)
    ]
    rows = {key(cell_text(label)): row for row, label in enumerate(index)} if len(index) <= len(named) else {}
    if origin and rows.keys() == set(named) - {None}:
        return _picked([-1 if name is None else rows[name] for name in named], index)
    counting = list(frame.columns) == list(range(frame.shape[1]))
    if origin and counting and frame.shape == (max(positions) + 1,) * 2:
        return _picked(positions, index)
    # A list of flows or of operations names its stations in its cells.
    wanted = set(named)
    cells: dict[str, Any] = {}
    for values in (
        frame.columns,
        index,
        *(column.drop_duplicates() for _, column in frame.items() if _hashable(column)),
    ):
        found = {key(cell_text(value)): value for value in values}
        cells |= {name: value for name, value in found.items() if name in wanted}
    labelled = zip(named, instance.labels, strict=True)
    return Origin(tuple(positions), tuple(cells.get(name or "", label) for name, label in labelled))


def _hashable(column: Any) -> bool:
    """A column of routes holds lists, and one of flows holds fractions, neither of which names a station."""
    return column.dtype.kind != "f" and not any(
        isinstance(cell, list | np.ndarray) for cell in column.head(50)
    )
