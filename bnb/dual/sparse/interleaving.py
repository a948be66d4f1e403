"""The net flows of a two-layer graph, without a look at every pair of machines.

Each machine spans an interval of the fixed layer. Where one interval ends before another begins, the net
flow leads from the first machine to the second. Only machines whose intervals overlap have to be counted.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.networks.base import Arcs, Numbers
from ....instances.networks.two_layer import TwoLayerNetwork
from ..jit import inner, kernel

Ints = NDArray[np.int64]

#: The most overlapping pairs that are held: all the pairs of the largest matrix.
MOST_PAIRS = 12_500_000
#: Where there are more, about so many are counted at a time.
STEP_PAIRS = 1_000_000


class Interleaving(NamedTuple):
    #: The net flows of the overlapping pairs, and the sum of their lesser flows.
    arcs: Arcs
    constant: int
    #: More arcs, over extra nodes past the stations, whose paths stand for the other pairs' net flows.
    tails: Numbers
    heads: Numbers
    nodes: int


def barycentre_sites(network: TwoLayerNetwork) -> NDArray[np.int64]:
    """Order the stations by the mean of their vertices. Only overlapping pairs can then run backward."""
    sums = np.bincount(network.owners, network.vertices, network.stations)
    return (sums / np.diff(network.starts).clip(1)).argsort(kind="stable").argsort()


def _overlaps(network: TwoLayerNetwork) -> tuple[Ints, Ints, Ints]:
    """The machines from the left, how many of the next each overlaps, and the first that lies clear of it."""
    starts, vertices = network.starts, network.vertices
    machines = np.flatnonzero(np.diff(starts))
    low, high = vertices[starts[machines]], vertices[starts[machines + 1] - 1]
    # Intervals that only touch do not overlap, and two at one and the same vertex have no net flow.
    left, right = 2 * low + (low < high), 2 * high - (low < high)
    rising = left.argsort(kind="stable")
    machines, left, right, wide = machines[rising], left[rising], right[rising], (low < high)[rising]
    clear = np.searchsorted(left, right, "right")
    return machines, (clear - np.arange(len(machines)) - 1) * wide, clear


def _pairs(network: TwoLayerNetwork, machines: Ints, counts: Ints) -> tuple[Arcs, int]:
    """The net flows between the first machines and so many of the next, and the sum of their lesser flows."""
    ends, sizes = np.empty((2, counts.sum()), np.int32), np.empty(counts.sum(), np.int64)
    found, lesser = _count_pairs(network.starts, network.vertices, machines, counts, ends, sizes)
    return Arcs(ends[0, :found], ends[1, :found], sizes[:found]), lesser


def lesser_flows(network: TwoLayerNetwork) -> Iterator[int]:
    """The sum of each pair's lesser flow, in parts that take little time and memory each."""
    machines, counts, _ = _overlaps(network)
    cuts = np.flatnonzero(np.diff(counts.cumsum() // STEP_PAIRS)) + 1
    for first, last in pairwise([0, *cuts.tolist(), len(machines)]):
        yield _pairs(network, machines[first:], counts[first:last])[1]


def interleaving(network: TwoLayerNetwork) -> Interleaving | None:
    """None if too many pairs overlap."""
    machines, counts, clear = _overlaps(network)
    if counts.sum() > MOST_PAIRS:
        return None
    stations, (arcs, constant) = network.stations, _pairs(network, machines, counts)
    # The extra node k leads to the k-th machine from the left, and to the next extra node.
    extra, followed = stations + np.arange(len(machines)), clear < len(machines)
    tails = np.concatenate([extra, extra[:-1], machines[followed]])
    heads = np.concatenate([machines, extra[1:], stations + clear[followed]])
    return Interleaving(arcs, constant, tails, heads, stations + len(machines))


@inner
def _flow(starts: NDArray[np.int64], vertices: NDArray[np.int64], u: int, v: int) -> int:
    flow, passed = 0, starts[u]
    for edge in range(starts[v], starts[v + 1]):
        while passed < starts[u + 1] and vertices[passed] < vertices[edge]:
            passed += 1
        flow += passed - starts[u]
    return flow


@kernel
def _count_pairs(
    starts: NDArray[np.int64],
    vertices: NDArray[np.int64],
    machines: NDArray[np.int64],
    counts: NDArray[np.int64],
    ends: NDArray[np.int32],
    sizes: NDArray[np.int64],
) -> tuple[int, int]:
    found = constant = 0
    for k in range(len(counts)):
        for later in range(k + 1, k + 1 + counts[k]):
            u, v = machines[k], machines[later]
            forth, back = _flow(starts, vertices, u, v), _flow(starts, vertices, v, u)
            constant += min(forth, back)
            ends[0, found], ends[1, found] = (u, v) if forth > back else (v, u)
            sizes[found] = abs(forth - back)
            found += forth != back
    return found, constant
