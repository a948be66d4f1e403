"""The search by windows, on two-layer graphs that are small enough for `dp` and the matrix to check."""

import numpy as np
import pytest
from truth import two_layers

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import branch_and_cut
from looplayout.bnb.dual.sparse import decomposition, interleaving, windows
from looplayout.compare import check_certificate
from looplayout.instances import Settings, Status


@pytest.fixture(params=["pairs held", "pairs only counted"])
def no_room(monkeypatch, request):
    monkeypatch.setattr(branch_and_cut, "MOST_IN_A_MATRIX", 0)
    monkeypatch.setattr(decomposition, "MAX_DENSE_MACHINES", 0)
    monkeypatch.setattr(windows, "NARROWEST", 4)
    monkeypatch.setattr(windows, "WIDEST", 8)
    monkeypatch.setattr(interleaving, "STEP_PAIRS", 5)
    if request.param == "pairs only counted":
        monkeypatch.setattr(interleaving, "MOST_PAIRS", -1)


def lesser_flows(dense):
    return int(np.minimum(dense.flows, dense.flows.T)[1:, 1:].sum()) // 2


@pytest.mark.parametrize("seed", range(6))
def test_the_lesser_flows_add_up_in_parts(monkeypatch, seed):
    monkeypatch.setattr(interleaving, "STEP_PAIRS", 7)
    graph, dense = two_layers(seed, 40)
    parts = list(interleaving.lesser_flows(graph.exact_network))

    assert len(parts) > 3
    assert sum(parts) == lesser_flows(dense) * dense.unit


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_valid_and_the_layout_keeps_the_rules(no_room, seed):
    graph, _ = two_layers(seed, 14)
    if seed % 2:
        graph = graph.with_rules(before=[("9", "2"), ("14", "5")])
    result, best = dual.solve(graph, Settings(time_limit=0.05)), dp.solve(graph, Settings()).order

    assert not graph.rules.broken(result.order, graph.labels)
    assert result.lower_bound <= graph.cost(best) <= graph.cost(result.order) == result.cost
    assert (result.status == Status.OPTIMAL) <= (result.cost == graph.cost(best))


@pytest.mark.parametrize("seed", [12, 27])
def test_windows_mend_a_bad_start_and_raise_the_bound_past_the_lesser_flows(no_room, monkeypatch, seed):
    monkeypatch.setattr(windows, "WIDEST", 64)
    graph, dense = two_layers(seed, 40)
    optimum = dual.solve(dense, Settings()).cost * dense.unit
    result = dual.solve(graph, Settings(start=tuple(range(40, 0, -1))))

    assert result.status == Status.OPTIMAL
    assert graph.turnover(result.order) == result.lower_bound == optimum > lesser_flows(dense) * dense.unit


@pytest.mark.parametrize("seed", range(6))
def test_a_certificate_is_written_only_if_it_holds(no_room, tmp_path, seed):
    graph, _ = two_layers(seed, 12)
    result = dual.solve(graph, Settings(time_limit=0.05, certificate=tmp_path / "proof"))

    assert (result.status == Status.OPTIMAL) == (tmp_path / "proof").exists()
    if result.status == Status.OPTIMAL:
        assert check_certificate(graph, tmp_path / "proof").turnover == result.cost
