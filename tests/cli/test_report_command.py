import io
import sys

import pytest
from made_up_runs import race, run, saved

from looplayout.cli.main import main


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, race(a=[1, 2, 3], b=[10, 22, 30]), "good.csv")

    def call(line):
        with pytest.raises(SystemExit) as stop:
            main(["report", *line.split()])
        return stop.value.code, *capsys.readouterr()

    return call


def test_the_summary_needs_no_option_and_writes_nothing(call, tmp_path):
    code, out, err = call("good.csv")
    assert (code, err) == (0, "")
    assert all(part in out for part in ("All agree", "a is fastest.", "Nothing is open", "shift of 0.01 s"))
    assert [path.name for path in tmp_path.iterdir()] == ["good.csv"]


def test_a_contradiction_exits_1_and_is_still_reported(call, tmp_path):
    saved(tmp_path, [run("i1", "c", turnover=99)], "better.csv")
    code, out, _ = call("good.csv better.csv --html page.html --export a/b --format md")
    assert code == 1 and "claims that 100 is optimal, but c found a layout of 99" in out
    assert "No: 2 contradictions" in (tmp_path / "page.html").read_text(encoding="utf-8")
    names = sorted(path.name for path in (tmp_path / "a/b").iterdir())
    assert {"contradictions.md", "instances.md", "quality.md", "solvers.md", "unfinished.md"} <= set(names)


def test_a_crash_exits_1(call, tmp_path):
    saved(tmp_path, [run("i1", "c", status="error", message="SIGSEGV")], "crash.csv")
    code, out, _ = call("good.csv crash.csv")
    assert code == 1 and "SIGSEGV" in out


@pytest.mark.parametrize(
    ("value", "status"), [("100,optimal", 0), ("101,best_known", 0), ("99,best_known", 1)]
)
def test_known_values(call, tmp_path, value, status):
    (tmp_path / "known.csv").write_text(f"instance,turnover,status\ni0,{value}\n")
    code, _, err = call("good.csv --known known.csv")
    assert code == status and "warning: known.csv has no value for i1, i2" in err


def test_a_terminal_without_unicode(call, tmp_path, monkeypatch):
    saved(tmp_path, [run("i0", "c", 100, "timeout")], "late.csv")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    assert call("good.csv late.csv")[0] == 0
    assert b"> 100" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("absent.csv", "absent.csv: cannot read it"),
        ("other.csv", "other.csv: not a looplayout result file"),
        ("empty.csv", "empty.csv: there are no runs"),
        ("good.csv --html good.csv", "ending in .html"),
        ("good.csv --html nowhere/page.html", "there is no folder nowhere"),
        ("good.csv --export good.csv", "not a folder"),
        ("good.csv --export out --format gif", "no export format is called 'gif'"),
        ("good.csv --format svg", "--export"),
        ("good.csv --shift -1", "the shift must be"),
        ("good.csv --shift nan", "the shift must be"),
        ("good.csv --baseline c", "the solvers are a, b"),
        ("good.csv --html page.html --trace i0", "no solver left a trace"),
        ("good.csv --known other.csv", "no column 'instance'"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(call, tmp_path, line, cause):
    saved(tmp_path, [], "empty.csv")
    (tmp_path / "other.csv").write_text("part,route\n1,A>B\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, out, err = call(line)
    assert (code, out) == (2, "") and cause in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
