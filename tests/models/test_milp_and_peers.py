"""What every model promises. Those whose solver is not installed skip."""

import random
import subprocess
import sys
from itertools import combinations, permutations

import numpy as np
import pytest
from truth import awkward, brute_force, paley, ruled

from looplayout.instances import Instance, Status, TooLarge, Unavailable, generate, read
from looplayout.models.core.incumbent import TRUSTED

MILP = [f"milp-{backend}" for backend in ("highs", "cbc", "scip", "gurobi", "cplex", "xpress")]
CYCLES = [f"{engine}-cycles" for engine in ("highs", "scip", "gurobi", "cplex", "xpress")]
RULED = ["cpsat", "cpsat:sites=false", *MILP, *CYCLES, "scip-cuts"]
MAIN = ["cpsat", "milp-highs", "highs-cycles", "scip-cuts", "igraph"]
every = pytest.mark.parametrize("model", [*RULED, "igraph"], indirect=True)
with_rules = pytest.mark.parametrize("model", RULED, indirect=True)


def subset_optimum(instance):
    """The optimum by a recursion over subsets, for more machines than brute force can list."""
    flows, machines = instance.flows[1:, 1:], instance.machines
    members = (np.arange(1 << machines)[:, None] >> np.arange(machines)) & 1
    back, sizes = members @ flows.T, members.sum(axis=1)
    best = np.zeros(1 << machines, dtype=np.int64)
    for size in range(1, machines + 1):
        subsets = np.flatnonzero(sizes == size)
        last = best[subsets[:, None] ^ (1 << np.arange(machines))] + back[subsets]
        best[subsets] = np.where(members[subsets], last, 2**62).min(axis=1)
    return int(best[-1] + instance.flows[1:, 0].sum())


def assert_sound(result, instance, optimum):
    assert result.lower_bound <= optimum
    if result.order is not None:
        assert result.cost == instance.cost(result.order)
        assert not instance.rules.broken(result.order, instance.labels)
    if result.status == Status.OPTIMAL:
        assert result.lower_bound == result.cost == optimum, instance.name


def assert_proven(result, instance, optimum):
    assert result.status == Status.OPTIMAL, (instance.name, result)
    assert_sound(result, instance, optimum)


@every
def test_the_articles_example_has_its_published_optimum(model):
    article = read("article")
    result = model(article)
    assert result.status == Status.OPTIMAL
    assert [article.labels[machine] for machine in result.order] == list("362154")
    assert article.turnover(result.order) == 1298
    assert result.build_s > 0 and any(letter.isdigit() for letter in model.version)


@every
def test_equals_brute_force(model):
    for instance in map(awkward, range(200 if model.name in MAIN else 60)):
        result, optimum = model(instance), brute_force(instance)
        if optimum >= (10**7 if model.name == "igraph" else TRUSTED):
            assert_sound(result, instance, optimum)
            assert result.cost == optimum
        else:
            assert_proven(result, instance, optimum)


@with_rules
def test_equals_brute_force_under_rules(model):
    for seed in range(1000, 1050):
        instance = ruled(awkward(seed), seed)
        optimum = brute_force(instance)
        (assert_proven if optimum < TRUSTED else assert_sound)(model(instance), instance, optimum)


@with_rules
def test_machines_stay_together_with_and_without_fixed_sites(model):
    assert model.module.TAKES_TOGETHER
    for seed in range(24):
        rng, free = random.Random(seed), awkward(seed, 6, ("dense", "sparse", "zeros")[seed % 3])
        hidden = rng.sample(free.labels[1:], 6)
        fix = {hidden[k]: k + 1 for k in rng.sample(range(6), seed % 4 and 1 + seed % 2)}
        together = [hidden[k : k + 2] for k in rng.sample(range(5), rng.randint(1, 3))]
        instance, news = free.with_rules(fix, [(hidden[1], hidden[4])][: seed % 5], together=together), []
        kept = [x for x in permutations(range(1, 7)) if not instance.rules.broken(x, instance.labels)]
        assert_proven(model(instance, report=news.append), instance, min(map(instance.cost, kept)))
        assert all(progress.order in kept for progress in news if progress.order)


@with_rules
def test_any_two_sites_or_a_whole_prefix_may_be_fixed(model):
    free = awkward(3, 5, "dense")
    fixings = [{"4": a, "2": b} for a, b in combinations(range(1, 6), 2)]
    fixings += [dict(zip("31524"[:depth], range(1, 6), strict=False)) for depth in range(1, 6)]
    for instance in map(free.with_rules, fixings):
        assert_proven(model(instance), instance, brute_force(instance))


@with_rules
def test_a_fixed_prefix_leaves_a_model_of_the_free_machines_alone(model):
    whole = generate("dense", 600, seed=1)
    instance = whole.with_rules({whole.labels[site]: site for site in range(1, 595)})
    rest = [0, *range(595, 601)]
    small = Instance.from_matrix(whole.flows[np.ix_(rest, rest)])
    optimum = whole.cost(range(1, 601)) - small.cost(range(1, 7)) + brute_force(small)
    assert_proven(model(instance), instance, optimum)


@pytest.mark.parametrize("model", ["igraph"], indirect=True)
def test_a_model_without_rules_refuses_them(model):
    assert not model.module.TAKES_RULES
    with pytest.raises(Unavailable, match="cannot keep rules"):
        model(awkward(0, 4).with_rules(before=[("2", "1")]))


@every
@pytest.mark.parametrize("size", [10**5, 10**6, 10**9])
def test_no_gap_is_left_between_layouts_that_nearly_tie(model, near_ties, size):
    for seed in range(3):
        instance = near_ties(seed, 11, size)
        check = assert_sound if size > (10**5 if model.name == "igraph" else 10**6) else assert_proven
        check(model(instance), instance, subset_optimum(instance))


@pytest.mark.parametrize("model", ["milp-scip", "scip-cuts", "milp-gurobi", "milp-xpress"], indirect=True)
def test_solvers_that_mistake_near_ties_by_default_give_no_false_bound(model, near_ties):
    for seed in range(0, 40, 2):
        instance = near_ties(seed, 9 + seed % 5, 10**10)
        assert_sound(model(instance), instance, subset_optimum(instance))


@every
def test_flows_near_the_limit_of_a_double_get_a_tight_bound_but_no_proof(model, near_ties):
    for seed in range(5):
        instance = near_ties(seed, 7, 2**53 // 29)
        result, optimum = model(instance), brute_force(instance)
        assert_sound(result, instance, optimum)
        assert result.status == Status.FEASIBLE and "digits" in result.message
        assert result.cost - result.lower_bound < optimum // 10**6


@every
def test_a_common_factor_does_not_cost_the_proof(model):
    instance = Instance.from_matrix(awkward(1, 6, "dense").flows * 10**12)
    assert_proven(model(instance), instance, brute_force(instance))


@every
def test_news_on_the_way_is_true(model):
    instance, news = awkward(2, 12, "dense"), []
    result, optimum = model(instance, report=news.append), subset_optimum(instance)
    assert_proven(result, instance, optimum)
    costs = [instance.cost(progress.order) for progress in news if progress.order]
    bounds = [progress.lower_bound for progress in news]
    assert costs == sorted(costs, reverse=True) and bounds == sorted(bounds)
    assert costs[-1] == bounds[-1] == optimum


@every
def test_threads_and_seeds_may_change_between_runs(model):
    instance = awkward(5, 7, "dense")
    for threads, seed in (2, 2**40), (1, 7):
        assert_proven(model(instance, threads=threads, seed=seed), instance, brute_force(instance))


@every
def test_a_run_stopped_at_any_moment_claims_nothing_false(model):
    instance = awkward(7, 15, "tournament")
    optimum = subset_optimum(instance)
    assert model(instance, time_limit=1e-9).status in (Status.TIMEOUT, Status.FEASIBLE)
    for limit in 0.002 * 1.5 ** np.arange(10):
        result = model(instance, time_limit=limit)
        assert_sound(result, instance, optimum)
        assert result.status == Status.OPTIMAL or "time limit" in result.message


@every
def test_a_time_out_is_not_optimal(model):
    """The quadratic residues modulo 43 give a tournament far too hard to prove in a second."""
    instance = Instance.from_matrix(paley(43))
    try:
        result = model(instance, time_limit=0.6)
    except TooLarge as refusal:
        pytest.skip(str(refusal))
    assert result.status == (Status.FEASIBLE if result.order else Status.TIMEOUT)
    assert result.lower_bound <= instance.cost(range(1, 44)) and "time limit" in result.message


@every
@pytest.mark.parametrize("machines", [180, 1000])
def test_a_huge_instance_is_stopped_or_refused(model, machines):
    instance = Instance.from_matrix(np.random.default_rng(0).integers(0, 100, (machines + 1,) * 2))
    try:
        assert model(instance, time_limit=0.1).status in (Status.TIMEOUT, Status.FEASIBLE)
    except TooLarge as refusal:
        assert "licence" in str(refusal) or (machines == 1000 and "takes up to" in str(refusal))


@every
def test_nothing_is_printed(model, capfd):
    model(awkward(1, 7, "dense"))
    assert capfd.readouterr() == ("", "")


def test_importing_a_model_imports_no_solver():
    script = """
import sys
from looplayout.models import cpsat, highs_cycles, igraph_fas, lazy_cycles, milp, scip_cuts
print(*{"ortools", "highspy", "pulp", "pyscipopt", "igraph", "numba", "looplayout.bnb"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
