import math

import numpy as np
import pytest

from looplayout.bnb import dp
from looplayout.bnb.dual.incumbent import Incumbent
from looplayout.bnb.dual.memetic import search as memetic
from looplayout.bnb.dual.memetic.population import Population
from looplayout.bnb.dual.presolve import presolve
from looplayout.bnb.dual.rng import new_rng
from looplayout.instances import Settings, generate


def breeding(instance, seed=0, deadline=math.inf):
    """The constant of the presolve, the incumbent of the one component, and a thread that improves it."""
    constant, (component,) = presolve(instance.flows, instance.rules)
    best = Incumbent(component)
    search = memetic.MemeticSearch(best, Settings(seed=seed), deadline)
    return constant, best, memetic.Breeder(search, new_rng(seed))


def history(breeder, work, may_stretch=False):
    """The era and the incumbent's cost after each step."""
    steps, breeder.search.may_stretch = [], may_stretch
    while work > 0:
        work -= breeder.step(300_000)
        steps.append((breeder.era, breeder.search.best.cost))
    return steps


@pytest.mark.parametrize("rules", ["none", "fixed", "before", "both"])
@pytest.mark.parametrize("seed", range(3))
def test_the_memetic_search_alone_reaches_the_optimum_and_costs_it_rightly(seed, rules):
    instance = generate("dense", 18, seed=seed)
    labels = instance.labels
    fixed = {labels[1]: 7, labels[9]: 12} if rules in ("fixed", "both") else {}
    before = [labels[k : k + 2] for k in (1, 2, 3, 8, 14)] if rules in ("before", "both") else []
    instance = instance.with_rules(fixed, before)
    constant, best, breeder = breeding(instance, seed)
    history(breeder, 20_000_000)

    order = [best.component.chains[k][0] for k in best.order]
    assert not instance.rules.broken(order, labels)
    assert instance.cost(order) == constant + best.cost * best.component.unit
    assert instance.cost(order) == dp.solve(instance, Settings()).cost


def test_without_a_limit_eras_grow_and_keep_gaining_and_a_seed_repeats():
    instance = generate("dense", 200, seed=1)
    first, second = (history(breeding(instance, 3)[2], 150_000_000, may_stretch=True) for _ in range(2))

    assert [cost for _, cost in first] == [cost for _, cost in second]
    eras = dict(first)
    sizes, costs = [era.population.size for era in eras], list(eras.values())
    assert sizes == sorted(sizes) and sizes[0] < sizes[-1]
    assert len(set(costs)) > 2


@pytest.mark.parametrize("may_stretch", [False, True])
def test_only_a_search_that_may_stretch_an_era_ends_it_at_the_time_limit(monkeypatch, may_stretch):
    ticks = iter(range(10**9))
    monkeypatch.setattr(memetic.clock, "now", lambda: next(ticks))
    _, _, breeder = breeding(generate("dense", 60, seed=1), deadline=1000)
    eras = [era for era, _ in history(breeder, 30_000_000, may_stretch)]

    assert eras[0].ends is None
    assert eras[-1].ends == (1000 if may_stretch else None)


def population_of(orders, costs, near):
    population = Population(2, np.ones(6, np.int16))
    population.admit(np.array(orders[:2], np.uint16), np.array(costs[:2]), near)
    population.admit(np.array(orders[2:], np.uint16), np.array(costs[2:]), near)
    return population


@pytest.mark.parametrize(("near", "survivors"), [(0, [1, 2]), (0.2, [1, 3]), (5, [1, 4])])
def test_a_layout_near_a_cheaper_one_gives_way_to_one_that_is_far(near, survivors):
    best, beside, apart, opposite = (
        [0, 1, 2, 3, 4, 5],
        [1, 0, 2, 3, 4, 5],
        [2, 1, 0, 5, 4, 3],
        [5, 4, 3, 2, 1, 0],
    )

    assert population_of([best, opposite, beside, apart], [1, 4, 2, 3], near).costs.tolist() == survivors


def test_a_child_keeps_the_halves_on_which_its_parents_agree():
    mother, father = [0, 1, 2, 3, 4, 5], [2, 1, 0, 5, 4, 3]
    children = population_of([mother, father] * 2, [1, 2] * 2, 0).children(200, np.random.default_rng(0))

    assert (np.sort(children[:, :3]) == [0, 1, 2]).all() and (np.sort(children[:, 3:]) == [3, 4, 5]).all()
    assert [0, 1, 2, 5, 4, 3] in children.tolist()
