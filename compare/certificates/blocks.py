"""What a certificate's blocks speak of: the problem without its chains, and the net flows within a block."""

import math
from itertools import pairwise

import numpy as np

from ...instances.networks.base import Network
from ...instances.networks.dense import DenseNetwork
from ...instances.networks.sparse import SparseNetwork
from .reader import Certificate, Pair

#: For each machine of a block, its flow to each other machine less the flow back, where that is not 0.
Gains = dict[int, dict[int, int]]


class Block:
    """Some of the machines, and the claim that no order of them pays less net flow than the layout does."""

    def __init__(self, gain: Gains, backward: list[Pair], site: dict[int, int]) -> None:
        self.machines, self.gain, self.backward = list(gain), gain, backward
        #: The sites of the fixed machines.
        self.site = site
        self.unit = math.gcd(*(math.gcd(*row.values()) for row in gain.values())) or 1
        self.cost = sum(self.weight(a, b) for a, b in backward)

    def weight(self, a: int, b: int) -> int:
        return max(self.gain[a].get(b, 0), 0) // self.unit


class UnchainedProblem:
    """The flows, the machines, the precedences and the fixed sites, with no rule of standing together."""

    def __init__(self, certificate: Certificate) -> None:
        self.instance, layout = certificate.instance, certificate.layout
        self.site, rules = self.instance.sites(layout), self.instance.rules
        self.network: Network = self.instance.exact_network
        self.machines, self.before, self.fixed = layout, list(rules.before), dict(rules.fixed)
        #: The first machine of each machine's chain, and the neighbours that a penalty keeps together.
        self.first, together = {0: 0, layout[0]: layout[0]}, set(rules.together)
        self.penalised: list[Pair] = []
        for a, b in pairwise(layout):
            self.first[b] = self.first[a] if (a, b) in together else b
        if certificate.penalty is not None:
            self._penalise_chains(certificate.penalty)
        elif together:
            self._merge_chains()

    def _merge_chains(self) -> None:
        """Machines that stand together count as their first."""
        first, (tails, heads, sizes) = self.first, self.network.arcs()
        merged = np.array([first[station] for station in range(len(first))])
        self.network = SparseNetwork(self.network.stations, merged[tails], merged[heads], sizes)
        self.before = [(first[a], first[b]) for a, b in self.before if first[a] != first[b]]
        self.machines = [machine for machine in self.machines if first[machine] == machine]

    def _penalise_chains(self, penalty: int) -> None:
        anchored = {self.first[machine] for machine in self.fixed}
        self.fixed = {m: site for site, m in enumerate(self.machines, 1) if self.first[m] in anchored}
        self.penalised = [(a, b) for a, b in self.instance.rules.together if a not in self.fixed]
        flows = self.network.matrix.astype(object)
        for a, b in self.penalised:  # In a layout that keeps the rules, each other is before both or neither.
            for other in set(self.machines) - {a, b}:
                flows[b, other] += penalty
                flows[a, other] -= penalty
        self.network, self.before = DenseNetwork(flows), [*self.before, *self.penalised]

    def block(self, machines: list[int]) -> Block:
        gain: Gains = {machine: {} for machine in machines}
        tails, heads, sizes = self.network.among(np.array(machines, np.int64)).net()[0]
        for tail, head, size in zip(tails.tolist(), heads.tolist(), sizes.tolist(), strict=True):
            gain[machines[tail]][machines[head]], gain[machines[head]][machines[tail]] = size, -size
        site = self.site
        backward = [(a, b) for a in machines for b, net in gain[a].items() if net > 0 and site[a] > site[b]]
        # Sites count all the machines, so they say nothing about a block that holds only some.
        return Block(gain, backward, self.fixed if len(machines) == self.instance.machines else {})
