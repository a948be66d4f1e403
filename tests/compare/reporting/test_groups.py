"""The grouped table, growth, overtaking and pairs, against values worked by hand."""

import csv
from fractions import Fraction

import numpy as np
import pytest
from made_up_runs import race, run, saved
from scipy import stats

from looplayout.compare import report
from looplayout.instances import InputError


def at(family, machines, solver, seconds=1.0, k=0, **more):
    return run(f"{family}-{machines}-{k}", solver, seconds, family=family, machines=machines, **more)


ROWS = [
    at("b", 10, "x", 1, nodes=3, peak_mb=50, root_bound=Fraction(90)),
    at("b", 10, "x", 4, k=1, nodes=15, peak_mb=70, root_bound=Fraction(70)),
    at("b", 10, "y", 2, nodes=0, peak_mb=20, root_bound=Fraction(100)),
    at("b", 10, "y", 100.5, k=1, status="feasible", turnover=200, bound=50, nodes=99, peak_mb=30),
    at("b", 9, "x", 3),
    at("b", 9, "y", status="skipped"),
    at("a", 10, "x", 5),
    at("a", 10, "y", 6),
]


@pytest.mark.parametrize(
    ("metric", "x", "y"),
    [
        ("time", 2, 200**0.5),
        ("nodes", 7, 9),
        ("root-gap", 0.2, 0),
        ("gap", 0, 0.375),
        ("memory", 70, 30),
    ],
)
def test_a_line_for_each_group_and_a_column_for_each_solver(metric, x, y):
    grouped = report(ROWS, by=["family", "machines"], metric=metric, shift=0).grouped
    assert list(grouped.index) == [("b", 9), ("b", 10), ("a", 10)]
    assert grouped.loc["b", 10].to_dict() == pytest.approx(
        {"x": x, "y": y, "instances": 2, "x proven": 2, "y proven": 1, "x timed out": 0, "y timed out": 1}
    )
    assert np.isnan(grouped.y["b", 9])


def test_the_table_marks_time_outs_skips_and_missing_figures(tmp_path):
    made = report(ROWS, metric="time,root-gap", shift=0, export=tmp_path, formats="md,csv,tex")
    lines = [" ".join(line.split()) for line in made.summary.splitlines()]
    assert "b 10 2 2.00 (2) ≥ 14.1 (1)" in lines and "b 9 1 3.00 (1) skipped" in lines
    assert "b 10 2 20.0% (2) *† 0% (1)" in lines
    assert "| b | 10 | 2 | **2.00 (2)** | ≥ 14.1 (1) |" in (tmp_path / "grouped-time.md").read_text("utf-8")
    assert r"$\geq$ 14.1 (1)" in (tmp_path / "grouped-time.tex").read_text("utf-8")
    line = list(csv.DictReader((tmp_path / "grouped-time.csv").open(encoding="utf-8")))[1]
    assert (float(line["y"]), line["y proven"], line["y timed out"]) == (pytest.approx(200**0.5), "1", "1")
    assert any("favours the solver that skipped" in warning for warning in made.warnings)


def test_repeats_are_averaged_first_and_instances_group_by_their_generator():
    rows = [run("p", "x", t, repeat=r, seed=r, generator_density=0.5) for r, t in enumerate([1, 1, 64])]
    rows += [run("q", "x", 16, generator_density=0.5), run("r", "x", 7)]
    assert report(rows, by="density", shift=0).grouped.x.tolist() == pytest.approx([7, 8])


def test_rows_of_an_older_version_take_the_family_from_their_file():
    rows = [run("p", "x", file="data/fabs/p.csv", format_version=2), run("q", "x", file="q.csv")]
    assert list(report(rows, by="family").grouped.index) == ["fabs", "no family"]


@pytest.mark.parametrize(
    ("asked", "meant"),
    [
        ({"by": "famly"}, "family"),
        ({"metric": "node"}, "nodes"),
        ({"scatter": ["x", "yy"]}, "the solvers are"),
    ],
)
def test_a_misspelt_word_gets_a_suggestion(asked, meant):
    with pytest.raises(InputError, match=meant):
        report(ROWS, **asked)


def growing():
    """x doubles with each machine, and runs out of time at 16. y grows by a tenth."""
    rows = [at("f", m, "y", 1.1 ** (m - 8), k) for m in (8, 10, 12, 14, 16) for k in (0, 1)]
    rows += [at("f", m, "x", 0.1 * 2 ** (m - 8), k, nodes=3**m) for m in (8, 10, 12, 14) for k in (0, 1)]
    return [*rows, at("f", 16, "x", 0.001), at("f", 16, "x", k=1, status="timeout"), at("g", 8, "x")]


def test_the_factor_per_machine_leaves_out_a_size_with_a_time_out():
    fits = report([*growing(), at("f", 8, "x", 0.1, k=2)]).growth.set_index("solver")
    assert fits.loc["x", ["factor", "node_factor", "most_machines"]].tolist() == pytest.approx([2, 3, 14])
    assert fits.loc["y", ["factor", "factor_low", "most_machines"]].tolist() == pytest.approx([1.1, 1.1, 16])


def test_the_size_at_which_one_solver_overtakes_another():
    """At 16 machines x has the lower mean only because its time-out counts as the limit."""
    assert report(growing()).overtaking.to_numpy().tolist() == [["f", "y", "x", 10, 12]]
    assert report(race(x=[1, 2, 3], y=[2, 3, 4])).overtaking.empty


def test_a_lead_that_comes_and_goes_counts_from_its_last_change():
    assert report(race(x=[1, 3, 1, 3, 3], y=[2] * 5)).overtaking.to_numpy().tolist() == [
        ["no family", "y", "x", 7, 8]
    ]


def test_wins_ties_and_losses_with_time_outs():
    rows = race(x=[1, 1, 1, 1, 3, 99], y=[2, 8, 1.04, 1, 2]) + [run("i5", "y", status="timeout")]
    rows += [run("both", solver, status="timeout") for solver in "xy"]
    rows += [run("crash", "x"), run("crash", "y", status="error")]
    (line,) = report(rows).pairs.itertuples()
    assert line[1:7] == ("x", "y", 7, 3, 3, 1)
    expected = stats.wilcoxon(np.log([2, 8, 1.04, 1, 2 / 3, 100 / 99, 1])).pvalue
    assert (line.p_value, line.p_holm) == pytest.approx((expected, expected))


def test_a_proof_past_the_limit_that_stopped_its_rival_is_a_tie():
    rows = [run("p", "x", 50), run("p", "y", status="timeout", time_limit_s=10.0)]
    assert report(rows).pairs[["wins", "ties", "losses"]].to_numpy().tolist() == [[0, 1, 0]]


def test_holm_corrects_over_all_pairs():
    ones, spread = [1.0] * 7, np.linspace(2, 3, 7)
    pairs = report(race(x=ones, y=spread, z=spread**3)).pairs
    assert (pairs.p_value.tolist(), pairs.p_holm.tolist()) == ([2 / 128] * 3, [6 / 128] * 3)


def test_the_best_of_a_team_is_taken_on_each_instance():
    rows = race(ours=[1, 1], **{"a": [2, 50], "a:k=1": [50, 50], "b": [50, 8], "c": [1.5, 1.5]})
    assert "all 2 4.00" in " ".join(report(rows, best_of=["a b"], shift=0).summary.split())


def test_the_page_and_the_export_have_it_all(tmp_path):
    made = report(growing(), html=tmp_path / "r.html", export=tmp_path, formats="svg,csv", scatter="x,y")
    names = {
        "grouped-time.csv",
        "growth.csv",
        "growth-by-family.svg",
        "overtaking.csv",
        "pairs.csv",
        "scatter.svg",
    }
    assert names <= {path.name for path in made.files}
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(text in page for text in ("Growth per machine", "overtakes", "Wilcoxon", "x against y"))


def test_an_export_does_not_take_the_place_of_an_input(tmp_path):
    path = saved(tmp_path, ROWS, "solvers.csv")
    before = path.read_bytes()
    with pytest.raises(InputError, match="would overwrite"):
        report(path, export=tmp_path, formats="csv")
    assert path.read_bytes() == before


def test_a_csv_table_has_plain_numbers_and_keeps_the_marks_beside_them(tmp_path):
    report([*ROWS, run("long", "x", turnover=10**17 + 1)], export=tmp_path, formats="csv")
    lines = {
        line["Instance"]: line for line in csv.DictReader((tmp_path / "instances.csv").open(encoding="utf-8"))
    }
    assert (lines["b-10-1"]["y"], lines["b-10-1"]["y as shown"]) == ("100", "≥ 100")
    assert lines["long"]["Turnover"] == str(10**17 + 1)


def test_skipping_the_hard_sizes_wins_no_rank_and_no_headline():
    skips = [run(f"i{k}", "quitter", status="skipped") for k in (3, 4)]
    made = report([*race(best=[1] * 5, steady=[4, 4, 4, 50, 50], quitter=[2] * 3), *skips])
    assert list(made.solvers.index[:3]) == ["best", "steady", "quitter"]
    made = report([*race(steady=[4] * 5, quitter=[2] * 3), *skips])
    assert "quitter is fastest only on the sizes that it ran" in " ".join(made.summary.split())
