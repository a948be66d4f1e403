"""The tree of `bnb-dual` against the subset DP, on instances that really branch.

At sizes that the DP can check, the root nearly always closes, and the heuristic has the optimum before any
rule could lose it. So these tests give each node one step and take the heuristics away: the optimum can
then only come from a leaf, and a cut, fixing or cut-off that loses it shows.
"""

import os
import random

import numpy as np
import pytest
from truth import awkward, ruled
from weak_search import hamper, use

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import dp_handover, node_processor, relaxation, tree
from looplayout.bnb.dual.graph import Form
from looplayout.bnb.dual.presolve import Component, presolve
from looplayout.bnb.dual.rng import new_rng
from looplayout.compare.proof_checker import check_certificate
from looplayout.instances import Instance, Settings, Status

#: Instances for each case; raise it for a longer hunt.
COUNT = int(os.environ.get("LOOPLAYOUT_TREES", 30))


@pytest.fixture
def hampered(monkeypatch):
    hamper(monkeypatch)


def proven_as_dp_has_it(instance, certificate=None, **settings):
    result = dual.solve(instance, Settings(certificate=certificate, **settings))
    assert result.status == Status.OPTIMAL
    assert result.cost == instance.cost(result.order)
    best = instance.turnover(dp.solve(instance, Settings()).order)
    assert instance.turnover(result.order) == result.lower_bound * instance.unit == best, instance.name
    assert not instance.rules.broken(result.order, instance.labels)
    if certificate:
        assert check_certificate(instance, certificate).order == result.order
    return result


@pytest.mark.parametrize("form", Form)
@pytest.mark.parametrize("kind", ["ties", "tournament", "dense", "negative", "sparse", "wide"])
def test_the_tree_alone_finds_and_proves_the_optimum(hampered, monkeypatch, tmp_path, kind, form):
    use(monkeypatch, form)
    monkeypatch.setattr(tree, "WARM_BYTES", 20_000)
    monkeypatch.setattr(tree, "PLUNGE", 0.5)
    branched = 0
    for number in range(COUNT):
        seed = number + 10**7 * form
        instance = awkward(seed, 12 + number % 3, kind)
        instance = ruled(instance, seed) if number % 5 == 4 else instance
        certificate = tmp_path / "proof" if number % 7 == 0 else None
        branched += proven_as_dp_has_it(instance, certificate, threads=1 + number % 2, seed=seed).nodes > 2
    assert branched > 0.7 * COUNT


@pytest.mark.parametrize("form", [Form.SPARSE, Form.COMPLETE])
def test_the_tree_alone_proves_the_optimum_with_fixed_sites(hampered, monkeypatch, tmp_path, form):
    use(monkeypatch, form)
    for seed in range(COUNT):
        instance, rng = awkward(seed, 11), random.Random(seed)
        count = 1 + seed % 4
        sites = zip(rng.sample(instance.labels[1:], count), rng.sample(range(1, 12), count), strict=True)
        proven_as_dp_has_it(instance.with_rules(sites), tmp_path / "proof" if seed % 4 == 0 else None)


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("form", [Form.SPARSE, Form.COMPLETE])
def test_long_flows_are_proven_in_their_own_digits(request, monkeypatch, tmp_path, form, heuristics):
    """The leading digits tie often, so the last ones decide, and only a refined frame can see those."""
    if not heuristics:
        request.getfixturevalue("hampered")
    use(monkeypatch, form)
    monkeypatch.setattr(dp_handover, "MOST_MACHINES", 0)
    frames, refined = [], relaxation.refined
    monkeypatch.setattr(relaxation, "refined", lambda *arguments: frames.append(1) or refined(*arguments))
    refining = 0
    for seed in range(COUNT // 2):
        first, last = (awkward(seed, 10, kind).flows.astype(object) for kind in ("tournament", "negative"))
        instance = Instance.from_matrix(first * 10 ** (13, 17, 25, 60)[seed % 4] + last)
        instance = ruled(instance, seed) if seed % 3 == 0 else instance
        frames.clear()
        proven_as_dp_has_it(instance, tmp_path / "proof" if seed % 5 < 2 else None, threads=1 + seed % 2)
        refining += bool(frames)
    assert refining > 0.2 * COUNT


def test_nodes_that_wait_without_their_rows_are_proven_too(hampered, monkeypatch):
    for name in ("WARM_BYTES", "COLD_BYTES", "PATH_BYTES"):
        monkeypatch.setattr(tree, name, 0)
    for seed in range(30):
        use(monkeypatch, Form(seed % 3))
        proven_as_dp_has_it(awkward(seed, 13, "tournament"))


def vertex_cover(seed):
    """Seven light arcs, with heavy ones that tie pairs of them into cycles. Odd rings of those need cuts."""
    rng, flows = np.random.default_rng(seed), np.zeros((15, 15), np.int64)
    edges = np.triu(rng.random((7, 7)) < 0.6, 1)
    flows[1:8, 8:], flows[8:, 1:8] = np.diag(rng.integers(5, 8, 7)), 20 * (edges | edges.T)
    return Instance.from_matrix(flows)


def test_cuts_in_a_sparse_graph_keep_the_optimum_and_are_certified(hampered, monkeypatch, tmp_path):
    use(monkeypatch, Form.SPARSE)
    monkeypatch.setattr(node_processor, "MOST_STEPS", 4)
    cut = 0
    for seed in range(COUNT):
        proven_as_dp_has_it(
            ruled(vertex_cover(seed), seed) if seed % 2 else vertex_cover(seed), tmp_path / "proof"
        )
        cut += "/" in (tmp_path / "proof").read_text()
    assert cut > 0.5 * COUNT


def test_every_row_holds_for_every_layout():
    """Each row's least count over all layouts is itself a layout problem, which the DP solves."""
    cuts = 0
    for seed in range(COUNT // 3):
        instance = awkward(seed, 13, "tournament")
        (component,) = [
            item for item in presolve(instance.flows, instance.rules)[1] if isinstance(item, Component)
        ]
        graph = tree.SearchTree(component).graph
        work = relaxation.Relaxation(component, graph, Form.COMPLETE, 1.0, new_rng(seed))
        work.propagate()
        for _ in range(4):
            work.raise_bound(5, 3.0, 9.0)
        work.node.point[:] = np.where(np.random.default_rng(seed).random(len(graph.tail)) < 0.6, 0.5, 0)
        work.raise_bound(0, 3.0, 9.0, cuts=2)
        ends, layout = np.array([graph.tail, graph.head]), work.rows.layout[: work.rows.used[0] + 1]
        for (start, size, need), end in zip(layout[-41:-1], layout[-40:, 0], strict=True):
            literals = work.rows.literals[start : start + size]
            counted = np.zeros((len(component.chains),) * 2, np.int64)
            np.add.at(
                counted, (ends[literals & 1, literals >> 1], ends[1 - (literals & 1), literals >> 1]), 1
            )
            order = dp.best_order(counted)
            assert np.tril(counted[np.ix_(order, order)], -1).sum() >= need
            cuts += start + size < end
    assert cuts > 3 * COUNT
