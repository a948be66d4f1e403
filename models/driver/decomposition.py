"""How the specialised models start: strong components apart, and a first layout for each."""

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance, Settings
from ..core.preconditions import check_size
from ..core.problem import Problem
from ..heuristics.rounding import Rounding
from .component_loop import Run


def strong_components(problem: Problem) -> list[NDArray[np.intp]]:
    """The components, in an order in which every arc between two of them runs forward."""
    from ...instances.reductions.strong_components import components_of_matrix  # It imports numba.

    component = components_of_matrix(problem.arcs())
    return [np.flatnonzero(component == number) for number in np.unique(component)]


def finds_start(**_: object) -> bool:
    """Whether a heuristic finds a layout before the search."""
    return True


def start(instance: Instance, settings: Settings, model: str, most: int) -> Run:
    """Begin a run of a model that takes components of up to `most` machines."""
    run = Run(instance, settings, strong_components)
    for search in run.searches:
        if not search.closed:
            check_size(model, search.problem.size, most, "machines in a strong component")
            if settings.own_start:
                Rounding(search).start()
    return run
