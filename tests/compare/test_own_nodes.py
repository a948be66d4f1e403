"""Python gives back what it was given: the nodes of a list of edges, and every arc that closes a cycle."""

import io
import random
from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from looplayout import optima, read, solve
from looplayout.instances import InputError

NODES = [0, 1, 20, "20", "x", "X", (0, 1), (1, 1), 2.5, frozenset({3}), -7]


def least(edges):
    nodes = list(dict.fromkeys(node for edge in edges for node in edge[:2]))
    return min(
        sum(w for u, v, w in edges if order.index(u) > order.index(v)) for order in permutations(nodes)
    )


def without(edges, arcs):
    graph = nx.MultiDiGraph([edge[:2] for edge in edges])
    for tail, head, _ in arcs:
        graph.remove_edge(tail, head)
    return graph


@pytest.mark.parametrize(
    ("edges", "ranking"),
    [
        ([("x", 20, 3), (20, 30, 2), (30, "x", 1), ("x", 40, 4), (30, 40, 1)], ["x", 20, 30, 40]),
        ([(10, 20, 3), (20, 30, 2), (30, 10, 1), (40, 10, 4)], [40, 10, 20, 30]),
        ([[10, 20, 3], [20, 30, 2], [30, 10, 1], [40, 10, 4]], [40, 10, 20, 30]),
        ([((0, 1), (1, 1)), ((1, 1), (2, 2))], [(0, 1), (1, 1), (2, 2)]),
        ([((1, 1), (0, 1))], [(1, 1), (0, 1)]),
        ([(3, 2), (2, 1), (3, 1)], [3, 2, 1]),
        ([("b", "a"), ("c", "b")], ["c", "b", "a"]),
        ([("a", "b", {"weight": 1}), ("b", "a", {"weight": 3})], ["b", "a"]),
        ([("from", "to", "flow"), (2, 1, 5), (1, 2, 1)], [2, 1]),
        ([("from", "to"), (3, 2), (2, 1), (3, 1)], [3, 2, 1]),
        ([("c", "b", "5"), ("b", "a", "4"), ("a", "c", "1")], ["c", "b", "a"]),
        ({(3, 2), (2, 1), (3, 1)}, [3, 2, 1]),
        (nx.DiGraph([("a", 2), (2, 1)]).edges, ["a", 2, 1]),
        (nx.DiGraph([(3, 2), (2, 1)]).edges(data=True), [3, 2, 1]),
    ],
)
def test_the_nodes_of_a_list_of_edges_keep_their_types(edges, ranking):
    answer = solve(edges)
    assert answer.ranking == ranking and list(map(type, answer.ranking)) == list(map(type, ranking))


@pytest.mark.parametrize("seed", range(40))
def test_removing_the_backward_arcs_of_any_edges_leaves_no_cycle(seed):
    rng = random.Random(seed)
    nodes = rng.sample(NODES, 5)
    weights = [0, 0, 1, 2, 7, Fraction(1, 4)]
    edges = [(rng.choice(nodes), rng.choice(nodes), rng.choice(weights)) for _ in range(rng.randint(4, 14))]
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(edges)
    for source in (edges, iter(edges), graph, read(edges).renumbered(range(len(graph), 0, -1))):
        answer = solve(source)
        assert answer.turnover == least(edges) == sum(flow for _, _, flow in answer.backward_arcs)
        assert nx.is_directed_acyclic_graph(without(edges, answer.backward_arcs))
        assert sorted(answer.ranking, key=repr) == sorted(graph, key=repr)


def test_loops_and_zeros_come_back_from_every_kind_of_input():
    edges = [(1, 2, 3), (2, 3, 3), (3, 1, 0), (2, 2, 5)]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    for source in (graph, edges, pd.DataFrame(edges, columns=["from", "to", "flow"])):
        assert solve(source).backward_arcs == [(2, 2, 0), (3, 1, 0)]
    text = io.StringIO("from,to,flow\n" + "".join(f"{u},{v},{w}\n" for u, v, w in edges))
    assert solve(read(text, store="1")).backward_arcs == [("2", "2", 0), ("3", "1", 0)]


def test_optima_come_in_the_same_nodes():
    found = optima([((0, 1), 7), ((0, 1), "x")])
    assert sorted(found.rankings(), key=str) == [[(0, 1), "x", 7], [(0, 1), 7, "x"]] and found.complete


def test_three_triples_stay_a_matrix_and_the_doubt_is_said(caplog):
    edges = [(10, 20, 3), (20, 30, 2), (30, 10, 1)]
    assert sorted(solve(edges).ranking) == [0, 1, 2] and 'format="flows"' in caplog.text
    for source in (edges, np.array(edges)):
        assert solve(read(source, format="flows")).ranking == [10, 20, 30]
    assert not read([(0, 1, 0), (5, 0, 0), (2, 7, 0)]).warnings


@pytest.mark.parametrize(
    ("rows", "form"),
    [
        ([("p1", "A > B", 3), ("p2", "B > C", 1)], "route table"),
        ([("p1", ("A", "B")), ("p2", ("B", "C"))], "route table"),
        ([(1, ["A", "B"]), (2, ["B", "C"])], "route table"),
        ([("part", "route"), ("p1", "A > B")], "route table"),
        ([("a", 0, 1), ("b", 2, 0)], "matrix"),
        ([("a", "b"), (0, 1), (2, 0)], "matrix"),
    ],
)
def test_a_table_in_a_list_is_still_a_table(rows, form):
    assert form in read(rows).notes[0]


def test_a_matrix_with_a_row_too_many_is_still_refused():
    with pytest.raises(InputError, match='not square.*format="flows"'):
        read([[0, 1, 2], [3, 0, 4], [5, 6, 0], [7, 8, 9], [1, 2, 3]])
