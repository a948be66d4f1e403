"""The search without a matrix, against `dp`, the dense path and the proof checker."""

import numpy as np
import pytest
from truth import as_arcs, awkward, ruled, two_layers

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import branch_and_cut
from looplayout.bnb.dual.sparse import decomposition
from looplayout.compare import check_certificate
from looplayout.instances import Instance, Settings, Status


@pytest.fixture
def no_matrix(monkeypatch):
    """Small instances take the way of large ones."""
    monkeypatch.setattr(branch_and_cut, "MOST_IN_A_MATRIX", 0)


@pytest.fixture
def on_lists(monkeypatch, no_matrix):
    """Their components also take the way of large ones."""
    monkeypatch.setattr(decomposition, "MOST_AT_ONCE", 0)
    monkeypatch.setattr(decomposition, "SPARSE", 2)


def instances(count):
    for seed in range(count):
        dense = awkward(seed, 2 + seed % 11)
        if seed % 7 == 6:
            dense = Instance.from_matrix(dense.flows.astype(object) * 10**20 + np.sign(dense.flows))
        for given in (as_arcs(dense), two_layers(seed, 2 + seed % 11)[0]):
            yield ruled(given, seed) if seed % 3 == 0 else given


def optimum(instance):
    return instance.turnover(dp.solve(instance, Settings()).order)


@pytest.mark.parametrize("way", ["no_matrix", "on_lists"])
def test_the_optimum_is_that_of_dp_and_its_certificate_holds(way, request, tmp_path):
    request.getfixturevalue(way)
    for k, instance in enumerate(instances(70)):
        proof = tmp_path / f"{k}.proof" if k % 4 < 2 else None
        result = dual.solve(instance, Settings(certificate=proof))
        assert result.status == Status.OPTIMAL and not instance.rules.broken(result.order, instance.labels), k
        assert instance.turnover(result.order) == optimum(instance) == result.lower_bound * instance.unit, k
        assert not proof or check_certificate(instance, proof).turnover == optimum(instance), k


def test_without_room_for_any_matrix_the_bound_is_valid_and_only_a_proof_is_optimal(on_lists, monkeypatch):
    for module in (decomposition, branch_and_cut):
        monkeypatch.setattr(module, "MAX_DENSE_MACHINES", 0)
    statuses = set()
    for k, instance in enumerate(instances(60)):
        result, best = dual.solve(instance, Settings(time_limit=0.03)), optimum(instance)
        assert not instance.rules.broken(result.order, instance.labels), k
        assert result.lower_bound * instance.unit <= best <= instance.turnover(result.order), k
        assert result.status != Status.OPTIMAL or instance.turnover(result.order) == best, k
        statuses.add(result.status)
    assert statuses == {Status.OPTIMAL, Status.FEASIBLE}


def test_a_start_changes_no_optimum(on_lists):
    for instance in instances(24):
        start = instance.rules.repaired(range(instance.machines, 0, -1))
        result = dual.solve(instance, Settings(start=start))
        assert instance.turnover(result.order) == optimum(instance) == result.lower_bound * instance.unit


@pytest.mark.parametrize("seed", range(3))
def test_larger_instances_agree_with_the_dense_path(seed, on_lists):
    rng = np.random.default_rng(seed)
    dense = Instance.from_matrix(rng.integers(1, 9, (200, 200)) * (rng.random((200, 200)) < 0.01))
    for given, matrix in ((as_arcs(dense), dense), two_layers(3 * seed + 2, 90)):
        ours, theirs = dual.solve(given, Settings()), dual.solve(matrix, Settings())
        assert ours.status == theirs.status == Status.OPTIMAL
        assert matrix.turnover(ours.order) == matrix.turnover(theirs.order)
