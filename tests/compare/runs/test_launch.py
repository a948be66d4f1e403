"""A worker starts in one way, forked or fresh, and says why if it cannot."""

import json
import signal
import subprocess
import sys

import pytest

from looplayout.compare.runs.operating_system import LINUX

#: Runs the command as its own process would, and says last whether a worker was forked.
SCRIPT = """
import atexit, os, sys
from looplayout.cli.main import main
forks = []
os.register_at_fork(before=lambda: forks.append(1))
atexit.register(lambda: print(bool(forks), file=sys.stderr))
{}
main()
"""
BROKEN = """
from looplayout.compare.runs import worker_main
def fail(*_):
    raise {}
worker_main.{} = fail
"""


def command(before, *words, **options):
    line = [sys.executable, "-c", SCRIPT.format(before), "solve", "article", "--json", *words]
    done = subprocess.run(line, capture_output=True, text=True, **options)
    return json.loads(done.stdout), done.stderr.split()[-1] == "True"


def ignore_children():
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)


@pytest.mark.skipif(not LINUX, reason="only Linux forks")
@pytest.mark.parametrize(
    ("error", "place"),
    [("OSError('no room here')", "SharedProgress"), ("SystemExit('no room here')", "_run")],
)
def test_an_error_in_a_forked_worker_comes_back_with_its_cause(error, place):
    row, forked = command(BROKEN.format(error, place), "-s", "bnb-dual")
    assert forked and row["status"] == "error"
    assert "status 1" in row["message"] and row["message"].endswith("no room here")


@pytest.mark.parametrize("solver", ["bnb-dual", "milp-highs"])
def test_the_command_works_where_sigchld_is_ignored(solver):
    row, forked = command("", "-s", solver, preexec_fn=ignore_children)
    assert (row["status"], row["turnover"], forked) == ("optimal", 1298, LINUX and solver == "bnb-dual")


def test_a_program_that_ignores_sigchld_is_told_no_false_status():
    script = """
import os
from looplayout.compare import compare, register_solver
register_solver("dies", lambda instance, settings: os._exit(3))
print(*compare("article", ["dies", "dp"], programs={"fails": "sh -c 'exit 4' {lolib}"}).message, sep="\\n")
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, preexec_fn=ignore_children)
    dies, proves, fails = printed.splitlines()
    assert "SIGCHLD is ignored" in dies and proves == "" and "status 4" in fails
