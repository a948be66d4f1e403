"""A researcher's function joins a race as `FILE.py:FUNCTION`."""

from pathlib import Path

import numpy as np
import pytest
from truth import brute_force

from looplayout.compare import compare, solve
from looplayout.instances import InputError, Instance, generate, read

METHODS = """
import itertools, time
import numpy as np

def cost(flows, stations):
    return np.tril(flows[np.ix_(stations, stations)], -1).sum()

def best(flows):
    return min(itertools.permutations(range(1, len(flows))), key=lambda order: cost(flows, (0, *order)))

def solve(flows, time_limit): return best(flows)
def proof(flows, time_limit): return best(flows), True
def bounded(flows, time_limit, slack=0): return best(flows), float(cost(flows, (0, *best(flows))) - slack)
def with_store(flows, time_limit): return np.array((0, *best(flows)))
def from_zero(flows, time_limit): return [machine - 1 for machine in best(flows)]
def turned(flows, time_limit): return (*best(flows)[2:], 0, *best(flows)[:2]), True
def boast(flows, time_limit): return range(1, len(flows)), True
def short(flows, time_limit): return [1, 1]
def nothing(flows, time_limit): pass
def broken(flows, time_limit): return 1 / 0
def lone(flows): return []

def told(flows, time_limit, seed, start=None):
    assert (time_limit, seed) == (7, 3)
    flows[:] = 0
    return start

def endless(flows, time_limit):
    yield best(flows)
    yield range(1, len(flows))
    time.sleep(600)
"""


@pytest.fixture(autouse=True)
def methods(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(METHODS)


def test_each_form_of_answer_is_read_and_checked():
    expected = {
        "mine.py": ("feasible", "open", 1298),
        "mine.py:proof": ("optimal", "confirmed", 1298),
        "mine.py:bounded": ("optimal", "confirmed", 1298),
        "mine.py:bounded:slack=5": ("feasible", "open", 1298),
        "mine.py:bounded:slack=-5": ("optimal", "wrong", 1298),
        "mine.py:with_store": ("feasible", "open", 1298),
        "mine.py:from_zero": ("feasible", "open", 1298),
        "mine.py:turned": ("optimal", "confirmed", 1298),
        "mine.py:boast": ("optimal", "wrong", read("article").turnover(range(1, 7))),
        "mine.py:short": ("feasible", "wrong", None),
        "mine.py:nothing": ("error", "open", None),
        "mine.py:broken": ("error", "open", None),
        "dp": ("optimal", "confirmed", 1298),
    }
    results = compare("article", expected).set_index("solver")
    assert {name: (r.status, r.verdict, r.turnover) for name, r in results.iterrows()} == expected
    assert results.lower_bound["mine.py:bounded:slack=5"] == 1293
    assert results.message["mine.py:proof"] == "optimal only if mine.py:proof is right"
    assert "ZeroDivisionError" in results.message["mine.py:broken"]


def test_a_proof_for_an_order_that_does_not_begin_at_the_store_is_no_proof_for_the_loop():
    flows = np.random.default_rng(0).integers(1, 9, (6, 6))
    row = solve(Instance.from_matrix(flows), "mine.py:turned")
    assert (row.status, row.turnover) == ("feasible", brute_force(Instance.from_matrix(flows)))


def test_two_functions_of_one_file_do_not_confirm_each_other():
    assert set(compare("article", ["mine.py:proof", "mine.py:bounded"]).verdict) == {"unconfirmed"}


def test_it_is_told_the_limit_the_seed_and_the_start():
    (row,) = compare(generate("dense", 9), "mine.py:told", time_limit=7, seed=3, start="same").itertuples()
    assert (row.status, row.start, row.turnover) == ("feasible", "same", row.start_turnover)


def test_a_function_without_a_start_is_not_credited_with_one():
    (row,) = compare("article", "mine.py:boast", start="same").itertuples()
    assert (row.start, list(row.order)) == ("none", list("123456"))


def test_the_best_layout_that_it_yielded_outlives_a_kill():
    row = solve("article", "mine.py:endless", time_limit=0.3)
    assert (row.status, row.turnover) == ("feasible", 1298)


def test_an_edited_function_does_not_resume():
    compare("article", "mine.py:proof", csv="r.csv")
    Path("mine.py").write_text(METHODS + "\n# edited")
    with pytest.raises(InputError, match="mine.py:proof has changed"):
        compare("article", "mine.py:proof", csv="r.csv")


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        ("absent.py:f", "absent.py: no such file"),
        ("mine.py:prof", "did you mean 'proof'"),
        ("mine.py:lone", r"must take \(flows, time_limit\)"),
        ("mine.py:bounded:slak=1", "did you mean 'slack'"),
    ],
)
def test_a_mistake_is_named_before_any_run(solver, cause):
    with pytest.raises(InputError, match=cause):
        compare("article", ["dp", solver], csv="r.csv")
    assert not Path("r.csv").exists()


def test_solve_says_on_whose_word_the_answer_rests(printed):
    assert "optimal only if mine.py:boast is right" in printed("solve article -s mine.py:boast")
    assert "not proven: it ended without a proof" in printed("solve article -s mine.py")
    assert "is false: 3, 6, 2, 1, 5, 4 costs 1298" in printed("solve article -s mine.py:boast --optima 3", 2)
