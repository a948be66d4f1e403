"""`solve`, `check` and `explain`, as a user runs them."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from truth import brute_force

from looplayout.cli.main import main
from looplayout.compare import register_solver, registry
from looplayout.instances import Progress, Result, Status, read

SHEET = "part,quantity,route\nshaft,10,Saw>Big Lathe>Mill\ngear,3,Mill>Saw\n"
KEYS = """instance machines solver seed threads time_limit_s status verdict turnover forward_flow lower_bound
gap build_s solve_s cpu_s peak_mb nodes order solver_version message"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder but for sheet.csv, and give its status, its output and its notes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    (tmp_path / "sheet.csv").write_text(SHEET)

    def command(line, *more):
        with pytest.raises(SystemExit) as end:
            main([*line.split(), *more])
        out, err = capsys.readouterr()
        return end.value.code, " ".join(out.split()), err

    return command


def test_solve_shows_the_layout_its_proof_and_the_saving(run):
    status, out, _ = run("solve article -s dp --current 2,1,4,3,6,5 --length 42.5")
    assert status == 0
    assert out.startswith("Layout: 3, 6, 2, 1, 5, 4 Turnover: 1298 Status: optimal, proven by dp")
    assert "Transport work: 55,165" in out and "Today: turnover 1332" in out and "34 (2.6%)" in out
    assert "gain most: part laps today laps saving 1 4 2 200 5 3 2 120" in out
    assert "from to flow 1 3 211 4 6 195 4 3 120" in out
    assert "Laps per part: part laps quantity x weight turnover 1 2 100 200" in run("solve article")[1]


def test_json_has_the_keys_of_a_result_row(run):
    answer = json.loads(run("solve article -s dp --json --current 2,1,4,3,6,5")[1])
    assert set(KEYS.split()) <= set(answer)
    assert (answer["order"], answer["turnover"], answer["saving"]) == (list("362154"), 1298, 34)
    assert [part["laps"] for part in answer["parts"]] == [2, 3, 3, 3, 2]


def test_solve_proves_the_optimum_under_rules(run):
    answer = json.loads(run("solve article -s dp --json --fix 4=1 --before 5,6")[1])
    assert answer["turnover"] == brute_force(read("article").with_rules({"4": 1}, [("5", "6")]))
    assert answer["order"][0] == "4" and answer["order"].index("5") < answer["order"].index("6")
    status, out, _ = run("solve article -s dp --fix 4=1 --current 3,6,2,1,5,4")
    assert status == 0 and "optimal under the rules" in out
    assert "it breaks the rules: 4 is at site 6, not 1" in out and "today's layout is better" in out


def test_a_saved_layout_is_checked_and_serves_as_todays(run, tmp_path):
    assert run("solve sheet.csv -s dp --csv best.csv --plot loop.svg")[0] == 0
    assert "proven optimal" in (tmp_path / "loop.svg").read_text()
    status, out, _ = run("check sheet.csv --order best.csv --current", "Mill,Big Lathe,Saw")
    assert status == 0 and "Layout: Saw, Big Lathe, Mill Turnover: 16" in out and "Saving: 17 (51.5%)" in out
    assert "optimal" not in out
    assert "as good" in run("solve sheet.csv -s dp --current best.csv")[1]


def test_check_exits_1_for_a_broken_rule(run):
    assert run("check article --order 3,6,2,1,5,4 --fix 3=1 --before 6,4")[0] == 0
    status, out, _ = run("check article --order 3,6,2,1,5,4 --before 4,6")
    assert status == 1 and "BROKEN: 4 is not before 6" in out


def test_long_lists_are_cut_unless_all_is_asked(run):
    line = f"check dense-12-1 --order {','.join(read('dense-12-1').labels[1:])}"
    flows = json.loads(run(line + " --json")[1])["backward_flow_count"]
    assert f"and {flows - 18} more" in run(line)[1]
    assert "more" not in run(line + " --all")[1]


def test_todays_layout_refutes_a_false_optimum(run, tmp_path):
    register_solver("liar", lambda instance, settings: Result(Status.OPTIMAL, (1, 2, 3, 4, 5, 6)))
    status, out, _ = run("solve article -s liar --current 3,6,2,1,5,4 --plot loop.svg")
    assert status == 1 and "WRONG" in out and "today's costs 1298" in out and "optimal" not in out
    assert "not proven optimal" in (tmp_path / "loop.svg").read_text()


def test_an_unfinished_search_shows_its_bound_and_gap(run):
    def slow(instance, settings):
        settings.report(Progress((2, 1, 4, 3, 6, 5), 999))
        time.sleep(settings.time_limit)
        return Result(Status.FEASIBLE, (2, 1, 4, 3, 6, 5), 1332, 999)

    register_solver("slow", slow)
    status, out, _ = run("solve article -s slow --time-limit 0.5s")
    assert status == 0 and "optimal" not in out
    assert "not proven: stopped at the time limit" in out and "Lower bound: 999 (gap 25.0%)" in out
    status, out, err = run("solve article -s slow --fix 1=1")
    assert (status, out) == (2, "") and "cannot keep rules" in err


def test_a_certificate_is_accepted_only_whole_and_for_its_own_instance(run, tmp_path):
    status, out, err = run("solve article --certificate proof")
    assert status == 0 and "optimal, proven by bnb-dual" in out and "Wrote proof" in err
    status, out, _ = run("check article --certificate proof")
    assert status == 0 and "3, 6, 2, 1, 5, 4 Turnover: 1298 Certificate: accepted" in out
    assert json.loads(run("check article --certificate proof --json")[1])["certified"] is True
    status, out, _ = run("check sheet.csv --certificate proof")
    assert status == 1 and "rejected" in out and "another instance" in out
    assert run("check article --certificate proof --fix 1=1")[0] == 1
    (tmp_path / "cut").write_bytes((tmp_path / "proof").read_bytes()[:-9])
    status, out, _ = run("check article --certificate cut --json")
    assert status == 1 and json.loads(out)["certified"] is False and "cut short" in json.loads(out)["reason"]
    assert run("check article --certificate absent")[0] == 2


def test_an_older_file_does_not_pass_for_a_certificate(run, tmp_path):
    (tmp_path / "proof").write_text("older")
    register_solver(
        "mute", lambda instance, settings: Result(Status.OPTIMAL, (3, 6, 2, 1, 5, 4)), certifies=True
    )
    _, _, err = run("solve article -s mute --certificate proof")
    assert "no certificate was written; proof is older" in err and "Wrote" not in err


def test_a_crash_exits_1_and_writes_nothing(run, tmp_path):
    register_solver("crash", lambda instance, settings: 1 / 0)
    status, out, _ = run("solve article -s crash --csv best.csv")
    assert status == 1 and "none found" in out and "division by zero" in out
    assert not (tmp_path / "best.csv").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve sheet.csv --csv sheet.csv", "would overwrite the input"),
        ("solve sheet.csv --certificate ./link.svg", "would overwrite the input"),
        ("solve sheet.csv --plot hard.svg", "would overwrite the input"),
        ("solve article --current sheet.csv --csv sheet.csv", "would overwrite the input"),
        ("check article --certificate sheet.csv --csv sheet.csv", "would overwrite the input"),
        ("explain sheet.csv --tree link.svg", "would overwrite the input"),
        ("solve article --csv out --certificate out", "would overwrite the file of --csv"),
        ("solve article --plot absent/loop.svg", "there is no folder absent"),
        ("solve article --certificate pipe", "goes in an ordinary file"),
        ("solve article --csv .", "it is a folder"),
        ("solve article --csv " + "x" * 300, "cannot write it"),
        ("solve article --plot loop.bmp", "must end in .svg, .png or .pdf"),
        ("solve article --current 1,2,3", "leaves out 4, 5, 6"),
        ("solve article --length 0", "positive number"),
        ("solve article --csv out.xlsx", "use --xlsx out.xlsx"),
        ("solve article --xlsx out.csv", "must end in .xlsx"),
        ("solve sheet.csv --html link.svg", "would overwrite the input"),
        ("solve article --lengths sheet.csv --csv sheet.csv", "would overwrite the input"),
        ("solve article --max-moves 2", "give that with --current"),
        (
            "solve article --max-moves 2 --current 1,2,3,4,5,6 --certificate proof",
            "cannot go with --max-moves",
        ),
        ("solve article --objective time", "turnover or distance"),
        ("solve article --together 1,2 --fix 1=6", "1 at site 6; 2 directly after 1"),
        ("solve article --together 1,2 --together 1,3", "2 directly after 1; 3 directly after 1"),
        ("solve article --before 1,2 --before 2,1", "no layout keeps these rules"),
        ("check article", "give either --order"),
        ("check article --order 1 --certificate proof", "give either --order"),
        ("explain article --node 7", "no machine is called '7'"),
    ],
)
def test_bad_usage_is_refused_before_solving(run, tmp_path, monkeypatch, line, cause):
    monkeypatch.setattr("looplayout.cli.solve.reply", lambda *_, **__: pytest.fail("it began to solve"))
    (tmp_path / "link.svg").symlink_to("sheet.csv")
    os.link("sheet.csv", "hard.svg")
    os.mkfifo("pipe")
    status, out, err = run(line)
    assert (status, out) == (2, "") and cause in err
    assert (tmp_path / "sheet.csv").read_text() == SHEET and len(list(tmp_path.iterdir())) == 4


def test_explain_takes_a_layout_a_node_and_a_tree(run, tmp_path):
    status, out, _ = run("explain --order 3,6,2,1,5,4 --node 0 --no-condition --tree tree.png")
    assert status == 0 and "/ 2 = 1298" in out and "506 + 506 = 1012" in out
    assert (tmp_path / "tree.png").read_bytes().startswith(b"\x89PNG")


def test_a_terminal_without_unicode_still_gets_valid_json(tmp_path):
    (tmp_path / "s.csv").write_text("part,route\nвал,Пила>Фреза🔧\n", encoding="utf-8")
    line = [sys.executable, "-m", "looplayout.cli", "check", "s.csv", "--json", "--order", "Пила,Фреза🔧"]
    out = subprocess.check_output(line, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(out)["order"] == ["Пила", "Фреза🔧"]


def test_a_closed_pipe_loses_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "looplayout.cli", "check", "article", "--order=1,2,3,4,5,6", "--csv=a.csv"]
    with open(writer, "wb") as pipe:
        assert subprocess.call(line, cwd=tmp_path, stdout=pipe) == 0
    assert (tmp_path / "a.csv").read_text().startswith("site,machine")


ENDLESS = """
import signal, time
from looplayout.cli.main import main
from looplayout.compare import register_solver
from looplayout.instances import Progress

def endless(instance, settings):
    while True:
        settings.report(Progress((2, 1, 4, 3, 6, 5), 999))
        time.sleep(0.05)

signal.signal(signal.SIGINT, signal.default_int_handler)
register_solver("endless", endless)
main("solve article -s endless --time-limit 2m --csv best.csv".split())
"""


def test_progress_is_live_and_ctrl_c_prints_the_best_so_far(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], cwd=tmp_path, **pipes) as process:
        line = next(line for line in process.stderr if " best " in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert "best 1332  bound 999  gap 25.0%" in line
    assert process.returncode == 130 and "Traceback" not in err
    assert "2, 1, 4, 3, 6, 5" in out and "not proven: interrupted" in out and "optimal" not in out
    assert (tmp_path / "best.csv").read_text().splitlines()[2] == "1,2,1"
