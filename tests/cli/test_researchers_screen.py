import re
from pathlib import Path

import pytest

from looplayout.cli.main import main

NO_PLANTS = {
    "a.lop": "3\n0 5 1\n2 0 7\n4 1 0\n",
    "a.soc": "# DATA TYPE: soc\n# NUMBER ALTERNATIVES: 3\n2: 1,2,3\n1: 3,1,2\n",
    "a.gr": "p ocr 2 2 3\n1 4\n2 3\n1 3\n",
    "a.edges": "1 2\n2 3\n3 1\n1 3\n",
    "a.gml": "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
    "a.csv": "source,target,weight\na,b,2\nb,c,3\nc,a,1\n",
}
FLOOR_WORDS = re.compile(r"conveyor|travel|transport|\bsite\b|distance|station")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", NO_PLANTS)
def test_a_graph_or_a_ranking_gets_no_advice_about_conveyors(name, printed):
    Path(name).write_text(NO_PLANTS[name])
    said = printed(f"solve {name} --optima 5")
    assert "optimal" in said and "The order:" in said and not FLOOR_WORDS.search(said)


@pytest.mark.parametrize(
    "line", ["a.lop --current 1,2,3", "a.lop --store 1", "a.lop --length 9m", "plant.csv"]
)
def test_a_floor_or_a_store_makes_it_a_plant(line, printed):
    Path("a.lop").write_text(NO_PLANTS["a.lop"])
    Path("plant.csv").write_text("from,to,flow\nSaw,Mill,2\nMill,Saw,1\n")
    assert "in the direction of travel" in printed(f"solve {line}")


def run(capfd, line):
    with pytest.raises(SystemExit) as end:
        main(line.split())
    return end.value.code, *capfd.readouterr()


STUDY = 'solvers = ["dp", "bnb-dual"]\n[[instances]]\nfiles = "article"\n[report]\nformats = "md"'


def test_quiet_prints_nothing_and_writes_all(capfd):
    Path("s.toml").write_text(STUDY)
    lines = {
        "solve article --csv a.csv": "a.csv",
        "check article --order a.csv --csv b.csv": "b.csv",
        "compare article -s bnb-dual -s bnb-article --csv r.csv": "r.csv",
        "report r.csv --export paper --format md": "paper/solvers.md",
        "study s.toml -o out": "out/report.html",
        "bounds article --bound pairs --samples 2 --csv c.csv": "c.csv",
        "generate dense 4 -o d.csv": "d.csv",
        "export article m.lp": "m.lp",
    }
    for line, written in lines.items():
        assert run(capfd, f"{line} --quiet") == (0, "", "") and Path(written).exists()
    assert run(capfd, "solve article -q --json")[1].startswith("{")
    assert "1298" in run(capfd, "solve article")[1]


@pytest.mark.parametrize(
    ("line", "status", "error"),
    [
        ("solve absent.csv", 2, "no such file"),
        ("solve article -s bad.py", 1, "bad.py on article: ZeroDivisionError"),
        ("compare article -s dp -s bad.py:boast", 1, "bad.py:boast on article: claims that"),
        ("check article --order 1,2,3,4,5,6 --fix 2=1", 1, "breaks the rules"),
        ("bounds article --bound bad.py --bound fixed --samples 2 --no-search", 1, "Invalid: bad.py"),
    ],
)
def test_quiet_still_prints_an_error(capfd, line, status, error):
    functions = [
        "solve(flows, t): return 1 / 0",
        "boast(flows, t): return range(1, 7), True",
        "bound(*_): return 9999",
    ]
    Path("bad.py").write_text("".join(f"def {function}\n" for function in functions))
    code, out, err = run(capfd, f"{line} --quiet")
    assert (code, out, err.count("\n")) == (status, "", 1) and err.startswith("error: ") and error in err


def test_no_table_is_wider_than_80_columns(monkeypatch, printed):
    monkeypatch.setenv("COLUMNS", "80")
    solvers = "-s bnb-article:bound=pairs,condition=false,search=depth-first -s bnb-dual -s dp"
    lines = [
        f"compare article routes-16-1 near-acyclic-16-1 {solvers} --time-limit 0.002 --repeats 2 --csv r.csv",
        "report r.csv --metric time,nodes --against r.csv",
        "bounds article --samples 2",
    ]
    for line in lines:
        assert [row for row in printed(line).splitlines() if len(row) > 80 and row.startswith("  ")] == []
