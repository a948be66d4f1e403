"""A formulation in PuLP, written once, runs on every engine."""

import pytest
from truth import awkward, brute_force

from looplayout import compare as racing
from looplayout.instances import InputError, Settings, Status, Unavailable, generate
from looplayout.models import milp

MODELS = """
import itertools
import pulp

def model(flows, factor=1, rows=True):
    machines, lp = range(1, len(flows)), pulp.LpProblem()
    before = {}
    for i, j in itertools.combinations(machines, 2):
        before[i, j] = lp.add_variable(f"a_rather_long_name_{i}_{j}", cat="Binary")
        before[j, i] = 1 - before[i, j]
    lp += factor * pulp.lpSum(flows[j, i] * x for (i, j), x in before.items())
    for i, j, k in itertools.permutations(machines, 3) if rows else ():
        lp += before[i, j] + before[j, k] + before[k, i] <= 2
    return lp, before

def sites(flows):
    n, lp = len(flows), pulp.LpProblem("forward", pulp.LpMaximize)
    site = [lp.add_variable(f"site_{i}", 0, n) for i in range(n)]
    arcs = [(i, j) for i in range(n) for j in range(n) if flows[i, j]]
    before = {(i, j): lp.add_variable(f"x_{i}_{j}", cat="Binary") for i, j in arcs}
    lp += pulp.lpSum(flows[arc] * x for arc, x in before.items())
    for (i, j), x in before.items():
        lp += site[i] + 1 <= site[j] + (n + 1) * (1 - x)
    return lp, before

def doubled(flows): return model(flows, factor=2)
def relaxed(flows): return model(flows, rows=False)
def bare(flows): return model(flows)[0]
def gappy(flows): return model(flows)[0], {}
def broken(flows): return flows[99, 99]

def tight(flows):
    lp, before = model(flows)
    for machine in range(2, len(flows)):
        lp += before[1, machine] == 1
    return lp, before
"""
PLANT = generate("dense", 6, seed=2)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "mine.py").write_text(MODELS)
    return tmp_path / "mine.py"


@pytest.mark.parametrize("function", ["model", "sites"])
@pytest.mark.parametrize("backend", milp.BACKENDS, ids="milp-{}".format)
def test_a_valid_model_proves_the_optimum_with_and_without_a_start(file, backend, function):
    for seed, kind in enumerate(["routes", "dense", "near-acyclic", "routes"]):
        instance = generate(kind, 6, seed=seed) if seed < 3 else awkward(4, 6, "negative")
        settings = Settings(start=tuple(range(6, 0, -1)) if seed % 2 else None)
        try:
            result = milp.solve(instance, settings, backend=backend, model=f"{file}:{function}")
        except Unavailable as lack:
            pytest.skip(str(lack))
        assert (result.status, result.cost) == (Status.OPTIMAL, brute_force(instance))


def test_a_false_model_is_caught_and_confirms_nothing(file):
    solvers = [f"milp-highs:model={file}:{function}" for function in ("doubled", "relaxed", "tight")]
    results = racing.compare(PLANT, [*solvers, "dp"])
    assert list(results.verdict) == ["wrong", "open", "wrong", "unconfirmed"]


def test_one_model_on_two_engines_is_one_word(file):
    results = racing.compare(PLANT, [f"milp-highs:model={file}:tight", f"milp-cbc:model={file}:tight"])
    assert "confirmed" not in set(results.verdict) and "only if" in results.message[0]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("bare", "must return a PuLP problem and"),
        ("gappy", "has no before"),
        ("broken", r"IndexError.*\(line \d+\)"),
        ("site", "did you mean 'sites'"),
    ],
)
def test_a_broken_model_is_named_before_any_run(file, function, cause):
    with pytest.raises(InputError, match=cause):
        racing.compare(PLANT, f"milp-highs:model={file}:{function}")


def test_it_takes_no_rules(file):
    ruled = PLANT.with_rules(before=[("M2", "M1")])
    assert racing.compare(ruled, f"milp-highs:model={file}").status[0] == "unavailable"
