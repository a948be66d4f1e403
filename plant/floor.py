"""The shop floor as it is today: its machines and empty bays, the conveyor, and what a move costs."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ..instances import Instance
from .conveyor import Conveyor

BAY = "-"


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
class Floor:
    """All that a layout is costed against."""

    #: The instance with its rules. Machines that no part visits, and empty bays, take its last numbers.
    instance: Instance
    #: How many of its machines the input has.
    routed: int
    today: tuple[int, ...] | None = None
    bays: frozenset[int] = frozenset()
    #: None if no length was given. Distances then count in sites.
    conveyor: Conveyor | None = None
    #: The machines that must keep their stops. Where all are equally long, they have fixed sites instead.
    kept: frozenset[int] = frozenset()
    costs: Costs | None = None

    @cached_property
    def spacing(self) -> Conveyor:
        return self.conveyor or Conveyor.even(self.instance)

    @cached_property
    def in_metres(self) -> bool:
        """Whether the machines differ in length, so that a move is a change of stop and not of site."""
        return len(set(self.spacing.whole_lengths[1:])) > 1

    @property
    def machines(self) -> int:
        return self.instance.machines - len(self.bays)

    @property
    def ruled(self) -> bool:
        return bool(self.instance.rules or self.kept)

    @cached_property
    def shown(self) -> Instance:
        """The instance as a person sees it. Bays of one length need no numbers to tell them apart."""
        if len({self.spacing.lengths[bay] for bay in self.bays}) != 1:
            return self.instance
        labels = enumerate(self.instance.labels)
        return replace(self.instance, labels=tuple(BAY if s in self.bays else label for s, label in labels))
