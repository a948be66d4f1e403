"""The layouts that the solvers of a race begin from."""

from enum import StrEnum

import numpy as np

from ..._support.formatting import suggestion
from ..._support.limits import MAX_DENSE_MACHINES
from ...instances import InputError, Instance
from .protocol import Ready


class Start(StrEnum):
    """Where a run's first layout comes from. The first three are what a race can ask for."""

    OWN = "own"
    SAME = "same"
    NONE = "none"
    GIVEN = "given"


def checked_start(word: str) -> Start:
    offered = (Start.OWN, Start.SAME, Start.NONE)
    if word not in offered:
        raise InputError(
            f"start is own, same or none, not {word!r}{suggestion(str(word), map(str, offered))}"
        )
    return Start(word)


def start_taken(asked: Start, ready: Ready) -> Start:
    """What the solver will begin from, if the race asks for this."""
    if asked == Start.SAME and ready.takes_start:
        return Start.SAME
    if asked == Start.OWN and ready.finds_start:
        return Start.OWN
    return Start.NONE


def shared_layout(instance: Instance) -> tuple[int, ...]:
    """Sort the machines by net outflow, and move each to its best site until no move gains.

    Past the size of a matrix they are only sorted. The rules are restored afterwards.
    """
    order = instance.network.by_outflow()
    if instance.machines <= MAX_DENSE_MACHINES:
        gains, improved = instance.flows - instance.flows.T, True
        while improved:
            improved = False
            for machine in order.tolist():
                site = int(np.flatnonzero(order == machine)[0])
                others = np.delete(order, site)
                costs = np.append(0, gains[machine, others].cumsum())
                if costs.min() < costs[site]:
                    order, improved = np.insert(others, costs.argmin(), machine), True
    return instance.rules.repaired(order.tolist())
