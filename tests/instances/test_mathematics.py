"""The article's numbers, and its identities on instances that it did not foresee."""

import random
from itertools import permutations

import pytest
from truth import awkward

from looplayout.instances import InputError, read
from looplayout.instances import mathematics as maths

P = (2, 1, 4, 3, 6, 5)
Q = [
    [0, 120, 75, 100, 91, 0, 120],
    [120, 0, 0, 211, 0, 100, 0],
    [0, 211, 0, 75, 220, 0, 0],
    [0, 100, 240, 0, 75, 0, 91],
    [100, 0, 91, 120, 0, 0, 195],
    [286, 0, 0, 0, 120, 0, 100],
    [0, 0, 100, 0, 0, 406, 0],
]


@pytest.fixture(scope="module")
def article():
    return read("article")


def four_ways(route, order):
    methods = (maths.laps_by_following, maths.laps_by_inversions, maths.laps_by_non_adjacencies)
    return [*(method(route, order) for method in methods), *maths.laps_by_sets([route], order)]


def test_example_1_has_two_main_inversions_and_three_laps():
    route, order = (4, 2, 3, 5, 1), (3, 1, 4, 5, 2)
    assert maths.main_inversions(route, order) == [(2, 3), (5, 1)]
    assert maths.non_adjacencies(route, order) == [3, 1]
    assert four_ways(route, order) == [3, 3, 3, 3]


def test_the_worked_example_has_the_articles_parts(article):
    assert [part.quantity for part in article.parts] == [1000, 500, 1200, 700, 1500]
    assert [part.quantity * part.weight for part in article.parts] == [100, 75, 120, 91, 120]
    routes = ["".join(article.labels[machine] for machine in part.route) for part in article.parts]
    assert routes == ["315624", "23465", "132465", "421365", "654321"]


def test_the_worked_example_has_the_articles_sets_and_laps(article):
    routes = [part.route for part in article.parts]
    sets = {step: [index + 1 for index in found] for step, found in maths.part_sets(routes).items()}
    assert (sets[6, 5], sets[5, 0], sets[3, 2], sets[2, 1]) == ([2, 3, 4, 5], [2, 3, 4], [3, 5], [4, 5])
    assert len(sets) == sum(flow > 0 for row in Q for flow in row)
    assert [four_ways(route, P) for route in routes] == [[laps] * 4 for laps in (4, 2, 2, 2, 3)]


def test_the_worked_example_has_the_articles_matrix_and_sums(article):
    flows = maths.flow_matrix(article)
    assert flows.tolist() == Q
    assert flows.sum() == 3467
    assert maths.imbalance(flows) == [0] * 7
    assert maths.lower_sum(flows, P) == 1332
    assert maths.upper_sum(maths.delta(flows), P) == 803
    assert maths.lower_sum(flows, maths.reversed_layout(P)) == 3467 - 1332


def test_of_all_720_layouts_one_is_best_and_its_reverse_is_worst(article):
    flows = maths.flow_matrix(article)
    ranked = sorted((maths.lower_sum(flows, order), order) for order in permutations(range(1, 7)))
    assert len(ranked) == 720
    assert ranked[0] == (1298, (3, 6, 2, 1, 5, 4)) and ranked[1][0] > 1298
    assert ranked[-1] == (2169, (4, 5, 1, 2, 6, 3))


def test_the_four_methods_agree_with_revisits_and_stops_at_the_store():
    rng = random.Random(1)
    for _ in range(500):
        order = rng.sample(range(1, 6), 5)
        route = rng.choices(range(6), k=rng.randrange(9))
        site = [0, *order].index
        stops = [0, *route, 0]
        laps = sum(site(stops[k]) > site(stops[k + 1]) for k in range(len(stops) - 1))
        assert four_ways(route, order) == [laps] * 4


@pytest.mark.parametrize("seed", range(30))
def test_the_identities_hold_on_any_flows(seed):
    instance = awkward(seed)
    flows = maths.flow_matrix(instance)
    order = random.Random(seed).sample(range(1, len(flows)), instance.machines)
    turnover = maths.lower_sum(flows, order)
    assert turnover == instance.turnover(order)
    assert turnover == (flows.sum() - maths.upper_sum(maths.delta(flows), order)) / 2
    backwards = maths.lower_sum(flows, maths.reversed_layout(order))
    assert turnover + backwards == flows.sum() - maths.imbalance(flows)[0]
    assert any(maths.rectangle_sums(maths.delta(flows), order)) == any(maths.imbalance(flows))
    assert not (instance.parts and any(maths.imbalance(flows)))


def test_an_order_that_does_not_fit_is_refused(article):
    with pytest.raises(InputError, match="machine 3, which is not in the order"):
        maths.laps_by_following((1, 3), (1, 2))
    with pytest.raises(InputError, match="without the store"):
        maths.laps_by_inversions((1, 2), (0, 1, 2))
    with pytest.raises(InputError, match="each of the 6 machines"):
        maths.lower_sum(maths.flow_matrix(article), (1, 2, 3))
