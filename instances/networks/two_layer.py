"""Flows that were given as a two-layer graph, as in one-sided crossing minimisation.

Each edge joins a station to a vertex of the fixed layer. The flow from u to v is the number of pairs of an
edge of u and an edge of v in which u's vertex comes first, so a layout costs the number of its crossings.
Nearly every pair of stations has a flow, and none of them is stored.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support.errors import TooLarge
from ..._support.limits import MAX_DENSE_MACHINES, MAX_ROWS
from .base import Arcs, Network, Numbers, Sizes, spans
from .dense import DenseNetwork
from .sparse import SparseNetwork


class TwoLayerNetwork(Network):
    def __init__(self, stations: int, owners: ArrayLike, vertices: ArrayLike) -> None:
        """Edge k joins the station `owners[k]` to the fixed vertex `vertices[k]`."""
        owners, vertices = np.asarray(owners, np.int64), np.unique(vertices, return_inverse=True)[1]
        rising = np.lexsort((vertices, owners))
        #: The edges, sorted by station and then by vertex. The vertices are numbered without gaps.
        self.owners, self.vertices = owners[rising], vertices[rising].astype(np.int64)
        self.stations, self.sizes = stations, np.ones(len(rising), np.int64)
        #: Where the edges of each station begin, and where the last ones end.
        self.starts = np.searchsorted(self.owners, np.arange(stations + 1))

    @cached_property
    def _keys(self) -> Numbers:
        return self.owners * len(self.owners) + self.vertices

    def _edges_of(self, stations: Numbers) -> tuple[Numbers, Numbers]:
        """The edges of each of these stations in turn, and for each edge the index of its station."""
        counts = self.starts[stations + 1] - self.starts[stations]
        return spans(self.starts[stations], counts), np.repeat(np.arange(len(stations)), counts)

    def arcs(self) -> Arcs:
        if self.stations > MAX_DENSE_MACHINES + 1:
            raise TooLarge(
                f"a two-layer graph of {self.stations - 1:,} machines has a flow between nearly all pairs, "
                f"and those are listed for up to {MAX_DENSE_MACHINES:,} machines"
            )
        return DenseNetwork(self.new_matrix(np.int64)).arcs()

    def at(self, tails: Numbers, heads: Numbers) -> Sizes:
        edges, pair = self._edges_of(tails)
        others, found = heads[pair].astype(np.int64), np.zeros(len(tails), np.int64)
        passed = np.searchsorted(self._keys, others * len(self.owners) + self.vertices[edges], "right")
        np.add.at(found, pair, self.starts[others + 1] - passed)
        return found * (tails != heads)

    def among(self, stations: Numbers) -> "TwoLayerNetwork":
        edges, owners = self._edges_of(stations)
        return TwoLayerNetwork(len(stations), owners, self.vertices[edges])

    def padded(self, before: int, after: int) -> "TwoLayerNetwork":
        return TwoLayerNetwork(before + self.stations + after, self.owners + before, self.vertices)

    def products(self, vector: NDArray[Any]) -> tuple[Sizes, Sizes]:
        values, owners = vector[self.owners], self.owners
        at_vertex = np.zeros(len(values), vector.dtype)
        np.add.at(at_vertex, self.vertices, values)
        through = at_vertex.cumsum()
        earlier, later = through - at_vertex, at_vertex.sum() - through
        # A station's own edges are no flow, so each pair of them is taken off again.
        own = (np.searchsorted(self._keys, self._keys) - self.starts[owners]).astype(vector.dtype) * values
        rows, columns = np.zeros((2, self.stations), vector.dtype)
        np.add.at(rows, owners, later[self.vertices] - own)
        np.add.at(columns, owners, earlier[self.vertices] - own)
        return rows, columns

    def cost(self, site: Numbers) -> int:
        return sum(int(counts.sum()) for *_, counts in self._crossings(site))

    def backward(self, site: Numbers) -> Arcs:
        if (crossings := self.cost(site)) > MAX_ROWS:
            if self.stations > MAX_DENSE_MACHINES + 1:
                raise TooLarge(f"the layout has {crossings:,} crossings, and up to {MAX_ROWS:,} are listed")
            return super().backward(site)
        tails, heads = [self.owners[:0]], [self.owners[:0]]
        for later, earlier, starts, counts in self._crossings(site):
            tails.append(np.repeat(later, counts))
            heads.append(earlier[spans(starts, counts)])
        ones = np.ones(crossings, np.int64)
        return SparseNetwork(self.stations, np.concatenate(tails), np.concatenate(heads), ones).arcs()

    def net_backward(self, site: Numbers) -> Arcs:
        tails, heads, sizes = self.backward(site)
        net = sizes - self.at(heads, tails)
        return Arcs(tails, heads, net).where(net > 0)

    def _crossings(self, site: Numbers) -> Iterator[tuple[Numbers, Numbers, Numbers, Numbers]]:
        """The inversions of the edges' vertices, by the highest bit in which two vertices differ.

        For each bit it gives the stations of the edges that lack it and of those that have it. Each of
        the first edges crosses a run of the second, whose start and length follow.
        """
        edges = self._edges_of(site.argsort())[0]
        owners, vertices, places = self.owners[edges], self.vertices[edges], np.arange(len(edges))
        for bit in reversed(range(int(vertices.max(initial=0)).bit_length())):
            has = (vertices >> bit & 1).astype(bool)
            ones, zeros = np.flatnonzero(has), np.flatnonzero(~has)
            seen = np.cumsum(has) - has
            opens = np.diff(vertices >> bit + 1, prepend=-1) != 0
            starts = seen[np.maximum.accumulate(places * opens)][zeros]
            yield owners[zeros], owners[ones], starts, seen[zeros] - starts
            regrouped = np.concatenate([zeros, ones])
            owners, vertices = owners[regrouped], vertices[regrouped]

    def largest_flow(self) -> int:
        """A number that no flow exceeds."""
        return int(np.sort(np.diff(self.starts))[-2:].prod())

    def _filled(self, matrix: Sizes) -> Sizes:
        falling = np.argsort(-self.vertices)
        owners, cuts = self.owners[falling].tolist(), np.flatnonzero(np.diff(self.vertices[falling])) + 1
        further = np.zeros(self.stations, np.int64)  # Each station's edges to vertices past this one.
        for first, last in pairwise([0, *cuts.tolist(), len(owners)]):
            row = further.astype(matrix.dtype)
            for station in owners[first:last]:
                matrix[station] += row
                further[station] += 1
        np.fill_diagonal(matrix, 0)
        return matrix
