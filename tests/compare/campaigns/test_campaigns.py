"""A campaign resumes, mixes nothing unasked, and survives Ctrl-C, kill -9 and a full disk."""

import os
import resource
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import doubles
import pandas as pd
import psutil
import pytest
from truth import awkward

from looplayout.compare import compare, read_results, register_solver
from looplayout.instances import InputError, write

A, B, C = (replace(awkward(seed, 4, "dense"), name=name) for seed, name in enumerate("abc"))
CSV = Path("out.csv")


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)


def calls():
    return [line.split()[1] for line in Path("calls").read_text().splitlines()]


def test_a_resume_runs_only_what_is_missing_and_updates_old_verdicts():
    compare([A, B], "double:log=calls,pause=0", csv=CSV)
    assert set(pd.read_csv(CSV).verdict) == {"unconfirmed"}
    renamed = replace(A.renumbered([2, 1, 4, 3]), name="moved")
    compare([renamed, B, C], ["double:pause=0,log=calls", "twin"], csv=CSV)
    assert calls() == ["a", "b", "c"]
    saved = pd.read_csv(CSV)
    assert sorted(saved.instance) == list("aabbcc") and set(saved.verdict) == {"confirmed"}


def test_an_edited_instance_is_run_again_and_a_copy_gets_its_own_row(caplog):
    compare([A, replace(A, name="copy")], "double:log=calls", csv=CSV)
    results = compare(replace(B, name="a"), "double:log=calls", csv=CSV)
    assert calls() == ["a", "copy", "a"] and set(results.verdict) == {"unconfirmed"}
    assert "differs from the a in the results" in caplog.text


def test_a_later_layout_refutes_an_earlier_optimum():
    compare(A, "double:act=worst", csv=CSV)
    compare(A, "twin", csv=CSV)
    assert list(pd.read_csv(CSV).verdict) == ["wrong", "unconfirmed"]


def test_time_outs_alone_are_rerun_and_only_when_asked():
    solver = "double:act=patient,only=b,log=calls"
    assert list(compare([A, B], solver, csv=CSV, time_limit=50).status) == ["optimal", "feasible"]
    with pytest.raises(InputError, match="--time-limit was 50 and is now 500.*--rerun-timeouts"):
        compare([A, B], solver, csv=CSV, time_limit=500)
    compare([A, B], solver, csv=CSV, time_limit=500, rerun_timeouts=True)
    compare([A, B], solver, csv=CSV, time_limit=500)
    saved = pd.read_csv(CSV)
    assert list(saved.status) == ["optimal"] * 2 and list(saved.time_limit_s) == [50, 500]
    assert calls() == ["a", "b", "b"]


def test_other_settings_versions_and_hardware_are_mixed_in_only_when_asked(monkeypatch, caplog):
    cpu = compare(A, "double", csv=CSV).cpu[0]
    before = CSV.read_bytes()
    for setting, value in {"threads": 2, "seed": 1, "memory_limit": 999, "time_limit": 9}.items():
        with pytest.raises(InputError, match=f"--{setting.replace('_', '-')} was"):
            compare([A, B], "double", csv=CSV, **{setting: value})
    assert CSV.read_bytes() == before
    CSV.write_bytes(before.replace(cpu.encode(), b"Z80"))
    monkeypatch.setenv("DOUBLE_VERSION", "2")
    with pytest.raises(InputError, match="CPU was 'Z80'.*version of double was '1' and is now '2'"):
        compare([A, B], "double", csv=CSV)
    assert list(compare([A, B], "double", csv=CSV, mix=True).solver_version) == ["1", "2"]
    assert "Z80" in caplog.text


@pytest.mark.parametrize("content", ["part,route\n1,A>B\n", "no end of line", "instance,machines"[::-1]])
def test_a_file_that_is_not_ours_is_untouched(content):
    CSV.write_text(content)
    with pytest.raises(InputError, match="not a looplayout result file"):
        compare(A, "double", csv=CSV, mix=True)
    assert CSV.read_text() == content


def test_a_row_cut_short_is_run_again():
    compare([A, B], "double:log=calls", csv=CSV)
    CSV.write_bytes(CSV.read_bytes()[:-30])
    compare([A, B], "double:log=calls", csv=CSV)
    assert calls() == ["a", "b", "b"] and list(pd.read_csv(CSV).instance) == ["a", "b"]


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("portable", ["0", "1"])
def test_ctrl_c_and_kill_keep_the_finished_rows_and_leave_no_process(blow, portable, monkeypatch, tmp_path):
    monkeypatch.setenv("LOOPLAYOUT_PORTABLE", portable)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    for instance in (A, B):
        write(instance, f"{instance.name}.csv")
    solvers = ["twin", "double:act=hang,only=b"]
    process = doubles.start("compare", "a.csv", "b.csv", "-s", solvers[0], "-s", solvers[1], "--csv", CSV)
    try:
        doubles.hanging()
        family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
        with pytest.raises(InputError, match="another run is writing it"):
            compare("a.csv", "twin", csv=CSV)
    finally:
        os.killpg(process.pid, blow)
        _, errors = process.communicate(timeout=120)
    assert process.returncode == (130 if blow == signal.SIGINT else -9) and "Traceback" not in errors
    assert doubles.eventually(lambda: doubles.gone(family))
    assert list(pd.read_csv(CSV).status) == ["optimal"] * 3
    compare("a.csv", solvers, csv=CSV)
    assert list(pd.read_csv(CSV).verdict) == ["confirmed", "confirmed", "unconfirmed"]
    assert not [*tmp_path.glob("looplayout-*"), *tmp_path.glob(".*")]


def test_a_full_disk_loses_no_finished_row(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # Python would leave stubs of its own.
    arguments = ("compare", "article", "-s", "double", "--repeats", 12, "--csv", CSV)
    process = doubles.start(
        *arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
    )
    _, errors = process.communicate(timeout=120)
    kept = len(pd.read_csv(CSV))
    assert process.returncode == 2 and "Traceback" not in errors and CSV.read_text().endswith("\n")
    assert 0 < kept < 12 and f"This row did not fit:\narticle,6,double,{kept}," in errors
    compare("article", "double", repeats=12, csv=CSV)
    assert list(read_results(CSV).repeat) == list(range(12))


def test_the_run_of_a_killed_worker_is_done_again_when_asked(caplog):
    def hang_once(instance, settings):
        return (doubles.honest if os.path.exists("pids") else doubles.hang)(instance, settings)

    register_solver("once", hang_once)
    solvers = ["once", "double:act=miscount,log=calls"]
    with ThreadPoolExecutor() as pool:
        pool.submit(lambda: os.kill(doubles.hanging()[0], signal.SIGTERM))
        assert list(compare(A, solvers, csv=CSV).status) == ["error", "optimal"]
    crash = CSV.read_text()
    assert compare(A, solvers, csv=CSV).status[0] == "error" and "--rerun-errors" in caplog.text
    compare(A, solvers, csv=CSV, rerun_errors=True)
    assert list(pd.read_csv(CSV).verdict) == ["unconfirmed", "wrong"] and calls() == ["a"]
    Path("killed.csv").write_text(crash + CSV.read_text().splitlines(keepends=True)[1])
    assert list(read_results("killed.csv").status) == ["optimal"] * 2
