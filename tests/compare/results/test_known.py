"""Rows say which file and which rules they are for, and a known value reaches only its own instance."""

import shutil
from pathlib import Path

import doubles
import pandas as pd
import pytest

from looplayout.cli.compare_output import summary
from looplayout.compare import compare, read_results, report
from looplayout.compare.results.files import read_rows
from looplayout.instances import read

STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)


def known(*lines):
    Path("known.csv").write_text(
        "instance,turnover,status\n" + "".join(f"{line},optimal\n" for line in lines)
    )
    return "known.csv"


def test_a_known_value_is_not_held_against_runs_under_rules():
    ruled = read("article").with_rules({"1": 1}, [("4", "3")], [("2", "5")])
    frame = compare(["article", ruled], "dp", csv="out.csv")
    assert frame.rules[1] == [("fix", "1", 1), ("before", "4", "3"), ("together", "2", "5")]
    assert frame.turnover[1] > 1298
    for results in ("out.csv", frame, pd.read_csv("out.csv")):
        made = report(results, known=known("article,1298"))
        assert made.agree and any("not applied where there are rules" in w for w in made.warnings)
        under, free = made.instances.index
        assert free == "article [no rules]" and under == "article [1 at site 1, and 2 more rules]"
    assert "1 at site 1; 4 before 3; 5 directly after 2" in summary(read_rows("out.csv"))


def test_two_files_of_one_name_share_no_value_and_are_told_apart(caplog):
    for folder, flow in (("a", 3), ("b", 4)):
        Path(folder).mkdir()
        Path(folder, "p.lop").write_text(f"2\n0 9\n{flow} 0\n")
    frame = compare(["a", "b"], "twin", known=known("p,3"), csv="out.csv")
    assert list(frame.verdict) == ["unconfirmed"] * 2 and "fits several instances: p" in caplog.text
    made = report("out.csv", known="known.csv")
    assert made.agree and list(made.instances.index) == ["p [a/p.lop]", "p [b/p.lop]"]
    assert "p [b/p.lop]" in summary(read_rows("out.csv"))
    assert list(compare("b", "twin", known="known.csv", csv="out.csv").verdict) == ["unconfirmed"] * 2
    made = report("out.csv", known=known("a/p,3", "b/p.lop,5"))
    assert made.instances.verdict.to_dict() == {"p [b/p.lop]": "contradiction", "p [a/p.lop]": "confirmed"}


def test_a_file_of_version_1_resumes_and_its_rows_learn_their_file():
    shutil.copy(STORED / "results-1.csv", "out.csv")
    before = read_rows("out.csv")
    compare(STORED / "plant.csv", ["dp", "twin:act=raise"], csv="out.csv", time_limit=1, mix=True)
    after = read_rows("out.csv")
    assert [row.format_version for row in after] == [3, 3, 3, 1, 1, 1, 3] and after[3:6] == before[3:]
    assert [(row.solve_s, row.order) for row in after[:6]] == [(row.solve_s, row.order) for row in before]
    assert after[0].file.endswith("plant.csv") and after[0].engines == ("bnb-dual",)
    made = report("out.csv", known=known("tournament,41"))
    assert not made.agree and any("whether they ran under rules" in w for w in made.warnings)


def test_results_of_version_2_open_whole():
    results = read_results(STORED / "results-2.csv")
    assert list(results.turnover[:3]) == [68682] * 3 and set(results.file) == {"plant.csv"}
    assert list(results.engines[:3]) == [["dp"], ["HiGHS"], ["HiGHS"]]
    assert results.rules[3] == [("fix", "M1", 2), ("before", "M2", "M3"), ("together", "M4", "M5")]
    plant = read(STORED / "plant.csv").with_rules({"M1": 2}, [("M2", "M3")], [("M4", "M5")])
    assert results.instance_id[3] == plant.fingerprint
    assert results.turnover[3] == plant.turnover(plant.order(results.order[3]))
    assert list(results.verdict) == ["confirmed"] * 3 + ["unconfirmed"]
