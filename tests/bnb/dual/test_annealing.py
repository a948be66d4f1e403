"""The annealing kernel, against sums that are worked out without it."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from looplayout.bnb.dual.memetic.annealing import LANES, anneal, new_heat_bath, new_scratch
from looplayout.bnb.dual.rng import new_rng


def random_gains(n, seed, most=50):
    flows = np.random.default_rng(seed).integers(0, most, (n, n))
    return flows - flows.T


def cost(gain, order):
    return int(np.tril(gain[np.ix_(order, order)]).clip(0).sum())


def annealed(gain, orders, levels, temperatures=(0, 30), pinned=(), seed=0):
    is_pinned = np.isin(np.arange(len(gain)), pinned)
    bath = new_heat_bath(gain, is_pinned, np.array(temperatures, float), np.random.default_rng(seed))
    orders, costs = np.array(orders, np.uint16), np.empty(len(orders), np.int64)
    anneal(bath, orders, np.array(levels, np.int64), costs, new_rng(seed), new_scratch(bath))
    return orders, costs


@pytest.mark.parametrize("n", [2, 3, LANES - 1, LANES, LANES + 1, 31, 32, 33, 64, 70])
def test_layouts_stay_whole_and_are_ranked_by_their_true_costs(n):
    gain = random_gains(n, n)
    orders, costs = annealed(gain, [range(n)] * 6, [1] * 5, temperatures=(0, 300))

    assert (np.sort(orders) == np.arange(n)).all()
    true = np.array([cost(gain, order) for order in orders])
    # Small gains are not rounded, so the differences are the true ones but for one factor.
    assert (np.sign(costs[:, None] - costs) == np.sign(true[:, None] - true)).all()
    assert (
        len({int(c - costs[0]) / int(t - true[0]) for c, t in zip(costs, true, strict=True) if t != true[0]})
        < 2
    )


@pytest.mark.parametrize("most", [2, 1000, 2**39])
@pytest.mark.parametrize("seed", range(4))
def test_without_heat_a_lone_free_machine_goes_to_its_best_site(seed, most):
    gain, free = random_gains(40, seed, most), 7 * seed
    others = [machine for machine in range(40) if machine != free]
    (order,), _ = annealed(gain, [range(40)], [0], pinned=others, seed=seed)

    assert [machine for machine in order if machine != free] == others
    assert cost(gain, order) == min(cost(gain, np.insert(others, site, free)) for site in range(40))


def test_a_free_machine_takes_each_gap_as_often_as_a_heat_bath_would():
    gain = np.zeros((4, 4), np.int64)
    gain[0, 1:] = 10, -25, 20
    gain -= gain.T
    orders, _ = annealed(gain, [range(4)] * 2000, [1], temperatures=(0, 20), pinned=[1, 2, 3])

    seen = Counter(orders.argmin(axis=1).tolist())
    # Both gaps beside the machine leave it where it is.
    weights = np.exp(-np.array([0, 10, -15, 5]) / 20) * [2, 1, 1, 1]
    assert np.array([seen[site] for site in range(4)]) / 2000 == pytest.approx(
        weights / weights.sum(), abs=0.04
    )


def test_cooling_reaches_the_optimum_of_a_small_instance():
    gain = random_gains(7, 1)
    orders, _ = annealed(gain, [range(7)] * 20, [2] * 5 + [1] * 5 + [0] * 3, temperatures=(0, 5, 30))

    assert min(cost(gain, order) for order in orders) == min(cost(gain, o) for o in permutations(range(7)))
