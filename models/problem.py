"""The part of an instance that a solver has to decide, in numbers that a solver can be trusted with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..instances import Instance, Rules

Order = Sequence[int] | NDArray[np.integer]

#: The most that a solver's weights add up to. A double then has 13 bits left below the unit for its errors.
TRUSTED_TOTAL = 2**40


@dataclass(frozen=True, eq=False)
class Problem:
    """Order machines 0, 1, ... on sites 0, 1, ..., paying `weights[i, j]` if j stands before i.

    No weight is negative, and of the two directions between a pair at most one has a weight.
    """

    weights: NDArray[np.int64]
    fixed: tuple[tuple[int, int], ...] = ()
    before: tuple[tuple[int, int], ...] = ()

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def total(self) -> int:
        return int(self.weights.sum())

    def cost(self, order: Order) -> int:
        site = np.argsort(order)
        return int(self.weights.sum(where=site[:, None] > site))

    def allows(self, order: Order) -> bool:
        site = np.argsort(order)
        return all(site[m] == s for m, s in self.fixed) and all(site[a] < site[b] for a, b in self.before)

    def first_layout(self) -> list[int]:
        """Some order that keeps the rules."""
        fixed, before = (tuple((a + 1, b + 1) for a, b in pairs) for pairs in (self.fixed, self.before))
        return [machine - 1 for machine in Rules(fixed, before).first_layout(self.size) or ()]

    def arcs(self) -> NDArray[np.bool_]:
        """Whether it matters that i stands before j, for the cost or for a rule."""
        arcs = self.weights > 0
        for a, b in self.before:
            arcs[a, b] = True
        for machine, _ in self.fixed:
            arcs[machine, :] = arcs[:, machine] = True
        np.fill_diagonal(arcs, False)
        return arcs

    def among(self, machines: Order, first_site: int = 0) -> "Problem":
        """The problem of these machines alone, on neighbouring sites."""
        machines = np.asarray(machines, dtype=np.intp)
        new = {int(old): number for number, old in enumerate(machines)}
        return Problem(
            self.weights[np.ix_(machines, machines)],
            tuple((new[m], site - first_site) for m, site in self.fixed if m in new),
            tuple((new[a], new[b]) for a, b in self.before if a in new and b in new),
        )


@dataclass(frozen=True)
class Reduction:
    """A layout costs at least `constant + scale * problem.cost`, and just that unless `coarse`."""

    problem: Problem
    constant: int
    scale: int
    coarse: bool
    head: list[int]
    free: NDArray[np.intp]
    tail: list[int]

    def layout(self, order: Order) -> tuple[int, ...]:
        """The instance's layout for an order of the problem."""
        return tuple(
            machine + 1 for machine in (*self.head, *self.free[np.asarray(order, int)].tolist(), *self.tail)
        )


def net_problem(instance: Instance) -> tuple[Problem, int]:
    """All machines with their net flows, and the cost that every layout pays besides."""
    flows = instance.flows[1:, 1:]
    both_ways = np.minimum(flows, flows.T)
    rules = instance.rules
    fixed, before = (tuple((a - 1, b - 1) for a, b in pairs) for pairs in (rules.fixed, rules.before))
    constant = int(instance.flows[1:, 0].sum()) + int(both_ways.sum()) // 2
    return Problem(flows - both_ways, fixed, before), constant


def reduce(instance: Instance, heaviest: int = TRUSTED_TOTAL) -> Reduction:
    """Take out the machines fixed at either end, and divide the weights until none is above `heaviest`
    and their sum is trusted."""
    whole, constant = net_problem(instance)
    at = {site: machine for machine, site in whole.fixed}
    first, last = 0, whole.size
    while first in at:
        first += 1
    while last > first and last - 1 in at:
        last -= 1
    head, tail = [at[s] for s in range(first)], [at[s] for s in range(last, whole.size)]
    free = np.delete(np.arange(whole.size), head + tail)
    rest = whole.among(free, first)
    if head or tail:
        constant += whole.cost([*head, *free, *tail]) - rest.cost(range(rest.size))

    factor = int(np.gcd.reduce(rest.weights[rest.weights > 0])) or 1
    excess = max(Fraction(rest.total, TRUSTED_TOTAL), Fraction(int(rest.weights.max(initial=0)), heaviest))
    # Weights are rounded down, so a bound for them is a bound for the instance.
    scale, coarse = max(factor, math.ceil(excess)), excess > factor
    problem = Problem(rest.weights // scale, rest.fixed, rest.before)
    return Reduction(problem, constant, scale, coarse, head, free, tail)
