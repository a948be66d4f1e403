"""Flows that were given as a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .base import Arcs, Network, Numbers, Sizes

#: A layout is costed so many rows at a time, which stay in the processor's cache.
ROWS = 64


def net_flows(flows: Sizes) -> tuple[Sizes, int]:
    """`Network.net` for a matrix without the store: the net flows, and the sum of each pair's lesser flow."""
    lesser = np.minimum(flows, flows.T)
    return flows - lesser, int(lesser.sum()) // 2


class DenseNetwork(Network):
    def __init__(self, matrix: Sizes) -> None:
        """Hold a square matrix whose diagonal is zero. It is not copied."""
        self.stations = len(matrix)
        self.sizes = self.matrix = np.require(matrix, requirements=["C", "A"]).view()
        self.sizes.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return DenseNetwork, (self.sizes,)

    def arcs(self) -> Arcs:
        tails, heads = np.nonzero(self.sizes)
        return Arcs(tails, heads, self.sizes[tails, heads])

    def at(self, tails: Numbers, heads: Numbers) -> Sizes:
        return self.sizes[tails, heads]

    def among(self, stations: Numbers) -> "DenseNetwork":
        return DenseNetwork(self.sizes[stations[:, None], stations])

    def padded(self, before: int, after: int) -> "DenseNetwork":
        grown = np.zeros((before + self.stations + after,) * 2, self.sizes.dtype)
        grown[before : before + self.stations, before : before + self.stations] = self.sizes
        return DenseNetwork(grown)

    def products(self, vector: NDArray[Any]) -> tuple[Sizes, Sizes]:
        matrix = self.sizes.astype(vector.dtype, copy=False)
        return matrix @ vector, vector @ matrix

    def with_sizes(self, sizes: Sizes) -> "DenseNetwork":
        return DenseNetwork(sizes)

    def backward(self, site: Numbers) -> Arcs:
        paid = (site[:, None] > site) & (self.sizes != 0)
        stations = np.arange(self.stations, dtype=np.int32)
        heads = np.broadcast_to(stations, paid.shape)[paid]
        return Arcs(stations.repeat(paid.sum(axis=1)), heads, self.sizes[paid])

    def cost(self, site: Numbers) -> int:
        blocks = (slice(first, first + ROWS) for first in range(0, self.stations, ROWS))
        return sum(int((self.sizes[rows] * (site[rows, None] > site)).sum()) for rows in blocks)

    def _filled(self, matrix: Sizes) -> Sizes:
        matrix[:] = self.sizes
        return matrix
