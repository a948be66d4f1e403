"""Flows too heavy for floating point get a valid bound, and never a false proof or an error."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from looplayout.bnb import dp
from looplayout.compare.built_in import BUILT_IN
from looplayout.instances import Instance, Settings, Status
from looplayout.models.core import incumbent as search

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "numerical_search.py"))
every = pytest.mark.parametrize("model", SCRIPT["SHARES"], indirect=True)
IN_INTEGERS = ["cpsat", "cpsat:sites=false"]
floating = pytest.mark.parametrize(
    "model", [x for x in SCRIPT["SHARES"] if x not in IN_INTEGERS], indirect=True
)


def test_the_search_covers_every_model():
    models = {name for name, it in BUILT_IN.items() if ".models." in it.load().__name__}
    assert models and models <= set(SCRIPT["SHARES"])


@every
def test_a_short_search_finds_no_false_claim(model):
    outcomes = list(SCRIPT["search"](model.name, range(30)))
    assert [outcome for outcome in outcomes if outcome.fault] == []
    assert all(outcome.proven for outcome in outcomes if outcome.size < 10**7)


@pytest.mark.parametrize("model", ["highs-cycles"], indirect=True)
def test_the_search_sees_a_bound_that_is_too_high(model, monkeypatch):
    monkeypatch.setattr(search, "whole_bound", lambda bound, total, trusted: total)
    assert any(outcome.fault for outcome in SCRIPT["search"](model.name, range(6)))


@every
@pytest.mark.parametrize("heavy", [10**8, 3 * 10**11, 10**15])
def test_one_heavy_arc_that_no_good_layout_turns_does_not_cost_the_proof(model, heavy):
    flows = np.zeros((7, 7), dtype=np.int64)
    arcs = {(1, 2): 31, (2, 3): heavy, (3, 1): 44, (3, 4): 17, (4, 5): 60, (5, 2): 23, (5, 6): 9, (6, 1): 52}
    for arc, flow in arcs.items():
        flows[arc] = flow
    result = model(Instance.from_matrix(flows))
    # Arcs 1-2 and 3-4 break all three cycles.
    assert (result.status, result.cost, result.lower_bound) == (Status.OPTIMAL, 48, 48)


@floating
@pytest.mark.parametrize(("machines", "size"), [(9, 10**10), (12, 10**8), (10, 2 * 10**7)])
def test_heavy_near_ties_are_feasible_with_a_close_bound(model, near_ties, machines, size):
    instance = near_ties(4, machines, size)
    result, optimum = model(instance), dp.solve(instance, Settings()).cost
    assert result.status == Status.FEASIBLE and "digits" in result.message
    assert optimum * (1 - 1e-6) < result.lower_bound <= optimum <= result.cost < optimum * (1 + 1e-6)


@pytest.mark.parametrize("model", IN_INTEGERS, indirect=True)
@pytest.mark.parametrize(("size", "status"), [(10**10, Status.OPTIMAL), (10**14, Status.FEASIBLE)])
def test_an_engine_that_reasons_in_integers_is_believed_further(model, near_ties, size, status):
    instance = near_ties(4, 9, size)
    result, optimum = model(instance), dp.solve(instance, Settings()).cost
    assert result.status == status
    assert optimum * (1 - 1e-9) < result.lower_bound <= optimum <= result.cost


def test_the_search_deals_each_seed_once_and_reaches_every_solver_early():
    batches = list(SCRIPT["batches"](SCRIPT["SHARES"], 7, 2_500))
    assert [seed for _, seeds in batches for seed in seeds] == list(range(7, 2_507))
    assert {name for name, seeds in batches if seeds and seeds.stop <= 1_007} == set(SCRIPT["SHARES"])


@floating
def test_decimals_that_nearly_tie_are_heavy_flows_too(model, near_ties):
    flows = near_ties(1, 9, 3_333_333_333).flows
    instance = Instance.from_matrix([[float(f"{flow}e-10") for flow in row] for row in flows.tolist()])
    result = model(instance)
    assert result.status == Status.FEASIBLE
    assert result.lower_bound <= dp.solve(instance, Settings()).cost


@pytest.mark.parametrize("model", ["highs-cycles"], indirect=True)
def test_light_flows_beside_a_heavy_cycle_are_still_put_in_order(model):
    flows = np.zeros((8, 8), dtype=np.int64)
    flows[1, 2], flows[2, 3], flows[3, 1] = 10**12 + 101, 10**12 + 102, 10**12
    flows[3, 7], flows[7, 6], flows[6, 5], flows[5, 4], flows[4, 1] = 9, 8, 7, 6, 5
    assert model(Instance.from_matrix(flows)).cost == 10**12 + 5


def test_a_bound_loses_a_unit_for_each_multiple_of_the_trusted_size():
    sizes = (search.TRUSTED - 1, search.TRUSTED, 7 * search.TRUSTED)
    assert [size - search.whole_bound(float(size), 10**10) for size in sizes] == [0, 1, 7]
