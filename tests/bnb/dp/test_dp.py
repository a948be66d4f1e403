import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import psutil
import pytest
from truth import awkward, brute_force, ruled

from looplayout.bnb import dp
from looplayout.instances import Instance, Settings, Status, TooLarge


def test_equals_brute_force_with_and_without_rules():
    for seed in range(300):
        for instance in (awkward(seed), ruled(awkward(seed), seed)):
            result = dp.solve(instance, Settings())
            assert result.status == Status.OPTIMAL
            assert not instance.rules.broken(result.order, instance.labels)
            assert instance.cost(result.order) == result.cost == result.lower_bound == brute_force(instance)


@pytest.mark.parametrize("digits", [17, 19, 40, 90])
def test_solves_the_original_numbers_of_a_rounded_instance(digits):
    """The leading digits tie, so only the digits that rounding drops tell the layouts apart."""
    for seed in range(12):
        rng = random.Random(seed)
        tails = [[rng.randrange(-9, 10) for _ in range(6)] for _ in range(6)]
        flows = [[rng.randrange(-1, 2) + Fraction(tail, 10**digits) for tail in row] for row in tails]
        instance = Instance.from_matrix(flows)
        instance = ruled(instance, seed) if seed % 2 else instance
        assert instance.rounded
        layouts = [p for p in permutations(range(1, 6)) if not instance.rules.broken(p, instance.labels)]
        result = dp.solve(instance, Settings())
        assert result.order in layouts
        assert result.lower_bound * instance.unit == min(map(instance.turnover, layouts))
        assert result.lower_bound * instance.unit == instance.turnover(result.order)


def test_finds_the_planted_optimum_of_22_machines():
    """Heavy flows run forward along a hidden order, and no saving on light ones pays for turning one."""
    rng = np.random.default_rng(0)
    hidden = rng.permutation(22) + 1
    flows = rng.integers(0, 10, (23, 23))
    flows[hidden[:-1], hidden[1:]] += 10_000
    assert dp.solve(Instance.from_matrix(flows), Settings()).order == tuple(hidden)


@pytest.mark.parametrize("machines", [45, 70, 1100])
def test_refuses_more_machines_than_memory_holds(machines):
    with pytest.raises(TooLarge, match=rf"2\^{machines} subsets"):
        dp.solve(awkward(0, machines, "ties"), Settings())


def test_refuses_what_the_memory_limit_does_not_hold():
    limit = psutil.Process().memory_info().rss / 2**20 + 60
    with pytest.raises(TooLarge):
        dp.solve(awkward(0, 24, "ties"), Settings(memory_limit_mb=limit))


def test_claims_nothing_at_the_time_limit():
    result = dp.solve(awkward(0, 22, "dense"), Settings(time_limit=0))
    assert (result.status, result.order, result.lower_bound) == (Status.TIMEOUT, None, None)


def test_says_that_it_is_compiled_once_prepared():
    dp.prepare()
    assert dp.compiled()
