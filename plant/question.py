"""What the engineer wants to know of a floor, and the instance that solvers get for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..compare.all_optima import check_listable
from ..instances import InputError, Instance
from .conveyor import surpluses
from .costing import Costing
from .floor import MOST_SEARCHED, Arrangement, Floor
from .moves.move_problem import MoveProblem
from .moves.objective import PricedTurnover
from .packing import gaps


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

    def check_searchable(self) -> None:
        """Refuse a question that only a search over moves can answer, if the floor is too large for one."""
        floor, option = self.floor, self.limit_on_moves
        if floor.instance.machines <= MOST_SEARCHED or not option:
            return
        if self.max_moves is not None and self.max_moves < (1 if floor.bays else 2):
            return
        if (
            option == "--max-moves"
            and self.budget >= floor.machines
            and not (self.costing.costs or floor.kept)
        ):
            return
        raise InputError(
            f"{floor.instance.name}: {option} needs a search over moves, which takes up to {MOST_SEARCHED:,} "
            f"machines and empty bays, and this floor has {floor.instance.machines:,}"
        )

    @property
    def budget(self) -> int:
        """The most stations of the `move_problem` that may move."""
        stations = len(self.floor.standing)
        if self.max_moves is None or self.max_moves >= self.floor.machines:
            return stations
        return self.max_moves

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

    def for_solver(self, layout: Arrangement) -> list[str]:
        """A layout as the labels of `solved`. If its free floor is in new pieces, that goes to the end."""
        order = layout.order
        if layout.floor is not self.floor:
            order = (*layout.standing, *self.floor.free_bays)
        return [self.solved.labels[station] for station in order if station <= self.solved.machines]

    def move_problem(self, priced: bool) -> MoveProblem:
        """The floor with its machines numbered by their places today, and its free floor as length."""
        floor, spacing, prices = self.floor, self.floor.spacing, self.costing.prices
        stations, number = (0, *floor.standing), self._numbers
        instance = replace(floor.instance, parts=(), origin=None).renumbered(floor.standing)
        objective = PricedTurnover(instance, tuple(prices[s] for s in stations) if prices and priced else ())
        if self.costing.objective == "distance":
            objective = replace(objective, weight=spacing.length)
        if self.costing.objective == "distance" and any(surplus := surpluses(instance)):
            # A machine's stop is its start, and half of its own length and of the store's.
            taken = [size * instance.exact_unit for size in surplus]
            halves = ((spacing.lengths[0] + spacing.lengths[station]) / 2 for station in floor.standing)
            constant = sum((size * half for size, half in zip(taken[1:], halves, strict=True)), Fraction())
            slopes = (Fraction(), *(size * spacing.grain for size in taken[1:]))
            objective = replace(objective, slopes=slopes, constant=constant)
        return MoveProblem(
            objective,
            instance.rules,
            tuple(spacing.whole_lengths[station] for station in stations),
            frozenset(number[bay] for bay in floor.bays - floor.free_bays),
            frozenset(number[machine] for machine in floor.kept),
            tuple(int(gap / spacing.grain) for gap in floor.gaps(floor.today or ()))
            if floor.free_bays
            else (),
        )

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {station: number for number, station in enumerate(self.floor.standing, 1)}

    def renumbered(self, layout: Arrangement) -> list[int]:
        """A layout's order in the `move_problem`."""
        return [self._numbers[station] for station in layout.standing]

    def arrangement(self, problem: MoveProblem, order: Sequence[int], starts: Sequence[int]) -> Arrangement:
        """A layout of the `move_problem` as one of the floor."""
        floor = self.floor
        standing = tuple(floor.standing[number - 1] for number in order)
        if not problem.slack:
            return Arrangement(floor, standing)
        free = gaps(problem.lengths, order, starts, problem.room)
        return floor.arranged(standing, [gap * floor.spacing.grain for gap in free])
