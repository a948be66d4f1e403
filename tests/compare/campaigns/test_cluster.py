"""Campaigns on a real Dask scheduler and workers, all on 127.0.0.1."""

import platform
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import doubles
import loopback
import pytest
from truth import awkward, brute_force

from looplayout.compare import compare, register_solver, study
from looplayout.compare.campaigns import cluster
from looplayout.instances import InputError

Client = pytest.importorskip("distributed").Client


@pytest.fixture
def dask(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)
    with loopback.scheduler() as started:
        yield started


def test_a_lost_workers_run_is_done_again_but_only_once(dask):
    def hang_once(instance, settings):
        first = instance.name == "article" and not Path("pids").exists()
        return (doubles.hang if first else doubles.honest)(instance, settings)

    register_solver("once", hang_once)
    small = awkward(3, 4, "dense")
    dask.add_worker()
    dask.add_worker()
    solvers = ["once", f"double:act=hang,only={small.name}"]
    pool = ThreadPoolExecutor(1)
    campaign = pool.submit(
        compare, ["article", small], solvers, scheduler=dask.address, jobs=1, csv="out.csv"
    )
    pool.shutdown(wait=False)
    for loss in (1, 2, 3):
        dask.kill_worker_of(doubles.hanging(loss)[-2])
        if loss == 1:
            dask.add_worker()
    results = campaign.result(timeout=120)
    assert list(results.verdict) == ["confirmed", "confirmed", "unconfirmed", "open"]
    assert list(results.turnover[:3]) == [1298, 1298, brute_force(small)]
    assert set(results.host[:3]) == {platform.node()}
    assert results.status[3] == "error" and "lost twice" in results.message[3]
    assert doubles.eventually(lambda: doubles.gone(doubles.hanging()))


def test_limits_hold_on_a_worker_and_a_killed_client_leaves_no_solver(dask):
    dask.add_worker()
    with pytest.raises(InputError, match="no act is called dance"):
        compare("article", "double:act=dance", scheduler=dask.address)
    solvers = ["double:act=hang", "double:act=segfault"]
    results = compare("article", solvers, scheduler=dask.address, time_limit=1)
    assert list(results.status) == ["feasible", "error"]
    client = doubles.start("compare", "article", "-s", "double:act=hang", "--scheduler", dask.address)
    try:
        pids = doubles.hanging(2)
    finally:
        client.kill()
        client.communicate()
    assert doubles.eventually(lambda: doubles.gone(pids))


def test_a_paused_worker_is_named_and_gets_no_runs(dask, caplog, monkeypatch):
    monkeypatch.setattr("looplayout._support.dask_cluster.PAUSE_LIMIT_S", 1)
    dask.add_worker("--memory-limit", "10MB")
    with Client(dask.address, set_as_default=False) as client:
        doubles.eventually(lambda: "paused" in str(client.scheduler_info()["workers"]))
        with pytest.raises(InputError, match="every worker .* has been paused"):
            compare("article", "twin", scheduler=dask.address)
        dask.add_worker()
        client.wait_for_workers(1, timeout=120)  # It counts only those that are not paused.
    program = {"p": "sh -c 'echo order 3 6 2 1 5 4; echo optimal' {lolib}"}
    results = compare("article", "twin", programs=program, scheduler=dask.address)
    assert list(results.verdict) == ["confirmed"] * 2 and "near its memory limit" in caplog.text


def test_a_run_that_waits_on_a_worker_that_then_pauses_goes_to_another(dask, monkeypatch):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False
        dask_worker.status = type(dask_worker.status).paused

    def submit(self, worker, task, *arguments):
        if task is cluster._run and not paused:
            paused.append(self._client.run(pause, workers=[worker]))
        return usual(self, worker, task, *arguments)

    usual, paused = cluster.Cluster._submit, []
    monkeypatch.setattr(cluster.Cluster, "_submit", submit)
    dask.add_worker()
    dask.add_worker()
    assert list(compare("article", "twin", scheduler=dask.address).status) == ["optimal"] and paused


def test_an_address_without_a_host_is_refused():
    with pytest.raises(InputError, match="give its host and port"):
        compare("article", "dp", scheduler="")


def test_an_adaptive_cluster_without_a_worker_starts_one(tmp_path):
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=0, threads_per_worker=1, **loopback) as adaptive:
        adaptive.adapt(minimum=0, maximum=1, interval="100ms")
        pool = ThreadPoolExecutor(1)
        campaign = pool.submit(compare, "article", "milp-highs", scheduler=adaptive.scheduler_address)
        pool.shutdown(wait=False)
        assert list(campaign.result(timeout=120).turnover) == [1298]
        assert doubles.eventually(lambda: not adaptive.scheduler.workers)


def test_a_study_runs_on_the_cluster_that_its_file_names(dask):
    dask.add_worker()
    Path("mine").mkdir()
    Path("mine/m.py").write_text(
        "def solve(flows, limit):\n    print('hello')\n    return range(1, len(flows))"
    )
    text = f'scheduler = "{dask.address}"\nsolvers = ["m.py", "twin"]\nskip_after_timeout = true\n'
    Path("mine/s.toml").write_text(text + '[[instances]]\ngenerate = "dense"\nmachines = [3, 4]')
    done = study("mine/s.toml", "out")
    assert list(done.results.status) == ["feasible", "optimal"] * 2
    assert all(path.read_text().endswith("hello\n") for path in Path("out/logs").glob("*/m.py.log"))
    assert len(list(Path("out/logs").glob("*/*.log"))) == 4
