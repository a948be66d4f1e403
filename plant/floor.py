"""The shop floor as it is today: its machines and empty bays, and the conveyor."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ..instances import Instance, Rules
from .conveyor import Conveyor
from .routing import Copies

BAY = "-"
#: The searches over moves hold matrices, and are of no use past so many machines and bays.
MOST_SEARCHED = 2_000


class Demand(NamedTuple):
    """One scenario: each part's quantity times its weight."""

    name: str
    loads: tuple[Fraction, ...]


class Occupant(NamedTuple):
    """What takes up one stretch of the floor."""

    label: str
    length: Fraction
    is_bay: bool = False


class Premise(NamedTuple):
    """How today's layout differs from the real floor, beside the machines that are new."""

    reversed: bool = False
    #: The label of each machine that is taken out, and its place.
    removed: tuple[tuple[str, int | Fraction], ...] = ()
    #: The real floor's turnover, if it can make the parts.
    real_turnover: Fraction | None = None
    #: What stands on the real floor, in its own direction.
    real: tuple[Occupant, ...] = ()
    #: The sites that are added at the end, for new machines that find no empty bay.
    more_sites: int = 0


_AS_IT_IS = Premise()


def named_in(rules: Rules) -> set[int]:
    return {machine for machine, _ in rules.fixed}.union(*rules.before, *rules.together)


def first_machines(instance: Instance, machines: int) -> Instance:
    """The instance without its later stations, which have no flow, and without rules."""
    stations = np.arange(machines + 1)
    return replace(
        instance,
        labels=instance.labels[: machines + 1],
        network=instance.network.among(stations),
        original_network=instance.original_network and instance.original_network.among(stations),
        rules=Rules(),
    )


class Arrangement(NamedTuple):
    """A layout by the stations' numbers, and the floor whose empty bays it has."""

    floor: "Floor"
    order: tuple[int, ...]

    @property
    def standing(self) -> list[int]:
        """The order without the free floor, by the numbers of today's floor."""
        floor, first = self.floor, self.floor.recut_from
        named = dict(zip(sorted(floor.named_bays), sorted(first.named_bays), strict=True)) if first else {}
        return [named.get(station, station) for station in self.order if station not in floor.free_bays]


@dataclass(frozen=True)
class Floor:
    """Where the machines can stand, and where they stand today."""

    #: The instance with its rules. Machines that no part visits, and then empty bays, take its last numbers.
    instance: Instance
    #: How many of its machines the input has.
    routed: int
    today: tuple[int, ...] | None = None
    bays: frozenset[int] = frozenset()
    #: None if no length was given. Distances then count in sites.
    conveyor: Conveyor | None = None
    #: Whether the machines' lengths were given, so that a place is a stop and not a site.
    in_metres: bool = False
    #: The machines that must stay where they are. Where all are equally long, each has a fixed site for that.
    keep: frozenset[int] = frozenset()
    #: What moving each machine costs, by its number, as far as the floor's sheet says.
    quotes: dict[int, Fraction] = field(default_factory=dict, compare=False)
    #: Today's floor, if this one has its free floor in other pieces.
    recut_from: "Floor | None" = None
    copies: Copies = ()
    #: The machines that are yet to come. Today's layout has them on free floor, and they are never moves.
    new: frozenset[int] = frozenset()
    premise: Premise = _AS_IT_IS
    #: The most laps that a part may need.
    laps_cap: int | None = None
    scenarios: tuple[Demand, ...] = ()

    @property
    def reference(self) -> tuple[int, ...]:
        """Today's layout, or else the stations by their numbers."""
        return self.today or tuple(range(1, self.instance.machines + 1))

    @cached_property
    def made(self) -> list[int]:
        """The numbers of the parts that ride the conveyor, in some scenario at least."""
        parts, scenarios = enumerate(self.instance.parts), self.scenarios
        return [k for k, part in parts if part.quantity or any(demand.loads[k] for demand in scenarios)]

    @cached_property
    def spacing(self) -> Conveyor:
        return self.conveyor or Conveyor.even(self.instance)

    @cached_property
    def uneven(self) -> bool:
        """Whether the machines and bays differ in length."""
        return len(set(self.spacing.whole_lengths[1:])) > 1

    @property
    def machines(self) -> int:
        return self.instance.machines - len(self.bays)

    @property
    def installed(self) -> int:
        """The machines that are there already."""
        return self.machines - len(self.new)

    @cached_property
    def fixed(self) -> frozenset[tuple[int, int]]:
        """Each machine that has a fixed site, with that site."""
        return frozenset(self.instance.rules.fixed)

    @cached_property
    def kept(self) -> frozenset[int]:
        """The machines that must keep their stops, where no fixed site sees to that."""
        if self.recut_from:
            return self.recut_from.kept
        return self.keep if self.uneven else frozenset()

    @cached_property
    def stated_rules(self) -> Rules:
        """The rules without the fixed sites that only stand for `keep`."""
        rules, today = self.instance.rules, self.today or ()
        if not self.keep or self.kept:
            return rules
        return replace(
            rules, fixed=tuple((m, s) for m, s in rules.fixed if m not in self.keep or today[s - 1] != m)
        )

    @property
    def ruled(self) -> bool:
        return bool(self.instance.rules or self.keep)

    @cached_property
    def named_bays(self) -> frozenset[int]:
        return self.bays & named_in(self.instance.rules)

    @cached_property
    def free_bays(self) -> frozenset[int]:
        """The bays that are just length, and split and merge.

        A bay that a rule names keeps its size. All do if a site is fixed, since sites count the bays.
        """
        too_large = self.instance.machines > MOST_SEARCHED and not self.recut_from
        return frozenset() if self.fixed or too_large else self.bays - self.named_bays

    @property
    def splits(self) -> bool:
        """Whether there is free floor that a machine can stand anywhere in."""
        return self.in_metres and bool(self.free_bays) and bool(self.today or self.recut_from)

    @property
    def has_whole_bays(self) -> bool:
        """Whether a layout is ruled out because some bay must keep its size."""
        return (self.recut_from or self).uneven and bool(self.named_bays or (self.fixed and self.bays))

    @cached_property
    def standing(self) -> tuple[int, ...]:
        """Today's layout without the free floor."""
        return tuple(station for station in self.reference if station not in self.free_bays)

    @cached_property
    def shown(self) -> Instance:
        """The instance as a person sees it. A bay has a number only if that tells its length."""
        if not self.bays or (
            len({self.spacing.lengths[bay] for bay in self.bays}) > 1 and not self.recut_from
        ):
            return self.instance
        plain = self.free_bays if self.recut_from else self.bays
        labels = enumerate(self.instance.labels)
        return replace(self.instance, labels=tuple(BAY if s in plain else label for s, label in labels))

    def occupant(self, station: int) -> Occupant:
        return Occupant(self.instance.labels[station], self.spacing.lengths[station], station in self.bays)

    def gaps(self, order: Sequence[int]) -> list[Fraction]:
        """The free floor after the store, and after each other station of a layout."""
        found = [Fraction()]
        for station in order:
            if station in self.free_bays:
                found[-1] += self.spacing.lengths[station]
            else:
                found.append(Fraction())
        return found

    def arranged(self, standing: Sequence[int], gaps: Sequence[Fraction]) -> Arrangement:
        """The layout with this free floor after the store and each station, as today's bays if they fit."""
        if self.today and tuple(standing) == self.standing and list(gaps) == self.gaps(self.today):
            return Arrangement(self, self.today)
        lengths, spare = self.spacing.lengths, sorted(self.free_bays)
        pieces = [[gap] if gap else [] for gap in gaps]
        if spare and not self.uneven:
            pieces = [[lengths[1]] * int(gap / lengths[1]) if not gap % lengths[1] else [gap] for gap in gaps]
        sizes = [size for piece in pieces for size in piece]
        floor, number = self, {station: station for station in standing}
        if sorted(sizes) != sorted(lengths[bay] for bay in spare):
            floor, number = self._recut(sizes)
        unused = sorted(floor.bays - set(number.values()))
        order: list[int] = []
        for station, piece in zip((0, *standing), pieces, strict=True):
            if station:
                order.append(number[station])
            for size in piece:
                order.append(next(bay for bay in unused if floor.spacing.lengths[bay] == size))
                unused.remove(order[-1])
        return Arrangement(floor, tuple(order))

    def _recut(self, sizes: Sequence[Fraction]) -> tuple["Floor", dict[int, int]]:
        """The floor with these free bays, and the number that each other station has there."""
        instance = self.instance
        stations = [station for station in range(len(instance.labels)) if station not in self.free_bays]
        labels, numbers = [instance.labels[station] for station in stations], np.array(stations)
        names = (name for k in count(1) if (name := f"{BAY}{k}") not in labels)
        whole = replace(
            instance,
            labels=tuple(labels),
            network=instance.network.among(numbers),
            original_network=instance.original_network and instance.original_network.among(numbers),
            rules=instance.rules.renumbered(stations[1:]),
        ).with_idle_machines(list(islice(names, len(sizes))))
        lengths = (*(self.spacing.lengths[station] for station in stations), *sizes)
        floor = replace(
            self,
            instance=whole,
            today=None,
            bays=frozenset(range(self.machines + 1, len(lengths))),
            conveyor=Conveyor(lengths, self.spacing.unit),
            recut_from=self,
        )
        return floor, {station: number for number, station in enumerate(stations)}
