"""One use of each library. `.ci/other-versions` runs these with the least versions that we declare."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

from looplayout import read
from looplayout.compare import compare


def looplayout(*arguments):
    return subprocess.run([sys.executable, "-m", "looplayout", *arguments], capture_output=True, text=True)


def test_the_solvers_agree_and_are_reported(tmp_path):
    solvers = ["bnb-dual", "dp", "cpsat", "milp-highs", "highs-cycles"]
    solvers += ["scip-cuts", "scip-cycles"] * bool(find_spec("pyscipopt")) + ["igraph"] * bool(
        find_spec("igraph")
    )
    frame = compare(["article"], solvers, csv=tmp_path / "runs.csv", certify=True)
    assert set(zip(frame.turnover, frame.verdict, strict=True)) == {(1298, "confirmed")}
    assert looplayout("report", tmp_path / "runs.csv", "--html", tmp_path / "runs.html").returncode == 0
    assert "<svg" in (tmp_path / "runs.html").read_text(encoding="utf-8")


def test_the_advice_is_written_as_a_workbook_and_a_page(tmp_path):
    files = ["--xlsx", tmp_path / "out.xlsx", "--html", tmp_path / "out.html"]
    done = looplayout("solve", "article", "--current", "1,2,3,4,5,6", "-s", "dp", *files)
    assert done.returncode == 0, done.stderr
    assert "<svg" in (tmp_path / "out.html").read_text(encoding="utf-8")
    workbook = pytest.importorskip("python_calamine").CalamineWorkbook.from_path(str(tmp_path / "out.xlsx"))
    assert len(workbook.sheet_names) >= 4


def test_a_graph_and_a_file_in_an_old_encoding_are_read(tmp_path):
    (tmp_path / "a.gml").write_text(
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
    )
    (tmp_path / "b.csv").write_bytes("part,route\nWelle,Säge > Fräse > Prüfung\n".encode("cp1252"))
    assert read(tmp_path / "a.gml").total_flow == 1
    assert "Fräse" in read(tmp_path / "b.csv").labels


def test_a_missing_input_is_named():
    done = looplayout("solve")
    assert done.returncode == 2
    assert "Missing argument" in done.stderr


@pytest.mark.parametrize("command", ["solve", "compare", "report", "solvers"])
def test_help_is_shown(command):
    done = looplayout(command, "--help")
    assert done.returncode == 0 and "Examples:" in done.stdout, done.stderr
