"""CP-SAT and the specialised models: their options, their searches, and the traps of their solvers."""

import csv
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from itertools import permutations

import numpy as np
import pytest
from copies import copy_source, python
from truth import awkward, brute_force, paley, ruled

from looplayout.bnb import dp
from looplayout.instances import InputError, Instance, Settings, Status, read
from looplayout.models import cpsat
from looplayout.models.core.incumbent import TRUSTED, whole_bound
from looplayout.models.core.problem import Problem, net_problem
from looplayout.models.driver import decomposition as components
from looplayout.models.driver import kernel_loading as warming
from looplayout.models.driver.component_loop import Run
from looplayout.models.formulations import lazy, permutation, separation
from looplayout.models.formulations.cycles import Cycles
from looplayout.models.formulations.lazy import LazyModel

CALLBACKS = [f"{engine}-cycles" for engine in ("scip", "gurobi", "cplex", "xpress")]
SEARCHING = ["cpsat", "cpsat:sites=false", "highs-cycles", *CALLBACKS, "scip-cuts"]
OPTIONS = [
    ("milp-highs", {"stock": True}),
    ("cpsat", {"sites": False, "hint": False}),
    ("cpsat", {"sites": False, "model": "triangles", "search": "stock"}),
    ("cpsat", {"model": "plain"}),
    ("cpsat", {"model": "triangles", "hint": False}),
    ("cpsat", {"hint": False}),
    ("cpsat", {"search": "core"}),
    ("cpsat", {"search": "full-lp"}),
    ("scip-cuts", {"cuts": "zerohalf", "branching": "relpscost"}),
    ("scip-cuts", {"cuts": "all"}),
    ("igraph", {"method": "ip_ti"}),
]


@pytest.mark.parametrize(("model", "options"), OPTIONS, indirect=["model"])
def test_each_option_equals_brute_force(model, options):
    for seed in range(30):
        instance = ruled(awkward(seed), seed) if model.module.TAKES_RULES and seed % 3 else awkward(seed)
        result = model(instance, options)
        assert result.lower_bound <= brute_force(instance)
        assert result.status == Status.OPTIMAL or result.cost > (10**7 if model.name == "igraph" else TRUSTED)


@pytest.mark.parametrize(("model", "options"), OPTIONS, indirect=["model"])
def test_a_bad_option_is_named(model, options):
    name = next(iter(options))
    with pytest.raises(InputError, match=f"{name} must be one of .* not 'fast'"):
        model(awkward(0), {name: "fast"})


@pytest.mark.parametrize("model", SEARCHING, indirect=True)
def test_equals_the_dp_where_the_relaxation_is_not_enough(model):
    nodes = 0
    for seed in range(4):
        flows = paley(11)
        instance = Instance.from_matrix(flows * np.random.default_rng(seed).integers(9, 12, flows.shape))
        instance = ruled(instance, seed) if seed % 2 else instance
        result = model(instance, seed=seed)
        assert (result.status, result.cost) == (Status.OPTIMAL, dp.solve(instance, Settings()).cost)
        nodes += result.nodes or 0
    assert nodes


def test_cpsat_needs_rows_or_sites():
    with pytest.raises(InputError, match="needs sites=true"):
        cpsat.solve(awkward(0), Settings(), model="plain", sites=False)


@pytest.mark.parametrize("model", CALLBACKS[1:], indirect=True)
def test_an_error_in_a_callback_is_not_swallowed(model, monkeypatch):
    monkeypatch.setattr(LazyModel, "separate", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        model(Instance.from_matrix(paley(11)))


@pytest.mark.parametrize("model", CALLBACKS[1:], indirect=True)
@pytest.mark.parametrize("threads", [1, 2])
def test_lazy_rows_alone_keep_out_every_cycle(model, threads, monkeypatch):
    monkeypatch.setattr(lazy, "FIRST_ROWS", 0)
    monkeypatch.setattr(LazyModel, "separate", lambda *_: [])
    for seed in range(4):
        instance = awkward(seed, 10, "dense")
        result = model(instance, threads=threads)
        assert (result.status, result.cost) == (Status.OPTIMAL, dp.solve(instance, Settings()).cost)


@pytest.mark.parametrize("model", CALLBACKS[1:], indirect=True)
def test_a_free_edition_takes_a_whole_wafer_fab(model, data):
    with open(data / "known.csv") as table:
        known = {row["instance"]: row["turnover"] for row in csv.DictReader(table)}
    instance = read(data / "plants/smt2020_LVHM.csv")
    result = model(instance)
    assert result.status == Status.OPTIMAL
    assert float(instance.turnover(result.order)) == pytest.approx(float(known[instance.name]), abs=1e-3)


@pytest.mark.parametrize("model", SEARCHING, indirect=True)
def test_the_solver_finds_the_optimum_without_the_insertion_moves(model, monkeypatch):
    """On small instances the moves find the optimum first, which would hide a model that cuts it off."""
    from looplayout.models.heuristics import local_search

    monkeypatch.setattr(local_search, "insertion_pass", lambda gain, order: False)
    monkeypatch.setattr(local_search, "iterated_insertion", lambda gain, order, kicks: order)
    for seed in range(12):
        instance = awkward(seed, 14, ("dense", "tournament", "sparse")[seed % 3])
        result = model(instance)
        assert (result.status, result.cost) == (Status.OPTIMAL, dp.solve(instance, Settings()).cost)


@pytest.mark.parametrize("model", SEARCHING, indirect=True)
@pytest.mark.parametrize("file", ["lolib/IO/N-be75eec", "plants/random30.csv", "graphs/Problem_5.edges"])
def test_proves_known_optima(model, file, data):
    instance = read(data / file)
    with open(data / "known.csv") as table:
        known = {row["instance"]: row["turnover"] for row in csv.DictReader(table)}
    result = model(instance)
    assert (result.status, str(instance.turnover(result.order))) == (Status.OPTIMAL, known[instance.name])


def test_components_are_the_machines_that_reach_each_other_and_come_in_order():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        problem = Problem((rng.random((12, 12)) < 0.13).astype(np.int64))
        reach = np.linalg.matrix_power(problem.arcs() | np.eye(12, dtype=bool), 12)
        number = np.zeros(12, dtype=int)
        for k, block in enumerate(components.strong_components(problem)):
            number[block] = k
        assert ((number[:, None] == number) == (reach & reach.T)).all()
        assert (number[:, None] <= number)[reach].all()


def test_a_broken_triangle_is_found_whenever_there_is_one():
    triples, excess, rng = np.empty((16, 3), np.int64), np.empty(16), np.random.default_rng(0)
    for _ in range(300):
        upper = np.triu(rng.integers(0, 4, (4, 4)) / 3, 1)
        x = upper + np.tril(1 - upper.T, -1)
        broken = {(i, j, k) for i, j, k in permutations(range(4), 3) if x[i, j] + x[j, k] + x[k, i] > 2.01}
        found = set(map(tuple, triples[: separation.violated_triangles(x, triples, excess)].tolist()))
        assert found <= broken and bool(found) == bool(broken)


def test_each_cycle_is_one_even_where_machines_have_no_arc_out():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        arcs = (rng.random((8, 8)) < 0.3) & (rng.random((8, 1)) < 0.7) & ~np.eye(8, dtype=bool)
        (search,) = Run(Instance.from_matrix(np.pad(arcs.astype(int), (1, 0))), Settings()).searches
        model = Cycles(search)
        cycles = [list(cycle) for cycle in model.cycles(np.zeros(len(model.costs)))]
        assert all(sorted(model.tails[cycle]) == sorted(model.heads[cycle]) for cycle in cycles)
        assert bool(cycles) == np.linalg.matrix_power(search.problem.arcs(), 8).any()


def test_a_ring_needs_one_cpsat_row_a_machine():
    ring = Instance.from_matrix(np.pad(np.roll(np.eye(50, dtype=int), 1, axis=1), (1, 0)))
    plan = permutation.plan(net_problem(ring)[0], "cycles", lambda: None)
    assert sum(len(sources) * len(targets) for _, sources, targets in plan.steps) < 50


def test_cpsat_gets_just_the_threads_asked_for_and_not_the_faulty_presolve():
    parameters = cpsat.configured("stock", Run(awkward(0), Settings(threads=1))).parameters
    assert (parameters.num_workers, parameters.presolve_inclusion_work_limit) == (1, 0)


@pytest.mark.parametrize(
    ("bound", "whole"),
    [(7.000001, 7), (6.999999, 7), (6.5, 7), (-3.2, 0), (-np.inf, 0), (np.inf, 0), (np.nan, 0), (1e20, 0)],
)
def test_a_bound_is_not_rounded_up_on_noise(bound, whole):
    assert whole_bound(bound, 100) == whole


@pytest.mark.parametrize("first", ["cpsat", "milp"])
def test_ortools_and_highspy_work_in_one_process_in_either_order(first):
    script = f"""
from looplayout.instances import Settings, read
from looplayout.models import cpsat, highs_cycles, milp
print(*(model.solve(read("article"), Settings()).cost for model in ({first}, milp, cpsat, highs_cycles)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["1298"] * 4


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize(
    "model", ["cpsat", "highs-cycles", "gurobi-cycles", "cplex-cycles", "scip-cuts"], indirect=True
)
def test_ctrl_c_is_no_time_out(model):
    script = f"""
import signal
from looplayout.instances import Instance, Settings
import {model.module.__name__} as model
signal.signal(signal.SIGINT, signal.default_int_handler)
model.prepare(**{model.preset})
try:
    print("ready", flush=True)
    instance = Instance.from_matrix({paley(31).tolist()})
    print(model.solve(instance, Settings(time_limit=100), **{model.preset}).status)
except KeyboardInterrupt:
    print("interrupted")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "ready\n"
        time.sleep(0.5)
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().split()[-1] == "interrupted"


@pytest.mark.parametrize("model", ["highs-cycles"], indirect=True)
def test_a_cold_cache_is_known_without_compiling(model, tmp_path):
    assert model.module.compiled() and cpsat.compiled()
    script = "from looplayout.models import cpsat, scip_cuts; print(cpsat.compiled(), scip_cuts.compiled())"
    copy_source(tmp_path / "looplayout")
    assert python(tmp_path, "-c", script) == "False False"


@pytest.mark.parametrize("model", ["cpsat", "highs-cycles", "scip-cuts"], indirect=True)
def test_no_kernel_is_compiled_on_the_clock(model):
    model(Instance.from_matrix(paley(11)))
    assert [len(kernel.signatures) for kernel in warming._signatures()] == [1] * 7


@pytest.mark.parametrize("model", ["igraph"], indirect=True)
def test_igraph_answers_from_a_process_of_its_own_and_leaves_none(model, monkeypatch):
    monkeypatch.setattr(model.module, "FEW_ARCS", 0)
    instance = awkward(1, 7, "dense")
    result = model(instance, time_limit=1e8)
    assert (result.status, result.lower_bound) == (Status.OPTIMAL, brute_force(instance))
    assert model(Instance.from_matrix(paley(31)), time_limit=0.2).status == Status.FEASIBLE
    assert not multiprocessing.active_children()
