"""The advice, from the question to the answer, against brute force."""

import math
import random
from fractions import Fraction

import pytest
from floor_truth import best_by_budget, plant

from looplayout.compare import advise
from looplayout.instances import InputError, generate


def asked(seed, machines=None):
    """A plant whose machines are not numbered by their sites today, a question, and the true answers."""
    instance, rng = plant(seed, machines), random.Random(seed)
    question = {"current": instance.labels[1:], "objective": "distance" if seed % 2 else "turnover"}
    lengths = None
    if seed % 2:
        lengths = [Fraction(rng.randint(1, 40), 10), *[Fraction(3, 2)] * instance.machines]
        question |= {"lengths": dict.fromkeys(instance.labels[1:], 1.5), "length": sum(lengths)}
    shuffled = instance.renumbered(rng.sample(range(1, instance.machines + 1), instance.machines))
    return shuffled, question, best_by_budget(instance, lengths)


def reached(advice):
    layout = advice.layout
    return layout.transport_work if advice.objective == "distance" else layout.turnover, len(layout.moves)


def test_the_optimum_moves_the_fewest_machines():
    for seed in range(60):
        instance, question, truth = asked(seed, seed % 6 + 1)
        advice = advise(instance, **question)
        assert reached(advice) == truth[-1], seed
        assert advice.proven and advice.fewest_proven and not advice.layout.broken_rules, seed


def test_each_budget_and_each_point_of_the_curve_is_the_best():
    refused = 0
    for seed in range(100, 150):
        instance, question, truth = asked(seed, 5)
        budget = random.Random(seed).randint(0, 6)
        if truth[min(budget, 5)][0] == math.inf:
            with pytest.raises(InputError, match="no layout keeps the rules with"):
                advise(instance, max_moves=budget, **question)
            refused += 1
            continue
        advice = advise(instance, max_moves=budget, **question)
        assert reached(advice) == truth[min(budget, 5)] and advice.proven, seed
        assert advice.curve[-1].moves == truth[-1][1], seed
        for point in advice.curve:
            cost = point.transport_work if seed % 2 else point.turnover
            assert (cost, point.moves) == truth[point.max_moves] and point.proven, seed
            assert point.turnover == instance.turnover(instance.order(point.order)), seed
    assert 0 < refused < 25


def test_the_searches_for_large_plants_claim_only_what_is_true(as_if_large):
    for seed in range(200, 212):
        instance, question, truth = asked(seed, 6 if seed % 2 else 8)
        advice = advise(instance, curve=True, **question)
        assert reached(advice) == truth[-1] and advice.fewest_proven, seed
        for point in advice.curve:
            cost = point.transport_work if seed % 2 else point.turnover
            assert cost == truth[point.max_moves][0] and point.proven, seed


def test_a_budget_that_is_cut_short_is_not_called_optimal():
    instance = generate("routes", 45, seed=1)
    advice = advise(instance, current=instance.labels[1:], max_moves=20, time_limit=1)
    assert not advice.proven and "optimal" not in advice.status and not advice.fewest_proven
    assert len(advice.layout.moves) <= 20 and advice.lower_bound < advice.layout.turnover
    assert not next(point for point in advice.curve if point.max_moves == 20).proven


def test_an_early_bound_on_a_distance_is_not_negative():
    instance, seen = generate("dense", 300, seed=1), []

    def stop(row):
        seen.append(row.lower_bound)
        if row.order and row.lower_bound is not None:
            raise StopIteration

    advice = advise(instance, objective="distance", on_progress=stop)
    assert not advice.proven and 0 < advice.lower_bound < advice.layout.work and advice.gap < 1
    assert min(bound for bound in seen if bound is not None) >= instance.total_flow
