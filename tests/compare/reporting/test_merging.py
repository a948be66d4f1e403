import re

import pandas as pd
import pytest
from made_up_runs import awkward, race, run, saved

from looplayout.cli.compare_output import summary
from looplayout.compare import compare, read_results, report
from looplayout.instances import InputError


def merged(folder, *files, **options):
    return report([saved(folder, rows, f"{k}.csv") for k, rows in enumerate(files)], **options)


def test_files_confirm_each_other(tmp_path):
    assert merged(tmp_path, race(a=[1])).instances.verdict.tolist() == ["unconfirmed"]
    made = merged(tmp_path, race(a=[1]), race(b=[2]))
    assert made.instances.verdict.tolist() == ["confirmed"]
    assert made.agree and not made.warnings


def test_files_refute_each_other_under_any_name_and_the_contradiction_comes_first(tmp_path):
    made = merged(tmp_path, race(a=[1, 1]), [run("renamed", "b", 99, "feasible", 99, instance_id="i1")])
    assert not made.agree
    assert made.instances.verdict.to_dict() == {"i1": "contradiction", "i0": "unconfirmed"}
    assert made.instances.index[0] == "i1"


def test_one_name_for_two_contents_is_no_contradiction(tmp_path):
    made = merged(tmp_path, [run("p", "a", instance_id="1")], [run("p", "b", turnover=7, instance_id="2")])
    assert made.agree and made.instances.index.tolist() == ["p [1]", "p [2]"]
    assert "kept apart: p" in made.warnings[0]


def test_a_file_given_twice_counts_once(tmp_path):
    made = merged(tmp_path, race(a=[1, 2]), race(a=[1, 2]))
    assert made.summary.startswith("2 runs") and "2 rows given twice" in made.warnings[0]


def test_a_longer_rerun_replaces_a_time_out_whose_layout_is_still_evidence(tmp_path):
    short = [run("i", "a", 1, "feasible", 100, time_limit_s=1.0)]
    assert merged(tmp_path, [run("i", "a", 30)], short).solvers.mean_s["a"] == pytest.approx(30)
    assert not merged(tmp_path, [run("i", "a", 30, turnover=101)], short).agree


def test_thread_counts_race_each_other(tmp_path):
    made = merged(tmp_path, [run("i", "a", 8)], [run("i", "a", 2, threads=4)])
    assert made.solvers.index.tolist() == ["a (4 threads)", "a (1 thread)", "virtual best"]


@pytest.mark.parametrize(
    ("column", "values", "what"),
    [
        ("cpu", ("Z80", "6502"), "hardware"),
        ("cores", (2, 64), "hardware"),
        ("time_limit_s", (100.0, None), "time limits"),
        ("memory_limit_mb", (500.0, 900.0), "memory limits"),
        ("versions", ("numba 1", "numba 2"), "software versions"),
        ("solver_version", ("1", "2"), "versions of a"),
    ],
)
def test_mixed_settings_get_a_warning(tmp_path, column, values, what):
    made = merged(tmp_path, *([run(f"i{k}", "a", **{column: value})] for k, value in enumerate(values)))
    assert len(made.warnings) == 1 and f"mix {what}" in made.warnings[0]


def test_the_licence_notice_needs_a_timing(tmp_path):
    rows = [run("i", "milp-gurobi", status="too_large"), run("i", "milp-cplex")]
    assert not merged(tmp_path, rows).warnings
    (notice,) = merged(tmp_path, [*rows, run("i", "milp-xpress:cuts=0")]).warnings
    assert "Xpress" in notice and "Gurobi" not in notice


def test_a_frame_reports_as_its_file_does(tmp_path):
    path = saved(tmp_path, [*awkward(), run("x", "a", status="timeout"), run("y", "a", turnover="0.13")])
    assert report(read_results(path)).summary == report(path).summary == report(pd.read_csv(path)).summary


def test_a_real_comparison(tmp_path):
    made = report(compare(["article"], solvers=["dp", "milp-highs"]))
    assert made.instances.loc["article", ["verdict", "turnover"]].tolist() == ["confirmed", 1298]


def test_a_frame_of_something_else_is_refused():
    with pytest.raises(InputError, match="no column 'instance'"):
        report(pd.DataFrame({"a": [1]}))


def test_a_proof_without_a_time_is_refused(tmp_path):
    with pytest.raises(InputError, match="a on i: its time is missing"):
        merged(tmp_path, [run("i", "a", solve_s=None)])


def test_a_proof_after_the_limit_is_evidence_but_ranks_as_a_time_out(tmp_path):
    rows = [run("i", "late", 1.2, time_limit_s=1.0), run("i", "stopped", 1, "feasible", time_limit_s=1.0)]
    made = merged(tmp_path, rows)
    assert made.fastest is None
    assert made.solvers.loc["late", ["proven", "limit", "mean_s"]].tolist() == pytest.approx([0, 1, 1])
    assert made.instances.verdict.tolist() == ["unconfirmed"] and made.instances.proven.all()
    assert re.search(r"late +0 of 2", summary([*rows, run("j", "late", 1.5, time_limit_s=1.0)]))
    made = merged(tmp_path, rows, [run("i", "late", 1.1, time_limit_s=9.0)])
    assert made.solvers.loc["late", "mean_s"] == pytest.approx(1.1)
