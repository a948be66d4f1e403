import math

import numpy as np
import pytest
from made_up_runs import race, run, saved
from pytest import approx

from looplayout.cli.compare_output import summary
from looplayout.compare import report
from looplayout.compare.reporting.conclusions import digits
from looplayout.compare.reporting.statistics import (
    performance_profile,
    shifted_mean,
    speed_ratio,
    student_quantile,
)


def test_shifted_mean_by_hand():
    assert shifted_mean([1, 7, 3], shift=1) == approx(3)  # the cube root of 2 × 8 × 4, less 1
    assert shifted_mean([0.0001, 100], shift=0) == approx(0.1)
    assert shifted_mean([1e-6, 3e-6], shift=1e9) == approx(2e-6)
    assert math.isnan(shifted_mean([], shift=1))


@pytest.mark.parametrize("freedom", [1, 2, 5, 29, 299, 100_000])
def test_student_quantile_equals_scipys(freedom):
    stats = pytest.importorskip("scipy.stats")
    assert student_quantile(freedom) == approx(stats.t.ppf(0.975, freedom), rel=1e-6)


def test_unshifted_interval_by_hand():
    # Ratios of 2, 4 and 8: in powers of two, a mean of 2 and a deviation of 1. Tables give t = 4.3027.
    ratio = speed_ratio(np.array([2.0, 40, 8]), np.array([1.0, 10, 1]), shift=0)
    margin = 4.3027 / math.sqrt(3)
    assert (ratio.value, ratio.low, ratio.high) == approx((4, 2 ** (2 - margin), 2 ** (2 + margin)), rel=1e-4)


def test_shifted_interval_holds_the_true_ratio_95_times_in_100():
    chance = np.random.default_rng(0)
    hardness = chance.normal(-4, 2, 200_000)
    slow, fast = (np.exp(hardness + chance.normal(mean, 0.7, len(hardness))) for mean in (2, 0))
    truth = (np.exp(np.log(slow + 0.01).mean()) - 0.01) / (np.exp(np.log(fast + 0.01).mean()) - 0.01)
    ratios = [
        speed_ratio(a, b, 0.01) for a, b in zip(np.split(slow, 5000), np.split(fast, 5000), strict=True)
    ]
    assert np.mean([r.low < truth < r.high for r in ratios]) == approx(0.95, abs=0.015)


def test_profile_by_hand():
    factors, shares = performance_profile(np.array([1, 8, np.nan, 5]), np.array([1.0, 2, 3, 5]))
    assert (factors.tolist(), shares.tolist()) == ([1, 4], [0.5, 0.75])


def test_three_digits():
    values = (0.0001234, 0.99996, 9.994, 12345.6)
    assert list(map(digits, values)) == ["0.000123", "1.00", "9.99", "12,346"]


def test_means_ratio_and_virtual_best(tmp_path):
    made = report(saved(tmp_path, race(a=[1, 7, 3], b=[15, 1, 15])), shift=1)
    assert made.fastest == "a"
    assert made.solvers.mean_s.to_dict() == approx({"a": 3, "b": 7, "virtual best": 16 ** (1 / 3) - 1})
    assert made.solvers.ratio["b"] == approx(7 / 3)
    assert made.solvers.fastest_on.tolist() == [2, 1, 0]
    assert "shift of 1 s" in made.summary and "may be chance" in made.summary


def test_a_chosen_baseline_turns_the_ratio_over(tmp_path):
    path = saved(tmp_path, race(a=[1, 2, 4], b=[10, 30, 35]))
    usual, turned = report(path).solvers.loc["b"], report(path, baseline="b").solvers.loc["a"]
    assert (turned.ratio, turned.ratio_high) == approx((1 / usual.ratio, 1 / usual.ratio_low))


def test_a_time_out_counts_as_its_limit_whenever_it_really_ended(tmp_path):
    late = [run("i0", "b", 140, "feasible", bound=90), run("i1", "b", 91, "feasible", 200, bound=100)]
    made = report(saved(tmp_path, [*race(a=[1, 1, 1]), *late, run("i2", "b", 101, "timeout")]))
    b = made.solvers.loc["b"]
    assert (b.proven, b.limit, b.mean_s, b.ratio) == approx((0, 3, 100, 100))
    assert (b.gap_median, b.gap_max, b.gap_unknown) == approx((0.3, 0.5, 1))
    assert "≥ 100" in made.summary and "at least 100 times" in " ".join(made.summary.split())


def test_the_leaders_own_time_out_makes_a_ratio_an_upper_bound(tmp_path):
    rows = [*race(a=[1, 1], b=[50, 50, 50]), run("i2", "a", 100, "timeout")]
    summary = " ".join(report(saved(tmp_path, rows), shift=0).summary.split())
    assert "at most 10.8 times" in summary and "b proves the most: 3" in summary


@pytest.mark.parametrize(
    ("status", "column"),
    [(s, s) for s in ("unavailable", "too_large", "memory", "error")] + [("feasible", "no_proof")],
)
def test_a_run_that_did_not_race_is_neither_slow_nor_fast(tmp_path, status, column):
    rows = [*race(a=[1, 4, 64], b=[2, 8]), run("i2", "b", 0.01, status)]
    made = report(saved(tmp_path, rows), shift=0)
    b = made.solvers.loc["b"]
    assert (b[column], b.timed, b.limit, b.mean_s, b.ratio) == approx((1, 2, 0, 4, 2))
    assert made.solvers.common_mean_s["a"] == approx(2)
    assert made.fastest == "a"  # although b's mean, over easier instances, is the lower


def test_a_solver_for_a_few_small_instances_does_not_win_the_whole_race(tmp_path):
    made = report(saved(tmp_path, race(a=[1] * 5, b=[3] * 5, tiny=[0.1])))
    assert made.fastest == "a"
    assert "tiny is faster on the 1 instance" in " ".join(made.summary.split())


def test_a_longer_limit_does_not_make_a_solver_slower(tmp_path):
    rows = [run("i1", "a", 10, "timeout", time_limit_s=10.0), run("i1", "b", 100, "timeout")]
    made = report(saved(tmp_path, [*race(a=[1], b=[4]), *rows]), shift=0)
    assert made.solvers.ratio["b"] == approx(2)


def test_a_short_limit_does_not_make_a_ratio_a_lower_bound(tmp_path):
    rows = [*race(a=[1, 50], b=[4]), run("i1", "b", 10, "timeout", time_limit_s=10.0)]
    assert "≈ 2.00" in report(saved(tmp_path, rows), shift=0).summary


def test_repeats_are_averaged_first_and_give_the_spread(tmp_path):
    rows = [run("i0", "a", t, repeat=k, seed=k) for k, t in enumerate([1, 2, 4])]
    rows += [run("i1", "a", 4), run("i1", "a", 100, "timeout", repeat=1, seed=1), run("i2", "a", 25)]
    a = report(saved(tmp_path, rows), shift=0).solvers.loc["a"]
    assert a.mean_s == approx((2 * 20 * 25) ** (1 / 3))
    assert (a.proven, a.limit, a.spread_median, a.spread_max) == approx((2, 1, (4 + 25) / 2, 25))


def test_a_false_proof_wins_nothing(tmp_path):
    made = report(saved(tmp_path, [run("i", "liar", 0.001, turnover=101), run("i", "a", 5)]))
    assert (made.agree, made.fastest) == (False, "a")
    assert made.solvers.loc["liar", ["proven", "wrong", "timed"]].tolist() == [0, 1, 0]
    assert made.solvers.mean_s["virtual best"] == approx(5)


def test_an_open_instance_joins_one_solvers_layout_with_anothers_bound(tmp_path):
    rows = [run("i", "a", 100, "feasible", 100, bound=10), run("i", "b", 100, "feasible", 150, bound=80)]
    made = report(saved(tmp_path, rows))
    assert made.instances.loc["i", ["verdict", "turnover", "lower_bound"]].tolist() == ["open", 100, 80]
    assert made.fastest is None and "gap 20.0%" in " ".join(made.summary.split())


@pytest.mark.parametrize("stopped", ["a", "b"])
def test_no_interval_rests_on_a_time_out(tmp_path, stopped):
    other = "b" if stopped == "a" else "a"
    rows = [
        *race(a=[1, 2, 1], b=[30, 70, 40], c=[3, 5, 4]),
        run("i3", stopped, 100, "timeout"),
        run("i3", other),
    ]
    made = report(saved(tmp_path, rows), baseline="a")
    assert made.solvers.ratio["b"] > 1 and made.solvers.loc["b", ["ratio_low", "ratio_high"]].isna().all()
    assert made.solvers.ratio_low["c"] > 1
    assert math.isnan(made.solvers.ratio_low["virtual best"]) == (stopped == "a")
    alone = report(saved(tmp_path, [row for row in rows if row.solver != "c"]))
    assert "(95% interval" not in alone.summary and "chance" not in alone.summary


@pytest.mark.parametrize(
    ("seconds", "cpu", "starved"), [(10, 6.7, True), (10, 9, False), (10, 20, False), (0.01, 0, False)]
)
def test_a_starved_run_is_named_and_decides_no_race(tmp_path, seconds, cpu, starved):
    rows = [*race(a=[0.001, 0.001], b=[10]), run("i1", "b", seconds, cpu_s=cpu)]
    made = report(saved(tmp_path, rows), html=tmp_path / "r.html")
    assert any("b on i1" in warning for warning in made.warnings) == starved
    assert ("a is fastest" not in made.summary) == ("starved: b on i1" in summary(rows)) == starved
    assert ("(starved)" in (tmp_path / "r.html").read_text(encoding="utf-8")) == starved
