"""A component as the memetic search sees it: its temperatures, its distances, and its rules made soft."""

import numpy as np
from numpy.typing import NDArray

from ....instances.instance import Matrix
from ..heuristics.local_search import keeps_rules
from ..rng import new_rng
from ..subproblem import Order, Subproblem, rules_of
from .annealing import new_heat_bath

#: The temperature of each level, in typical backward flows. Level 0 has none, and four levels double it.
TEMPERATURES = np.append(0, 2 ** (np.arange(33) / 4) / 64)
#: The weights of the machines in a distance have about this mean, and none is above its square.
MEAN_WEIGHT = 16
#: So many rows of the gains are copied at a time.
ROWS = 128


class Landscape:
    def __init__(self, problem: Subproblem, seed: int) -> None:
        self.problem, self.rules, gain = problem, rules_of(problem), problem.gain
        flow, typical = _flows(gain)
        if self.rules.before:
            # Annealing knows a precedence only as a net flow that outweighs all those of its machines.
            earlier, later = (np.array(self.rules.before) - 1).T
            gain = gain.copy()
            gain[earlier, later] = np.maximum(flow[earlier], flow[later])
            gain[later, earlier] = -gain[earlier, later]
        random = np.random.default_rng(new_rng(seed))
        self.bath = new_heat_bath(gain, problem.site > 0, typical * TEMPERATURES, random)
        #: How much each machine counts in a distance. One with little flow drifts far and changes little.
        self.weights = np.ceil(flow * (MEAN_WEIGHT / flow.mean())).clip(1, MEAN_WEIGHT**2).astype(np.int16)

    def repair(self, order: Order) -> None:
        """Make a layout keep the rules. Fixed machines have been shifted by those that passed them."""
        site = self.problem.site
        fixed, is_free = np.flatnonzero(site), np.ones(len(order), np.bool_)
        is_free[site[fixed] - 1] = False
        order[is_free] = order[site[order] == 0]
        order[site[fixed] - 1] = fixed
        if not keeps_rules(self.problem, order):
            order[:] = np.array(self.rules.repaired((order + 1).tolist())) - 1


def _flows(gain: Matrix) -> tuple[NDArray[np.float64], float]:
    """A little more than the net flows of each machine, and the typical backward flow of the first layout.

    That is the mean over the units of cost, not over the arcs, since a few heavy arcs can decide a layout.
    """
    flow, cost, squares = np.ones(len(gain)), 1.0, 1.0
    for first in range(0, len(gain), ROWS):
        rows = gain[first : first + ROWS].astype(np.float64)
        flow[first : first + ROWS] += abs(rows).sum(axis=1)
        backward = np.tril(rows, first).clip(0)
        cost, squares = cost + backward.sum(), squares + np.square(backward).sum()
    return flow, squares / cost
