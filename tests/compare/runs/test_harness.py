"""Solvers that misbehave are caught and named, and the rest goes on."""

import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction

import doubles
import psutil
import pytest
from truth import awkward, brute_force

from looplayout.compare import Interrupted, compare, read_results, register_solver, solve
from looplayout.compare.runs.operating_system import PORTABLE
from looplayout.instances import InputError, Instance, read

SMALL = awkward(1, 4, "dense")


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)


def test_each_lie_and_crash_is_named_and_the_honest_solvers_stand():
    expected = {
        "miscount": ("optimal", "wrong", "costs 1297, but it costs 1298"),
        "repeat": ("optimal", "wrong", "not a permutation"),
        "worst": ("optimal", "wrong", "claims that 2169 is optimal, but"),
        "high_bound": ("feasible", "wrong", "lower bound of 1299, but"),
        "empty": ("optimal", "wrong", "gives no layout"),
        "loose": ("feasible", "open", "proven within 1 of the optimum"),
        "segfault": ("error", "open", "signal 11"),
        "quit": ("error", "open", "gave up"),
        "raise": ("error", "open", "ZeroDivisionError"),
        "nothing": ("error", "open", "must return a Result"),
        "too_large": ("too_large", "open", "holds 3 machines"),
        "unlicensed": ("unavailable", "open", "ask the vendor"),
    }
    rows = compare("article", [f"double:act={act}" for act in expected] + ["twin", "bare"]).set_index(
        "solver"
    )
    for act, (status, verdict, said) in expected.items():
        row = rows.loc[f"double:act={act}"]
        assert (row.status, row.verdict) == (status, verdict), act
        assert said in row.reason + row.message
    assert rows.loc["double:act=segfault"].turnover == 1298
    assert list(rows.verdict[-2:]) == ["confirmed", "confirmed"]
    assert rows.loc["twin"].order == list("362154")
    assert rows.loc["bare"].solver_version == "1.0"


def test_a_hung_solver_is_killed_with_its_child_and_keeps_its_last_progress():
    first, second = compare(["article", SMALL], "double:act=hang,only=article", time_limit=1).itertuples()
    assert (first.status, first.turnover, first.lower_bound, first.nodes) == ("feasible", 1298, 2, 7)
    assert "killed" in first.message and first.solve_s >= 1
    assert doubles.eventually(lambda: doubles.gone(doubles.hanging()))
    assert (second.status, second.turnover) == ("optimal", brute_force(SMALL))


def test_the_memory_limit_counts_a_solvers_children():
    row = solve(SMALL, "double:act=glutton", memory_limit=200)
    assert row.status == "memory" and row.peak_mb > 200 and "limit of 200 MB" in row.message


@pytest.mark.skipif(sys.platform != "linux" or PORTABLE, reason="elsewhere the peak is sampled")
def test_peak_memory_is_the_runs_own_and_a_short_peak_breaks_the_limit():
    first, second = compare(["article", SMALL], "double:act=snack,only=article").peak_mb
    assert first > second + 100
    assert solve(SMALL, "double:act=snack", memory_limit=second + 100).status == "memory"


def test_one_process_serves_every_run_and_none_is_left(tmp_path):
    before = set(psutil.Process().children(recursive=True))
    instances = [awkward(seed, 1 + seed % 4) for seed in range(30)]
    results = compare(instances, "double:log=calls")
    assert list(results.turnover) == [brute_force(instance) * instance.unit for instance in instances]
    assert len({line.split()[0] for line in (tmp_path / "calls").read_text().splitlines()}) == 1
    assert set(psutil.Process().children(recursive=True)) <= before


def test_a_loop_of_solves_starts_the_solver_once(tmp_path):
    assert {solve(SMALL, "double:log=calls").verdict for _ in range(3)} == {"unconfirmed"}
    assert len(set((tmp_path / "calls").read_text().splitlines())) == 1


def test_prints_are_kept_out_and_thread_pools_obey(capfd):
    assert solve(SMALL, "double:act=chatty", threads=3).message == "3 3"
    assert "CHATTER" not in "".join(capfd.readouterr())


def test_ctrl_c_in_solve_carries_the_best_so_far():
    def press(row):
        if row.lower_bound == 2 and doubles.hanging():
            assert threading.current_thread() is threading.main_thread()
            os.kill(os.getpid(), signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(Interrupted) as caught:
        solve("article", "double:act=hang", on_progress=press)
    signal.signal(signal.SIGINT, handler)
    assert (caught.value.row.status, caught.value.row.turnover) == ("feasible", 1298)
    assert doubles.eventually(lambda: doubles.gone(doubles.hanging()))


def test_rules_are_checked_and_never_ignored(tmp_path):
    (tmp_path / "known.csv").write_text("instance,turnover,status\narticle,1298,optimal\n")
    instance = read("article").with_rules({"1": 1}, [("4", "3")])
    liar, unable, able = compare(instance, ["double", "bare", "dp"], known="known.csv").itertuples()
    assert liar.verdict == "wrong" and "1 is at site 4, not 1" in liar.message and liar.turnover is None
    assert unable.status == "unavailable" and "rules" in unable.message
    assert (able.verdict, able.turnover) == ("unconfirmed", brute_force(instance) * instance.unit)


def test_an_optimum_of_rounded_flows_is_not_called_optimal():
    instance = Instance.from_matrix([[0, 0, 0], [0, 0, Fraction(10**20 + 1, 10**20)], [0, 2, 0]])
    row = solve(instance, "double")
    assert row.status == "feasible" and "optimal for the rounded flows" in row.message
    assert row.lower_bound < row.turnover == Fraction(10**20 + 1, 10**20)


def test_repeats_reseed_and_renumber_but_confirm_nothing():
    results = compare("article", ["double:act=numbering", "double"], repeats=3, seed=5)
    numbered = results[results.solver != "double"]
    assert list(numbered.seed) == [5, 6, 7] and numbered.message.nunique() == 3
    assert set(map(tuple, results.order)) == {tuple("362154")}
    assert set(results.verdict) == {"unconfirmed"} and results.instance_id.nunique() == 1


def test_jobs_run_side_by_side_and_warn_of_too_few_cores(caplog):
    def meet(instance, settings):
        open(f"{instance.name}.here", "w").close()
        doubles.eventually(lambda: sum(name.endswith(".here") for name in os.listdir()) == 2)
        return doubles.honest(instance, settings)

    register_solver("meet", meet)
    assert set(compare(["article", SMALL], "meet", jobs=2, threads=os.cpu_count()).status) == {"optimal"}
    assert "oversubscribes" in caplog.text


@pytest.mark.parametrize(
    ("solver", "said"),
    [
        ("nobody", "the solvers are bnb-article"),
        ("double:speed=1", "its options are act"),
        ("double:pause=soon", "not a number"),
        ("double:act", "one value"),
        ("double:act=dance", "no act is called dance"),
        ("milp-highs:backend=cbc", "has no option"),
    ],
)
def test_a_bad_solver_option_stops_everything_before_any_run(tmp_path, solver, said):
    with pytest.raises(InputError, match=said):
        compare(SMALL, ["twin:log=calls", solver], csv="out.csv")
    assert not (tmp_path / "calls").exists() and not (tmp_path / "out.csv").exists()


def test_an_option_may_hold_a_colon_and_a_comma(tmp_path):
    (tmp_path / "my, own.py").write_text("def bound(flows, prefix):\n    return 0\n")
    assert solve("article", "bnb-article:bound=my, own.py:bound,condition=no").turnover == 1298


def test_a_function_in_an_unguarded_script_is_a_solver(tmp_path):
    (tmp_path / "script.py").write_text(
        "from looplayout.compare import register_solver, solve\n"
        "from looplayout.instances import Result, Status\n"
        "ORDER = [3, 6, 2, 1, 5, 4]\n"
        "register_solver('mine', lambda instance, settings: Result(Status.FEASIBLE, ORDER))\n"
        "print(solve('article', 'mine').turnover)\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "1298\n"


def test_compiling_is_announced_and_not_timed(tmp_path, caplog):
    slow = (
        "import time\nfrom doubles import solve\ncompiled = lambda: False\nprepare = lambda: time.sleep(1)\n"
    )
    (tmp_path / "site" / "slow.py").write_text(slow)
    with open(tmp_path / "site" / "doubles-1.0.dist-info" / "entry_points.txt", "a") as points:
        points.write("slow = slow\n")
    with caplog.at_level("INFO"):
        row = solve(awkward(0, 1), "slow", time_limit=0.9)
    assert "Compiling slow" in caplog.text and row.seconds < row.time_limit_s


def test_what_python_prints_as_it_starts_is_not_taken_for_an_answer(tmp_path):
    (tmp_path / "site" / "sitecustomize.py").write_text("print('Welcome', flush=True)\n")
    assert solve(SMALL, "double").status == "optimal"


def test_memory_that_a_forked_child_shares_counts_once():
    row = solve(SMALL, "double:act=forker", memory_limit=290)
    assert row.status == "optimal" and row.peak_mb > 150


def test_a_solver_that_relies_on_another_is_not_confirmed_by_it():
    compare(SMALL, ["double:act=borrower", "twin"], csv="out.csv")
    results = read_results("out.csv")
    assert list(results.verdict) == ["unconfirmed"] * 2 and results.engines[0] == ["double", "twin"]
    assert "on the same engine" in results.reason[1]


def test_together_goes_only_to_a_solver_that_declares_it():
    register_solver("close", doubles.honest, takes_together=True)
    results = compare(read("article").with_rules(together=[("3", "6")]), ["double", "close"])
    assert list(results.status) == ["unavailable", "optimal"] and "--together" in results.message[0]


@pytest.mark.parametrize("figures", [["lower_bound"], ["lower_bound", "cost"]])
def test_a_proof_of_the_original_numbers_of_a_rounded_instance_is_optimal(figures):
    optimum = Fraction(10**20 + 1, 10**20)

    def exact(instance, settings):
        return replace(doubles.honest(instance, settings), **dict.fromkeys(figures, optimum / instance.unit))

    register_solver("exact", exact)
    row = solve(Instance.from_matrix([[0, 0, 0], [0, 0, optimum], [0, 2, 0]]), "exact")
    assert (row.status, row.lower_bound, row.verdict) == ("optimal", optimum, "unconfirmed")
