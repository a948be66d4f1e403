"""What makes one layout better than another: the objective, and the money for moves and savings."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, get_args

from ..instances import InputError, Instance
from .floor import Floor
from .placement import Placement
from .routing import without_copied

ObjectiveName = Literal["turnover", "distance", "max-laps"]
WorstCase = Literal["laps", "regret"]
#: The annuity factor is rounded to so many digits, since it need not be rational.
FACTOR_DIGITS = 10


@dataclass(frozen=True)
class Costs:
    """The money that a move costs, and that a saving is worth."""

    #: By the stations' numbers. The store and an empty bay cost nothing.
    moves: tuple[Fraction, ...]
    #: The money for one unit of what is minimised, over the period that the quantities cover.
    unit_cost: Fraction
    periods: Fraction
    #: What stopping the conveyor costs, however many machines move meanwhile.
    shutdown: Fraction = Fraction()
    #: The rate as it was given, and how many periods it spans: 12, if it is yearly and they are months.
    discount_rate: Fraction = Fraction()
    rate_periods: int = 1
    currency: str = ""
    period: str = "period"

    @property
    def _decay(self) -> float:
        """The logarithm of what money grows by in a period."""
        return math.log1p(self.discount_rate) / self.rate_periods

    @cached_property
    def annuity(self) -> Fraction:
        """What 1 at the end of each period is worth today."""
        if not self.discount_rate:
            return self.periods
        factor = -math.expm1(-self._decay * self.periods) / math.expm1(self._decay)
        return Fraction(f"{factor:.{FACTOR_DIGITS}g}")

    @property
    def worth(self) -> Fraction:
        """What saving one unit in each period is worth over the horizon."""
        return self.annuity * self.unit_cost

    def investment(self, moved: Collection[int]) -> Fraction:
        """What it costs to move these machines in one shutdown."""
        return sum((self.moves[machine] for machine in moved), self.shutdown if moved else Fraction())

    def discounted(self, payback: Fraction) -> Fraction | None:
        """The periods in which discounted savings repay what plain ones do in `payback`. None if never."""
        if not self.discount_rate:
            return payback
        interest = payback * math.expm1(self._decay)
        return Fraction(f"{-math.log1p(-interest) / self._decay:.{FACTOR_DIGITS}g}") if interest < 1 else None


@dataclass(frozen=True)
class Costing:
    objective: ObjectiveName = "turnover"
    #: With these, the best layout is the one with the greatest net benefit.
    costs: Costs | None = None

    def __post_init__(self) -> None:
        if self.objective not in get_args(ObjectiveName):
            raise InputError(f"the objective is max-laps, turnover or distance, not {self.objective!r}")

    def worst_case(self, floor: Floor) -> WorstCase | None:
        """What is minimised before the measure and the money, which then only break ties."""
        if floor.scenarios:
            return "regret"
        return "laps" if self.objective == "max-laps" else None

    @property
    def measure(self) -> str:
        return "transport work" if self.objective == "distance" else "turnover"

    def value(self, layout: Placement) -> Fraction:
        return layout.work if self.objective == "distance" else layout.turnover

    def minimised(self, floor: Floor) -> Instance:
        """The instance whose turnover, in every layout of the floor, is that layout's `value`.

        Where machines have copies, it is only a lower bound on that.
        """
        instance = without_copied(floor.instance, floor.copies)
        return floor.spacing.work_instance(instance) if self.objective == "distance" else instance

    def least(self, floor: Floor) -> Fraction | None:
        """A lower bound on `value` that needs no search, where a solver's may be below it."""
        if self.objective != "distance":
            return None
        return floor.spacing.least_work(without_copied(floor.instance, floor.copies))

    @property
    def prices(self) -> tuple[Fraction, ...]:
        """What moving each station costs, in units of the objective. Empty if moves are free."""
        costs = self.costs
        return tuple(cost / costs.worth for cost in costs.moves) if costs else ()
