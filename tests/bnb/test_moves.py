"""Each search for the best layout within a budget of moves, against brute force."""

import math

import pytest
from floor_truth import best_by_budget, plant

from looplayout.bnb.moves import cycles, subsets
from looplayout.bnb.moves.annealing import Annealer
from looplayout.bnb.moves.frontier import Frontier

CASES = 100


def known(frontier):
    return [entry[:2] if entry else (math.inf, None) for entry in frontier.best]


def test_dynamic_programming_settles_every_budget():
    for seed in range(CASES):
        frontier = Frontier(instance := plant(seed))
        assert subsets.settle_all(frontier, math.inf)
        truth = best_by_budget(instance)
        assert known(frontier) == truth, seed
        assert [bound.value for bound in frontier.bounds] == [cost for cost, _ in truth], seed


def test_branch_and_bound_settles_a_budget_from_nothing():
    for seed in range(CASES):
        truth = best_by_budget(instance := plant(seed))
        for budget in range(2, instance.machines + 1):
            frontier = Frontier(instance)
            assert cycles.settle(frontier, budget, math.inf)
            assert frontier.turnover(budget) == frontier.bounds[budget].value == truth[budget][0], seed


def test_branch_and_bound_agrees_with_dynamic_programming_where_few_of_many_move():
    for seed in range(CASES // 4):
        instance = plant(seed, 12)
        subsets.settle_all(truth := Frontier(instance), math.inf)
        for budget in range(2, 6):
            assert cycles.settle(frontier := Frontier(instance), budget, math.inf)
            assert frontier.turnover(budget) == truth.turnover(budget), seed


def test_annealing_finds_the_optima_of_small_plants_and_claims_nothing():
    hits = []
    for seed in range(40):
        frontier = Frontier(instance := plant(seed, 7))
        annealer = Annealer(frontier, seed)
        for budget in [*range(2, 8)] * 2:
            annealer.improve(budget)
        pairs = list(zip(known(frontier), best_by_budget(instance), strict=True))
        assert all(found[0] >= best[0] for found, best in pairs), seed
        assert all(bound.value == -math.inf for bound in frontier.bounds[2:])
        hits += [found[0] == best[0] for found, best in pairs[2:]]
    assert sum(hits) > 0.9 * len(hits)


@pytest.mark.parametrize(
    "search", [subsets.settle_all, lambda frontier, end: cycles.settle(frontier, 3, end)]
)
def test_a_search_that_runs_out_of_time_proves_nothing(search):
    frontier = Frontier(plant(9, 9))
    assert not search(frontier, 0) and not frontier.proven(3)


def test_fewest_is_proven_only_once_the_smaller_budget_is_known_to_be_worse():
    instance = plant(9, 7)
    frontier, (cost, fewest) = Frontier(instance), best_by_budget(instance)[-1]
    cycles.settle(frontier, 7, math.inf)
    assert known(frontier)[-1] == (cost, fewest) and not frontier.fewest_proven(7)
    cycles.settle(frontier, fewest - 1, math.inf)
    assert frontier.fewest_proven(7)
