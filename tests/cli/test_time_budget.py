"""`--time-limit` of `solve` covers the whole command. Slow steps here move the clock, and take no time."""

import json

import pytest

from looplayout._support import clock
from looplayout.cli import solve
from looplayout.cli.advice_files import AdviceFiles
from looplayout.cli.main import main
from looplayout.compare import register_solver, registry
from looplayout.instances import Result, Status, read
from looplayout.plant import advising


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run `solve --json`, and give its answer and its notes. The solver `told` says what limit it got."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    register_solver(
        "told", lambda _, given: Result(Status.FEASIBLE, (2, 1, 4, 3, 6, 5), message=given.time_limit)
    )

    def command(line):
        with pytest.raises(SystemExit) as end:
            main(["solve", *line.split(), "--json"])
        out, err = capsys.readouterr()
        assert end.value.code == 0, err
        return json.loads(out), err

    return command


@pytest.fixture
def slow(monkeypatch):
    """Make a function take so many seconds more on the clock."""
    now, added = clock.now, [0.0]
    monkeypatch.setattr(clock, "now", lambda: now() + added[0])

    def make_slow(owner, name, seconds):
        function = getattr(owner, name)

        def slowly(*given, **named):
            added[0] += seconds
            return function(*given, **named)

        monkeypatch.setattr(owner, name, slowly)

    return make_slow


def test_the_solver_gets_what_reading_leaves(run, slow):
    slow(solve, "read_plant", 4000)
    answer, notes = run("article -s told --time-limit 10000")

    assert 5500 < float(answer["message"]) < 6000
    assert answer["time_limit_s"] == 10000 and "time limit" not in notes


def test_time_is_set_aside_for_the_documents(run, monkeypatch):
    monkeypatch.setattr("looplayout.cli.time_budget.WORKBOOK_S", 3000)

    assert 6500 < float(run("article -s told --time-limit 10000 --xlsx out.xlsx")[0]["message"]) < 7000
    assert 9500 < float(run("article -s told --time-limit 10000")[0]["message"]) < 10000


def test_a_compilation_takes_nothing_from_the_search(run, slow, monkeypatch):
    monkeypatch.setattr(solve, "load_ahead", lambda *_: 4000.0)
    slow(solve, "load_ahead", 4000)

    assert 9500 < float(run("article -s told --time-limit 10000")[0]["message"]) < 10000


def test_reading_that_outlasts_the_limit_is_named_and_still_leaves_a_search(run, slow):
    slow(solve, "read_plant", 700)
    answer, notes = run("article --time-limit 600")

    assert (answer["status"], answer["turnover"]) == ("optimal", 1298)
    assert "the time limit of 600 s could not be kept: starting and reading took 70" in notes


def test_documents_that_outlast_the_limit_are_named(run, slow):
    slow(AdviceFiles, "write", 700)

    assert "writing the answer and its documents 70" in run("article --time-limit 600 --csv out.csv")[1]


def test_a_solver_that_finds_nothing_in_time_still_leaves_a_layout_that_keeps_the_rules(run, printed):
    register_solver("late", lambda instance, settings: Result(Status.TIMEOUT), takes_rules=True)
    answer, _ = run("article -s late --time-limit 60 --fix 4=1")

    instance = read("article")
    assert (answer["status"], answer["order"][0], answer["lower_bound"]) == ("feasible", "4", None)
    assert answer["turnover"] == instance.turnover(instance.order(answer["order"]))
    assert "only sorts the machines" in " ".join(printed("solve article -s late --time-limit 60").split())


def test_costing_the_optimal_layouts_counts_against_the_limit(run, slow, tmp_path):
    (tmp_path / "ring.edges").write_text("".join(f"{k} {(k + 1) % 9}\n{(k + 1) % 9} {k}\n" for k in range(9)))
    slow(advising.Layout, "on", 1000)
    answer, _ = run("ring.edges --optima 100000000 --time-limit 10000")

    assert 5 < len(answer["optima"]) <= 10 and answer["optima_complete"] is False
