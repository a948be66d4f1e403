"""What `solve` gives back in Python, and what it starts from."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from truth import awkward, brute_force

from looplayout import Instance, solve
from looplayout.instances import InputError, generate


def test_a_graph_comes_back_in_its_own_nodes():
    nodes = [(0, 1), 7, "store", frozenset({2})]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(nodes, [*nodes[1:], nodes[0]], [5, 4, 3, 2], strict=True))
    answer = solve(graph)
    assert sorted(answer.ranking, key=str) == sorted(nodes, key=str)
    assert [list(graph)[k] for k in answer.permutation] == answer.ranking
    rank = answer.ranking.index
    assert answer.backward_arcs == [(a, b, w) for a, b, w in graph.edges(data="weight") if rank(a) > rank(b)]
    assert any("store" in note for note in answer.notes)


@pytest.mark.parametrize("size", [3, 7, 21])
def test_the_permutation_orders_the_matrix(size):
    matrix = np.random.default_rng(size).integers(0, 9, (size, size))
    answer = solve(matrix)
    p = answer.permutation
    assert answer.ranking == p.tolist() and sorted(p) == list(range(size))
    assert np.tril(matrix[np.ix_(p, p)], -1).sum() == answer.turnover
    assert sum(flow for _, _, flow in answer.backward_arcs) == answer.turnover
    assert size > 7 or answer.turnover == brute_force(Instance.from_matrix(np.pad(matrix, (1, 0))))


def test_a_frame_comes_back_in_its_index():
    frame = pd.DataFrame([[0, 1, 0], [5, 0, 0], [2, 7, 0]], index=[10, 20, 30], columns=[10, 20, 30])
    answer = solve(frame)
    assert (answer.ranking, answer.backward_arcs) == ([30, 20, 10], [(10, 20, 1)])
    assert solve(frame, start=answer.ranking).order == answer.order
    assert pickle.loads(pickle.dumps(answer)).ranking == [30, 20, 10]


def test_an_answer_shows_itself(tmp_path):
    answer = solve(nx.DiGraph([("<b>", "c")]))
    assert len(repr(answer)) < 100 and "optimal" in repr(answer)
    assert "<td>&lt;b&gt;</td>" in answer._repr_html_()
    assert answer.plot().axes
    assert answer.plot(tmp_path / "a.svg") is None and "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("solver", ["bnb-dual", "bnb-article", "cpsat", "highs-cycles", "milp-highs"])
def test_the_answer_is_never_worse_than_the_start(solver):
    instance = generate("dense", 26, seed=3)
    best = solve(instance)
    assert solve(instance, solver, start=best.order, time_limit=0.01).turnover == best.turnover


def test_a_start_that_breaks_a_rule_is_refused():
    with pytest.raises(InputError, match="breaks the rules"):
        solve(awkward(1, 3).with_rules({"1": 3}), start="1,2,3")


def test_stop_iteration_ends_the_run_with_the_best_so_far():
    def stop(row):
        if row.turnover is not None:
            raise StopIteration

    instance = generate("dense", 90)
    answer = solve(instance, on_progress=stop)
    assert answer.status == "feasible" and answer.turnover == instance.turnover(instance.order(answer.order))
