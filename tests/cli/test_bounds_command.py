import json
import shlex

import pandas as pd
import pytest

from looplayout.cli.main import main

OWN = """
from looplayout.bnb.bounds import article

def too_high(flows, prefix):
    return article(flows, prefix) + (len(prefix) == 4)

def dips(flows, prefix):
    return article(flows, prefix) * (len(prefix) != 3)

def broken(flows, prefix):
    return flows[99]
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(OWN)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        return stop.value.code, *capsys.readouterr()

    return run


def test_gives_a_table_a_csv_and_a_plot(run, tmp_path):
    run("generate dense 4 -o =a$b$.csv")
    outputs = "--csv d.csv --search-csv s.csv --plot p.svg"
    code, out, _ = run(f"bounds article =a$b$.csv --bound article --bound lp {outputs}")
    assert code == 0 and "78.0%" in out
    depths, searches = pd.read_csv("d.csv"), pd.read_csv("s.csv")
    assert len(depths) == 2 * (7 + 5) and set(depths.instance) == {"article", "'=a$b$"}
    assert searches.nodes[:2].tolist() == [45, 19]
    assert "4 machines (=a$b$)" in (tmp_path / "p.svg").read_text()


def test_an_invalid_bound_exits_1_with_a_file_that_solve_reads(run, tmp_path):
    code, out, _ = run("bounds article --bound fixed --bound mine.py:too_high")
    assert code == 1 and "mine.py:too_high is INVALID" in out
    facts = json.loads((tmp_path / "counterexample-mine-too_high.json").read_text())
    code, out, _ = run(out.splitlines()[-1].replace("looplayout ", "") + " -s dp --json")
    assert code == 0 and json.loads(out)["turnover"] == facts["truth"] == facts["bound"] - 1


def test_a_bound_that_only_decreases_exits_0(run, tmp_path):
    code, out, _ = run("bounds article --bound fixed --bound mine.py:dips")
    assert code == 0 and "decreases" in out and "invalid" not in out.lower()
    assert not list(tmp_path.glob("counterexample*"))


def test_the_same_bound_drives_the_search_in_compare(run):
    code, _, _ = run("compare article -s dp -s bnb-article:bound=mine.py:dips --csv r.csv")
    rows = pd.read_csv("r.csv")
    assert code == 0 and set(rows.verdict) == {"confirmed"} and set(rows.turnover) == {1298}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--bound mine.py:absent", "defines no function absent"),
        ("--bound other.py:bound", "no such file"),
        ("--bound fixed --bound mine.py:broken", "IndexError"),
        ("--plot p.gif", "must end in"),
        ("--csv nowhere/d.csv", "no folder"),
        ("--csv d.csv --search-csv d.csv", "would overwrite"),
    ],
)
def test_bad_usage_exits_2_with_its_cause(run, options, cause):
    code, out, err = run(f"bounds article {options}")
    assert (code, out) == (2, "") and cause in err
