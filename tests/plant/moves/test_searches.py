"""Each search over moves against brute force, with lengths, empty bays, kept machines and prices combined."""

import math
import random
from fractions import Fraction

import pytest
from floor_truth import best_by_budget, floor_layouts, plant

from looplayout.compare.runs.protocol import Limits
from looplayout.plant.moves import exchange_cycles, moved_sets, portfolio, subset_dp
from looplayout.plant.moves.annealing import Annealer
from looplayout.plant.moves.frontier import Frontier
from looplayout.plant.moves.move_problem import MoveProblem
from looplayout.plant.moves.objective import PricedTurnover

CASES = 96


def in_sites(instance):
    return Frontier(MoveProblem.in_sites(instance))


def known(frontier):
    return [entry[:2] if entry else (math.inf, None) for entry in frontier.best]


def problem_and_truth(seed, machines=4):
    """The bits of the seed switch lengths, bays, kept machines and prices on and off."""
    rng, instance = random.Random(seed), plant(seed, machines)
    bays = rng.randint(1, 2) * (seed >> 1 & 1)
    instance = instance.with_idle_machines([f"-{k}" for k in range(bays)])
    stations = range(1, instance.machines + 1)
    today = rng.sample(stations, len(stations)) if bays else stations
    instance = instance.renumbered(today)
    bays = frozenset(site for site, station in enumerate(today, 1) if station > machines)
    lengths = (0, *(rng.randint(1, 3) if seed & 1 else 1 for _ in stations))
    kept = frozenset(rng.sample(sorted(set(stations) - bays), seed >> 2 & 1))
    scale = Fraction(abs(instance.total_flow) + 1, 60)
    prices = tuple(scale * rng.randint(0, 6) * (s not in bays) for s in (0, *stations)) * (seed >> 3 & 1)
    found = sorted(
        (cost + sum(prices[m] for m in moved if prices), len(moved))
        for cost, moved, _ in floor_layouts(instance, lengths, bays, kept)
    )
    truth = [next((x for x in found if x[1] <= k), (math.inf, None)) for k in range(len(stations) + 1)]
    return MoveProblem(PricedTurnover(instance, prices), instance.rules, lengths, bays, kept), truth


def test_dynamic_programming_settles_every_budget():
    for seed in range(CASES):
        problem, truth = problem_and_truth(seed)
        assert subset_dp.settle(frontier := Frontier(problem), len(truth) - 1, math.inf)
        assert known(frontier) == truth, seed
        assert [bound.value for bound in frontier.bounds] == [cost for cost, _ in truth], seed


def test_dynamic_programming_without_a_budget_finds_the_best_and_its_fewest_moves():
    for seed in range(CASES):
        problem, truth = problem_and_truth(seed)
        assert subset_dp.settle(frontier := Frontier(problem), None, math.inf)
        assert known(frontier)[-1] == truth[-1] and frontier.proven(-1), seed
        assert frontier.fewest_proven(-1) or truth[-1][0] == math.inf, seed
        assert all(bound.value <= cost for bound, (cost, _) in zip(frontier.bounds, truth, strict=True)), seed


def test_the_enumeration_of_moved_sets_settles_each_budget_and_counting_bounds_it():
    settled = 0
    for seed in range(CASES):
        problem, truth = problem_and_truth(seed)
        frontier = Frontier(problem)
        frontier.bound_by_counting()
        assert all(bound.value <= cost for bound, (cost, _) in zip(frontier.bounds, truth, strict=True)), seed
        for budget, (cost, _) in enumerate(truth):
            if moved_sets.settle(frontier := Frontier(problem), budget, math.inf):
                assert frontier.cost(budget) == frontier.bounds[budget].value == cost, (seed, budget)
                settled += 1
    assert settled > 4 * CASES


def test_branch_and_bound_settles_a_budget_from_nothing():
    for seed in range(CASES):
        truth = best_by_budget(instance := plant(seed))
        for budget in range(2, instance.machines + 1):
            assert exchange_cycles.settle(frontier := in_sites(instance), budget, math.inf)
            assert frontier.cost(budget) == frontier.bounds[budget].value == truth[budget][0], seed


@pytest.mark.parametrize("search", [exchange_cycles, moved_sets])
def test_the_searches_agree_with_dynamic_programming_where_few_of_many_move(search):
    for seed in (seed for seed in range(CASES // 4) if seed % 7 != 3):
        instance, rng = plant(seed, 12), random.Random(seed)
        lengths = (0, *(rng.randint(1, 3) if search is moved_sets else 1 for _ in range(12)))
        problem = MoveProblem(PricedTurnover(instance), instance.rules, lengths)
        subset_dp.settle(truth := Frontier(problem), 5, math.inf)
        for budget in range(2, 6):
            assert search.settle(frontier := Frontier(truth.problem), budget, math.inf)
            assert frontier.cost(budget) == truth.cost(budget), seed


def test_annealing_finds_the_optima_of_small_plants_and_claims_nothing():
    hits = []
    for seed in range(48):
        problem, truth = problem_and_truth(seed)
        annealer = Annealer(frontier := Frontier(problem), seed)
        for budget in [*range(2, len(truth))] * 3:
            annealer.improve(budget)
        pairs = list(zip(known(frontier), truth, strict=True))
        assert all(found[0] >= best[0] for found, best in pairs), seed
        assert all(bound.value == -math.inf for bound in frontier.bounds[2:])
        hits += [found[0] == best[0] for found, best in pairs[2:]]
    assert sum(hits) > 0.9 * len(hits)


def test_cpsat_bounds_a_budget_truly_and_mostly_proves_it():
    proofs = 0
    for seed in range(32):
        (problem, truth), budget = problem_and_truth(seed), 2 + seed % 3
        search = portfolio._Portfolio(frontier := Frontier(problem), Limits(), 60)
        proofs += search.cpsat(budget, budget, search.end)
        assert frontier.bounds[budget].value <= truth[budget][0] <= frontier.cost(budget), seed
    assert proofs > 18


@pytest.mark.parametrize("search", [subset_dp, exchange_cycles, moved_sets])
def test_a_search_that_runs_out_of_time_proves_nothing(search):
    frontier = in_sites(plant(9, 9))
    assert not search.settle(frontier, 3, 0) and not frontier.proven(3)


def test_fewest_is_proven_only_once_the_smaller_budget_is_known_to_be_worse():
    instance = plant(9, 7)
    frontier, (cost, fewest) = in_sites(instance), best_by_budget(instance)[-1]
    exchange_cycles.settle(frontier, 7, math.inf)
    assert known(frontier)[-1] == (cost, fewest) and not frontier.fewest_proven(7)
    exchange_cycles.settle(frontier, fewest - 1, math.inf)
    assert frontier.fewest_proven(7)
