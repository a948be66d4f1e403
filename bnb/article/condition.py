"""The necessary condition, reconstructed: in a best layout, no single machine gains by moving."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...instances import Rules
from ..bounds import Flows


@dataclass(frozen=True)
class ImprovingMove:
    """Why a prefix is refused: `station` gains by moving across the stations in `across`.

    The newest machine moves earlier, or an earlier station moves behind the newest. The loop is a
    circle, so a move of the store, or across it, sends machines to the far end of the layout.
    """

    station: int
    across: tuple[int, ...]
    gain: int


def balanced_delta(flows: Flows) -> Flows:
    """Δ = Q − Qᵀ, with the store's row and column set so that each station's flows balance."""
    delta = flows - flows.T
    delta[1:, 0] = -delta[1:, 1:].sum(axis=1)
    delta[0, 1:] = -delta[1:, 0]
    return np.ascontiguousarray(delta)


def gainful_move(delta: Flows, prefix: Sequence[int], rules: Rules | None = None) -> ImprovingMove | None:
    """Find a move that involves the prefix's last machine, lowers the turnover and keeps the rules."""
    rules = rules or Rules()
    # Whether a move to the far end keeps the rules depends on machines not yet placed.
    immovable = {0, *(machine for machine, _ in rules.fixed)} if rules else set()
    newest = prefix[-1]
    for i in reversed(range(len(prefix) - 1)):
        if immovable & {prefix[i], newest}:
            break
        ahead, behind = tuple(prefix[i:-1]), tuple(prefix[i + 1 :])
        for station, across, turned in (
            (newest, ahead, [(other, newest) for other in ahead]),
            (prefix[i], behind, [(prefix[i], other) for other in behind]),
        ):
            gain = -sum(int(delta[pair]) for pair in turned)
            if gain > 0 and not any(pair in rules.before for pair in turned):
                return ImprovingMove(station, across, gain)
    return None
