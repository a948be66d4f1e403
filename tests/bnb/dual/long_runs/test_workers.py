"""One proof on a real Dask scheduler and real workers, some of which are killed."""

import io
from pathlib import Path

import doubles
import loopback
import numpy as np
import pytest
from truth import awkward, ruled
from weak_search import hamper

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import workers
from looplayout.bnb.dual.long_runs import coordinator, handout, long_run, subtree_job
from looplayout.bnb.dual.open_node import OpenNode
from looplayout.bnb.dual.proof_log import ComponentLog, LogPiece
from looplayout.compare.proof_checker import check_certificate
from looplayout.instances import InputError, Instance, Settings, Status, read

pytest.importorskip("distributed")
SAVED, PROOF = Path("search.checkpoint"), Path("search.proof")


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """The tree goes to the workers as soon as it has branched, in the shortest of jobs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workers, "WORK_BEFORE_CLUSTER", 0)
    monkeypatch.setattr(long_run, "TURN_S", 0.001)
    monkeypatch.setattr(handout.Handout, "seconds", lambda *_: 0.01)
    with loopback.scheduler() as started:
        yield started


@pytest.fixture
def results(monkeypatch):
    """What has come back from the workers."""
    taken, take = [], coordinator.ClusterPool._take
    monkeypatch.setattr(
        coordinator.ClusterPool, "_take", lambda *given: taken.append(given[1]) or take(*given)
    )
    return taken


def test_workers_prove_what_the_dp_has_under_any_rules(dask, monkeypatch, results):
    """Only this process is hampered. It hands out a poor layout, so the optimum has to come from a worker."""
    hamper(monkeypatch)
    dask.add_worker()
    dask.add_worker()
    spread = 0
    for seed in range(10):
        instance = awkward(seed, 15, ("tournament", "dense")[seed % 2])
        if seed % 5 == 1:
            instance = Instance.from_matrix(instance.flows.astype(object) * 10**20 + seed)
        elif seed % 5 == 2:
            instance = ruled(instance, seed)
        elif seed % 5 == 3:
            instance = instance.with_rules({"3": 7}, together=[("1", "2")])
        results.clear()
        certificate = PROOF if seed < 5 else None
        result = dual.solve(instance, Settings(scheduler=dask.address, certificate=certificate))
        optimum = instance.turnover(dp.solve(instance, Settings()).order)
        assert (result.status, instance.turnover(result.order)) == (Status.OPTIMAL, optimum)
        assert not instance.rules.broken(result.order, instance.labels)
        if certificate:
            assert check_certificate(instance, certificate).turnover == optimum
        spread += bool(results)
    assert spread > 6


def test_a_proof_survives_its_workers_and_its_scheduler(dask, monkeypatch, results, data):
    """N-p40-02 has a published optimum. Each worker is killed with a job in hand, and then the scheduler."""
    instance, send, victims = read(data / "lolib/RandB/N-p40-02"), coordinator.SubtreeCluster.send, []

    def send_and_kill(self, worker, job):
        future = send(self, worker, job)
        if len(victims) < 3 and len(results) > 3 * len(victims) + 2 and job.component is None:
            victims.append(dask.processes[-1] if len(victims) < 2 else dask.processes[0])
            victims[-1].kill()
            if len(victims) < 3:
                dask.add_worker()
        return future

    monkeypatch.setattr(coordinator.SubtreeCluster, "send", send_and_kill)
    dask.add_worker()
    settings = {"checkpoint": SAVED, "certificate": PROOF}
    lost = dual.solve(instance, Settings(scheduler=dask.address, **settings))
    assert lost.status == Status.ERROR and "is lost" in lost.message and len(victims) == 3
    resumed = dual.solve(instance, Settings(threads=2, **settings))
    assert resumed.nodes > lost.nodes and resumed.lower_bound >= lost.lower_bound
    (known,) = (line for line in (data / "known.csv").read_text().splitlines() if "N-p40-02," in line)
    assert check_certificate(instance, PROOF).turnover == int(known.split(",")[1])


def test_without_workers_nothing_is_closed_and_the_limit_holds(dask, monkeypatch, caplog):
    hamper(monkeypatch)
    caplog.set_level("INFO")
    instance = awkward(0, 18, "tournament")
    result = dual.solve(instance, Settings(scheduler=dask.address, time_limit=1, checkpoint=SAVED))
    assert result.status == Status.FEASIBLE and "Waiting for a worker" in caplog.text
    dask.add_worker()
    client = doubles.start("solve", "article", "--scheduler", dask.address, "--json")
    assert '"turnover": 1298' in client.communicate()[0]
    resumed = dual.solve(instance, Settings(scheduler=dask.address, checkpoint=SAVED))
    assert (resumed.status, resumed.cost) == (Status.OPTIMAL, dp.solve(instance, Settings()).cost)


def test_a_worker_of_another_release_refuses_the_job():
    with pytest.raises(InputError, match="this command has 0.1"):
        subtree_job.search_subtrees(subtree_job.SubtreeJob("0.1", ("", 0), None, None, 1.0, 0, None))


def test_a_workers_log_is_renumbered_to_follow_on():
    log = ComponentLog(io.BytesIO(), np.arange(1, 5))
    log.branches, log.rows = 3, 10
    given = ComponentLog.lent(OpenNode(0, number=5))
    text = f"node {given.number}\nbranch 1 2\nnode 1\nbound 1\nrows 1 7 1 8\nleaf\n"
    left = log.splice(LogPiece(text.encode(), 1, 2), [OpenNode(0, number=2), given._replace(number=~6)])
    assert log.file.getvalue() == b"node 5\nbranch 1 2\nnode 7\nbound 1\nrows 11 7 1 8\nleaf\n"
    assert ([node.number for node in left], log.branches, log.rows) == ([8, 6], 4, 12)
