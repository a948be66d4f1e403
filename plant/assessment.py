"""A layout with all that is to be said for it: what is proven, what each move buys, and whether it pays."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from .costing import Costing, Costs, ObjectiveName
from .curve import Alternative, Point, highlight
from .placement import Placement
from .planning.plan import MovePlan, Stage, Step, plan_moves


def relative_gap(value: Fraction, bound: Fraction) -> float:
    return 0.0 if value == bound else float(abs(value - bound) / max(abs(value), abs(bound)))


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
    #: Whether no layout saves more than the curve's last.
    best_saving_proven: bool = field(default=False, repr=False)
    alternatives: tuple[Alternative, ...] = field(default=(), repr=False)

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
        return None if bound is None else relative_gap(value, bound)

    @cached_property
    def schedule(self) -> MovePlan:
        return plan_moves(self.layout, self.costing)

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The moves in stages that stand alone, the best return first."""
        return self.schedule.stages

    @property
    def plan(self) -> tuple[Step, ...]:
        """The steps of all the stages, in an order that can be carried out."""
        return tuple(step for stage in self.stages for step in stage.steps)

    @property
    def investment(self) -> Fraction | None:
        """What the moves cost, with one shutdown. Like the other sums, it is None unless costs were given."""
        return self.costs.investment(self.layout.moved) if self.costs else None

    @property
    def saving_per_period(self) -> Fraction | None:
        """The money that the layout saves in each period."""
        costs, today = self.costs, self.layout.current
        return costs.unit_cost * (self.value(today) - self.value(self.layout)) if costs and today else None

    @property
    def net_benefit(self) -> Fraction | None:
        """The saving over all the periods, discounted if there is a rate, less the investment."""
        costs = self.costs
        return costs.annuity * (self.saving_per_period or 0) - (self.investment or 0) if costs else None

    @property
    def payback_periods(self) -> Fraction | None:
        """The periods that the saving takes to repay the investment. None also if nothing is saved."""
        saving = self.saving_per_period
        return (self.investment or 0) / saving if saving and saving > 0 else None

    @property
    def discounted_payback_periods(self) -> Fraction | None:
        """The same with the savings discounted. None also if they never repay it."""
        payback = self.payback_periods
        return self.costs.discounted(payback) if self.costs and payback is not None else None

    @property
    def break_even_unit_cost(self) -> Fraction | None:
        """The unit cost at which the net benefit of these moves is 0. None also if nothing is saved."""
        costs, payback = self.costs, self.payback_periods
        return costs.unit_cost * payback / costs.annuity if costs and payback is not None else None

    @property
    def marked_point(self) -> Point | None:
        """The point of the curve to stress. With costs it is the advised layout, which need not be on it."""
        if self.costs:
            moves = len(self.layout.moved)
            return next((p for p in self.curve if (p.max_moves, p.order) == (moves, self.layout.order)), None)
        return highlight(self.curve, self.max_moves)
