"""Tree-size estimation, by stratified sampling on the gap.

Every node that has been processed is a sample: it began at some gap, took some work, and then closed or
branched at a smaller gap. From the smallest gap up, that gives the expected work of a subtree at each gap.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

#: The strata for each doubling of the gap.
STRATA = 24
#: Stands for the stratum of the children of a node that closed.
CLOSED = -1
#: A stratum borrows from its neighbours until it has so many samples. A tree with fewer gets no estimate.
FEWEST_SAMPLES = 30
#: No estimate is larger, so that their sums do not overflow.
ENDLESS = 1e200


def _stratum(gap: float) -> int:
    return int(STRATA * math.log2(1 + max(gap, 0)))


def _strata(gaps: NDArray[np.float64]) -> NDArray[np.int64]:
    return (STRATA * np.log2(1 + gaps.clip(0))).astype(np.int64)


def _middle(strata: NDArray[np.int64]) -> NDArray[np.float64]:
    return np.exp2((strata + 0.5) / STRATA) - 1


@dataclass
class TreeSamples:
    #: How many nodes began in one stratum and ended in another, and the work that they took.
    nodes: Counter[tuple[int, int]] = field(default_factory=Counter)
    work: Counter[tuple[int, int]] = field(default_factory=Counter)

    def add(self, gap: float, gap_left: float | None, work: int) -> None:
        """`gap_left` is None for a node that closed."""
        kind = _stratum(gap), CLOSED if gap_left is None else _stratum(gap_left)
        self.nodes[kind] += 1
        self.work[kind] += work

    def update(self, other: "TreeSamples") -> None:
        self.nodes.update(other.nodes)
        self.work.update(other.work)

    def work_below(self, gaps: Iterable[float]) -> float | None:
        """The expected work of the subtrees of nodes with these gaps. None if there are too few samples."""
        if self.nodes.total() < FEWEST_SAMPLES:
            return None
        strata = _strata(np.fromiter(gaps, np.float64))
        return float(self._subtree_work(int(strata.max(initial=0)))[strata].sum())

    def _subtree_work(self, top: int) -> NDArray[np.float64]:
        kinds = list(self.nodes)
        began, ended = np.array(kinds).T
        nodes = np.array([self.nodes[kind] for kind in kinds])
        work = np.array([self.work[kind] for kind in kinds], np.float64)
        rise = np.where(ended == CLOSED, np.inf, _middle(began) - _middle(ended))
        expected = np.zeros(top + 1)
        for stratum, gap in enumerate(_middle(np.arange(top + 1))):
            distance = abs(began - stratum)
            near = distance <= np.bincount(distance, nodes).cumsum().searchsorted(FEWEST_SAMPLES)
            branches = near & (rise < gap)
            # A child counts as at least one stratum down, or its subtree might never end.
            below = expected[_strata(gap - rise[branches]).clip(0, max(stratum - 1, 0))]
            total = work[near].sum() + 2 * nodes[branches] @ below
            expected[stratum] = min(total / nodes[near].sum(), ENDLESS)
        return expected
