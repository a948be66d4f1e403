"""Exact flows, rounding, and whether rules can be kept."""

import hashlib
import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from truth import awkward

from looplayout.instances import InputError, Instance, Part, Rules


def test_decimals_are_exact():
    instance = Instance.from_parts([Part("P", (1,), 700, 0.13)], ["store", "A"])
    assert instance.turnover([1]) == 91
    assert Instance.from_matrix([[0, 0.1], [0.2, 0]]).total_flow == Fraction(3, 10)


def test_the_turnover_is_the_parts_laps():
    for seed in range(30):
        instance = awkward(seed, kind="decimals")
        order = random.Random(seed).sample(range(1, instance.machines + 1), instance.machines)
        assert instance.turnover(order) == sum(p.quantity * p.weight * p.laps(order) for p in instance.parts)


def test_rounding_never_raises_a_turnover():
    flows = np.random.default_rng(0).normal(0, 1e5, (5, 5))
    instance = Instance.from_matrix(flows)
    assert instance.rounded
    for order in permutations(range(1, 5)):
        stations = [0, *order]
        exact = sum(Fraction(str(flows[a, b])) for k, a in enumerate(stations) for b in stations[:k])
        assert instance.turnover(order) == exact
        assert exact - 10 * instance.unit < instance.cost(order) * instance.unit <= exact


def test_rules_have_a_first_layout_exactly_when_brute_force_finds_one():
    rng, possible = random.Random(0), 0
    for _ in range(1500):
        fixed = tuple((rng.randint(1, 5), rng.randint(1, 5)) for _ in range(rng.randint(0, 3)))
        rules = Rules(fixed, tuple(tuple(rng.sample(range(1, 6), 2)) for _ in range(rng.randint(0, 4))))
        allowed = [order for order in permutations(range(1, 6)) if not rules.broken(order, "012345")]
        assert rules.first_layout(5) in (allowed or [None])
        possible += bool(allowed)
    assert 300 < possible < 1200


def test_contradictory_rules_are_named_without_the_innocent():
    with pytest.raises(InputError, match="together: 1 at site 1; 2 before 1$"):
        awkward(0, 5).with_rules({"1": 1, "5": 4}, [("2", "1"), ("3", "4")])


def test_the_fingerprint_follows_the_content_and_is_the_same_in_every_release():
    instance = Instance.from_matrix([[0, 1, 2], [3, 0, 4], [5, 6, 0]], ["store", "B", "A"])
    text = b'[["A","B"],"1",[[0,2,1],[5,0,6],[3,4,0]],[],[]]'
    assert instance.fingerprint == hashlib.sha256(text).hexdigest()[:16]
    assert instance.renumbered([2, 1]).fingerprint == instance.fingerprint
    assert instance.with_rules({"A": 1}).fingerprint != instance.fingerprint
