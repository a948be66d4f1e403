"""`root_bound` is the bound before branching: between that of the plain relaxation and the optimum."""

from fractions import Fraction

import numpy as np
import pytest
from truth import brute_force, paley

from looplayout.bnb import dual
from looplayout.bnb.bounds import article, pairs
from looplayout.bnb.lp_bound import lp
from looplayout.compare import register_solver, solve
from looplayout.compare.built_in import BUILT_IN
from looplayout.instances import Instance, Result, Status, generate, read

#: Its optimum is 20, and its triangle relaxation gives 18 1/3.
TOURNAMENT = Instance.from_matrix(paley(11))
WITHOUT_A_ROOT = ("dp", "auto", "cpsat", "igraph")


@pytest.mark.parametrize(
    "solver", [name for name in BUILT_IN if name not in ("bnb-article", "bnb-heuristic")]
)
def test_each_engine_has_the_bound_of_its_root(solver):
    row = solve(TOURNAMENT, solver)
    if row.status == Status.UNAVAILABLE:
        pytest.skip(row.message)
    assert (row.status, row.turnover) == (Status.OPTIMAL, 20)
    if solver in WITHOUT_A_ROOT:
        assert row.root_bound is None
    else:
        assert row.root_bound in ((19,) if row.nodes > 10 else (19, 20))


def test_the_articles_root_is_the_one_that_it_prints():
    assert solve("article", "bnb-article").root_bound == 1012


@pytest.mark.parametrize(("name", "bound"), [("article", article), ("pairs", pairs), ("lp", lp)])
def test_the_root_bound_is_in_the_inputs_units(name, bound):
    plant = Instance.from_matrix(generate("dense", 7).flows.astype(object) * Fraction(1, 8))
    row = solve(plant, f"bnb-article:bound={name}")
    assert row.root_bound == bound(plant.flows, (0,)) * plant.unit <= brute_force(plant) * plant.unit


def test_the_roots_of_several_components_add_up():
    flows = np.zeros((23, 23), np.int64)
    flows[1:12, 1:12] = flows[12:, 12:] = paley(11)[1:, 1:]
    flows[1, 0] = 7
    assert solve(Instance.from_matrix(flows), "bnb-dual").root_bound == dual.root_bound(flows) == 7 + 2 * 19


def test_a_run_that_is_stopped_in_its_root_has_no_root_bound():
    row = solve(generate("dense", 200), "bnb-dual", time_limit=0.01)
    assert row.status == Status.FEASIBLE and row.root_bound is None


def test_a_root_bound_above_the_runs_own_layout_is_wrong():
    order = tuple(range(1, 7))
    claim = Result(Status.FEASIBLE, order, root_bound=read("article").cost(order) + 1)
    register_solver("too-high", lambda instance, settings: claim)
    row = solve("article", "too-high")
    assert row.verdict == "wrong" and "root bound" in row.reason
