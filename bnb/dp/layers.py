"""The subset DP in plain NumPy, for a plant so small that loading numba would take longer than solving it.

A subset is a bit mask of the machines that take the first sites, and a layer holds the subsets of one size.
The last machine of a subset pays for its flow to the others.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import clock
from ...instances import Instance, Progress, Result, Rules, Settings, Status
from ...instances.networks.dense import net_flows

#: The largest plant. Its table takes about a twentieth of a second to fill.
MOST_MACHINES = 18
#: Up to so many machines, all of a layer is done in one call of NumPy, with tables that are kept.
_AT_ONCE = 12

Subsets = NDArray[np.intp]


class SubsetTable:
    """The least backward flow within each subset, in the original numbers and under the rules."""

    def __init__(self, instance: Instance) -> None:
        whole = instance.exact_network.matrix
        net, lesser = net_flows(whole[1:, 1:])
        #: What every layout pays: the flow into the store, and the lesser flow of each pair.
        self.constant = int(whole[:, 0].sum()) + lesser
        #: More than any order costs. It is the value of a subset that no order fits to the rules.
        self.never = int(net.sum()) + 1
        self.net = net.astype(narrowest(3 * self.never))
        self.machines, self.rules = instance.machines, instance.rules
        self.best = np.full(1 << self.machines, self.never, self.net.dtype)
        self.best[0] = 0

    def fill(self, deadline: float = math.inf, on_layer: Callable[[], None] | None = None) -> bool:
        """False if the clock passes the deadline first. A table that takes a while calls `on_layer`."""
        best, machines = self.best, self.machines
        if machines <= _AT_ONCE and not self.rules:
            paid = outflows(self.net).ravel()
            for subsets, rests, cells in _steps(machines):
                best[subsets] = (best[rests] + paid[cells]).min(axis=0)
            return True
        half = machines // 2
        low, high = outflows(self.net[:, :half]), outflows(self.net[:, half:])
        for site, subsets in enumerate(layers(machines)[1:], 1):
            if clock.now() > deadline:
                return False
            if on_layer:
                on_layer()
            lower, upper = subsets & (1 << half) - 1, subsets >> half
            least = np.full(len(subsets), self.never, best.dtype)
            for machine in range(machines):
                # Without this machine in it, a subset looks up one of the next layer, which is `never` yet.
                cost = (
                    best.take(subsets ^ 1 << machine) + low[machine].take(lower) + high[machine].take(upper)
                )
                allowed = may_end(subsets, machine + 1, site, self.rules) if self.rules else True
                np.minimum(least, cost, out=least, where=allowed)
            best[subsets] = least
        return True

    def optima(self) -> Iterator[tuple[int, ...]]:
        """Every best order, once the table is full."""
        net, best = self.net.tolist(), self.best
        stack: list[tuple[int, tuple[int, ...]]] = [(len(best) - 1, ())]
        while stack:
            subset, later = stack.pop()
            if not subset:
                yield later
            members, value = [m for m in range(self.machines) if subset >> m & 1], best[subset]
            for last in members:
                rest = subset ^ 1 << last
                tight = best[rest] + sum(map(net[last].__getitem__, members)) == value
                if tight and (
                    not self.rules or may_end(np.array([subset]), last + 1, len(members), self.rules)
                ):
                    stack.append((rest, (last + 1, *later)))


def solve(instance: Instance, settings: Settings) -> Result:
    """Prove the best layout. At the time limit, give the start or some layout that keeps the rules."""
    deadline, table = clock.now() + settings.time_limit, SubsetTable(instance)
    scale = instance.exact_unit / instance.unit if instance.rounded else 1

    @cache
    def so_far() -> Progress:
        some = settings.start or instance.rules.first_layout(instance.machines)
        return Progress(some, math.floor(table.constant * scale))

    if not table.fill(deadline, lambda: settings.report(so_far())):
        return Result(Status.FEASIBLE, so_far().order, lower_bound=table.constant * scale)
    order = next(table.optima())
    if settings.start and instance.turnover(settings.start) == instance.turnover(order):
        order = settings.start
    bound = (table.constant + int(table.best[-1])) * scale
    return Result(Status.OPTIMAL, order, lower_bound=bound)


def narrowest(largest: int) -> Any:
    """The quickest type that holds numbers of this size."""
    return np.int32 if largest < 2**31 else np.int64 if largest < 2**63 else object


def outflows(columns: NDArray[Any]) -> NDArray[Any]:
    """Each row's sum over each subset of the columns."""
    sums = np.zeros((len(columns), 1 << columns.shape[1]), columns.dtype)
    for k in range(columns.shape[1]):
        sums[:, 1 << k : 2 << k] = sums[:, : 1 << k] + columns[:, k : k + 1]
    return sums


def layers(machines: int) -> list[Subsets]:
    """The subsets of each size."""
    sizes = np.bitwise_count(np.arange(1 << machines))
    return np.split(sizes.argsort(kind="stable"), np.bincount(sizes).cumsum()[:-1])


@lru_cache(_AT_ONCE)
def _steps(machines: int) -> list[tuple[Subsets, Subsets, Subsets]]:
    """For each layer: its subsets, and for each member of each, the rest and its cell of `outflows`."""
    steps = []
    for size, subsets in enumerate(layers(machines)[1:], 1):
        members = np.nonzero(subsets[:, None] >> np.arange(machines) & 1)[1].reshape(-1, size).T.copy()
        steps.append((subsets, subsets ^ 1 << members, (members << machines) + subsets))
    return steps


def may_end(subsets: Subsets, machine: int, site: int, rules: Rules) -> NDArray[np.bool_]:
    """Which subsets of `site` machines the rules allow to end with this machine, counted from 1."""

    def holds(member: int) -> NDArray[np.bool_]:
        return subsets & 1 << member - 1 != 0

    allowed = holds(machine) & all((m == machine) == (its_site == site) for m, its_site in rules.fixed)
    for a, b in (*rules.before, *rules.together):
        if b == machine:
            allowed &= holds(a)
    for a, b in rules.together:
        if a != machine:
            allowed &= holds(b) | ~holds(a)
    return allowed
