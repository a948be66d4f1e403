"""Machines that stand together: merged for the solvers that need it, and kept by those that do not."""

import random
from fractions import Fraction
from itertools import permutations

import pytest
from truth import awkward

from looplayout.bnb import article, dp
from looplayout.instances import Instance, Settings, Status, Unavailable
from looplayout.instances.reductions.contraction import contract


def joined(seed, fixed=0):
    """Five machines with rules that a hidden layout keeps, and all layouts that keep them."""
    rng = random.Random(seed)
    long = [[Fraction(rng.randrange(-(10**20), 10**20), 10**19) for _ in range(6)] for _ in range(6)]
    instance = awkward(seed, 5) if seed % 4 else Instance.from_matrix(long)
    hidden = rng.sample(instance.labels[1:], 5)
    instance = instance.with_rules(
        {hidden[k]: k + 1 for k in rng.sample(range(5), fixed)},
        [sorted(rng.sample(hidden, 2), key=hidden.index) for _ in range(rng.randint(0, 2))],
        [hidden[k : k + 2] for k in rng.sample(range(4), rng.randint(1, 4))],
    )
    return instance, [p for p in permutations(range(1, 6)) if not instance.rules.broken(p, instance.labels)]


def test_layouts_correspond_one_to_one_and_cost_the_same():
    for seed in range(60):
        instance, layouts = joined(seed)
        contraction = contract(instance)
        merged = contraction.instance
        orders = permutations(range(1, merged.machines + 1))
        orders = [order for order in orders if not merged.rules.broken(order, merged.labels)]
        assert sorted(map(contraction.expanded, orders)) == layouts
        for layout in layouts:
            order = contraction.contracted(layout)
            assert merged.turnover(order) == instance.turnover(layout)
            assert merged.cost(order) == instance.cost(layout)


@pytest.mark.parametrize(("solver", "fixed"), [(dp, 0), (dp, 1), (article, 0)])
def test_solvers_equal_brute_force(solver, fixed):
    for seed in range(80):
        instance, layouts = joined(seed, fixed)
        result = solver.solve(instance, Settings())
        assert result.status == Status.OPTIMAL and result.order in layouts
        assert instance.turnover(result.order) == min(map(instance.turnover, layouts))
        assert result.cost == instance.cost(result.order)


def test_fixed_sites_are_refused_with_a_pointer():
    with pytest.raises(Unavailable, match="dp and cpsat can"):
        article.solve(joined(1, fixed=1)[0], Settings())
