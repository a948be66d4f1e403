"""From labelled nodes and the arcs between them to an instance."""

from collections.abc import Callable, Sequence
from typing import Any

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
