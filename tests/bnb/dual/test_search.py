"""`bnb-dual` against brute force, the subset DP and published optima."""

import csv
import random
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from truth import KINDS, awkward, brute_force, paley, ruled

from looplayout.bnb import dp, dual
from looplayout.bnb.dual.heuristics.rounding import pivot_on_point
from looplayout.bnb.dual.node_processor import NodeProcessor
from looplayout.bnb.dual.presolve import Component, presolve
from looplayout.bnb.dual.rng import new_rng
from looplayout.bnb.dual.separation.global_pool import separate_from_pool
from looplayout.bnb.dual.tree import SearchTree
from looplayout.compare.proof_checker import check_certificate
from looplayout.instances import Instance, Part, Rules, Settings, Status, generate, read


def proven(instance, **settings):
    result = dual.solve(instance, Settings(**settings))
    assert result.status == Status.OPTIMAL
    assert result.cost == result.lower_bound == instance.cost(result.order)
    assert not instance.rules.broken(result.order, instance.labels)
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force(kind):
    for seed in range(60):
        instance = awkward(seed, kind=kind)
        assert proven(instance).cost == brute_force(instance), instance.name


@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force_under_rules(kind):
    for seed in range(60):
        instance = ruled(awkward(seed, kind=kind), seed)
        assert proven(instance).cost == brute_force(instance), instance.name


@pytest.mark.parametrize("kind", KINDS)
def test_equals_the_dp_under_rules(kind):
    for seed in range(20):
        instance = ruled(awkward(seed, 13, kind), seed)
        assert proven(instance).cost == dp.solve(instance, Settings()).cost, instance.name


@pytest.mark.parametrize(
    "pattern", ["lolib/IO/*", "plants/*", "graphs/Problem_*", "lolib/SGB/*1", "lolib/MB/*100*"]
)
def test_proves_published_optima(data, pattern):
    with open(data / "known.csv", newline="") as file:
        known = {row["instance"]: Fraction(row["turnover"]) for row in csv.DictReader(file)}
    instances = [read(path) for path in sorted(data.glob(pattern))]
    assert instances
    for instance in instances:
        assert instance.turnover(proven(instance).order) == known[instance.name], instance.name


@pytest.mark.parametrize("kind", ["ties", "tournament", "dense", "sparse", "wide"])
def test_relabelling_transposing_and_scaling_change_the_optimum_as_they_must(kind):
    for seed in range(3):
        flows = awkward(seed, 26, kind).flows.copy()
        flows[0] = flows[:, 0] = 0
        instance, rng = Instance.from_matrix(flows), np.random.default_rng(seed)
        best = proven(instance).cost
        assert proven(instance.renumbered((rng.permutation(26) + 1).tolist())).cost == best
        assert proven(Instance.from_matrix(flows.T)).cost == best
        assert proven(Instance.from_matrix(flows * 1009)).cost == best * 1009
        both_ways = np.pad(np.triu(rng.integers(-9, 9, (26, 26)), 1), (1, 0))
        assert proven(Instance.from_matrix(flows + both_ways + both_ways.T)).cost == best + both_ways.sum()


@pytest.mark.parametrize("large", [10**6, 10**9, 10**13])
def test_small_flows_decide_among_layouts_that_tie_on_large_ones(large):
    for seed in range(15):
        flows = awkward(seed, 14, "tournament").flows * large + awkward(seed, 14, "ties").flows
        instance = Instance.from_matrix(flows)
        assert not instance.rounded
        assert proven(instance).cost == dp.solve(instance, Settings()).cost


def test_one_thread_and_one_seed_repeat_themselves():
    instance = awkward(2, 30, "tournament")
    first, second = proven(instance, seed=5), proven(instance, seed=5)
    assert first.nodes > 1
    assert first == second


def test_two_threads_prove_what_one_does():
    for seed in range(4):
        instance = awkward(seed, 28, "tournament")
        assert proven(instance, threads=2).cost == proven(instance).cost


def test_several_hard_components_add_up():
    components = [awkward(seed, 24, "tournament").flows[1:, 1:] for seed in range(3)]
    flows = np.triu(np.ones((73, 73), np.int64), 1)
    for k, component in enumerate(components):
        flows[1 + 24 * k : 25 + 24 * k, 1 + 24 * k : 25 + 24 * k] = component
    alone = sum(proven(Instance.from_matrix(np.pad(component, (1, 0)))).cost for component in components)
    assert proven(Instance.from_matrix(flows), threads=2).cost == alone


@pytest.mark.parametrize("time_limit", [0, 0.3])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_stopped_search_has_a_layout_and_a_bound_and_claims_no_more(time_limit, threads):
    instance, news = generate("dense", 80, seed=1), []
    result = dual.solve(instance, Settings(time_limit=time_limit, threads=threads, report=news.append))
    assert result.status == Status.FEASIBLE
    assert result.lower_bound < result.cost == instance.cost(result.order)
    costs, bounds = (
        [instance.cost(told.order) for told in news if told.order],
        [told.lower_bound for told in news],
    )
    assert [*costs, result.cost] == sorted([*costs, result.cost], reverse=True)
    assert [*bounds, result.lower_bound] == sorted([*bounds, result.lower_bound])


def test_every_bound_on_the_way_is_valid(monkeypatch):
    monkeypatch.setattr("looplayout.bnb.dual.branch_and_cut.REPORT_EVERY", 0)
    instance, news = awkward(0, 30, "tournament"), []
    best = proven(instance, report=news.append, threads=2).cost
    assert len({told.lower_bound for told in news}) > 1
    assert all(told.lower_bound <= best for told in news)


def test_nothing_is_left_to_compile_after_preparing_and_no_kernel_gets_other_types(tmp_path):
    script = """
import sys
from pathlib import Path
from truth import awkward, ruled
from looplayout._support import numba_internals
from looplayout.bnb import dual
from looplayout.bnb.dual.jit import KERNELS
from looplayout.instances import Instance, Settings
numba_internals.without_dispatch = lambda kernel: kernel  # So numba sees the types of every call.
dual.prepare()
assert dual.compiled() and all(len(kernel.signatures) == 1 for kernel in KERNELS)
for seed in range(20):
    dual.solve(awkward(seed, 28), Settings(threads=2, time_limit=0.1))
    dual.solve(ruled(awkward(seed, 12), seed), Settings())
    dual.solve(Instance.from_matrix(awkward(seed, 12).flows / 7), Settings(certificate=Path(sys.argv[1])))
    dual.solve(awkward(seed, 110), Settings(time_limit=0.02))
assert all(len(kernel.signatures) == 1 for kernel in KERNELS)
"""
    assert (
        subprocess.run(
            [sys.executable, "-c", script, tmp_path / "proof"], cwd=Path(__file__).parents[2]
        ).returncode
        == 0
    )


def test_an_interrupt_ends_every_thread():
    def interrupt(progress):
        if progress.nodes > 3:
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        dual.solve(generate("dense", 60, seed=1), Settings(threads=2, report=interrupt))
    assert set(threading.enumerate()) <= before


def test_flows_too_long_for_integers_are_settled_in_their_own_digits(tmp_path):
    # Rounded, the three arcs of this cycle weigh the same. The middle one is the lightest by 1e-20.
    third, less = Fraction(10**20 // 3, 10**20), Fraction(1, 10**20)
    instance = Instance.from_matrix(
        [[0, 0, 0, 0], [0, 0, third, 0], [0, 0, 0, third - less], [0, third, 0, 0]]
    )
    result = dual.solve(instance, Settings())
    assert instance.rounded
    assert instance.turnover(result.order) == result.lower_bound * instance.unit == third - less
    dual.solve(instance, Settings(certificate=tmp_path / "proof"))
    assert check_certificate(instance, tmp_path / "proof").turnover == third - less


@pytest.mark.parametrize(
    "quantity", [lambda k: 1000 / 3, lambda k: (k % 9 + 1) / 7, lambda k: 10.0 ** (k % 30 - 20) / 3]
)
def test_a_large_plant_with_quantities_from_formulas_is_certified(tmp_path, quantity):
    rng = np.random.default_rng(0)
    routes = [(np.sort(rng.integers(0, 100, 8)) + rng.integers(0, 100)) % 100 + 1 for _ in range(40)]
    parts = [
        Part(str(k), tuple(route.tolist()), Fraction(repr(quantity(k)))) for k, route in enumerate(routes)
    ]
    instance = Instance.from_parts(parts, ["store", *map(str, range(1, 101))])
    result = dual.solve(instance, Settings(certificate=tmp_path / "proof"))
    assert instance.rounded
    assert result.status == Status.OPTIMAL
    assert check_certificate(instance, tmp_path / "proof").turnover == result.lower_bound * instance.unit


def test_flows_from_the_least_double_to_the_largest_are_proven():
    flows = awkward(0, 9, "dense").flows * 10.0 ** np.random.default_rng(0).choice([-300, 0, 300], (10, 10))
    instance = Instance.from_matrix(flows)
    result = dual.solve(instance, Settings())
    assert result.lower_bound == dp.solve(instance, Settings()).lower_bound


def test_machines_that_stand_together_are_proven_and_certified(tmp_path):
    for seed in range(100):
        instance, rng = awkward(seed, 9), random.Random(seed)
        a, b, c, d, e, f = rng.sample(instance.labels[1:], 6)
        instance = instance.with_rules(before=[(b, e), (f, d)], together=[(a, b), (b, c), (d, e)])
        assert proven(instance).cost == dp.solve(instance, Settings()).cost
        result = proven(instance, certificate=tmp_path / "proof")
        assert check_certificate(instance, tmp_path / "proof").order == result.order


def test_the_root_bound_is_valid_and_not_always_the_optimum():
    gaps = [
        dp.solve(instance, Settings()).cost - dual.root_bound(instance.flows)
        for instance in (awkward(seed, 12) for seed in range(50))
    ]
    flows = paley(11).T
    assert min(gaps) == 0
    assert 55 / 3 <= dual.root_bound(flows) < 20  # 55 / 3 is the triangle relaxation, and 20 the optimum.


def test_pivot_rounding_gives_the_layout_of_a_whole_point():
    flows = awkward(3, 30, "dense").flows
    (component,) = (item for item in presolve(flows, Rules())[1] if isinstance(item, Component))
    relaxation = NodeProcessor(SearchTree(component), new_rng(0)).relaxation
    graph, site = relaxation.graph, np.random.default_rng(0).permutation(len(component.chains))
    relaxation.node.point[:] = site[graph.tail] > site[graph.head]
    for _ in range(20):
        pivot_on_point(
            graph, relaxation.node, relaxation.order, np.empty(len(site), np.int64), relaxation.rng
        )
        assert relaxation.order.tolist() == site.argsort().tolist()


def test_cuts_from_the_global_pool_keep_the_proof_valid(monkeypatch, tmp_path):
    added = []

    def counted(pool, rows, node):
        before, work = rows.used[0], separate_from_pool(pool, rows, node)
        added.append(rows.used[0] - before)
        return work

    monkeypatch.setattr("looplayout.bnb.dual.relaxation.separate_from_pool", counted)
    instance = Instance.from_matrix(paley(19))
    result = dual.solve(instance, Settings(certificate=tmp_path / "a.proof"))
    assert check_certificate(instance, tmp_path / "a.proof").turnover == result.cost == 64
    assert sum(added) > 0
