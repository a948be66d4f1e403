"""The part of an instance that a solver has to decide."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance, Rules
from ...instances.networks.dense import net_flows
from ...instances.reductions.contraction import contract

Order = Sequence[int] | NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class Problem:
    """Order machines 0, 1, ... on sites 0, 1, ..., paying `weights[i, j]` if j stands before i.

    No weight is negative, and of the two directions between a pair at most one has a weight.
    """

    weights: NDArray[np.int64]
    fixed: tuple[tuple[int, int], ...] = ()
    before: tuple[tuple[int, int], ...] = ()
    together: tuple[tuple[int, int], ...] = ()

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def total(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def placed(self) -> list[int]:
        """The machines whose rules speak of sites, so that their place beside every other one matters."""
        return sorted({machine for machine, _ in self.fixed}.union(*self.together))

    def cost(self, order: Order) -> int:
        site = np.argsort(order)
        return int(self.weights.sum(where=site[:, None] > site))

    def allows(self, order: Order) -> bool:
        site = np.argsort(order)
        return (
            all(site[m] == s for m, s in self.fixed)
            and all(site[a] < site[b] for a, b in self.before)
            and all(site[a] + 1 == site[b] for a, b in self.together)
        )

    def first_layout(self) -> list[int]:
        """Some order that keeps the rules."""
        rules = Rules(*(_shifted(pairs, 1) for pairs in (self.fixed, self.before, self.together)))
        return [machine - 1 for machine in rules.first_layout(self.size) or ()]

    def arcs(self) -> NDArray[np.bool_]:
        """Whether it matters that i stands before j, for the cost or for a rule."""
        arcs = self.weights > 0
        for a, b in self.before:
            arcs[a, b] = True
        for machine in self.placed:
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
            tuple((new[a], new[b]) for a, b in self.together if a in new and b in new),
        )


def _shifted(pairs: Iterable[tuple[int, int]], step: int) -> tuple[tuple[int, int], ...]:
    return tuple((a + step, b + step) for a, b in pairs)


@dataclass(frozen=True)
class Reduction:
    """A layout costs `constant + scale * problem.cost`."""

    problem: Problem
    constant: int
    scale: int
    head: list[int]
    free: NDArray[np.intp]
    tail: list[int]
    #: The instance's machines that each one here stands for.
    chains: Sequence[Sequence[int]]

    def layout(self, order: Order) -> tuple[int, ...]:
        """The instance's layout for an order of the problem."""
        whole = (*self.head, *self.free[np.asarray(order, int)].tolist(), *self.tail)
        return tuple(machine for chain in whole for machine in self.chains[chain])

    def sites(self, layout: Sequence[int]) -> NDArray[np.intp]:
        """Where each machine of the problem stands in a layout of the instance."""
        return np.argsort(layout)[[self.chains[chain][0] - 1 for chain in self.free.tolist()]]


def net_problem(instance: Instance) -> tuple[Problem, int]:
    """All machines with their net flows, and the cost that every layout pays besides."""
    net, lesser = net_flows(instance.flows[1:, 1:])
    constant = int(instance.flows[1:, 0].sum()) + lesser
    rules = instance.rules.with_chains_fixed(instance.machines)
    shifted = (_shifted(pairs, -1) for pairs in (rules.fixed, rules.before, rules.together))
    return Problem(net, *shifted), constant


def reduce(instance: Instance) -> Reduction:
    """Merge the machines that stand together, unless sites are fixed. Take out the machines fixed at
    either end, and divide the weights by their common factor."""
    chains: Sequence[Sequence[int]] = [(machine,) for machine in range(1, instance.machines + 1)]
    if instance.rules.together and not instance.rules.fixed:
        contraction = contract(instance)
        instance, chains = contraction.instance, contraction.chains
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
    scale = int(np.gcd.reduce(rest.weights[rest.weights > 0])) or 1
    return Reduction(replace(rest, weights=rest.weights // scale), constant, scale, head, free, tail, chains)
