"""The shop floor as it is today: its machines and empty bays, and the conveyor."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..instances import Instance
from .conveyor import Conveyor

BAY = "-"


@dataclass(frozen=True)
class Floor:
    """Where the machines can stand, and where they stand today."""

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

    @cached_property
    def fixed(self) -> frozenset[tuple[int, int]]:
        """Each machine that has a fixed site, with that site."""
        return frozenset(self.instance.rules.fixed)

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
