import sys
from dataclasses import replace
from pathlib import Path

import pytest

from looplayout.compare import compare, read_results, report
from looplayout.instances import InputError, generate

#: It times out on all instances of 5 machines or more, except those whose first flow is the one given.
SLOW = """
from looplayout.instances import Result, Status

def solve(flows, time_limit, easy=-1):
    print("thinking about", len(flows) - 1)
    with open("calls", "a") as calls:
        print(len(flows) - 1, file=calls)
    if len(flows) - 1 < 5 or flows[1, 2] == easy:
        return range(1, len(flows))
    return Result(Status.TIMEOUT)
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("slow.py").write_text(SLOW)


def dense(sizes, seeds=(0, 1)):
    return [generate("dense", size, seed=seed) for size in sizes for seed in seeds]


def race(instances, solver="slow.py", **more):
    Path("calls").unlink(missing_ok=True)
    results = compare(instances, solver, time_limit=10, csv="r.csv", **{"skip_after_timeout": True} | more)
    return results, sorted(map(int, Path("calls").read_text().split())) if Path("calls").exists() else []


@pytest.mark.parametrize("jobs", [1, 2])
def test_larger_sizes_are_skipped_in_that_family_alone(jobs):
    other = replace(generate("dense", 7, seed=9), family="other")
    results, sizes = race([*dense([7, 6, 5, 4]), other], jobs=jobs)
    assert sizes == [4, 4, 5, 5, 7]
    skipped = results[results.status == "skipped"]
    assert sorted(skipped.machines) == [6, 6, 7, 7] and skipped.solve_s.isna().all()
    assert set(skipped.message) == {"not run, as it timed out on every instance of 5 machines in dense"}
    assert report("r.csv").solvers.loc["slow.py", ["skipped", "limit", "timed"]].tolist() == [4, 3, 3]


def test_a_skip_is_kept_only_while_its_reason_holds():
    lucky = generate("dense", 5, seed=2)
    solver = f"slow.py:easy={lucky.flows[1, 2]}"
    assert race(dense([5, 6, 7]), solver)[1] == [5, 5]
    before = Path("r.csv").read_bytes()
    assert race(dense([5, 6, 7]), solver)[1] == [] and Path("r.csv").read_bytes() == before
    assert race([*dense([5, 6, 7]), lucky], solver)[1] == [5, 6, 6]
    results, sizes = race([*dense([5, 6, 7]), lucky], solver, skip_after_timeout=False)
    assert sizes == [7, 7] and len(results) == 7 and "skipped" not in set(read_results("r.csv").status)


def test_each_run_has_a_log_with_what_it_printed():
    program = f"talker={sys.executable} -c \"print('hello'); print('order 1 2 3 4')\" {{lolib}}"
    compare(dense([4], [0]), ["slow.py", "bnb-article:bound=pairs"], programs=program, logs="logs", repeats=2)
    logs = {path.name: path.read_text() for path in Path("logs").glob("dense-4-0.*/*")}
    assert len(logs) == 6 and "status: optimal" in logs["bnb-article,bound=pairs.repeat-1.log"]
    assert (
        logs["slow.py.log"].count("thinking about 4") == logs["slow.py.repeat-1.log"].count("thinking") == 1
    )
    assert logs["talker.log"].endswith("hello\norder 1 2 3 4\n")


def test_a_killed_run_keeps_what_it_printed():
    Path("stuck.py").write_text(
        "import time\ndef solve(flows, time_limit):\n    print('here')\n    time.sleep(99)"
    )
    compare("article", "stuck.py", time_limit=0.1, logs="logs")
    assert next(Path("logs").rglob("*.log")).read_text().endswith("here\n")


def test_a_solver_may_have_limits_of_its_own():
    solvers = ["bnb-dual", "bnb-dual:threads=2,time-limit=1m", "cpsat:start=none,sites=false"]
    results = compare("article", solvers, time_limit=5, csv="r.csv")
    assert list(results.solver) == solvers and list(results.start) == ["own", "own", "none"]
    assert (list(results.threads), list(results.time_limit_s)) == ([1, 2, 1], [5, 60, 5])
    assert len(compare("article", ["dp"], time_limit=5, csv="r.csv")) == 4
    with pytest.raises(InputError, match="bnb-dual:threads=two: threads 'two'"):
        compare("article", "bnb-dual:threads=two")


def test_naming_the_limit_that_a_solver_had_keeps_its_runs():
    first = compare("article", "dp", time_limit=5, csv="r.csv")
    both = compare("article", ["dp:time_limit=9", "dp:time_limit=5"], time_limit=9, csv="r.csv")
    assert list(both.solver) == ["dp", "dp:time_limit=9"] and both.solve_s[0] == first.solve_s[0]
