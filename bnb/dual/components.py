"""The strong components of the net flows and the rules.

Each pair of machines costs at least the lesser of its two flows; what is left is one net flow. Put in a
row, the components have nothing running backward between them.
"""

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Matrix
from ...instances.reductions.strong_components import components_of_matrix
from .jit import kernel


def strong_components(flows: Matrix, must: NDArray[np.bool_]) -> tuple[int, NDArray[np.int64], list[int]]:
    """What every layout costs, the machines from 0 in the order of the flow, and where each component ends.

    Row and column 0 of `flows` are the store's. `must` says which machine must precede which, or is empty.
    """
    n = len(flows) - 1
    arcs = must.copy() if must.size else np.zeros((n, n), np.bool_)
    constant, component = _mark_net_flows(flows, arcs), components_of_matrix(arcs)
    return constant, component.argsort(kind="stable"), np.bincount(component).cumsum().tolist()


@kernel
def _mark_net_flows(flows: Matrix, arcs: NDArray[np.bool_]) -> int:
    """Returns what every layout costs."""
    constant = 0
    for a in range(len(arcs)):
        constant += flows[a + 1, 0]
        for b in range(len(arcs)):
            flow = flows[a + 1, b + 1]
            if flow:  # Most are 0 in a large matrix, and the reverse flow lies far off in memory.
                reverse = flows[b + 1, a + 1]
                arcs[a, b] |= flow > reverse
                if a < b or reverse == 0:
                    constant += min(flow, reverse)
                    arcs[b, a] |= reverse > flow
    return constant
