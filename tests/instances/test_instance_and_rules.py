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


def test_chains_have_a_first_layout_exactly_when_brute_force_finds_one():
    rng, possible = random.Random(0), 0
    sites = np.array([(0, *p) for p in permutations(range(1, 8))])
    for _ in range(2500):
        hidden = rng.sample(range(1, 8), 7)
        together = [hidden[k : k + 2] for k in rng.sample(range(6), rng.randint(1, 4))]
        together += [rng.choices(hidden, k=2)] * (rng.random() < 0.1)
        fixed = [(rng.randint(1, 7), rng.randint(1, 7)) for _ in range(rng.randint(0, 2))]
        before = [rng.sample(hidden, 2) for _ in range(rng.randint(0, 2))]
        kept = [sites[:, m] == site for m, site in fixed] + [sites[:, a] < sites[:, b] for a, b in before]
        kept = np.all(kept + [sites[:, a] + 1 == sites[:, b] for a, b in together], axis=0)
        order = Rules(*(tuple(map(tuple, x)) for x in (fixed, before, together))).first_layout(7)
        assert (order is not None) == kept.any()
        if order:
            assert (sites[kept] == np.argsort((0, *order))).all(axis=1).any()
            possible += 1
    assert 500 < possible < 2000


def test_many_pairs_that_cannot_fill_an_odd_gap_are_refused_without_trying_each_order():
    pairs = tuple((m, m + 1) for m in range(1, 100, 2))
    assert Rules(((101, 51), (102, 82)), together=pairs).first_layout(102)
    assert Rules(((101, 51), (102, 81)), together=pairs).first_layout(102) is None


def test_a_contradiction_with_together_is_named():
    with pytest.raises(InputError, match="together: 1 before 3; 3 before 2; 2 directly after 1$"):
        awkward(0, 6).with_rules({"6": 6}, [("1", "3"), ("3", "2")], [("1", "2"), ("4", "5")])


def test_contradictory_rules_are_named_without_the_innocent():
    with pytest.raises(InputError, match="together: 1 at site 1; 2 before 1$"):
        awkward(0, 5).with_rules({"1": 1, "5": 4}, [("2", "1"), ("3", "4")])


def test_the_fingerprint_follows_the_content_and_is_the_same_in_every_release():
    instance = Instance.from_matrix([[0, 1, 2], [3, 0, 4], [5, 6, 0]], ["store", "B", "A"])
    text = b'[["A","B"],"1",[[0,2,1],[5,0,6],[3,4,0]],[],[]]'
    assert instance.fingerprint == hashlib.sha256(text).hexdigest()[:16]
    assert instance.renumbered([2, 1]).fingerprint == instance.fingerprint
    joined = instance.with_rules(together=[("A", "B")])
    assert joined.renumbered([2, 1]).fingerprint == joined.fingerprint != instance.fingerprint
    assert instance.with_rules({"A": 1}).fingerprint != instance.fingerprint
