"""What every way of holding flows can do, in time that grows with what is held."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import TooLarge
from ..._support.limits import MAX_MATRIX_MACHINES
from ..._support.memory import spare_bytes

#: Stations' numbers, or the site of each station.
Numbers = NDArray[np.integer]
#: Whole numbers: 64-bit integers, or Python's own where those could overflow.
Sizes = NDArray[Any]
#: A matrix of fewer bytes is built without a look at the free memory.
_SURELY_FITS = 32 << 20


class Arcs(NamedTuple):
    """Flows that are not zero, each from its tail to its head."""

    tails: Numbers
    heads: Numbers
    sizes: Sizes

    def where(self, chosen: NDArray[Any]) -> "Arcs":
        return Arcs(self.tails[chosen], self.heads[chosen], self.sizes[chosen])


class Network(ABC):
    """The flows between stations, as whole numbers. No station has a flow to itself."""

    stations: int
    #: Every number that is held, in an array of any shape.
    sizes: Sizes

    @abstractmethod
    def arcs(self) -> Arcs:
        """All the flows, sorted by tail and then by head."""

    @abstractmethod
    def at(self, tails: Numbers, heads: Numbers) -> Sizes:
        """The flow from each of these tails to its head."""

    @abstractmethod
    def among(self, stations: Numbers) -> Self:
        """The flows between these stations alone, with `stations[k]` as station k."""

    @abstractmethod
    def padded(self, before: int, after: int) -> Self:
        """The network with so many stations without flow before the others, and so many after them."""

    @abstractmethod
    def products(self, vector: NDArray[Any]) -> tuple[Sizes, Sizes]:
        """The flow matrix times the vector, and the vector times the matrix, in the vector's type."""

    @abstractmethod
    def _filled(self, matrix: Sizes) -> Sizes:
        """Write the flows into a matrix of zeros."""

    def with_sizes(self, sizes: Sizes) -> Self:
        """The same network, with other numbers in place of `sizes`."""
        raise NotImplementedError

    def backward(self, site: Numbers) -> Arcs:
        """The flows whose tail has a later site than their head."""
        arcs = self.arcs()
        return arcs.where(site[arcs.tails] > site[arcs.heads])

    def cost(self, site: Numbers) -> int:
        """The sum of the backward flows."""
        return int(self.backward(site).sizes.sum())

    def net(self) -> tuple[Arcs, int]:
        """Each pair's net flow, and the sum of each pair's lesser flow, which every order pays."""
        tails, heads, sizes = self.arcs()
        opposite = self.at(heads, tails)
        once = (tails < heads) | (opposite == 0)
        net, constant = sizes - opposite, int(np.minimum(sizes, opposite)[once].sum())
        tails, heads, net = Arcs(tails, heads, net).where(once & (net != 0))
        return Arcs(np.where(net > 0, tails, heads), np.where(net > 0, heads, tails), abs(net)), constant

    def net_backward(self, site: Numbers) -> Arcs:
        """The net flows whose tail has a later site than their head."""
        arcs = self.net()[0]
        return arcs.where(site[arcs.tails] > site[arcs.heads])

    @cached_property
    def sums(self) -> tuple[Sizes, Sizes]:
        """The flow that leaves each station, and the flow that arrives there."""
        return self.products(np.ones(self.stations, self.sizes.dtype))

    def by_outflow(self) -> Numbers:
        """A rough layout, at once: the machines that send the most more than they receive come first."""
        leaving, arriving = self.sums
        return (arriving - leaving)[1:].argsort(kind="stable") + 1

    def idle(self) -> NDArray[np.bool_]:
        """Which stations have no flow at all."""
        leaving, arriving = (self.with_sizes(abs(self.sizes)) if (self.sizes < 0).any() else self).sums
        return (leaving == 0) & (arriving == 0)

    @cached_property
    def matrix(self) -> Sizes:
        """The flows as a read-only matrix. Raises `TooLarge` where that would not fit."""
        matrix = self.new_matrix(self.sizes.dtype)
        matrix.flags.writeable = False
        return matrix

    def new_matrix(self, dtype: Any) -> Sizes:
        """A matrix that the caller may change, and that is not kept."""
        check_matrix(self.stations - 1, np.dtype(dtype).itemsize)
        return self._filled(np.zeros((self.stations, self.stations), dtype))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "matrix"}


def check_matrix(machines: int, cell_bytes: int = 8) -> None:
    """Refuse a matrix that is past the limit, or that the free memory cannot hold."""
    needed = (machines + 1) ** 2 * cell_bytes
    size = f"a matrix of {machines:,} machines would take {needed >> 20:,} MB"
    if machines > MAX_MATRIX_MACHINES:
        raise TooLarge(f"{size}, and the limit is {MAX_MATRIX_MACHINES:,} machines")
    if needed > _SURELY_FITS and needed > (spare := spare_bytes(None)):
        raise TooLarge(f"{size}, and {max(spare, 0) >> 20:,} MB of memory can be spared")


def spans(starts: Numbers, counts: Numbers) -> Numbers:
    """The ranges of `counts[k]` numbers from `starts[k]` on, one after another."""
    ends = np.cumsum(counts)
    return np.repeat(starts - (ends - counts), counts) + np.arange(ends[-1] if len(ends) else 0)
