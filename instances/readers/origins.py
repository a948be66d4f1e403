"""The objects by which a graph, a DataFrame or an array from Python names its stations."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..instance import Instance, Origin
from .grid import cell_text
from .tables.numerals import is_text
from .vocabulary import key


def with_nodes(instance: Instance, source: Any) -> Origin | None:
    """The instance's origin, with the source's own object for each station."""
    origin = instance.origin
    if hasattr(source, "columns"):
        return _of_frame(instance, source)
    if origin is None or origin.nodes or not isinstance(source, np.ndarray | list | tuple):
        return origin
    if _is_numbers(source, max(origin.positions) + 1):
        return origin.with_nodes(range(len(origin.positions)))
    ends = ([row[k] for row in source if len(row) > k] for k in (0, 1))
    return _with_cells(instance, origin, ends) if not isinstance(source, np.ndarray) else origin


def _is_numbers(source: Any, size: int) -> bool:
    """Whether the source is a bare square matrix, and not a table with labels in its cells."""
    return len(source) == len(source[0]) == size and not any(
        is_text(cell_text(cell)) for cell in source[0][1:2]
    )


def _keys(instance: Instance, origin: Origin) -> list[str | None]:
    return [
        key(label) if at >= 0 else None for label, at in zip(instance.labels, origin.positions, strict=True)
    ]


def _of_frame(instance: Instance, frame: Any) -> Origin | None:
    origin, index = instance.origin or Origin(tuple(range(len(instance.labels)))), frame.index.tolist()
    named = _keys(instance, origin)
    rows = {key(cell_text(label)): row for row, label in enumerate(index)} if len(index) <= len(named) else {}
    if instance.origin and rows.keys() == set(named) - {None}:
        positions = tuple(-1 if name is None else rows[name] for name in named)
        return origin._replace(positions=positions).with_nodes(index)
    counting = list(frame.columns) == list(range(frame.shape[1]))
    if instance.origin and counting and frame.shape == (max(origin.positions) + 1,) * 2:
        return origin.with_nodes(index)
    columns = (column.drop_duplicates() for _, column in frame.items() if _hashable(column))
    return _with_cells(instance, origin, (frame.columns, index, *columns))


def _with_cells(instance: Instance, origin: Origin, columns: Iterable[Iterable[Any]]) -> Origin:
    """A list of flows or of operations names its stations in its cells."""
    named = _keys(instance, origin)
    wanted, cells = set(named), dict[str, Any]()
    for values in columns:
        found = {key(cell_text(value)): value for value in values}
        cells |= {name: value for name, value in found.items() if name in wanted}
    labelled = zip(named, instance.labels, strict=True)
    return origin._replace(nodes=tuple(cells.get(name or "", label) for name, label in labelled))


def _hashable(column: Any) -> bool:
    """A column of routes holds lists, and one of flows holds fractions, neither of which names a station."""
    return column.dtype.kind != "f" and not any(
        isinstance(cell, list | np.ndarray) for cell in column.head(50)
    )
