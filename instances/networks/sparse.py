"""Flows that were given as arcs or routes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .base import Arcs, Network, Numbers, Sizes, spans


class SparseNetwork(Network):
    def __init__(self, stations: int, tails: ArrayLike, heads: ArrayLike, sizes: Sizes) -> None:
        """Parallel arcs add up. An arc from a station to itself is dropped, and so is a flow of zero."""
        keys = np.asarray(tails, np.int64) * stations + np.asarray(heads, np.int64)
        if not (keys[1:] > keys[:-1]).all():
            rising = keys.argsort()
            keys = keys[rising]
            firsts = np.flatnonzero(np.diff(keys, prepend=-1))
            keys, sizes = keys[firsts], np.add.reduceat(sizes[rising], firsts)
        arcs = Arcs((keys // stations).astype(np.int32), (keys % stations).astype(np.int32), sizes)
        self.stations = stations
        self.tails, self.heads, self.sizes = arcs.where((arcs.tails != arcs.heads) & (sizes != 0))

    def arcs(self) -> Arcs:
        return Arcs(self.tails, self.heads, self.sizes)

    @cached_property
    def _starts(self) -> Numbers:
        """Where the arcs out of each station begin, and where the last ones end."""
        return np.searchsorted(self.tails, np.arange(self.stations + 1, dtype=np.int32))

    def at(self, tails: Numbers, heads: Numbers) -> Sizes:
        found = np.zeros(len(tails), self.sizes.dtype)
        if len(tails) and len(self.tails):
            wanted = tails.astype(np.int64) * self.stations + heads
            rising = wanted.argsort()  # A search for sorted keys stays in the processor's cache.
            wanted, held = wanted[rising], slice(self._starts[tails.min()], self._starts[tails.max() + 1] + 1)
            keys = np.append(self.tails[held].astype(np.int64) * self.stations + self.heads[held], -1)
            places = np.searchsorted(keys[:-1], wanted)
            present = keys[places] == wanted
            found[rising[present]] = self.sizes[held][places[present]]
        return found

    def among(self, stations: Numbers) -> "SparseNetwork":
        counts = self._starts[stations + 1] - self._starts[stations]
        _, heads, sizes = self.arcs().where(spans(self._starts[stations], counts))
        tails = np.repeat(np.arange(len(stations), dtype=np.int32), counts)
        number = np.full(self.stations, -1, np.int32)
        number[stations] = np.arange(len(stations))
        return SparseNetwork(len(stations), *Arcs(tails, number[heads], sizes).where(number[heads] >= 0))

    def padded(self, before: int, after: int) -> "SparseNetwork":
        return SparseNetwork(
            before + self.stations + after, self.tails + before, self.heads + before, self.sizes
        )

    def products(self, vector: NDArray[Any]) -> tuple[Sizes, Sizes]:
        sizes, (rows, columns) = self.sizes.astype(vector.dtype), np.zeros((2, self.stations), vector.dtype)
        np.add.at(rows, self.tails, sizes * vector[self.heads])
        np.add.at(columns, self.heads, sizes * vector[self.tails])
        return rows, columns

    def with_sizes(self, sizes: Sizes) -> "SparseNetwork":
        return SparseNetwork(self.stations, self.tails, self.heads, sizes)

    def cost(self, site: Numbers) -> int:
        return int(self.sizes.sum(where=site[self.tails] > site[self.heads], initial=0))

    def _filled(self, matrix: Sizes) -> Sizes:
        matrix[self.tails, self.heads] = self.sizes
        return matrix
