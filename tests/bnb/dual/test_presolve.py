"""The merges of presolve, and the hand-over to `dp`, against `dp` on the whole instance."""

import os

import numpy as np
import pytest
from truth import awkward, paley, ruled

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import dp_handover, presolve
from looplayout.instances import Instance, Settings, Status

COUNT = 8 * int(os.environ.get("LOOPLAYOUT_TREES", 30))


def with_lone_arcs(rng):
    flows = rng.integers(1, 4, (13, 13)) * (rng.random((13, 13)) < 0.12)
    flows[range(1, 13), [*range(2, 13), 1]] += rng.integers(1, 4, 12)
    return flows


def with_twins(rng):
    stations = [0, *rng.integers(1, 9, 12)]
    return rng.integers(-9, 20, (9, 9))[np.ix_(stations, stations)]


@pytest.mark.parametrize("flows", [with_lone_arcs, with_twins])
def test_merged_machines_keep_the_optimum(monkeypatch, flows):
    monkeypatch.setattr(presolve, "MERGE_FROM", 0)
    merged = 0
    for seed in range(COUNT):
        instance = Instance.from_matrix(flows(np.random.default_rng(seed)) * (1 if seed % 9 else 10**12 + 1))
        instance = ruled(instance, seed) if seed % 4 == 0 else instance
        result = dual.solve(instance, Settings())
        assert result.cost == instance.cost(result.order) == dp.solve(instance, Settings()).cost, seed
        assert not instance.rules.broken(result.order, instance.labels)
        row = presolve.presolve(instance.flows, instance.rules)[1]
        merged += sum(len(item.chains) if isinstance(item, presolve.Component) else 1 for item in row) < 12
    assert merged > 0.6 * COUNT


def test_a_component_handed_to_dp_keeps_its_rules_and_its_digits(monkeypatch):
    monkeypatch.setattr(dp_handover, "SHARE", 0)
    monkeypatch.setattr(dp_handover, "LEAST_WORK", 0)
    handed = 0
    for seed in range(COUNT):
        instance = awkward(seed, 11)
        instance = Instance.from_matrix(instance.flows / 7) if seed % 3 == 0 else instance
        instance = ruled(instance, seed) if seed % 2 else instance
        result, truth = dual.solve(instance, Settings()), dp.solve(instance, Settings())
        assert instance.turnover(result.order) == instance.turnover(truth.order), seed
        assert result.lower_bound == truth.lower_bound
        assert not instance.rules.broken(result.order, instance.labels)
        handed += result.relies_on == ("dp",)
    assert handed > 0.3 * COUNT


def test_a_stubborn_component_goes_to_dp_unless_memory_or_a_certificate_forbids(tmp_path):
    instance = Instance.from_matrix(paley(19))
    result = dual.solve(instance, Settings())
    assert (result.status, result.cost, result.relies_on) == (Status.OPTIMAL, 64, ("dp",))
    for forbidding in ({"memory_limit_mb": 1}, {"certificate": tmp_path / "proof"}):
        assert dual.solve(instance, Settings(time_limit=0.3, **forbidding)).relies_on == ()
