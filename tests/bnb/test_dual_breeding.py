import pytest

from looplayout.bnb import dp
from looplayout.bnb.dual import breeding
from looplayout.bnb.dual.blocks import split
from looplayout.bnb.dual.chance import new_dice
from looplayout.instances import Settings, generate


@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_breeding_alone_reaches_the_optimum_and_costs_it_rightly_through_every_era(seed, ruled):
    instance = generate("dense", 18, seed=seed)
    if ruled:
        instance = instance.with_rules({instance.labels[1]: 7}, [instance.labels[2:4]])
    constant, (block,) = split(instance)
    population, best = breeding.new_population(18), block.first_layout.copy()
    cost, dice = block.first_cost, new_dice(seed)
    for _ in range(1000):
        if population.state[breeding.SIZE] < breeding.LARGEST:
            cost, _ = breeding.breed(block.floor, population, best, cost, dice, 5_000_000)

    assert population.state[breeding.SIZE] == breeding.LARGEST
    optimum = dp.solve(instance, Settings()).cost
    assert instance.cost([block.machines[k] for k in best]) == constant + cost * block.unit == optimum
