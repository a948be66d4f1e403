"""An engine that ignores the rows that it is given must not be asked again without end."""

from unittest.mock import MagicMock

import numpy as np
import pytest

from looplayout.models.engines.xpress import Xpress
from looplayout.models.formulations.lazy import Constraint, LazyModel


class AlwaysBroken(LazyModel):
    equations = values = follow = improve = lambda *_: []

    def violated(self, values):
        return [Constraint([0], [1.0], 1.0)]


@pytest.fixture
def model():
    search = MagicMock(closed=False, order=None)
    search.run.configure_mock(seed=0, late=False)
    search.problem.configure_mock(total=9, size=3, weights=np.zeros((3, 3), int), before=())
    return AlwaysBroken(search, np.ones(3))


def test_declined_cuts_are_not_offered_for_ever_even_between_two_relaxations(model):
    offers = [bool(model.separate(np.full(3, 0.1 + k % 2 / 10))) for k in range(50)]
    assert offers[:2] == [True, True] and not any(offers[10:])
    assert model.separate(np.full(3, 0.5))


def test_a_solution_that_keeps_coming_back_ends_the_run_and_is_never_accepted(model):
    with pytest.raises(RuntimeError, match="keeps offering"):
        for _ in range(10_000):
            assert model.check(np.zeros(3))


@pytest.mark.parametrize("drift", [0, 1e-4], ids=["the same relaxation", "a drifting relaxation"])
def test_xpress_is_not_asked_for_rounds_without_end(model, drift):
    engine, rounds = Xpress.__new__(Xpress), []
    engine.xpress = MagicMock()
    node = engine.xpress.problem()
    node.attributes.configure_mock(bestbound=0.0, nodedepth=1, stopstatus=engine.xpress.StopType.NONE)
    node.getCallbackSolution.side_effect = lambda: [drift * len(rounds)] * 3

    def decline_every_cut():
        (cut_round,) = node.addCutRoundCallback.call_args.args
        while len(rounds) < 2000 and cut_round(node) == 2:
            rounds.append(node)

    node.optimize.side_effect = decline_every_cut
    engine.branch_and_cut(model)
    assert 0 < len(rounds) < 2000
