import json
from importlib import metadata
from pathlib import Path

import doubles
import pandas as pd
import psutil
import pytest

from looplayout import __version__
from looplayout._support.amounts import megabytes, seconds
from looplayout.cli.main import main
from looplayout.compare import register_solver, registry
from looplayout.instances import Instance
from looplayout.instances.readers.written_rules import with_rules


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    doubles.install(tmp_path, monkeypatch)
    monkeypatch.setattr(registry, "_registered", {})

    def run(line):
        with pytest.raises(SystemExit) as end:
            main(line.split())
        return end.value.code, *capsys.readouterr()

    return run


def test_the_default_solvers_agree_on_the_article(run):
    code, out, err = run("compare article --csv out.csv --html out.html")
    assert code == 0 and out.splitlines()[-1].startswith("All agree") and "[4/4]" in err
    assert out.count("3, 6, 2, 1, 5, 4") == 4
    saved = pd.read_csv("out.csv")
    assert list(saved.solver) == ["bnb-article", "bnb-dual", "cpsat", "milp-highs"]
    assert set(saved.turnover) == {1298} and set(saved.verdict) == {"confirmed"}
    assert "milp-highs" in Path("out.html").read_text()


@pytest.mark.parametrize(
    ("act", "status", "said"),
    [
        ("worst", 1, "WRONG: double:act=worst on article: claims that 2169"),
        ("raise", 1, "1 run ended in an error (double:act=raise)"),
        ("unlicensed", 0, "unavailable: double:act=unlicensed on article: no licence"),
    ],
)
def test_the_exit_status_says_whether_anything_failed(run, act, status, said):
    code, out, _ = run(f"compare article -s twin -s double:act={act}")
    assert code == status and said in out and "All agree" not in out


def test_known_values_confirm_or_conflict(run):
    for turnover, status, said in (("1298", 0, "confirmed"), ("1297.5", 1, "known optimum is 1297.5")):
        Path("known.csv").write_text(f"instance,turnover,status\narticle,{turnover},optimal\n")
        code, out, _ = run("compare article -s twin --known known.csv --csv out.csv")
        assert code == status and said in out


def test_a_checked_certificate_confirms_and_a_rejected_one_is_wrong(run):
    def forger(instance, settings):
        settings.certificate.write_text("trust me\n")
        return doubles.honest(instance, settings)

    code, out, _ = run("compare article -s bnb-dual --certify --csv out.csv")
    assert code == 0 and " confirmed" in out and list(pd.read_csv("out.csv").certified) == [True]
    assert "--certify was on" in run("compare article -s bnb-dual --csv out.csv")[2]
    register_solver("forger", forger, certifies=True)
    code, out, _ = run("compare article -s forger --certify")
    assert code == 1 and "certificate is rejected" in out


def test_rules_reach_the_solvers(run):
    code, out, _ = run("compare article -s dp -s twin --fix 1=1 --before 4,3")
    assert code == 1 and "WRONG: twin" in out and "WRONG: dp" not in out and " 1, " in out


def test_a_program_joins_the_race_and_together_is_a_rule(run):
    Path("mine").write_text("#!/bin/sh\nprintf '%s\\n' 3 6 2 1 5 4\n")
    Path("mine").chmod(0o755)
    code, out, _ = run("compare article -s twin --program mine=./mine --exact mine")
    assert code == 0 and out.count("confirmed") == 3
    code, out, _ = run("compare article -s dp -s twin --together 4,3")
    assert code == 0 and "4, 3" in out and "twin cannot keep the rule --together" in out


def test_timings_that_may_not_be_published_are_pointed_out(run):
    pytest.importorskip("gurobipy")
    said = run("compare article -s milp-gurobi -s gurobi-cycles")[2]
    assert "timings of Gurobi, whose licence terms forbid publishing" in said


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--time-limit soon", "--time-limit"),
        ("--time-limit 0", "above zero"),
        ("--memory-limit 2X", "--memory-limit"),
        ("--fix 1", "MACHINE=SITE"),
        ("--before 1,2,3", "two machines"),
        ("--before 1,2 --before 2,1", "no layout keeps"),
        ("--csv nowhere/out.csv", "no folder"),
        ("--csv x --html x", "would overwrite"),
        ("--known absent.csv", "cannot read"),
        ("--rerun-timeouts", "needs the --csv"),
        ("--certify", "writes certificates"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(run, options, said):
    code, out, err = run(f"compare article -s twin {options}")
    assert (code, out) == (2, "") and said in err.splitlines()[-1]


def test_amounts_and_labels_are_parsed():
    assert list(map(seconds, ["2", "90s", "10m", ".5h", None])) == [2, 90, 600, 1800, None]
    assert list(map(megabytes, ["500", "500MB", "2G", "1.5 GiB"])) == [500, 500, 2048, 1536]
    instance = Instance.from_matrix([[0] * 3] * 3, ["store", "Saw, big", "a=b"])
    rules = with_rules(instance, ["a=b=2"], ["Saw, big,a=b"]).rules
    assert (rules.fixed, rules.before) == (((2, 2),), ((1, 2),))


def test_solvers_lists_each_with_its_version_or_how_to_get_it(run, monkeypatch):
    monkeypatch.setattr(registry, "BUILT_IN", {"milp-highs": registry.BUILT_IN["milp-highs"]})
    Path("site/doubles-1.0.dist-info/entry_points.txt").write_text("[looplayout.solvers]\nabsent = absent\n")
    Path("site/absent.py").write_text(
        "from looplayout.instances import Unavailable\nraise Unavailable('pip install it')\n"
    )
    code, out, _ = run("solvers")
    assert code == 0 and metadata.version("highspy") in out and "absent: pip install it" in out
    assert [solver["available"] for solver in json.loads(run("solvers --json")[1])] == [True, False]


def test_version(run):
    assert run("--version")[:2] == (0, f"looplayout {__version__}\n")


def test_a_refused_input_leaves_no_process(run):
    before = set(psutil.Process().children())
    assert run("solve absent.csv")[0] == 2
    assert set(psutil.Process().children()) <= before
