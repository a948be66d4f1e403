"""A layout with all that is to be said for it: what is proven, what each move buys, and whether it pays."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .costing import Costing, Costs, ObjectiveName, WorstCase
from .curve import Alternative, Point, highlight
from .placement import CopyShare, Placement
from .planning.plan import MovePlan, Stage, Step, plan_moves
from .regret import Scenario


def relative_gap(value: Fraction, bound: Fraction) -> float:
    return 0.0 if value == bound else float(abs(value - bound) / max(abs(value), abs(bound)))


class CopySaving(NamedTuple):
    """What one more copy of a `machine` saves: turnover, or with costs money. None if it finds no place.

    Examples
    --------
    >>> from looplayout import advise
    >>> best = advise("article", rank_copies=True).copy_savings[0]
    >>> best.proven, best.saving > 0
    (True, True)
    """

    machine: str
    saving: Fraction | None = None
    #: No layout with that copy saves more, and whether the saving is that of one optimum against another.
    most_saving: Fraction | None = None
    proven: bool = False
    #: Of the best layout found with that copy.
    turnover: Fraction | None = None
    order: tuple[str, ...] = ()
    moves: int | None = None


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
    scenarios: tuple[Scenario, ...] = field(default=(), repr=False)
    worst_case_bound: Fraction | None = field(default=None, repr=False)
    copy_savings: tuple[CopySaving, ...] = field(default=(), repr=False)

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
    def worst_case(self) -> WorstCase | None:
        return self.costing.worst_case(self.layout.floor)

    @property
    def max_laps(self) -> int | None:
        """The laps of the layout's worst part. None without routes."""
        return self.layout.max_laps

    @property
    def copies(self) -> tuple[CopyShare, ...]:
        """Each copy of a machine that has several, with its share of the visits."""
        return self.layout.copies

    @property
    def worst_regret(self) -> Fraction | None:
        """The layout's largest regret, against the best layout found for each scenario."""
        return max((each.regret for each in self.scenarios), default=None)

    @property
    def current_worst_regret(self) -> Fraction | None:
        return max((x.current_regret for x in self.scenarios if x.current_regret is not None), default=None)

    @property
    def worst_case_gap(self) -> float | None:
        """A regret counts here as the most that it can be, where a scenario's optimum is not proven."""
        if self.worst_case_bound is None:
            return None
        regrets = (each.turnover / each.lower_bound - 1 for each in self.scenarios)
        return relative_gap(max(regrets, default=Fraction(self.max_laps or 0)), self.worst_case_bound)

    @property
    def gap(self) -> float | None:
        """How far the layout may be from the best, as a share. None without a bound."""
        if self.worst_case_gap or self.worst_case == "regret":
            return self.worst_case_gap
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
