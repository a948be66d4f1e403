"""What the engineer wants to know of a floor, and the instance that solvers get for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, cast

from .._support.formatting import count
from ..compare.all_optima import check_listable
from ..instances import InputError, Instance
from .conveyor import surpluses
from .costing import Costing
from .floor import MOST_SEARCHED, Arrangement, Floor, first_machines, named_in
from .inputs.what_if import need_routes
from .moves.move_problem import MoveProblem
from .moves.objective import PricedTurnover
from .packing import gaps
from .placement import Placement

if TYPE_CHECKING:
    from .constrained.legs import LapSum, Legs
    from .constrained.problem import Cap
    from .moves.frontier import Frontier

#: The searches under caps follow every route for each layout, and hold matrices.
MOST_CONSTRAINED = 500
#: A layout's order in the problem of moves, and the machines that stay if that is known.
Seed = tuple[list[int], set[int] | None]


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
    #: Whether to find what one more copy of each machine saves.
    rank_copies: bool = False
    #: Whether only the cost matters, and neither the fewest moves nor the curve.
    brief: bool = False

    def __post_init__(self) -> None:
        if self.max_moves is not None and self.floor.today is None:
            raise InputError("--max-moves counts moves from today's layout: give that with --current")
        for option, value, least in (("--max-moves", self.max_moves, 0), ("--optima", self.optima, 1)):
            if value is not None and not (hasattr(value, "__index__") and value >= least):
                raise InputError(f"{option} must be a whole number, {least} or more, not {value!r}")
        self._check_worst_case()
        if self.optima:
            self.refuse_limits("--optima lists the best layouts of all")
            check_listable(self.floor.instance)
        if self.certified:
            self.refuse_limits("a certificate proves the best layout of all")

    def _check_worst_case(self) -> None:
        floor, asks_laps = self.floor, self.costing.objective == "max-laps"
        if asks_laps:
            need_routes(floor.instance, "--objective max-laps")
        if self.rank_copies:
            need_routes(floor.instance, "--rank-copies")
        if asks_laps and floor.scenarios:
            raise InputError("--objective max-laps cannot go with --scenario; --max-laps N can")
        if self.rank_copies and self.certified:
            raise InputError(
                "a certificate proves the best layout of all, so it cannot go with --rank-copies"
            )
        if self.rank_copies and self.costing.worst_case(floor):
            other = "--objective max-laps" if asks_laps else "--scenario"
            raise InputError(
                f"--rank-copies ranks savings in turnover or money, so it cannot go with {other}"
            )

    def check_size(self) -> None:
        floor = self.floor
        if (self.constraint or self.rank_copies) and floor.instance.machines > MOST_CONSTRAINED:
            raise InputError(
                f"{floor.instance.name}: {self.constraint or '--rank-copies'} takes up to {MOST_CONSTRAINED} "
                f"machines and empty bays, and this floor has {floor.instance.machines:,}"
            )

    def check_searchable(self) -> None:
        """Refuse a question that only a search over moves can answer, if the floor is too large for one."""
        floor, option = self.floor, self.beyond_solver
        self.check_size()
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
    def constraint(self) -> str:
        """The option, if any, that one matrix cannot state."""
        floor = self.floor
        given = {
            "--scenario": bool(floor.scenarios),
            "--objective max-laps": self.costing.objective == "max-laps",
            "--max-laps": floor.laps_cap is not None,
            "--copies": bool(floor.copies),
            "--add": bool(floor.new),
        }
        return next((option for option, is_given in given.items() if is_given), "")

    @property
    def beyond_solver(self) -> str:
        """The option, if any, under which the solver's optimum may not be the answer."""
        given = {
            "--max-moves": self.max_moves is not None,
            "--move-cost": self.costing.costs is not None,
            "--keep where the machines differ in length": bool(self.floor.kept),
        }
        return next((option for option, is_given in given.items() if is_given), self.constraint)

    def refuse_limits(self, reason: str) -> None:
        if self.beyond_solver:
            raise InputError(f"{reason}, so it cannot go with {self.beyond_solver}")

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
        return replace(first_machines(instance, routed), rules=rules)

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
            frozenset(number[machine] for machine in floor.new),
        )

    @cached_property
    def legs(self) -> "Legs":
        """The routes, with the stations' numbers of the `move_problem`."""
        from .constrained.legs import Legs

        floor = self.floor
        copies = tuple(tuple(self._numbers[copy] for copy in group) for group in floor.copies)
        return Legs(replace(floor.instance, origin=None).renumbered(floor.standing), copies)

    def constrained(
        self, caps: Sequence["Cap"], priced: bool = False, aims: Sequence["LapSum"] = ()
    ) -> MoveProblem:
        """The `move_problem` within caps. With `aims`, the worst of them is all that a layout costs."""
        from .constrained.problem import ConstrainedProblem

        plain = self.move_problem(priced)
        terms = PricedTurnover(self.legs.instance) if aims else cast(PricedTurnover, plain.objective)
        return ConstrainedProblem.on(plain, terms, aims or [self.legs.turnover], self.legs, caps)

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {station: number for number, station in enumerate(self.floor.standing, 1)}

    def renumbered(self, layout: Arrangement) -> list[int]:
        """A layout's order in the `move_problem`."""
        return [self._numbers[station] for station in layout.standing]

    def seed(self, layout: Placement) -> Seed:
        """The same, with the machines that stay."""
        arranged, roaming = Arrangement(layout.floor, layout.numbers), {*layout.moved, *self.floor.new}
        order = self.renumbered(arranged)
        return order, {
            n for n, station in zip(order, arranged.standing, strict=True) if station not in roaming
        }

    def infeasibility(self, frontier: "Frontier", proven: bool) -> str:
        """Why the frontier has no layout within the budget."""
        floor = self.floor
        text = "no layout keeps the rules" if proven else "no layout was found that keeps the rules"
        if floor.kept:
            text += " and leaves the machines of --keep where they stand"
        if self.max_moves is not None:
            text += f" with {count(self.max_moves, 'move')} or fewer"
        if floor.has_whole_bays:
            text += " while each bay keeps its size"
        if least := next((entry.moves for entry in frontier.entries if entry.moves > self.budget), None):
            text += f", but one does with {least}"
        broken = Placement.on(floor, floor.reference).broken_rules
        return f"{floor.instance.name}: {text}; today {'; '.join(broken)}"

    def arrangement(self, problem: MoveProblem, order: Sequence[int], starts: Sequence[int]) -> Arrangement:
        """A layout of the `move_problem` as one of the floor."""
        floor = self.floor
        standing = tuple(floor.standing[number - 1] for number in order)
        if floor.today is None:
            standing = _copies_in_turn(floor, standing)
        if not problem.slack:
            return Arrangement(floor, standing)
        free = gaps(problem.lengths, order, starts, problem.room)
        return floor.arranged(standing, [gap * floor.spacing.grain for gap in free])


def _copies_in_turn(floor: Floor, order: tuple[int, ...]) -> tuple[int, ...]:
    """Copies that no rule tells apart are numbered in the direction of travel."""
    renamed: dict[int, int] = {}
    for group in floor.copies:
        alike = sorted(set(group) - named_in(floor.instance.rules))
        renamed.update(zip(sorted(alike, key=order.index), alike, strict=True))
    return tuple(renamed.get(station, station) for station in order)
