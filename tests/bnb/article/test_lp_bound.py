import pytest
from truth import awkward, brute_force

from looplayout.bnb import article
from looplayout.instances import InputError, Settings, Status


@pytest.mark.parametrize("seed", range(8))
def test_the_search_with_the_lp_bound_proves_the_optimum_on_nobodys_word(seed):
    instance = awkward(seed, 6)
    result = article.solve(instance, Settings(), bound="lp")
    assert (result.status, result.message, result.relies_on) == (Status.OPTIMAL, "", ())
    assert instance.cost(result.order) == brute_force(instance)


def test_a_misspelt_bound_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'pairs'"):
        article.solve(awkward(0, 3), Settings(), bound="pair")
