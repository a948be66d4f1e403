import time
import tracemalloc

import psutil
import pytest
from truth import awkward, brute_force, ruled

from looplayout.bnb import article, bounds, dp
from looplayout.bnb.article import best_first
from looplayout.bnb.article.best_first import search
from looplayout.bnb.article.tree import Fate, search_tree
from looplayout.instances import InputError, Settings, Status, TooLarge, generate, read

BEST = (3, 6, 2, 1, 5, 4)


def proves(instance, result, optimum):
    assert result.status == Status.OPTIMAL
    assert not instance.rules.broken(result.order, instance.labels)
    assert instance.cost(result.order) == result.cost == result.lower_bound == optimum


@pytest.mark.parametrize(("condition", "nodes"), [(False, 45), (True, 19)])
def test_the_articles_example(condition, nodes):
    result = article.solve(read("article"), Settings(), condition=condition)
    assert (result.order, result.cost, result.nodes) == (BEST, 1298, nodes)
    tree = search_tree(read("article"), condition=condition)
    assert (tree.order, tree.cost, tree.generated, tree.nodes[0].bound) == (BEST, 1298, nodes, 1012)


def test_with_neither_bound_nor_condition_it_lists_every_prefix():
    result = article.solve(read("article"), Settings(), bound="false", condition=False)
    assert (result.cost, result.nodes) == (1298, 6 + 30 + 120 + 360 + 720 + 720)


def test_the_articles_node():
    worked = bounds.article_matrix(read("article").flows, (0, 3, 2, 4))
    assert (worked.fixed_terms, worked.free) == ((506, 406, 191, 120), (1, 5, 6))
    assert (worked.a, worked.b) == ((100, 100, 406), (0, 506, 100))
    assert worked.r == ((None, 506, 200), (100, None, 100), (406, 506, None))
    assert worked.bound == bounds.article(read("article").flows, (0, 3, 2, 4)) == 1323
    fates = {n.prefix[-1]: n.fate for n in search_tree(read("article")).nodes if n.prefix[:-1] == (0, 3, 2)}
    assert fates == {1: Fate.BOUND, 4: Fate.BOUND, 5: Fate.CONDITION, 6: Fate.CONDITION}


def test_every_option_equals_brute_force_with_and_without_rules():
    for seed in range(200):
        for instance in (awkward(seed), ruled(awkward(seed), seed)):
            optimum = brute_force(instance)
            for bound in ("article", "off", "fixed", "pairs"):
                for condition in (True, False):
                    for order in ("best-first", "depth-first"):
                        result = article.solve(
                            instance, Settings(), bound=bound, condition=condition, search=order
                        )
                        proves(instance, result, optimum)


def test_equals_the_dp_on_larger_instances_whatever_room_it_has():
    for seed in range(60):
        instance = awkward(seed, 11)
        instance = ruled(instance, seed) if seed % 3 == 0 else instance
        optimum = dp.solve(instance, Settings()).cost
        for room in (None, 0, 15, 200):
            proves(instance, search(instance, Settings(), "article", open_nodes=room), optimum)


def test_the_plain_tree_is_the_compiled_one():
    for seed in range(120):
        instance = awkward(seed, 1 + seed % 6)
        instance = ruled(instance, seed) if seed % 7 < 3 else instance
        for bound, condition in ((True, True), (True, False), (False, True)):
            tree = search_tree(instance, bound, condition)
            result = article.solve(instance, Settings(), bound=str(bound), condition=condition)
            assert (tree.order, tree.cost, tree.generated) == (result.order, result.cost, result.nodes)
            assert all(node.bound >= tree.cost for node in tree.nodes if node.fate == Fate.BOUND)


def test_a_tree_too_large_to_show_is_refused():
    with pytest.raises(TooLarge, match="more than 50 nodes"):
        search_tree(awkward(0, 9, "dense"), max_nodes=50)


@pytest.mark.parametrize("name", ["article", "fixed", "pairs"])
def test_a_compiled_bound_and_its_plain_function_grow_the_same_tree(name):
    for seed in range(20):
        instance = awkward(seed, 7)
        assert search(instance, Settings(), name) == search(instance, Settings(), name, getattr(bounds, name))


@pytest.mark.parametrize("room", [None, 0, 100])
def test_when_stopped_it_gives_a_layout_and_a_valid_bound(room):
    stopped = 0
    for seed in range(20):
        instance = awkward(seed, 17)
        instance = ruled(instance, seed) if seed % 3 == 0 else instance
        result = search(instance, Settings(time_limit=0), "article", condition=seed % 2, open_nodes=room)
        assert not instance.rules.broken(result.order, instance.labels)
        assert result.lower_bound <= dp.solve(instance, Settings()).cost <= result.cost
        assert result.cost == instance.cost(result.order)
        assert (result.status == Status.OPTIMAL) == (result.lower_bound == result.cost)
        stopped += result.status == Status.FEASIBLE
    assert stopped > 10


def test_it_reports_as_it_goes_and_stops_on_hundreds_of_machines():
    instance, news = generate("dense", 300), []
    result = article.solve(instance, Settings(time_limit=1, report=news.append))
    assert result.status == Status.FEASIBLE
    assert all(told.lower_bound <= result.lower_bound for told in news)
    assert all(instance.cost(told.order) >= result.cost for told in news if told.order)


def test_it_allocates_no_more_than_the_memory_limit_leaves(monkeypatch):
    instance = generate("dense", 40)
    article.prepare()
    monkeypatch.setattr(best_first, "_FIRST_ROOM", 100)
    limit = psutil.Process().memory_info().rss / 2**20 + 40
    tracemalloc.start()
    try:
        result = article.solve(instance, Settings(time_limit=0.1, memory_limit_mb=limit))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.status == Status.FEASIBLE
    assert 10 * 2**20 < peak < 40 * 2**20
    assert article.compiled()


def test_making_room_does_not_change_the_search():
    instance = generate("dense", 12)
    grown = search(instance, Settings(), "fixed", condition=False)
    assert grown.nodes > 300_000
    assert grown == search(instance, Settings(), "fixed", condition=False, open_nodes=grown.nodes)


def own(tmp_path, body):
    path = tmp_path / "mine.py"
    path.write_text(f"from looplayout.bnb.bounds import *\n\ndef bound(flows, prefix):\n    {body}\n")
    return f"{path}:bound"


def test_a_researchers_bound_drives_the_search(tmp_path):
    result = article.solve(
        read("article"), Settings(), bound=own(tmp_path, "return float(article(flows, prefix))")
    )
    assert (result.status, result.order, result.nodes) == (Status.OPTIMAL, BEST, 19)
    assert "only if" in result.message


def test_a_valid_bound_that_decreases_still_finds_the_optimum(tmp_path):
    spec = own(tmp_path, "return article(flows, prefix) if len(prefix) % 2 else float('-inf')")
    for seed in range(40):
        instance = ruled(awkward(seed), seed)
        proves(instance, article.solve(instance, Settings(), bound=spec), brute_force(instance))


def test_a_bound_that_its_own_layout_refutes_proves_nothing(tmp_path):
    result = article.solve(
        read("article"), Settings(), bound=own(tmp_path, "return fixed(flows, prefix) + 9")
    )
    assert (result.status, result.lower_bound) == (Status.ERROR, None)
    assert "is invalid" in result.message


def test_a_slow_bound_is_not_called_past_the_limit():
    calls = []

    def slow(flows, prefix):
        calls.append(prefix)
        time.sleep(0.05)
        return 0

    result = search(awkward(0, 30, "dense"), Settings(time_limit=0.1), "slow", slow, condition=False)
    assert result.status == Status.FEASIBLE
    assert len(calls) <= 3


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", r"failed at prefix \(0,\): ZeroDivisionError.*line 4"),
        ("pass", "returned None"),
        ("return float('nan')", "returned nan"),
        ("return (", "cannot be loaded: SyntaxError"),
    ],
)
def test_a_broken_bound_is_named_with_its_cause(tmp_path, body, cause):
    with pytest.raises(InputError, match=f"mine.py.*{cause}"):
        article.solve(read("article"), Settings(), bound=own(tmp_path, body))


@pytest.mark.parametrize("options", [{"bound": "best"}, {"bound": "absent.py:bound"}, {"search": "sideways"}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        article.prepare(**options)
