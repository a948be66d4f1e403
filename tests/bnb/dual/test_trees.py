"""The tree of `bnb-dual` against the subset DP, on instances that really branch.

At sizes that the DP can check, the root nearly always closes, and the heuristic has the optimum before any
rule could lose it. So these tests give each node one step and take the heuristics away: the optimum can
then only come from a leaf, and a cut, fixing or cut-off that loses it shows.
"""

import os
import time

import numpy as np
import pytest
from truth import awkward, ruled

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import node_processor, presolve, relaxation, tree
from looplayout.bnb.dual import threads as thread_pool
from looplayout.compare.proof_checker import check_certificate
from looplayout.instances import Settings, Status

#: Instances for each case; raise it for a longer hunt.
COUNT = int(os.environ.get("LOOPLAYOUT_TREES", 100))


def cost_as_it_stands(problem, order):
    return int(np.tril(problem.gain[np.ix_(order, order)], -1).clip(0).sum()), 0


@pytest.fixture
def hampered(monkeypatch):
    def guess_at_leaves_only(self):
        return round_point(self) if (self.node.value >= 0).all() else None

    def start_badly(self, *arguments):
        start(self, *arguments)
        if self.component.problem.ruled:
            self.cost += 3 + self.cost // 5  # No layout goes with this cost, so a leaf has to bring one.
        else:
            self.order = self.order[::-1].copy()
            self.cost, _ = cost_as_it_stands(self.component.problem, self.order)

    round_point, start = relaxation.Relaxation.round_point, tree.Tree.__init__
    monkeypatch.setattr(relaxation.Relaxation, "round_point", guess_at_leaves_only)
    monkeypatch.setattr(relaxation, "insertion_search", cost_as_it_stands)
    monkeypatch.setattr(tree.Tree, "__init__", start_badly)
    monkeypatch.setattr(thread_pool.SearchThread, "evolve", lambda self, budget, idle: time.sleep(0.0001))
    monkeypatch.setattr(thread_pool, "ALONE", 0)
    monkeypatch.setattr(node_processor, "MOST_STEPS", 1)
    monkeypatch.setattr(node_processor.NodeProcessor, "_work_on_root", lambda self: self._work_on_node(0.0))
    monkeypatch.setattr(thread_pool.SearchThread, "_heuristic_share", lambda self: 0)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("rows", ["triangles", "cycles"])
@pytest.mark.parametrize("kind", ["ties", "tournament", "dense", "negative", "sparse", "wide"])
def test_the_tree_alone_finds_and_proves_the_optimum(hampered, monkeypatch, tmp_path, kind, rows, threads):
    monkeypatch.setattr(tree, "QUEUE_NODES", 4)
    monkeypatch.setattr(tree, "DENSE", 0 if rows == "triangles" else 2)
    monkeypatch.setattr(relaxation, "MOST_BY_TRIANGLES", 99 if rows == "triangles" else 0)
    branched = 0
    for number in range(COUNT):
        seed = number + 10**6 * threads + 10**7 * (rows == "cycles")
        instance = awkward(seed, 12 + number % 3, kind)
        instance = ruled(instance, seed) if number % 5 == 4 else instance
        certificate = tmp_path / "proof" if number % 7 == 0 else None
        result = dual.solve(instance, Settings(threads=threads, seed=seed, certificate=certificate))
        assert result.status == Status.OPTIMAL
        assert result.cost == instance.cost(result.order) == dp.solve(instance, Settings()).cost, seed
        assert not instance.rules.broken(result.order, instance.labels)
        if certificate:
            assert check_certificate(instance, certificate).order == result.order
        branched += result.nodes > 2
    assert branched > 0.8 * COUNT


def test_nodes_that_wait_without_their_rows_are_proven_too(hampered, monkeypatch):
    monkeypatch.setattr(node_processor, "WARM_BYTES", 0)
    monkeypatch.setattr(tree, "QUEUE_NODES", 0)
    for seed in range(30):
        instance = awkward(seed, 13, "tournament")
        assert dual.solve(instance, Settings()).cost == dp.solve(instance, Settings()).cost


def test_every_row_holds_for_every_layout():
    """Each row's least count over all layouts is itself a layout problem, which the DP solves."""
    cuts = 0
    for seed in range(12):
        (component,) = [
            b
            for b in presolve.presolve(awkward(seed, 14, "tournament"))[1]
            if isinstance(b, presolve.Component)
        ]
        search = tree.Tree(component)
        work = relaxation.Relaxation(component, search.graph, 1.0, thread_pool.new_rng(seed))
        work.propagate()
        for _ in range(4):
            work.raise_bound(5, 3.0, 9.0)
        work.node.point[:] = np.where(
            np.random.default_rng(seed).random(len(work.node.point)) < 0.5, 0.5, work.node.point
        )
        work.raise_bound(0, 3.0, 9.0, cuts=2)
        ends = np.array([search.graph.tail, search.graph.head])
        for start, size, need in work.rows.layout[: work.rows.used[0]][-60:]:
            literals = work.rows.literals[start : start + size]
            counted = np.zeros((len(component.machines),) * 2, np.int64)
            np.add.at(
                counted, (ends[literals & 1, literals >> 1], ends[1 - (literals & 1), literals >> 1]), 1
            )
            order = dp.best_order(counted)
            assert np.tril(counted[np.ix_(order, order)], -1).sum() >= need
            cuts += size > 3
    assert cuts > 100
