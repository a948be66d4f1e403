import pytest

from looplayout.plant.moves import portfolio, subset_dp
from looplayout.plant.moves.annealing import annealer


@pytest.fixture
def as_if_large(monkeypatch):
    """A small floor gets the searches of a large one, with a small effort."""
    monkeypatch.setattr(subset_dp, "fits", lambda *_: False)
    monkeypatch.setattr(annealer, "FIRST_ROUND_S", 0.002)
    monkeypatch.setattr(annealer, "LEAST_WALKER_S", 0.001)
    for name in ("BEST_S", "FEWEST_S", "SWEEP_S"):
        monkeypatch.setattr(portfolio, name, 0.004)
