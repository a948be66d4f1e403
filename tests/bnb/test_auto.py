"""`auto` chooses a solver, and its row says which."""

import os
import signal

import numpy as np
import pytest
from truth import brute_force

from looplayout import Instance, read, solve
from looplayout.bnb.dp import layers
from looplayout.compare import Interrupted, compare
from looplayout.compare.runs import in_process
from looplayout.instances import generate


@pytest.mark.parametrize(
    ("machines", "options", "engine"),
    [
        (18, {}, "dp"),
        (19, {}, "bnb-dual"),
        (6, {"memory_limit": 250}, "dp"),
        (6, {"certificate": "p"}, "bnb-dual"),
    ],
)
def test_the_row_names_auto_and_what_ran(machines, options, engine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = generate("routes", machines)
    row = solve(instance, **options)
    assert (row.solver, row.engines, row.status) == ("auto", (engine,), "optimal")
    assert row.turnover == solve(instance, "highs-cycles").turnover


def test_bnb_dual_runs_when_it_is_named_however_small_the_plant():
    row = solve("article", "bnb-dual")
    assert (row.solver, row.engines, row.nodes) == ("bnb-dual", ("bnb-dual",), 1)


def test_auto_is_not_confirmed_by_the_solver_that_it_chose():
    assert list(compare("article", ["auto", "dp"]).verdict) == ["unconfirmed"] * 2
    assert list(compare("article", ["auto", "bnb-dual"]).verdict) == ["confirmed"] * 2


def test_a_small_plant_reports_progress_and_loses_nothing_to_a_stop_at_its_end():
    seen = []

    def stop(row):
        seen.append(row.turnover)
        raise StopIteration

    assert solve("article", on_progress=stop).status == "optimal"
    assert seen == [brute_force(read("article"))]


def test_a_slow_small_plant_can_be_stopped_with_a_layout_and_a_bound(monkeypatch):
    def stop(row):
        raise StopIteration

    monkeypatch.setattr(in_process, "PROGRESS_EVERY_S", 0)
    instance = Instance.from_matrix(np.random.default_rng(0).integers(0, 9, (layers.MOST_MACHINES,) * 2))
    stopped = solve(instance, on_progress=stop)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(Interrupted) as caught:
        solve(instance, on_progress=lambda row: os.kill(os.getpid(), signal.SIGINT))
    signal.signal(signal.SIGINT, handler)
    for row in (stopped, caught.value.row):
        assert row.status == "feasible" and row.lower_bound <= solve(instance).turnover <= row.turnover
