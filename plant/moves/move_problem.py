"""The floor as the searches over moves see it: what counts as a move, and which layouts are allowed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...instances import Instance, Rules
from ..conveyor import starts
from .objective import Objective, PricedTurnover


@dataclass(frozen=True)
class MoveProblem:
    """A machine moves when the length of all that stands before it changes.

    Sequences go by the stations' numbers, with the store's first.
    """

    objective: Objective
    rules: Rules
    lengths: tuple[int, ...]
    #: Empty bays, which never count as a move, and machines that must not move.
    bays: frozenset[int] = frozenset()
    kept: frozenset[int] = frozenset()

    @classmethod
    def in_sites(cls, instance: Instance) -> "MoveProblem":
        """The least turnover, where all machines are equally long."""
        return cls(PricedTurnover(instance), instance.rules, (0, *[1] * instance.machines))

    @property
    def machines(self) -> int:
        return len(self.lengths) - 1

    @property
    def today(self) -> range:
        return range(1, self.machines + 1)

    @cached_property
    def cost_today(self) -> Fraction:
        return self.objective.cost(self.today, ())

    @cached_property
    def starts(self) -> list[int]:
        return starts(self.lengths, self.today)

    @cached_property
    def even(self) -> bool:
        return len(set(self.lengths[1:])) == 1

    def moved(self, order: Sequence[int]) -> list[int]:
        new = starts(self.lengths, order)
        return [
            machine for machine in order if new[machine] != self.starts[machine] and machine not in self.bays
        ]

    def allows(self, order: Sequence[int], moved: Sequence[int]) -> bool:
        return self.kept.isdisjoint(moved) and not self.rules.broken(order, [""] * len(self.lengths))
