"""The measures of heuristics, on runs whose figures are worked out by hand."""

from fractions import Fraction

import pytest
from made_up_runs import run, saved

from looplayout.compare import report
from looplayout.compare.results.quality import quality_cells, run_qualities, solver_qualities


def heuristic(instance, solver, trace, **more):
    turnover, steps = trace[-1][1], tuple((seconds, value, None) for seconds, value in trace)
    return run(
        instance,
        solver,
        100,
        "feasible",
        turnover,
        trace=steps,
        forward_flow=Fraction(1100 - turnover),
        **more,
    )


RUNS = [
    heuristic("a", "good", [(1.0, 200), (11.0, 100)]),
    heuristic("a", "poor", [(50.0, 125)]),
    heuristic("b", "good", [(2.0, 100)]),
    heuristic("b", "poor", [(4.0, 100)]),
]


def qualities(rows, measure="turnover"):
    names, solvers = [row.instance for row in rows], [row.solver for row in rows]
    return solver_qualities(run_qualities(rows, names, solvers, measure))


def test_the_four_measures():
    found = qualities(RUNS)
    assert list(found) == ["good", "poor"]
    assert [figure.mean for figure in found["good"][2:6]] == pytest.approx([0, 2, 6.5, (6 + 2) / 2])
    assert [figure.mean for figure in found["poor"][2:6]] == pytest.approx([0.125, 1, 27, (60 + 4) / 2])


def test_the_forward_flow_gives_the_deviation_of_the_literature():
    assert qualities(RUNS, "forward-flow")["poor"].deviation.mean == pytest.approx(0.025 / 2)


def test_repeats_give_a_spread():
    rows = [heuristic("a", "h", [(1.0, value)], repeat=k) for k, value in enumerate((100, 110, 120), 1)]
    assert qualities(rows)["h"].deviation == pytest.approx((0.1, 0.1))


def test_the_report_and_its_latex_have_them_in_either_measure(tmp_path):
    results = saved(tmp_path, RUNS)
    for measure, deviation in (("turnover", r"12.5\%"), ("forward-flow", r"1.25\%")):
        report(results, measure=measure, export=tmp_path / measure, formats=["tex"])
        assert deviation in (tmp_path / measure / "quality.tex").read_text()


def test_a_heuristic_that_reports_only_at_its_end_is_not_called_slow():
    found = qualities([*RUNS, heuristic("a", "silent", [(100.0, 100)])])
    assert quality_cells(found["silent"])["Time to best (s)"][1] == "≤ 100"
    assert quality_cells(found["good"])["Time to best (s)"][1] == "6.5"
