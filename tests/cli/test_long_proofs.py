"""`solve --checkpoint` as a user meets it: a process that is killed, signalled and started again."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import doubles
import pytest

from looplayout import solve
from looplayout.bnb.dual.long_runs.checkpoint_file import read_checkpoint
from looplayout.instances import InputError, generate, read

SAVED = Path("search.checkpoint")
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")


@pytest.fixture
def hard(tmp_path, monkeypatch, printed):
    """An instance whose tree takes far longer than any test."""
    monkeypatch.chdir(tmp_path)
    printed("generate dense 60 -o hard.csv")
    return read("hard.csv")


def saved(instance):
    contents = read_checkpoint(SAVED, instance, False)
    return contents and contents.summary


def searching(*options):
    """The command, once its progress shows an estimate."""
    process = doubles.start("solve", "hard.csv", "--checkpoint", SAVED, "--json", *options)
    assert any(" done, " in line and " left" in line for line in process.stderr)
    return process


@needs_signals
def test_each_way_of_stopping_leaves_a_search_that_goes_on(hard):
    process = searching("--checkpoint-every", "0.1")
    doubles.eventually(lambda: (summary := saved(hard)) and summary.nodes > 5)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    before = saved(hard)
    for number, threads in ((signal.SIGINT, 2), (signal.SIGTERM, 1)):
        process = searching("--threads", threads)
        process.send_signal(number)
        out, err = process.communicate()
        answer, after = json.loads(out), saved(hard)
        assert process.returncode == 128 + number and "The same command resumes it" in err
        assert answer["nodes"] == after.nodes > before.nodes
        assert answer["solve_s"] >= after.seconds > before.seconds
        assert answer["lower_bound"] == after.lower_bound >= before.lower_bound
        assert 0 < answer["estimate"]["done"] < 1 and answer["status"] == "feasible"
        before = after


@needs_signals
def test_a_python_program_saves_its_search_before_sigterm_ends_it(hard):
    script = (
        "import os, signal, looplayout\n"
        "def stop(row):\n"
        "    if row.nodes: os.kill(os.getpid(), signal.SIGTERM)\n"
        f"looplayout.solve('hard.csv', checkpoint='{SAVED}', on_progress=stop)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -signal.SIGTERM
    assert saved(hard).nodes


def test_a_stopped_run_says_how_much_more_it_needs(hard, printed):
    def stop(answer):
        if answer.estimate:
            raise StopIteration

    first = solve(hard, checkpoint=SAVED, on_progress=stop)
    assert first.estimate.least_s < first.estimate.most_s and first.nodes == saved(hard).nodes
    second = solve(hard, checkpoint=SAVED, time_limit=1)
    assert second.earlier_s == pytest.approx(first.seconds, abs=5) and second.seconds > second.earlier_s > 0
    text = " ".join(printed(f"solve hard.csv --checkpoint {SAVED} --time-limit 4").split())
    assert "stopped at the time limit" in text and "of the proof is done and the rest takes" in text


def test_a_small_plant_keeps_a_checkpoint_too(tmp_path):
    plant = generate("routes", 9)
    for _ in range(2):
        assert solve(plant, checkpoint=tmp_path / SAVED).turnover == solve(plant, "dp").turnover
    assert os.listdir(tmp_path) == [SAVED.name]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--checkpoint-every 5", "name one with --checkpoint"),
        ("--checkpoint a --checkpoint-every 0", "give a time above zero"),
        ("--checkpoint a -s dp", "dp keeps no checkpoint"),
        ("--scheduler tcp://127.0.0.1:1 -s cpsat", "cannot spread a proof"),
        ("--checkpoint missing/a", "there is no folder"),
        ("--checkpoint a.csv", "end its name in .checkpoint"),
        ("--checkpoint a --certificate a", "would overwrite"),
        ("--checkpoint a --certificate a.prooflog", "would overwrite"),
        ("--checkpoint notes", "not a checkpoint of looplayout"),
        ("--checkpoint a --current 1,2,3,4,5,6 --max-moves 2", "cannot go with --max-moves"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(options, reason, printed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notes").write_text("mine")
    assert reason in printed(f"solve article {options}", 2)
    assert os.listdir() == ["notes"] and Path("notes").read_text() == "mine"


def test_an_address_without_a_host_is_refused():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="give its host and port"):
        solve("article", scheduler="8786")
