import numpy as np
import pytest

from looplayout.bnb import dp
from looplayout.bnb.dual import exact_windows
from looplayout.bnb.dual.exact_windows import ExactWindows
from looplayout.bnb.dual.incumbent import Incumbent
from looplayout.bnb.dual.presolve import presolve
from looplayout.bnb.dual.rng import new_rng
from looplayout.instances import Instance, Rules, Settings


def backward(gain, order):
    return int(np.tril(gain[np.ix_(order, order)].clip(0), -1).sum())


def shuffled(seed, rules=None):
    random = np.random.default_rng(seed)
    flows = random.integers(0, 50, (41, 41))
    (component,) = presolve(flows, rules or Rules())[1]
    best = Incumbent(component)
    best.order = random.permutation(best.order)
    best.cost = backward(component.problem.gain, best.order)
    return best


@pytest.fixture(autouse=True)
def narrow(monkeypatch):
    monkeypatch.setattr(exact_windows, "NARROWEST", 10)
    monkeypatch.setattr(exact_windows, "PAIR_WORK", 10**6)


@pytest.mark.parametrize("seed", range(3))
def test_a_pass_ends_with_its_last_window_in_the_best_order(seed):
    best = shuffled(seed)
    windows, before, gain = ExactWindows(best, new_rng(seed)), best.cost, best.component.problem.gain
    while windows.are_due:
        windows.step()
    assert sorted(best.order) == list(range(40))
    assert best.cost == backward(gain, best.order) < before
    last = best.order[-10:]
    alone = Instance.from_matrix(np.pad(gain[np.ix_(last, last)].clip(0), (1, 0)))
    assert backward(gain, last) == alone.turnover(dp.solve(alone, Settings()).order)


def test_a_new_incumbent_gets_its_passes_too():
    best = shuffled(0)
    windows = ExactWindows(best, new_rng(0))
    while windows.are_due:
        windows.step()
    assert best.offer(best.component.first_cost, best.component.first_layout)
    assert windows.are_due


def test_windows_leave_a_ruled_component_alone():
    assert not ExactWindows(shuffled(0, Rules(before=((1, 2),))), new_rng(0)).are_due
