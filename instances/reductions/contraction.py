"""Merge machines that must stand together, so that a solver need not know that rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._support.errors import InputError, Unavailable
from ..instance import Instance
from ..networks.base import Network
from ..networks.dense import DenseNetwork
from ..networks.sparse import SparseNetwork
from ..result import Result, Settings
from ..rules import Chain, Rules


@dataclass(frozen=True)
class Contraction:
    """Machine k + 1 of `instance` stands for `chains[k]`. Layouts keep their cost and turnover."""

    instance: Instance
    chains: tuple[Chain, ...]

    def expanded(self, order: Sequence[int]) -> tuple[int, ...]:
        """The machines of an order of chains."""
        return tuple(machine for chain in order for machine in self.chains[chain - 1])

    def contracted(self, order: Sequence[int]) -> tuple[int, ...]:
        """The chains of an order of machines that keeps them together."""
        heads = {chain[0]: number for number, chain in enumerate(self.chains, 1)}
        return tuple(heads[machine] for machine in order if machine in heads)


def contract(instance: Instance) -> Contraction:
    """An instance without `together`, each chain under its first machine's label.

    Units stay. Of a rounded instance, `flows` holds sums of rounded flows, so they are still no greater
    than `original`, but may lie more than a unit below it.
    """
    rules = instance.rules
    if not rules.together:
        return Contraction(instance, tuple((machine,) for machine in range(1, instance.machines + 1)))
    if rules.fixed:
        raise Unavailable(
            "cannot keep machines together while others have fixed sites; bnb-dual, dp and cpsat can"
        )
    chains = rules.chains(instance.machines)
    if chains is None or rules.first_layout(instance.machines) is None:
        raise InputError(f"{instance.name}: no layout keeps the rules")
    number = {machine: k for k, chain in enumerate(chains, 1) for machine in chain}
    before = {(number[a], number[b]) for a, b in rules.before if number[a] != number[b]}
    merged = replace(
        instance,
        labels=(instance.labels[0], *(instance.labels[chain[0]] for chain in chains)),
        network=_merged(instance.network, chains),
        original_network=instance.original_network and _merged(instance.original_network, chains),
        parts=(),
        origin=None,
        rules=Rules(before=tuple(sorted(before))),
    )
    return Contraction(merged, tuple(chains))


def _merged(network: Network, chains: list[Chain]) -> Network:
    """Flow that runs backward inside a chain counts in every layout, so it becomes flow to the store."""
    group, site = np.zeros((2, network.stations), np.int64)
    machines = [machine for chain in chains for machine in chain]
    group[machines] = np.repeat(np.arange(1, len(chains) + 1), list(map(len, chains)))
    site[machines] = np.arange(len(machines))
    tails, heads, sizes = network.arcs()
    always_paid = (group[tails] == group[heads]) & (site[tails] > site[heads])
    merged = SparseNetwork(len(chains) + 1, group[tails], np.where(always_paid, 0, group[heads]), sizes)
    return DenseNetwork(merged.matrix) if isinstance(network, DenseNetwork) else merged


def solve_contracted(
    solve: Callable[[Instance, Settings], Result], instance: Instance, settings: Settings
) -> Result:
    """Run a solver that does not know `together`, and give its progress and result in the machines."""
    if not instance.rules.together:
        return solve(instance, settings)
    contraction = contract(instance)

    def expanded(news: Any) -> Any:
        return replace(news, order=contraction.expanded(news.order)) if news.order else news

    start = settings.start and contraction.contracted(settings.start)
    told = replace(settings, report=lambda progress: settings.report(expanded(progress)), start=start)
    return expanded(solve(contraction.instance, told))
