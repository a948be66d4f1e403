"""A layout with all that is to be said for it: what is proven, what each move buys, and whether it pays."""

from dataclasses import dataclass, field
from fractions import Fraction

from .costing import Costing, Costs, ObjectiveName
from .curve import Point, highlight
from .placement import Placement


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """Plain data, which the documents read. `Advice` is its public front, and describes the fields."""

    layout: Placement
    objective: ObjectiveName = "turnover"
    max_moves: int | None = None
    proven: bool = False
    status: str = ""
    lower_bound: Fraction | None = None
    fewest_proven: bool | None = None
    curve: tuple[Point, ...] = field(default=(), repr=False)
    net_benefit_bound: Fraction | None = None
    optima: tuple[Placement, ...] = field(default=(), repr=False)
    optima_complete: bool | None = None
    #: Whether the optimum is unique. None if that is not known.
    unique: bool | None = None
    costs: Costs | None = field(default=None, repr=False)

    @property
    def costing(self) -> Costing:
        return Costing(self.objective, self.costs)

    @property
    def measure(self) -> str:
        """The name of what was minimised."""
        return self.costing.measure

    def value(self, layout: Placement) -> Fraction:
        """A layout's turnover or transport work, whichever was minimised."""
        return self.costing.value(layout)

    @property
    def gap(self) -> float | None:
        """How far the layout may be from the best, as a share. None without a bound."""
        value, bound = self.net_benefit, self.net_benefit_bound
        if value is None:
            value, bound = self.value(self.layout), self.lower_bound
        if bound is None:
            return None
        return 0.0 if value == bound else float(abs(value - bound) / max(abs(value), abs(bound)))

    @property
    def investment(self) -> Fraction | None:
        """What the moves cost. Like the next three, it is None unless costs were given."""
        costs = self.costs
        return sum((costs.moves[machine] for machine in self.layout.moved), Fraction()) if costs else None

    @property
    def saving_per_period(self) -> Fraction | None:
        """The money that the layout saves in each period."""
        costs, today = self.costs, self.layout.current
        return costs.unit_cost * (self.value(today) - self.value(self.layout)) if costs and today else None

    @property
    def net_benefit(self) -> Fraction | None:
        """The saving over all the periods, less the investment."""
        costs = self.costs
        return costs.periods * (self.saving_per_period or 0) - (self.investment or 0) if costs else None

    @property
    def payback_periods(self) -> Fraction | None:
        """The periods that the saving takes to repay the investment. None also if nothing is saved."""
        saving = self.saving_per_period
        return (self.investment or 0) / saving if saving and saving > 0 else None

    @property
    def marked_point(self) -> Point | None:
        """The point of the curve to stress. With costs, it has as many moves as are advised."""
        return highlight(self.curve, len(self.layout.moved) if self.costs else self.max_moves)
