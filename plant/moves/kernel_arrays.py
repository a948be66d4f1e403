"""The floor as the compiled searches over moves take it. Index 0 is the store, which stays at site 0."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel
from .move_problem import MoveProblem

Array = NDArray[np.int64]


def spans(problem: MoveProblem) -> Array:
    """Every rule as a row (a, b, least, most), which limits b's site less a's."""
    rules = problem.rules
    rows = [(0, machine, site, site) for machine, site in rules.fixed]
    rows += [(a, b, 1, problem.machines) for a, b in rules.before]
    rows += [(a, b, 1, 1) for a, b in rules.together]
    return np.array(rows, np.int64).reshape(-1, 4)


@partial(cached_kernel, inline="always")
def breaches(spans: Array, site: Array) -> int:
    """How many rules a layout breaks."""
    broken = 0
    for k in range(len(spans)):
        if not spans[k, 2] <= site[spans[k, 1]] - site[spans[k, 0]] <= spans[k, 3]:
            broken += 1
    return broken


def together(problem: MoveProblem) -> Array:
    """The pairs of machines that free floor could part, although they must touch."""
    return np.array(problem.rules.together if problem.slack else (), np.int64).reshape(-1, 2)
