"""The feedback arc set: a variable for each arc, 1 when it runs backward, and a row for each cycle."""

from itertools import pairwise

import numpy as np

from ..core.incumbent import BlockSearch
from ..core.preconditions import check_size
from ..core.problem import Order
from .lazy import Constraint, LazyModel, Values

MAX_MACHINES = 2_000
MAX_ARCS = 1_000_000
#: Separation stops looking once it has this many cycles.
ROUND = 5_000

#: The numbers of its arcs, in rising order.
Cycle = tuple[int, ...]


class Cycles(LazyModel):
    def __init__(self, search: BlockSearch) -> None:
        problem = search.problem
        self.tails, self.heads = map(np.ascontiguousarray, np.nonzero(problem.arcs()))
        check_size("the cycle model", len(self.tails), MAX_ARCS, "arcs")
        super().__init__(search, problem.weights[self.tails, self.heads].astype(float))
        for a, b in (*problem.before, *problem.together):
            self.upper[(self.tails == a) & (self.heads == b)] = 0

    def sums(self) -> list[tuple[list[int], int]]:
        """The rules that speak of sites, each as some arcs and how many of them run backward."""
        problem = self.search.problem
        if not problem.placed:
            return []
        arc = np.zeros(problem.weights.shape, dtype=int)
        arc[self.tails, self.heads] = range(len(self.tails))
        machines = range(problem.size)
        # A machine under such a rule has two arcs with each other one, of which one runs backward.
        pairs = sorted({(min(a, m), max(a, m)) for a in problem.placed for m in machines if m != a})
        sums = [([(a, b), (b, a)], 1) for a, b in pairs]
        sums += [([(a, m) for m in machines if m != a], site) for a, site in problem.fixed]
        sums += [([(m, a), (b, m)], 1) for a, b in problem.together for m in machines if m not in (a, b)]
        return [([arc.item(ends) for ends in arcs], backward) for arcs, backward in sums]

    def equations(self) -> list[Constraint]:
        return [Constraint(arcs, [1.0] * len(arcs), backward) for arcs, backward in self.sums()]

    def cycles(self, backward: Values) -> list[Cycle]:
        """Cycles that have less than one arc running backward. One may come several times."""
        from .separation import VIOLATION, short_cycles

        roots, count = self.rng.permutation(self.search.problem.size), len(self.tails)
        found = short_cycles(self.tails, self.heads, backward.clip(0, 1), roots, 1 - VIOLATION, ROUND)
        ends = np.cumsum(np.bincount(found[:, 0])).tolist()
        arcs = (np.sort(found[:, 0] * count + found[:, 1]) % count).tolist()
        return [tuple(arcs[start:end]) for start, end in pairwise([0, *ends])]

    def violated(self, values: Values) -> list[Constraint]:
        return [Constraint(cycle, [1.0] * len(cycle), 1) for cycle in dict.fromkeys(self.cycles(values))]

    def values(self, order: Order) -> Values:
        site = np.argsort(order)
        return (site[self.tails] > site[self.heads]).astype(float)

    def follow(self, values: Values) -> None:
        forward = np.zeros(self.search.problem.weights.shape)
        forward[self.tails, self.heads] = 1 - values.clip(0, 1)
        self.rounding.follow(forward)
