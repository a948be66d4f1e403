"""A layout with all that is to be said for it: what is proven, and what each move buys."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ..instances import Instance
from ..instances.formatting import count, percent
from .costing import Costing
from .curve import Point

Objective = Literal["turnover", "distance"]


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """Bounds and savings are in what was minimised: turnover, or transport work for `distance`."""

    layout: Costing
    objective: Objective = "turnover"
    max_moves: int | None = None
    #: Whether no layout that keeps the rules and `max_moves` is better.
    proven: bool = False
    #: The same in words, with who proved it or why nobody did. Empty for a layout that was only costed.
    status: str = ""
    lower_bound: Fraction | None = None
    #: Whether no layout as good moves fewer machines. None if that was not looked into.
    fewest_proven: bool | None = None
    #: A point for each budget of moves, up to the one that gives the whole saving.
    curve: tuple[Point, ...] = ()

    @property
    def measure(self) -> str:
        """The name of what was minimised."""
        return "transport work" if self.objective == "distance" else "turnover"

    @property
    def gap(self) -> float | None:
        value, bound = (
            self.layout.work if self.objective == "distance" else self.layout.turnover,
            self.lower_bound,
        )
        if bound is None:
            return None
        return 0.0 if value == bound else float((value - bound) / max(abs(value), abs(bound)))

    @property
    def caption(self) -> str:
        """The status in a few words. It stands beside transport work, which may not be what is least."""
        if self.proven:
            only = " for turnover" * (self.objective == "turnover" and not self.layout.balanced)
            return "proven optimal" + only + scope(self.layout.instance, self.objective, self.max_moves)
        return "not proven optimal" * bool(self.status) + (f" (gap {percent(self.gap)})" if self.gap else "")


def scope(instance: Instance, objective: Objective, max_moves: int | None) -> str:
    """What follows the word optimal, if it needs qualifying."""
    budget = "" if max_moves is None else f" within {count(max_moves, 'move')}"
    return (
        " for transport work" * (objective == "distance") + budget + " under the rules" * bool(instance.rules)
    )
