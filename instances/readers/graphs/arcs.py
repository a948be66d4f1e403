"""From labelled nodes and the arcs between them to an instance."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..options import Reading
from ..stations import scaled
from ..tables.grid import Grid, Stored
from ..tables.numerals import Numerals


def pointed(cells: Sequence[str], place: Callable[[int], str], reading: Reading) -> tuple[NDArray[Any], int]:
    """Flows in a format whose decimal mark is always a point, as `scaled` gives them."""
    cells = list(map(Stored, cells))
    values = Numerals(Grid(reading.source, []), reading, ()).read(cells, place, "flow")
    return scaled(values, cells)


def added_up(nodes: int, tails: Sequence[int], heads: Sequence[int], sizes: NDArray[Any]) -> NDArray[Any]:
    """The matrix of these arcs, in which parallel ones add up."""
    flows = np.zeros((nodes, nodes), dtype=sizes.dtype)
    np.add.at(flows, (np.array(tails, dtype=int), np.array(heads, dtype=int)), sizes)
    return flows
