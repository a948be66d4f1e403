"""The article's walk-through, and the drawing of its search."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from xml.etree import ElementTree

import pytest
from truth import awkward, brute_force

from looplayout.compare import explain
from looplayout.compare.walkthrough import explanation, steps, tree_drawing
from looplayout.instances import InputError, Instance, generate, read


@pytest.fixture(scope="module")
def article():
    return explain()


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_the_example_layout(article):
    assert article.order == (2, 1, 4, 3, 6, 5)
    assert article.laps == tuple((laps,) * 4 for laps in (4, 2, 2, 2, 3))
    assert (article.flows.sum(), article.upper_sum, article.turnover) == (3467, 803, 1332)
    assert (article.best, article.worst) == ((3, 6, 2, 1, 5, 4), (4, 5, 1, 2, 6, 3))


def test_the_bound_at_the_articles_node_and_at_the_root(article):
    node = article.path[-1]
    assert node.prefix == (0, 3, 2, 4)
    assert node.matrix.fixed_terms == (506, 406, 191, 120)
    assert (node.matrix.free, node.matrix.a, node.matrix.b) == ((1, 5, 6), (100, 100, 406), (0, 506, 100))
    assert node.matrix.r == ((None, 506, 200), (100, None, 100), (406, 506, None))
    assert (node.bound, article.path[0].bound) == (1323, 1012)


def test_the_condition_leaves_children_1_and_4_and_needs_the_store_to_refuse_5(article):
    node = explanation.working(article.instance, (0, 3, 2))
    assert node.children == (1, 4)
    assert 0 in node.refusals[5].across


def test_the_search_has_45_nodes_and_19_with_the_condition(article):
    assert (article.tree_without_condition.generated, article.tree.generated) == (45, 19)


def test_the_text_shows_the_articles_numbers(article):
    text = " ".join(str(article).split())
    for expected in (
        "F(P) = (C - U(P)) / 2 = (3467 - 803) / 2 = 1332",
        "Q is balanced",
        "{2,3,4,5}",
        "best (0,3,6,2,1,5,4) 1298 worst (0,4,5,1,2,6,3) 2169",
        "506 + 406 + 191 + 120",
        "1 - 506 200 100 5 100 - 100 100 6 406 506 - 406 B 0 506 100",
        "1223 + 100 = 1323",
        "(0) 1012",
        "(0,3,2) 1298 1, 4",
        "reconstruction",
        "the bound alone 45 the bound and the condition 19",
    ):
        assert expected in text


def test_a_name_changes_nothing(article):
    assert explain(replace(read("article"), name="other")).order == article.order
    other = explain(replace(awkward(9, 6), name="article"))
    assert other.order == other.best


@pytest.mark.parametrize("seed", range(40))
def test_any_small_instance_is_explained_truly(seed):
    instance = awkward(seed, 1 + seed % 6)
    told = explain(instance)
    layouts = {order: instance.turnover(order) for order in permutations(range(1, instance.machines + 1))}
    assert (layouts[told.best], layouts[told.worst]) == (min(layouts.values()), max(layouts.values()))
    assert ("Laps, four ways" in str(told)) == bool(instance.parts)
    whole = explain(instance, node=instance.labels[1:])
    assert whole.path[-1].bound == layouts[whole.path[-1].prefix[1:]]
    assert re.search(r"Bound = fixed cost", str(whole))
    for node in told.path + whole.path:
        start = node.prefix[1:]
        assert node.bound <= min(cost for order, cost in layouts.items() if order[: len(start)] == start)


def test_rounded_flows_are_not_called_optimal_outright():
    flows = [[0, 0, 0], [0, 0, Fraction("1e6")], [0, Fraction("0.12345678901234567"), 0]]
    assert "the optimum for the rounded flows" in " ".join(str(explain(Instance.from_matrix(flows))).split())


def test_a_search_too_large_to_keep_still_gives_the_optimum(monkeypatch, tmp_path):
    monkeypatch.setattr(steps, "MAX_NODES", 10)
    instance = awkward(9, 7)
    told = explain(instance)
    assert instance.cost(told.best) == brute_force(instance)
    assert "given up" in str(told)
    with pytest.raises(InputError, match="too many to draw"):
        told.draw_tree(tmp_path / "tree.svg")


def test_what_cannot_be_explained_is_refused():
    with pytest.raises(InputError, match="21 machines are too many to explain"):
        explain(generate("dense", 21))
    with pytest.raises(InputError, match="lists '3' twice"):
        explain(node="3,2,3")
    with pytest.raises(InputError, match="no rules"):
        explain(read("article").with_rules({"1": 1}))


def test_the_tree_shows_each_bound_and_why_each_branch_ended(article, tmp_path):
    article.draw_tree(tmp_path / "tree.svg")
    texts = svg_texts(tmp_path / "tree.svg")
    bounds = [node.bound for node in article.tree.nodes if node.bound is not None]
    assert sorted(int(text) for text in texts if re.fullmatch(r"\d{4}", text)) == sorted(bounds)
    reasons = [text for text in texts if re.search(r"gains \d+ by|^bound > 1298|^optimal$", text)]
    assert len(reasons) == sum(node.expansion is None for node in article.tree.nodes)


def test_a_tall_tree_is_folded_and_loses_no_node(article, monkeypatch, tmp_path):
    monkeypatch.setattr(tree_drawing, "MOST_LINES", 20)
    explain(condition=False).draw_tree(tmp_path / "tree.svg")
    texts = svg_texts(tmp_path / "tree.svg")
    folded = [int(match[1]) for text in texts if (match := re.match(r"folded: (\d+)", text))]
    assert folded and "optimal" in texts
    assert sum(folded) + sum(bool(re.fullmatch(r"\d{4}", text)) for text in texts) == 1 + 45
