"""`bnb-heuristic` finds the optima of small instances, keeps every rule, and never says that it has."""

import numpy as np
import pytest
from truth import as_arcs, awkward, brute_force, ruled

from looplayout import solve
from looplayout.bnb import dp, heuristic
from looplayout.bnb.dual import workers
from looplayout.instances import Instance, Settings, Status, generate


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE_TIMES", 2)
    monkeypatch.setattr(workers, "PATIENCE_WORK", 5_000_000)


def claims_nothing(result):
    return (result.status, result.lower_bound, result.root_bound) == (Status.FEASIBLE, None, None)


@pytest.mark.parametrize("seed", range(24))
def test_it_finds_the_optimum_under_any_rules_and_claims_nothing(impatient, seed):
    instance = awkward(seed, 2 + seed % 11)
    instance = ruled(instance, seed) if seed % 2 else instance
    reports = []
    result = heuristic.solve(instance, Settings(seed=seed, report=reports.append))

    assert claims_nothing(result) and all(news.lower_bound is None for news in reports)
    assert not instance.rules.broken(result.order, instance.labels)
    assert result.cost == instance.cost(result.order) == dp.solve(instance, Settings()).cost


@pytest.mark.parametrize("fixed", [{}, {"3": 4}])
@pytest.mark.parametrize("seed", range(4))
def test_it_keeps_machines_together(impatient, seed, fixed):
    dense = Instance.from_matrix(generate("dense", 7, seed=seed).flows)
    instance = dense.with_rules(fixed, together=[("1", "2"), ("6", "5")])
    result = heuristic.solve(instance, Settings())

    assert claims_nothing(result) and not instance.rules.broken(result.order, instance.labels)
    assert instance.cost(result.order) == brute_force(instance)


def test_a_layout_that_costs_nothing_is_not_called_optimal_either():
    chain = as_arcs(Instance.from_matrix(np.eye(400, k=1, dtype=int)))
    answer = solve(chain, "bnb-heuristic")

    assert (answer.turnover, answer.status, answer.lower_bound) == (0, Status.FEASIBLE, None)


def test_two_threads_reach_the_optimum_that_the_tree_proves(impatient):
    instance = generate("dense", 30, seed=2)

    assert heuristic.solve(instance, Settings(threads=2)).cost * instance.unit == solve(instance).turnover


def test_its_layout_starts_another_solver():
    instance = generate("dense", 12, seed=5)
    first = solve(instance, "bnb-heuristic")
    proof = solve(instance, "bnb-article", start=first.order)

    assert proof.status == Status.OPTIMAL
    assert proof.start_turnover == first.turnover == proof.turnover
