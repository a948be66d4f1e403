"""Simulated annealing on adjacency lists, in short steps."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..rng import Rng
from .adjacency import Adjacency
from .sifting import sift

#: One step moves the machines of about so many entries.
STEP_ENTRIES = 1_000_000
#: The temperature at the start of a cooling and at its end, in typical weights.
HOT, COLD = 0.5, 0.02
FIRST_SWEEPS = 6


class SparseAnnealer:
    def __init__(self, lists: Adjacency, weight: NDArray[np.int64], typical: float, rng: Rng) -> None:
        self.lists, self.typical, self.rng = lists, typical, rng
        counts = np.diff(lists.first[:-1])
        self.passing = weight[lists.arc] * np.repeat(np.resize([1.0, -1.0], len(counts)), counts)
        self.scratch = np.empty((2, int(counts.reshape(-1, 2).sum(axis=1).max()) + 1))
        self.machines, self.work = len(counts) // 2, 0
        self.stride = 1 + self.machines * STEP_ENTRIES // (len(lists.arc) + 1)

    def cool(
        self, site: NDArray[np.int64], sweeps: int, hot: float = HOT
    ) -> Iterator[NDArray[np.int64] | None]:
        """Yield None after each step, and the machines' sites after each sweep over all of them."""
        for temperature in np.linspace(hot, COLD, sweeps).tolist():
            position = site.astype(np.float64)
            for first in range(0, self.machines, self.stride):
                machines = first, min(first + self.stride, self.machines)
                sift(
                    self.lists,
                    self.passing,
                    position,
                    machines,
                    temperature * self.typical,
                    self.rng,
                    self.scratch,
                )
                self.work += (
                    20 * int(self.lists.first[2 * machines[1]] - self.lists.first[2 * first]) + 10_000
                )
                yield None
            site = np.empty_like(site)
            site[position.argsort()] = np.arange(self.machines)
            yield site
