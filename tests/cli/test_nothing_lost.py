"""A signal, or a failure to print or to write one file, loses no result."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import doubles
import pandas as pd
import psutil
import pytest

from looplayout import check
from looplayout.instances import generate, write


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)


def shell(line):
    return subprocess.run(
        f"{sys.executable} -m looplayout {line}", shell=True, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("blow", "to_all"), [(signal.SIGTERM, False), (signal.SIGHUP, False), (signal.SIGTERM, True)]
)
def test_a_schedulers_signal_keeps_the_best_layout(blow, to_all):
    write(generate("dense", 70), "d.csv")
    process = doubles.start("solve", "d.csv", "--csv", "k.csv")
    assert any(" best " in line for line in process.stderr)
    family = psutil.Process(process.pid).children(recursive=True)
    for target in [*family, process] if to_all else [process, process]:
        target.send_signal(blow)
    out, errors = process.communicate(timeout=120)
    assert process.returncode == 128 + blow and "not proven: interrupted" in out, errors
    assert f"{int(check('d.csv', 'k.csv').turnover):,}" in out.splitlines()[1]
    assert doubles.eventually(lambda: doubles.gone([member.pid for member in family]))


def test_a_campaign_whose_whole_job_is_ended_records_no_crash():
    solvers = ("-s", "twin", "-s", "double:act=hang")
    process = doubles.start("compare", "article", *solvers, "--csv", "r.csv")
    os.kill(doubles.hanging()[0], signal.SIGTERM)
    process.terminate()
    assert "the same command resumes" in process.communicate(timeout=120)[1] and process.returncode == 143
    assert list(pd.read_csv("r.csv").status) == ["optimal"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("solve article --csv k.csv >/dev/full", 2),
        ("solve article --json --csv k.csv >/dev/full 2>&1", 2),
        ("solve article -s bnb-dual --csv k.csv <&- >&- 2>&-", 0),
        ("check article --order 1,2,3,4,5,6 --csv k.csv 2>/dev/full", 0),
        ("compare article -s twin --html k.html >/dev/full 2>&1", 2),
        ("solve article --csv /dev/full --xlsx k.xlsx", 2),
    ],
)
def test_a_failure_to_print_or_to_write_one_file_cancels_no_other(line, status):
    done = shell(line)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    assert next(Path().glob("k.*")).stat().st_size > 50
    assert ("No space left" in done.stderr) == (status == 2 and "2>" not in line)
