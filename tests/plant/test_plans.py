"""Plans for random layouts, which are more tangled than advised ones, replayed on a model of the floor."""

import random
from itertools import combinations

import networkx as nx
import pytest
from shop_floor import random_shop

from looplayout import check
from looplayout.plant import Advice
from looplayout.plant.planning import parking, plan


def shuffled(seed, machines):
    shop, rng = random_shop(seed, machines), random.Random(seed)
    stations = rng.sample(shop.today, len(shop.today)) if seed % 2 else list(shop.today)
    for _ in range(3):
        k = rng.randrange(len(stations) - 1)
        stations[k : k + 2] = stations[k + 1], stations[k]
    order = [f"-:{length}" if label == "-" else label for label, length in stations]
    layout = check(
        shop.instance, order, current=shop.question["current"], lengths=shop.question.get("lengths")
    )
    return shop, shop.starts(stations), Advice(layout=layout, objective=shop.question["objective"])


@pytest.mark.parametrize("looks", [plan.MOST_LOOKS, 0], ids=["one by one", "ranked once"])
def test_a_plan_can_be_carried_out_parks_the_fewest_and_has_falling_returns(monkeypatch, looks):
    monkeypatch.setattr(plan, "MOST_LOOKS", looks)
    staged = 0
    for seed in range(150):
        shop, goal, advice = shuffled(seed, 12)
        here, returns = shop.home, []
        for stage in advice.stages:
            there = shop.replay(here, stage.steps)
            assert there.keys() == here.keys() and stage.saving == shop.value(here) - shop.value(there), seed
            here, returns = there, [*returns, stage.saving / stage.moves]
        assert here == goal and returns == sorted(returns, reverse=True), seed
        assert sum(step.target is None for step in advice.plan) == shop.fewest_parked(goal), seed
        staged += len(returns) > 1
    assert staged > 75


def tangle(seed):
    rng = random.Random(seed)
    return {a: [b for b in rng.sample(range(1, 12), rng.randint(1, 4)) if b != a] for a in range(1, 12)}


def frees(waits, parked):
    return nx.is_directed_acyclic_graph(nx.DiGraph(waits).subgraph(set(waits) - set(parked)))


def test_the_parked_machines_are_a_minimum_feedback_vertex_set():
    for seed in range(60):
        search = parking.Parking(waits := tangle(seed))
        circles = list(parking.circles(waits))
        assert set(map(frozenset, circles)) == set(
            map(frozenset, nx.strongly_connected_components(nx.DiGraph(waits)))
        )
        parked = set().union(*map(search.fewest, circles))
        assert frees(waits, parked) and search.proven, seed
        assert not any(frees(waits, fewer) for fewer in combinations(waits, len(parked) - 1)), seed


def test_a_search_that_is_cut_short_still_frees_the_floor_and_claims_no_fewest(monkeypatch):
    monkeypatch.setattr(parking, "MOST_WORK", 0)
    search = parking.Parking(waits := {a: [b for b in range(1, 6) if b != a] for a in range(1, 6)})
    assert frees(waits, search.fewest(list(waits))) and not search.proven
