"""A population of layouts: crossover, and a selection that keeps the members apart.

A population left alone soon becomes copies of one layout. So a layout that is near a cheaper one survives
only if too few others are left, as in the replacement rule of Lugo, Segura and Miranda.
"""

import numpy as np
from numpy.typing import NDArray

from ..jit import inner, kernel, signed
from .annealing import Orders

#: The site of each machine, in a row for each layout.
Sites = NDArray[np.int16]

#: The stretch that a child takes from its second parent covers from the first to the second share of sites.
SHORTEST_STRETCH, LONGEST_STRETCH = 0.1, 0.55


class Population:
    def __init__(self, size: int, weights: NDArray[np.int16]) -> None:
        """`weights` say how much each machine counts in the distance between two layouts."""
        self.size, self.weights = size, weights
        self.sites: Sites = np.empty((0, len(weights)), np.int16)
        self.costs = np.empty(0, np.int64)
        #: The mean distance between the first members.
        self.spread = 0.0
        self._newcomers: list[tuple[Sites, NDArray[np.int64]]] = []

    def vacancies(self) -> int:
        """How many more layouts complete this generation."""
        return self.size - sum(len(costs) for _, costs in self._newcomers)

    def admit(self, orders: Orders, costs: NDArray[np.int64], near: float) -> None:
        """Add layouts to the generation, and select once it is complete. `near` is a share of the spread."""
        self._newcomers.append((orders.argsort(kind="stable").astype(np.int16), costs))
        if self.vacancies() > 0:
            return
        sites, costs = map(np.concatenate, zip((self.sites, self.costs), *self._newcomers, strict=True))
        if not len(self.costs):
            self.spread = float((abs(sites - np.roll(sites, 1, axis=0)) * self.weights.astype(float)).sum())
            self.spread /= len(sites)
        rising, chosen = costs.argsort(kind="stable"), np.empty(self.size, np.int64)
        _select(sites[rising], self.weights, near * self.spread, np.full(len(costs), 2**62), chosen)
        self.sites, self.costs, self._newcomers = sites[rising[chosen]], costs[rising[chosen]], []

    def children(self, count: int, random: np.random.Generator) -> Orders:
        """Cross pairs of members: the machines in a stretch of the mother go where the father has them.

        What the two agree on stays, and machines that belong together mostly move together.
        """
        sites = self.sites
        members, n = sites.shape
        first, second, length, middle = random.random((4, count))
        mother = (first * members).astype(np.intp)
        father = (mother + 1 + (second * (members - 1)).astype(np.intp)) % members
        length = n * (SHORTEST_STRETCH + (LONGEST_STRETCH - SHORTEST_STRETCH) * length)
        begin = middle * (n + length / 2) - 0.75 * length
        ends = np.array([begin, begin + length], np.int16)[:, :, None]
        own = sites[mother]
        keys = np.where((own >= ends[0]) & (own < ends[1]), sites[father], own)
        return keys.argsort(kind="stable").astype(np.uint16)


@inner
def _distance(first: Sites, second: Sites, weights: NDArray[np.int16]) -> int:
    total = 0
    for machine in range(len(weights)):
        total += signed(np.int32(abs(first[machine] - second[machine])) * weights[machine])
    return total


@kernel
def _select(
    sites: Sites,
    weights: NDArray[np.int16],
    near: float,
    nearest: NDArray[np.int64],
    chosen: NDArray[np.int64],
) -> None:
    """Take the cheapest layout that is near none of those taken, or else the furthest, and so on.

    The layouts come with the cheapest first. `nearest` starts out large.
    """
    for turn in range(len(chosen)):
        pick = 0
        for k in range(len(sites)):
            if nearest[pick] <= near and nearest[k] > nearest[pick]:
                pick = k
        chosen[turn], nearest[pick] = pick, -1
        for k in range(len(sites)):
            if nearest[k] > 0:
                nearest[k] = min(nearest[k], _distance(sites[k], sites[pick], weights))
