"""A problem of moves whose cost is the worst of some sums of laps, and in which other such sums have caps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ...instances import Instance
from ..conveyor import common_grain
from ..moves.move_problem import MoveProblem
from ..moves.objective import PricedTurnover
from .legs import Laps, LapSum, Legs


class Cap(NamedTuple):
    total: LapSum
    #: In the sum's own unit.
    most: int

    @classmethod
    def of(cls, total: LapSum, most: Fraction | int) -> "Cap":
        return cls(total, math.floor(most / total.unit))

    def excess(self, laps: Laps) -> int:
        return self.total.whole(laps) - self.most


@dataclass(frozen=True, kw_only=True)
class WorstSum(PricedTurnover):
    """The largest of the `aims` takes the place of the turnover. Several aims go with no prices or slopes.

    The instance's turnover is never above that, so a bound for the tables of this objective holds.
    """

    legs: Legs
    aims: tuple[LapSum, ...]

    def turnover(self, order: Sequence[int]) -> Fraction:
        laps = self.legs.laps(order)
        return max(aim.value(laps) for aim in self.aims)

    @cached_property
    def grain(self) -> Fraction:
        """With one aim, every cost is a whole multiple of this."""
        return common_grain([self.exact.unit, self.weight * self.aims[0].unit])

    def rounded_up(self, bound: Fraction) -> Fraction:
        """The least cost that a layout can have from a bound upward."""
        units = {aim.unit for aim in self.aims} if self.aims[1:] else {self.grain}
        return min(math.ceil(bound / unit) * unit for unit in units)


@dataclass(frozen=True, kw_only=True)
class ConstrainedProblem(MoveProblem):
    objective: WorstSum
    caps: tuple[Cap, ...] = ()

    @classmethod
    def on(
        cls,
        plain: MoveProblem,
        terms: PricedTurnover,
        aims: Sequence[LapSum],
        legs: Legs,
        caps: Sequence[Cap],
    ) -> "ConstrainedProblem":
        """It has the floor of the `plain` problem, and the prices and the slopes of the `terms`."""
        given = _fields(terms, instance=legs.as_instance(aims[0]))
        objective = WorstSum(**given, legs=legs, aims=tuple(aims))
        return cls(**_fields(plain, objective=objective), caps=tuple(caps))

    def allows(self, order: Sequence[int], moved: Sequence[int]) -> bool:
        if not super().allows(order, moved):
            return False
        laps = self.objective.legs.laps(order)
        return all(cap.excess(laps) <= 0 for cap in self.caps)

    def with_flows(self, instance: Instance, priced: bool = True) -> MoveProblem:
        """The same floor with these flows and without the caps. A new machine passes for a bay in it."""
        old = self.objective
        objective = PricedTurnover(
            instance, old.prices if priced else (), old.weight, old.slopes, old.constant
        )
        return MoveProblem(objective, self.rules, self.lengths, self.uncounted, self.kept, self.gaps)

    def limits_moves(self, budget: int) -> bool:
        """Whether more than the order of the machines decides."""
        objective = self.objective
        return budget < self.machines or bool(self.kept) or objective.is_priced or bool(objective.slopes)


def _fields(value: Any, **changes: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value)} | changes
