import pytest

from looplayout.bnb import dp
from looplayout.bnb.dual.heuristics import memetic
from looplayout.bnb.dual.presolve import presolve
from looplayout.bnb.dual.rng import new_rng
from looplayout.instances import Settings, generate


@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_memetic_search_alone_reaches_the_optimum_and_costs_it_rightly_through_every_era(seed, ruled):
    instance = generate("dense", 18, seed=seed)
    if ruled:
        instance = instance.with_rules({instance.labels[1]: 7}, [instance.labels[2:4]])
    constant, (component,) = presolve(instance.flows, instance.rules)
    population, best = memetic.new_population(18), component.first_layout.copy()
    cost, rng = component.first_cost, new_rng(seed)
    for _ in range(1000):
        if population.state[memetic.SIZE] < memetic.LARGEST:
            cost, _ = memetic.evolve(component.problem, population, best, cost, rng, 5_000_000)

    assert population.state[memetic.SIZE] == memetic.LARGEST
    optimum = dp.solve(instance, Settings()).cost
    assert (
        instance.cost([component.chains[k][0] for k in best]) == constant + cost * component.unit == optimum
    )
