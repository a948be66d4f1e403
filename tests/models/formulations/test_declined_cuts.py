"""An engine that ignores the rows that it is given must not be asked again without end."""

from types import SimpleNamespace

import numpy as np
import pytest

from looplayout.models.formulations.lazy import LazyModel, Row


class AlwaysBroken(LazyModel):
    equations = values = follow = improve = lambda *_: None

    def violated(self, values):
        return [Row([0], [1.0], 1.0)]


@pytest.fixture
def model():
    problem = SimpleNamespace(total=9, size=3, weights=np.zeros((3, 3), int), before=())
    search = SimpleNamespace(run=SimpleNamespace(seed=0), problem=problem)
    return AlwaysBroken(search, np.ones(3))


def test_declined_cuts_are_not_offered_for_ever_even_between_two_relaxations(model):
    offers = [bool(model.separate(np.full(3, 0.1 + k % 2 / 10))) for k in range(50)]
    assert offers[:2] == [True, True] and not any(offers[10:])
    assert model.separate(np.full(3, 0.5))


def test_a_solution_that_keeps_coming_back_ends_the_run_and_is_never_accepted(model):
    with pytest.raises(RuntimeError, match="keeps offering"):
        for _ in range(10_000):
            assert model.check(np.zeros(3))
