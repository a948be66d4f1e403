"""A search that is cut into pieces ends where one run does, and no bad file gets in or is harmed."""

import errno
import os
import random
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from truth import as_arcs, awkward, paley, ruled, two_layers
from weak_search import hamper, use

from looplayout.bnb import dp, dual
from looplayout.bnb.dual import (
    branch_and_cut,
    frontier,
    node_processor,
    presolve,
    saved_search,
    subsearches,
    threads,
)
from looplayout.bnb.dual.graph import Form
from looplayout.bnb.dual.long_runs import checkpoint_file, long_run
from looplayout.bnb.dual.rng import new_rng
from looplayout.bnb.dual.sparse import decomposition
from looplayout.bnb.dual.tree import SearchTree
from looplayout.compare.proof_checker import check_certificate
from looplayout.instances import InputError, Instance, Settings, Status

SAVED, PROOF = Path("search.checkpoint"), Path("search.proof")


@pytest.fixture(autouse=True)
def short_turns(monkeypatch, tmp_path):
    """Every thread takes three steps in a turn, whatever the clock says."""

    def three_steps(self, worker, until, between_steps):
        for _ in range(3):
            if not self.is_done():
                worker.step()
                between_steps(0.0)

    def one_turn(self, until):
        if self.waiting:
            part, turn = self.waiting.popleft()
            part.run(until)
            if not part.finished:
                self.waiting.append((part, turn))
        self.finished = not self.waiting

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(threads.ThreadPool, "_work", three_steps)
    monkeypatch.setattr(subsearches.Series, "run", one_turn)


def piece(instance, turns, **settings):
    asked = count()
    return dual.solve(
        instance, Settings(checkpoint=SAVED, should_stop=lambda: next(asked) >= turns, **settings)
    )


def in_pieces(instance, turns=1, **settings):
    """Resume until it is proven, with one thread and two in turn. Returns all the pieces' results."""
    SAVED.unlink(missing_ok=True)
    results = [piece(instance, turns, **settings)]
    while results[-1].status != Status.OPTIMAL:
        assert results[-1].status == Status.FEASIBLE and len(results) < 500
        results.append(piece(instance, turns, threads=1 + len(results) % 2, **settings))
    for name in ("lower_bound", "nodes"):
        figures = [getattr(result, name) for result in results]
        assert figures == sorted(figures)
    assert not instance.rules.broken(results[-1].order, instance.labels)
    if settings.get("certificate"):
        assert check_certificate(instance, PROOF).order == results[-1].order
    return results


def optimum(instance):
    return instance.turnover(dp.solve(instance, Settings()).order)


@pytest.mark.parametrize("form", Form)
def test_pieces_prove_what_the_dp_has(monkeypatch, form):
    hamper(monkeypatch)
    use(monkeypatch, form)
    resumed = 0
    for seed in range(12):
        instance = awkward(seed, 13, ("ties", "tournament", "dense", "negative")[seed % 4])
        instance = ruled(instance, seed) if seed % 5 == 4 else instance
        results = in_pieces(instance, certificate=PROOF if seed % 2 else None)
        assert instance.turnover(results[-1].order) == optimum(instance)
        resumed += len(results) > 2
    assert resumed > 6


def test_long_flows_are_proven_in_pieces(monkeypatch):
    monkeypatch.setattr("looplayout.bnb.dual.dp_handover.MOST_MACHINES", 0)
    for seed in range(4):
        first, last = (awkward(seed, 10, kind).flows.astype(object) for kind in ("tournament", "negative"))
        instance = Instance.from_matrix(first * 10 ** (17, 25)[seed % 2] + last)
        results = in_pieces(instance, 12, certificate=PROOF if seed < 2 else None)
        assert instance.turnover(results[-1].order) == optimum(instance)


def test_a_chain_beside_a_fixed_site_resumes_under_its_latest_penalty(monkeypatch):
    monkeypatch.setattr("looplayout.bnb.dual.dp_handover.MOST_MACHINES", 0)
    for seed in range(5):
        instance = awkward(seed, 11, "dense")
        fixed, *chain = random.Random(seed).sample(instance.labels[1:], 4)
        instance = instance.with_rules({fixed: 5}, together=[chain])
        results = in_pieces(instance, 3, certificate=PROOF if seed % 2 else None)
        assert instance.turnover(results[-1].order) == optimum(instance) and len(results) > 1


@pytest.mark.parametrize("certificate", [None, PROOF])
def test_the_components_of_a_large_instance_resume_each_on_its_own(monkeypatch, certificate):
    hamper(monkeypatch)
    monkeypatch.setattr(branch_and_cut, "MOST_IN_A_MATRIX", 0)
    monkeypatch.setattr(decomposition, "MOST_CELLS", 0)
    parts = [awkward(seed, 9, "tournament") for seed in range(3)]
    flows = np.zeros((28, 28), np.int64)
    for k, part in enumerate(parts):
        flows[1 + 9 * k : 10 + 9 * k, 1 + 9 * k : 10 + 9 * k] = part.flows[1:, 1:]
    instance = as_arcs(Instance.from_matrix(flows))
    results = in_pieces(instance, 2, certificate=certificate)
    alone = [Instance.from_matrix(np.pad(part.flows[1:, 1:], (1, 0))) for part in parts]
    assert results[-1].cost == sum(map(optimum, alone)) and len(results) > 2
    graph, matrix = two_layers(3, 14)
    assert in_pieces(graph, 4, certificate=certificate)[-1].cost == optimum(matrix)


def test_finished_parts_outlast_a_run_without_time_and_another_form_of_input(monkeypatch):
    monkeypatch.setattr(branch_and_cut, "MOST_IN_A_MATRIX", 0)
    flows = np.zeros((27, 27), np.int64)
    flows[1:8, 1:8], flows[8:, 8:] = paley(7)[1:, 1:], paley(19)[1:, 1:]
    dense = Instance.from_matrix(flows)
    piece(as_arcs(dense), 12, certificate=PROOF)
    before = checkpoint_file.read_checkpoint(SAVED, dense, True).search["parts"]
    assert [part["finished"] for part in before].count(True) == 1
    with monkeypatch.context() as late:
        late.setattr(long_run, "TURN_S", 0)
        piece(as_arcs(dense), 1, certificate=PROOF, time_limit=1e-9)
    assert checkpoint_file.read_checkpoint(SAVED, dense, True).search["parts"] == before
    result = piece(dense, 10**6, certificate=PROOF)
    assert check_certificate(dense, PROOF).turnover == result.cost == 7 + 64


def test_the_same_instance_resumes_in_any_order_of_its_machines(monkeypatch):
    hamper(monkeypatch)
    instance = awkward(1, 16, "tournament")
    for seed in count():
        shuffled = instance.renumbered(random.Random(seed).sample(range(1, 17), 16))
        result = piece(shuffled, 1, certificate=PROOF)
        assert result.cost == shuffled.cost(result.order)
        if result.status == Status.OPTIMAL:
            break
    assert seed > 1 and check_certificate(instance, PROOF).turnover == optimum(instance)


def test_a_component_that_presolve_numbers_anew_keeps_its_nodes(monkeypatch):
    hamper(monkeypatch)
    instance = awkward(1, 12, "tournament")
    assert piece(instance, 3, certificate=PROOF).nodes > 3

    def reversed_groups(*arguments):
        constant, members, ends = strong_components(*arguments)
        return constant, members[::-1].copy() if len(ends) == 1 else members, ends

    strong_components, taken = presolve.strong_components, []
    monkeypatch.setattr(presolve, "strong_components", reversed_groups)
    renumbered = saved_search._renumbered
    monkeypatch.setattr(saved_search, "_renumbered", lambda *given: taken.append(1) or renumbered(*given))
    assert piece(instance, 10**6, certificate=PROOF).status == Status.OPTIMAL and taken
    assert check_certificate(instance, PROOF).turnover == optimum(instance)


@pytest.mark.parametrize("form", [Form.COMPLETE, Form.LAZY])
def test_a_warm_start_proves_the_same_bound_in_another_graph(monkeypatch, form):
    use(monkeypatch, form)
    instance = awkward(2, 24, "tournament")
    (component,) = [x for x in presolve.presolve(instance.flows, instance.rules)[1] if hasattr(x, "chains")]
    first, second = (node_processor.NodeProcessor(SearchTree(component), new_rng(seed)) for seed in (0, 1))
    for processor, steps in ((first, 8), (second, 2)):
        for _ in zip(range(steps), processor.walk(), strict=False):
            pass
    (node,) = first.in_hand()
    stored = node._replace(parent=node.parent._replace(warm=node.parent.warm._replace(key=b"")))
    (adopted,) = frontier.adopt(second.tree, frontier.frontier_of(first.tree, [stored], first.tree.samples))
    second.relaxation.restore(adopted.parent)
    second.relaxation.propagate()
    assert second.relaxation.bound().scaled == first.relaxation.bound().scaled > 0
    assert (adopted.parent.warm.key == node.parent.warm.key) == (form == Form.COMPLETE)


TOURNAMENT = Instance.from_matrix(paley(19))


def refused(instance, reason, **settings):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(InputError, match=reason):
        piece(instance, 1, **settings)
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_a_checkpoint_of_other_flows_or_rules_is_refused_and_left():
    piece(TOURNAMENT, 2)
    refused(Instance.from_matrix(2 * paley(19)), "another instance")
    refused(TOURNAMENT.with_rules(before=[("1", "2")]), "another instance")
    refused(TOURNAMENT, "begun without --certificate", certificate=PROOF)


def test_a_damaged_checkpoint_is_refused_and_left():
    piece(TOURNAMENT, 2)
    whole, rng = SAVED.read_bytes(), random.Random(0)
    for at in [*range(30), *rng.sample(range(len(whole)), 30), len(whole) - 1]:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            SAVED.write_bytes(damaged)
            refused(TOURNAMENT, "damaged or cut short|not a checkpoint")
    SAVED.write_bytes(whole.replace(b"checkpoint 1", b"checkpoint 2", 1))
    refused(TOURNAMENT, "version 2")


def test_a_proof_log_may_have_grown_but_not_changed(monkeypatch):
    hamper(monkeypatch)
    instance, log = awkward(1, 12, "tournament"), Path("search.checkpoint.prooflog")
    piece(instance, 6, certificate=PROOF)
    whole = log.read_bytes()
    refused(instance, "goes on only with that option")
    for damaged in (whole[:-1], whole.replace(b"node 0", b"node 1", 1)):
        log.write_bytes(damaged)
        refused(instance, "proof log is damaged", certificate=PROOF)
    log.unlink()
    refused(instance, "cannot open the checkpoint's proof log", certificate=PROOF)
    log.write_bytes(whole + b"node 3\nbound 10")
    piece(instance, 10**6, certificate=PROOF)
    assert check_certificate(instance, PROOF).turnover == optimum(instance)


def test_a_file_with_the_name_of_the_proof_log_is_not_overwritten():
    Path("search.checkpoint.prooflog").write_text("the output of an earlier run\n")
    refused(TOURNAMENT, "would overwrite", certificate=PROOF)


def test_a_full_disk_keeps_the_last_checkpoint_and_the_search(monkeypatch, caplog):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    first = piece(TOURNAMENT, 2)
    good = SAVED.read_bytes()
    monkeypatch.setattr(checkpoint_file.os, "fsync", full)
    result = piece(TOURNAMENT, 8, checkpoint_every=1e-9)
    assert result.status == Status.ERROR and "the one before it is kept" in result.message
    assert result.lower_bound >= first.lower_bound and result.cost <= first.cost
    assert "cannot write the checkpoint" in caplog.text
    assert list(Path().iterdir()) == [SAVED] and SAVED.read_bytes() == good


def test_two_searches_cannot_share_a_checkpoint(monkeypatch):
    monkeypatch.setattr(checkpoint_file, "_LOCK_WAIT_S", 0)
    with checkpoint_file.locked(SAVED), pytest.raises(InputError, match="another search is using"):
        piece(TOURNAMENT, 1)


def test_a_better_start_is_taken_and_a_finished_search_answers_at_once(monkeypatch):
    hamper(monkeypatch)
    instance = awkward(4, 12, "dense")
    best = dp.solve(instance, Settings())
    assert piece(instance, 1).cost > best.cost
    assert piece(instance, 0, start=best.order).cost == best.cost
    proven = piece(instance, 10**6)
    assert replace(piece(instance, 1), order=proven.order) == proven
