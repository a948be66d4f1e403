"""What makes one layout better than another: the objective, and the money for moves and savings."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ..instances import InputError, Instance
from .floor import Floor
from .placement import Placement

ObjectiveName = Literal["turnover", "distance"]


@dataclass(frozen=True)
class Costs:
    """The money that a move costs, and that a saving is worth."""

    #: By the stations' numbers. The store and an empty bay cost nothing.
    moves: tuple[Fraction, ...]
    #: The money for one unit of what is minimised, over the period that the quantities cover.
    unit_cost: Fraction
    periods: Fraction

    @property
    def worth(self) -> Fraction:
        """What saving one unit in each period is worth over the horizon."""
        return self.periods * self.unit_cost


@dataclass(frozen=True)
class Costing:
    objective: ObjectiveName = "turnover"
    #: With these, the best layout is the one with the greatest net benefit.
    costs: Costs | None = None

    def __post_init__(self) -> None:
        if self.objective not in ("turnover", "distance"):
            raise InputError(f"the objective is turnover or distance, not {self.objective!r}")

    @property
    def measure(self) -> str:
        return "transport work" if self.objective == "distance" else "turnover"

    def value(self, layout: Placement) -> Fraction:
        return layout.work if self.objective == "distance" else layout.turnover

    def minimised(self, floor: Floor) -> Instance:
        """The instance whose turnover, in every layout of the floor, is that layout's `value`."""
        return floor.spacing.work_instance(floor.instance) if self.objective == "distance" else floor.instance

    @property
    def prices(self) -> tuple[Fraction, ...]:
        """What moving each station costs, in units of the objective. Empty if moves are free."""
        costs = self.costs
        return tuple(cost / costs.worth for cost in costs.moves) if costs else ()
