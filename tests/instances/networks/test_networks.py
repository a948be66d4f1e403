"""Arcs and two-layer graphs against the matrix that they stand for."""

import hashlib
import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from truth import as_arcs, awkward, ruled, two_layers

from looplayout.instances import Instance, TooLarge
from looplayout.instances.networks.sparse import SparseNetwork


def pairs():
    """Each instance as it is given, and the same as a matrix that was counted without the product."""
    for seed in range(40):
        dense = awkward(seed, 1 + seed % 9)
        if seed % 4 == 3:
            dense = Instance.from_matrix(dense.flows.astype(object) * 10**20 + np.sign(dense.flows))
        yield as_arcs(dense), dense
        yield two_layers(seed, 2 + seed % 9)


def test_costs_and_sums_are_those_of_the_matrix():
    rng = np.random.default_rng(0)
    for given, dense in pairs():
        order = (rng.permutation(dense.machines) + 1).tolist()
        flows, unit = dense.unrounded
        stations = [0, *order]
        assert given.turnover(order) == np.tril(flows[np.ix_(stations, stations)], -1).sum() * unit
        assert given.renumbered(order).turnover(sorted(order)) == given.turnover(order)
        assert given.total_flow == flows.sum() * unit
        assert (given.unrounded[0] * given.exact_unit == flows * unit).all()
        assert given.flow(order[0], order[-1]) == flows[order[0], order[-1]] * unit


def released_fingerprint(instance):
    order = sorted(range(1, len(instance.labels)), key=instance.labels.__getitem__)
    (flows, unit), rules = instance.unrounded, instance.rules.renumbered(order)
    matrix = flows[np.ix_([0, *order], [0, *order])].tolist()
    content = [[instance.labels[m] for m in order], str(unit), matrix, rules.fixed, rules.before]
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()[:16]


def test_the_fingerprint_is_the_released_one_in_every_form():
    larger = [as_arcs(awkward(seed, 130)) for seed in range(10)] + [two_layers(1, 130)[0]]
    for seed, given in enumerate([*(given for given, _ in pairs()), *larger]):
        given = ruled(given, seed)
        assert given.fingerprint == released_fingerprint(given)
        assert replace(given, flows=given.flows).fingerprint == given.fingerprint


def ring(machines, sizes=1):
    tails = np.arange(1, machines + 1)
    network = SparseNetwork(machines + 1, tails, tails % machines + 1, np.ones(machines, np.int64) * sizes)
    return Instance._from_network(network, Fraction(1), range(machines + 1), "ring")


def test_a_large_fingerprint_sees_each_flow_and_not_the_numbering():
    instance, order = ring(6000), (np.random.default_rng(0).permutation(6000) + 1).tolist()
    assert instance.renumbered(order).fingerprint == instance.fingerprint
    changed = [ring(6000, np.where(np.arange(6000) == k, size, 1)) for k in (0, 77) for size in (2, -1)]
    assert len({each.fingerprint for each in (instance, *changed)}) == 5


def test_a_matrix_that_cannot_fit_is_refused_with_its_size():
    instance = ring(50_000)
    assert instance.cost(range(1, 50_001)) == 1
    with pytest.raises(TooLarge, match="50,000"):
        _ = instance.flows
