"""The advice, from the question to the answer, against brute force."""

import math
import random
from fractions import Fraction

import pytest
from floor_truth import best_by_budget, floor_layouts, plant

from looplayout.compare import advise
from looplayout.instances import InputError, generate
from looplayout.plant.moves import subset_dp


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


def test_the_searches_for_large_plants_claim_only_what_is_true(monkeypatch):
    monkeypatch.setattr(subset_dp, "fits", lambda *_: False)
    for seed in range(200, 212):
        instance, question, truth = asked(seed, 6 if seed % 2 else 8)
        advice = advise(instance, curve=True, **question)
        assert reached(advice) == truth[-1] and advice.fewest_proven, seed
        for point in advice.curve:
            cost = point.transport_work if seed % 2 else point.turnover
            assert cost == truth[point.max_moves][0] and point.proven, seed


@pytest.mark.parametrize("small", [True, False], ids=["dynamic programming", "the searches for large plants"])
def test_every_combination_of_budget_lengths_rules_bays_and_costs_is_best(monkeypatch, small):
    if not small:
        monkeypatch.setattr(subset_dp, "fits", lambda *_: False)
    answered = 0
    for seed in range(128) if small else range(1, 128, 5):
        rng, routed = random.Random(seed), plant(seed, 4)
        uneven, extras, keeps, priced, limited, distance = (seed >> bit & 1 for bit in range(6))
        whole = routed.with_idle_machines(["-", "Spare"][: extras * rng.randint(1, 2)])
        whole = whole.renumbered(rng.sample(range(1, whole.machines + 1), whole.machines))
        labels, bays = whole.labels, [whole.station("-")] * extras
        lengths = [Fraction(rng.randint(1, 3) if uneven else 2, 2) for _ in labels]
        kept = rng.sample([m for m in range(1, len(labels)) if m not in bays], keeps)
        costs = [Fraction(rng.randint(0, 9)) * priced * (abs(routed.total_flow) + 1) / 50 for _ in labels]
        question = {
            "current": labels[1:],
            "lengths": dict(zip(labels, lengths, strict=True)),
            "keep": [labels[machine] for machine in kept],
            "max_moves": rng.randint(0, 4) if limited else None,
            "objective": "distance" if distance else "turnover",
        }
        if priced:
            table = {label: cost for label, cost in zip(labels[1:], costs[1:], strict=True) if label != "-"}
            question |= {"move_cost": table, "unit_cost": "0.25", "periods": 3}
        allowed = [
            (Fraction(3, 4) * cost + sum(costs[m] for m in moved), len(moved))
            for cost, moved, _ in floor_layouts(whole, lengths, bays, kept, distance)
            if not limited or len(moved) <= question["max_moves"]
        ]
        if not allowed:
            with pytest.raises(InputError, match="no layout"):
                advise(routed, **question)
            continue
        advice = advise(routed, **question)
        value = Fraction(3, 4) * advice.value(advice.layout) + (advice.investment or 0)
        assert not advice.layout.broken_rules and value >= min(allowed)[0], seed
        assert advice.proven or not small, seed
        assert not advice.proven or value == min(allowed)[0], seed
        assert not (advice.proven and advice.fewest_proven) or len(advice.layout.moves) == min(allowed)[1], (
            seed
        )
        if priced:
            today = Fraction(3, 4) * advice.value(advice.layout.current)
            assert advice.net_benefit == today - value, seed
            assert advice.net_benefit_bound >= today - min(allowed)[0], seed
        answered += advice.proven
    assert answered > (70 if small else 10)


def test_a_budget_that_is_cut_short_is_not_called_optimal():
    instance = generate("routes", 45, seed=1)
    advice = advise(instance, current=instance.labels[1:], max_moves=20, time_limit=1)
    assert not advice.proven and "optimal" not in advice.status and not advice.fewest_proven
    assert len(advice.layout.moves) <= 20 and advice.lower_bound < advice.layout.turnover
    assert not next(point for point in advice.curve if point.max_moves == 20).proven
