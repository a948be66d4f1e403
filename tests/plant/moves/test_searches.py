"""Each search over moves against brute force, with lengths, free floor, rules and prices combined."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from floor_truth import best_by_budget, floor_layouts, plant
from shop_floor import random_shop

from looplayout import Instance
from looplayout.compare import Row
from looplayout.compare.runs.protocol import Limits
from looplayout.instances import InputError, generate
from looplayout.plant.costing import Costing
from looplayout.plant.inputs.costs import Money
from looplayout.plant.inputs.survey import survey
from looplayout.plant.moves import exchange_cycles, labelling, markers, moved_sets, subset_dp
from looplayout.plant.moves.annealing import annealer
from looplayout.plant.moves.annealing.annealer import Annealer
from looplayout.plant.moves.cpsat_budget import bound_by_cpsat
from looplayout.plant.moves.frontier import Frontier
from looplayout.plant.moves.markers import bound_by_markers
from looplayout.plant.moves.move_problem import MoveProblem
from looplayout.plant.moves.objective import PricedTurnover
from looplayout.plant.question import Question

CASES = 96


def in_sites(instance):
    return Frontier(MoveProblem.in_sites(instance))


def known(frontier):
    return [entry[:2] if entry else (math.inf, None) for entry in frontier.best]


def by_budget(found, stations):
    return [next((x for x in sorted(found) if x[1] <= k), (math.inf, None)) for k in range(stations + 1)]


def with_whole_bays(seed, machines=4):
    """Awkward numbers. The bits of the seed switch lengths, bays, kept machines and prices on and off."""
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
    found = [
        (cost + sum(prices[m] for m in moved if prices), len(moved))
        for cost, moved, _ in floor_layouts(instance, lengths, bays, kept)
    ]
    problem = MoveProblem(PricedTurnover(instance, prices), instance.rules, lengths, bays, kept)
    return problem, by_budget(found, len(stations))


def problem_of(shop):
    question = shop.question
    floor, costs, _ = survey(
        shop.instance,
        question["current"],
        lengths=question.get("lengths"),
        keep=question["keep"],
        money=Money(question.get("move_cost"), question.get("unit_cost")),
        add_rules=lambda whole: whole.with_rules(question["fix"], question["before"], question["together"]),
    )
    return Question(floor, Costing(question["objective"], costs)).move_problem(priced=True)


def with_free_floor(seed):
    shop = random_shop(seed)
    try:
        problem = problem_of(shop)
    except InputError:  # Its rules contradict each other.
        return with_free_floor(seed + 1000)
    prices = shop.question.get("move_cost", {})
    found = [
        (shop.value(x) + 2 * sum(prices.get(label, 0) for label in shop.moved(x)), len(shop.moved(x)))
        for x in shop.layouts
    ]
    return problem, by_budget(found, problem.machines)


@cache
def cases(count=CASES):
    return [(seed, *made(seed)) for seed in range(count) for made in (with_whole_bays, with_free_floor)]


def is_bounded(frontier, truth):
    return all(bound.value <= cost for bound, (cost, _) in zip(frontier.bounds, truth, strict=True))


def test_dynamic_programming_settles_every_budget():
    for seed, problem, truth in cases():
        assert subset_dp.settle(frontier := Frontier(problem), len(truth) - 1, math.inf)
        assert known(frontier) == truth, seed
        assert [bound.value for bound in frontier.bounds] == [cost for cost, _ in truth], seed


def test_dynamic_programming_without_a_budget_finds_the_best_and_its_fewest_moves():
    for seed, problem, truth in cases():
        assert subset_dp.settle(frontier := Frontier(problem), None, math.inf)
        assert known(frontier)[-1] == truth[-1] and frontier.proven(-1), seed
        assert frontier.fewest_proven(-1) or truth[-1][0] == math.inf, seed
        assert is_bounded(frontier, truth), seed


def test_a_beam_that_drops_a_label_proves_nothing(monkeypatch):
    problem = MoveProblem(PricedTurnover(plant(9, 9)), plant(9, 9).rules, (0, *[2] * 9), gaps=(3, *[0] * 9))
    subset_dp.settle(truth := Frontier(problem), 9, math.inf)
    monkeypatch.setattr(labelling, "WIDTHS", (2, 3))
    assert not subset_dp.settle(frontier := Frontier(problem), 9, math.inf) and not frontier.proven(3)
    monkeypatch.setattr(labelling, "WIDTHS", (2, 10**6))
    assert subset_dp.settle(frontier, 9, math.inf) and known(frontier) == known(truth)


def test_the_enumeration_of_moved_sets_settles_each_budget_and_counting_bounds_it():
    settled = 0
    for seed, problem, truth in cases():
        frontier = Frontier(problem)
        frontier.bound_by_counting()
        assert is_bounded(frontier, truth), seed
        for budget, (cost, _) in enumerate(truth):
            if moved_sets.settle(frontier := Frontier(problem), budget, math.inf):
                assert frontier.cost(budget) == frontier.bounds[budget].value == cost, (seed, budget)
                settled += 1
    assert settled > 8 * CASES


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
        has_gaps = search is moved_sets and seed % 2 and not instance.rules.fixed
        gaps = tuple(rng.choice([0, 0, 0, 0, 1, 2]) for _ in lengths) if has_gaps else ()
        problem = MoveProblem(PricedTurnover(instance), instance.rules, lengths, gaps=gaps)
        subset_dp.settle(truth := Frontier(problem), 5, math.inf)
        for budget in range(2, 6):
            assert search.settle(frontier := Frontier(truth.problem), budget, math.inf)
            assert frontier.cost(budget) == truth.cost(budget), seed


def test_annealing_finds_the_optima_of_small_plants_and_claims_nothing():
    hits = []
    for seed, problem, truth in cases()[:96]:
        search = Annealer(frontier := Frontier(problem), seed)
        for budget in [*range(2, len(truth))] * 3:
            search.quickly(budget)
        pairs = list(zip(known(frontier), truth, strict=True))
        assert all(found[0] >= best[0] for found, best in pairs), seed
        assert all(bound.value == -math.inf for bound in frontier.bounds[2:])
        hits += [found[0] == best[0] for found, best in pairs[2:]]
    assert sum(hits) > 0.95 * len(hits)


def priced_plant(seed, machines, lengths):
    instance, rng = generate("routes", machines, seed=seed), random.Random(seed)
    prices = (Fraction(), *[instance.total_flow / 12 / machines] * machines)
    sizes = (0, *(rng.choice(lengths) for _ in range(machines)))
    gaps = tuple(rng.choice([0, 0, 0, 0, 0, 2]) for _ in sizes) if seed % 2 else ()
    return MoveProblem(PricedTurnover(instance, prices), instance.rules, sizes, gaps=gaps)


def test_overfilled_holes_lead_to_the_optimum_that_dynamic_programming_proves(monkeypatch):
    monkeypatch.setattr(annealer, "FIRST_ROUND_S", 0.05)
    monkeypatch.setattr(annealer, "REHEATED", 0)
    monkeypatch.setattr(Annealer, "_reheat", lambda *_: None)
    for seed in range(8):
        subset_dp.settle(truth := Frontier(priced_plant(seed, 13, range(2, 7))), None, math.inf)
        Annealer(frontier := Frontier(truth.problem), 0).rounds(13, 0.0, 0.1, 2, lambda: True)
        assert frontier.cost(-1) == truth.cost(-1) < truth.cost(0), seed


def test_the_markers_bound_every_floor_truly():
    for seed, problem, truth in cases()[:120]:
        subset_dp.settle(solved := Frontier(problem), None, math.inf)
        if solved.best[-1]:
            (frontier := Frontier(problem)).offer_starts(solved.best[-1].starts)
            bound_by_markers(frontier, problem.machines, Fraction(seed % 3), Limits(), math.inf, lambda: None)
            assert is_bounded(frontier, truth) and frontier.bounds[-1].value > -math.inf, seed


def test_a_bound_above_a_known_layout_is_not_used(monkeypatch, caplog):
    solve = markers.solve
    monkeypatch.setattr(
        markers,
        "solve",
        lambda *given, **terms: replace(Row(**vars(solve(*given, **terms))), lower_bound=Fraction(10**9)),
    )
    bound_by_markers(
        frontier := Frontier(priced_plant(0, 6, [1])), 6, Fraction(), Limits(), math.inf, lambda: None
    )
    assert not frontier.proven(-1) and "above a known layout" in caplog.text


def test_the_markers_alone_prove_the_net_benefit_of_equally_long_machines():
    for seed in range(4):
        subset_dp.settle(truth := Frontier(priced_plant(seed, 13, [1])), None, math.inf)
        bound_by_markers(
            frontier := Frontier(truth.problem), 13, Fraction(), Limits(), math.inf, lambda: None
        )
        assert frontier.proven(-1) and frontier.cost(-1) == truth.cost(-1) < truth.cost(0), seed


def test_cpsat_bounds_a_budget_truly_and_mostly_proves_it():
    proofs = 0
    for seed, problem, truth in cases()[:80]:
        frontier, budget = Frontier(problem), 2 + seed % 3
        bound_by_cpsat(frontier, budget, frontier.best[budget], Limits(), math.inf)
        proofs += frontier.proven(budget)
        assert frontier.bounds[budget].value <= truth[budget][0] <= frontier.cost(budget), seed
    assert proofs > 55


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


@pytest.mark.parametrize("gap", [0, 10**19 + 7])
def test_lengths_too_long_for_64_bits_are_searched_too(gap):
    instance = Instance.from_matrix([[0] * 4, [0] * 4, [0, 5, 0, 0], [0, 0, 5, 0]])
    lengths = (0, 10**19 + 1, 2 * 10**19 + 3, 10**19 + 1)
    problem = MoveProblem(PricedTurnover(instance), instance.rules, lengths, gaps=(0, gap, 0, 0))
    assert subset_dp.settle(frontier := Frontier(problem), 3, math.inf) and frontier.best[2][:2] == (0, 2)
    Annealer(frontier := Frontier(problem), 0).quickly(2)
    assert frontier.best[2][:2] == (0, 2)
