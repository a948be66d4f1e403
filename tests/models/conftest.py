from functools import cache

import numpy as np
import pytest
from truth import awkward

from looplayout.compare.registry import resolve
from looplayout.instances import Instance, Settings, Unavailable


class Model:
    """A solver by its public name, called in this process."""

    def __init__(self, name):
        solver = resolve(name)
        self.name, self.preset, self.module = name, solver.preset | dict(solver.options), solver.load()
        self.version = self.module.version(**solver.preset)
        if hasattr(self.module, "compiled"):
            pytest.importorskip("numba")
        self.module.prepare(**self.preset)

    def __call__(self, instance, options=(), **settings):
        return self.module.solve(instance, Settings(**settings), **self.preset, **dict(options))


@pytest.fixture
def model(request):
    """Parametrise this indirectly, with solvers' names. One that is not installed skips."""
    try:
        return _model(request.param)
    except Unavailable as error:
        pytest.skip(str(error))


_model = cache(Model)


@pytest.fixture
def near_ties():
    """Makes tournaments whose flows differ only in the last digit, so that any gap gives a wrong answer."""

    def make(seed, machines, size):
        arcs = awkward(seed, machines, "tournament").flows
        noise = np.random.default_rng(seed).integers(0, 10, arcs.shape)
        return Instance.from_matrix(arcs * (size + noise), name=f"near-ties-{seed}")

    return make
