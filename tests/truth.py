"""Independent truth for the tests: brute force, and seeded instances that are awkward on purpose."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np

from looplayout.instances import Instance, Part
from looplayout.instances.networks.sparse import SparseNetwork
from looplayout.instances.networks.two_layer import TwoLayerNetwork

KINDS = (
    "ties",
    "zeros",
    "revisits",
    "decimals",
    "negative",
    "store",
    "wide",
    "tournament",
    "sparse",
    "dense",
)


def layouts(instance):
    """Each layout that keeps the rules, as the sites of the store and the machines."""
    sites = np.array([(0, *p) for p in permutations(range(1, instance.machines + 1))])
    for machine, site in instance.rules.fixed:
        sites = sites[sites[:, machine] == site]
    for a, b in instance.rules.before:
        sites = sites[sites[:, a] < sites[:, b]]
    for a, b in instance.rules.together:
        sites = sites[sites[:, a] + 1 == sites[:, b]]
    return sites


def brute_force(instance):
    """The least cost over `instance.flows` among the layouts that keep the rules."""
    sites = layouts(instance)
    return int(((sites[:, :, None] > sites[:, None, :]) * instance.flows).sum(axis=(1, 2)).min())


def awkward(seed, machines=None, kind=None):
    """A seeded instance, of 1 to 7 machines unless told. Successive seeds go through the kinds."""
    rng = np.random.default_rng(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    n = (machines or int(rng.integers(1, 8))) + 1
    name = f"{kind}-{seed}"
    if kind in ("revisits", "decimals"):
        scale = 100 if kind == "decimals" else 1
        parts = [
            Part(
                f"P{j}",
                tuple(rng.integers(1, n, rng.integers(1, 2 * n)).tolist()),
                Fraction(int(rng.integers(1, 50))),
                Fraction(int(rng.integers(1, 30)), scale),
            )
            for j in range(rng.integers(1, n + 2))
        ]
        return Instance.from_parts(parts, ["store", *map(str, range(1, n))], name)
    if kind == "tournament":
        upper = np.triu(rng.integers(0, 2, (n, n)), 1)
        flows = upper + np.tril(1 - upper.T, -1)
    else:
        flows = {
            "ties": rng.integers(0, 3, (n, n)),
            "zeros": rng.integers(0, 9, (n, n)) * (rng.random((n, n)) < rng.choice([0, 0.15])),
            "negative": rng.integers(-20, 21, (n, n)),
            "store": rng.integers(0, 20, (n, n)) * np.where(np.arange(n) == 0, 30, 1),
            "wide": (10 ** rng.uniform(0, 9, (n, n))).astype(np.int64),
            "sparse": rng.integers(1, 10, (n, n)) * (rng.random((n, n)) < min(0.5, 4 / n)),
            "dense": rng.integers(0, 100, (n, n)),
        }[kind]
    return Instance.from_matrix(flows, name=name)


def paley(size):
    """The tournament of the squares modulo a prime. Its relaxation is weak, so a solver has to branch."""
    arcs = np.isin((np.arange(size) - np.arange(size)[:, None]) % size, np.arange(1, size) ** 2 % size)
    return np.pad(arcs.astype(int), (1, 0))


def ruled(instance, seed):
    """The instance with seeded rules that some layout keeps."""
    rng = random.Random(seed)
    hidden = rng.sample(instance.labels[1:], instance.machines)
    sites = range(instance.machines)
    fix = {hidden[k]: k + 1 for k in rng.sample(sites, min(rng.randint(0, 2), len(sites)))}
    pairs = [sorted(rng.sample(sites, 2)) for _ in range(rng.randint(0, 3) if len(sites) > 1 else 0)]
    return instance.with_rules(fix, [(hidden[a], hidden[b]) for a, b in pairs])


def all_optima(instance):
    """Every optimal layout, as the machines' labels."""
    sites = layouts(instance)
    costs = ((sites[:, :, None] > sites[:, None, :]) * instance.unrounded[0]).sum(axis=(1, 2))
    return {tuple(instance.labels[m] for m in row.argsort()[1:]) for row in sites[costs == costs.min()]}


def as_arcs(instance):
    """The same instance, held as a list of arcs."""
    flows, unit = instance.unrounded
    network = SparseNetwork(len(flows), *flows.nonzero(), flows[flows.nonzero()])
    arcs = Instance._from_network(network, unit, instance.labels, instance.name)
    return replace(arcs, rules=instance.rules)


def two_layers(seed, machines):
    """A seeded two-layer graph, and the same as a matrix of crossings that are counted one by one."""
    rng = np.random.default_rng(seed)
    owners = rng.integers(1, machines + 1, 3 * machines)
    vertices = (owners * (seed % 3) + rng.integers(0, 9, len(owners))).tolist()
    edges, flows = sorted({*zip(owners.tolist(), vertices, strict=True)}), np.zeros((machines + 1,) * 2, int)
    for (u, a), (v, b) in permutations(edges, 2):
        flows[u, v] += a < b
    dense = Instance.from_matrix(flows)
    network = TwoLayerNetwork(machines + 1, *zip(*edges, strict=True))
    return Instance._from_network(network, Fraction(1), dense.labels, "two layers"), dense
