"""What the engineer wants to know of a floor, and the instance that solvers get for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..compare.all_optima import check_listable
from ..instances import InputError, Instance
from .costing import Costing
from .floor import Floor
from .moves.move_problem import MoveProblem
from .moves.objective import PricedTurnover


@dataclass(frozen=True)
class Question:
    floor: Floor
    costing: Costing
    max_moves: int | None = None
    #: Whether to find what each further move buys, and the most optimal layouts to list.
    curve: bool = False
    optima: int | None = None
    #: Whether the answer is to be, or has been, proven by a certificate.
    certified: bool = False

    def __post_init__(self) -> None:
        if self.max_moves is not None and self.floor.today is None:
            raise InputError("--max-moves counts moves from today's layout: give that with --current")
        for option, value, least in (("--max-moves", self.max_moves, 0), ("--optima", self.optima, 1)):
            if value is not None and not (hasattr(value, "__index__") and value >= least):
                raise InputError(f"{option} must be a whole number, {least} or more, not {value!r}")
        if self.optima:
            self.refuse_limits("--optima lists the best layouts of all")
            check_listable(self.floor.instance)
        if self.certified:
            self.refuse_limits("a certificate proves the best layout of all")

    @property
    def limit_on_moves(self) -> str:
        """The option, if any, under which the solver's optimum may not be the answer."""
        given = {
            "--max-moves": self.max_moves is not None,
            "--move-cost": self.costing.costs is not None,
            "--keep where the machines differ in length": bool(self.floor.kept),
        }
        return next((option for option, is_given in given.items() if is_given), "")

    def refuse_limits(self, reason: str) -> None:
        if self.limit_on_moves:
            raise InputError(f"{reason}, so it cannot go with {self.limit_on_moves}")

    @cached_property
    def minimised(self) -> Instance:
        """The instance of the whole floor whose turnover is the objective."""
        return self.costing.minimised(self.floor)

    @cached_property
    def solved(self) -> Instance:
        """What the solver gets, and a certificate speaks of. Idle machines are in it only if they matter."""
        instance, routed, rules = self.minimised, self.floor.routed, self.floor.instance.rules
        named = max((machine for pair in (*rules.before, *rules.together) for machine in pair), default=0)
        if (
            instance.machines == routed
            or instance is not self.floor.instance
            or rules.fixed
            or named > routed
        ):
            return instance
        stations = np.arange(routed + 1)
        return replace(
            instance,
            labels=instance.labels[: routed + 1],
            network=instance.network.among(stations),
            original_network=instance.original_network and instance.original_network.among(stations),
        )

    def completed(self, order: Sequence[int]) -> tuple[int, ...]:
        """A layout of the whole floor from one of `solved`. What is added stays in its site if it can."""
        floor, routed = self.floor, iter(order)
        if len(order) == floor.instance.machines:
            return tuple(order)
        today = floor.today or range(1, floor.instance.machines + 1)
        between = tuple(station if station > floor.routed else next(routed) for station in today)
        if floor.instance.rules.broken(between, floor.instance.labels):
            return (*order, *(station for station in today if station > floor.routed))
        return between

    def move_problem(self, priced: bool) -> MoveProblem:
        """The floor with its machines numbered by their sites today."""
        floor, today = self.floor, self.floor.today or ()
        site, stations, prices = floor.instance.sites(today).tolist(), (0, *today), self.costing.prices
        instance = replace(self.minimised, parts=()).renumbered(today)
        prices = tuple(prices[station] for station in stations) if prices and priced else ()
        return MoveProblem(
            PricedTurnover(instance, prices),
            instance.rules,
            tuple(floor.spacing.whole_lengths[station] for station in stations),
            frozenset(site[bay] for bay in floor.bays),
            frozenset(site[machine] for machine in floor.kept),
        )
