"""From labelled nodes and the arcs between them to an instance."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...instance import Instance
from ...networks.base import Arcs, Numbers
from ...networks.sparse import SparseNetwork
from ..grid import Grid, Stored
from ..options import Reading
from ..stations import flow_instance, scaled
from ..tables.numerals import Numerals


def graph_instance(
    tails: ArrayLike,
    heads: ArrayLike,
    sizes: NDArray[Any],
    denominator: int,
    labels: list[str],
    reading: Reading,
) -> tuple[Instance, str]:
    """The instance of a graph, and words on its store. It remembers each arc that the flows merge or drop."""
    flows = SparseNetwork(len(labels), tails, heads, sizes)
    given = None
    if len(flows.sizes) < len(sizes):
        given = Arcs(np.asarray(tails, np.int32), np.asarray(heads, np.int32), sizes)
    return flow_instance(flows, denominator, labels, reading, given=given, plant=False)


def idle_arcs(tails: Numbers, heads: Numbers, sizes: NDArray[Any]) -> Arcs:
    """The loops and the arcs without flow of a table. Its other rows are known by their sums."""
    return Arcs(tails, heads, sizes).where((tails == heads) | (sizes == 0))


def pointed(cells: Sequence[str], place: Callable[[int], str], reading: Reading) -> tuple[NDArray[Any], int]:
    """Flows in a format whose decimal mark is always a point, as `scaled` gives them."""
    cells = list(map(Stored, cells))
    values = Numerals(Grid(reading.source, []), reading, ()).read(cells, place, "flow")
    return scaled(values, cells)
