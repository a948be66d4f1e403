"""A layout on the floor, as plain data: its turnover, transport work, laps, backward flows and moves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np

from .._support.formatting import count, some
from .._support.numbers import exact
from ..instances import Instance
from ..instances.networks.base import Arcs
from .conveyor import Conveyor, common_grain, surpluses
from .floor import Floor
from .packing import close_starts
from .routing import count_laps, routed


class Flow(NamedTuple):
    """A flow between two stations: the labels of its `source` and `target`, and its size.

    Examples
    --------
    >>> from looplayout import check
    >>> check("article", "3,6,2,1,5,4").backward_flows(1)[0].flow > 0
    True
    """

    source: str
    target: str
    flow: Fraction


class Gain(NamedTuple):
    """What one `part` saves against today's layout. A part that loses has a negative `saving`.

    Examples
    --------
    >>> from looplayout import check
    >>> gain = check("article", "3,6,2,1,5,4", current="1,2,3,4,5,6").gains[0]
    >>> gain.laps < gain.current_laps
    True
    """

    part: str
    current_laps: int
    laps: int
    saving: Fraction


class Move(NamedTuple):
    """A `machine` that has to be moved, with its site today and its new site.

    With lengths the two sites can be the same, and `Layout.stops` says how far it goes.

    Examples
    --------
    >>> from looplayout import check
    >>> check("article", "2,1,3,4,5,6", current="1,2,3,4,5,6").moves[0]
    Move(machine='2', from_site=2, to_site=1)
    """

    machine: str
    from_site: int
    to_site: int


class CopyShare(NamedTuple):
    """One `copy` of a `machine`. A visit is one operation on one piece, and the `share` is of the machine's.

    Examples
    --------
    >>> from looplayout import check
    >>> [each.copy for each in check("article", "3,6,2,1,5,4,2", copies={"2": 2}).copies]
    ['2', '2#2']
    """

    machine: str
    copy: str
    site: int
    visits: Fraction
    share: float | None


@dataclass(frozen=True)
class Placement:
    """All that is known of a layout. The documents read it, and `Layout` is its public front."""

    instance: Instance = field(repr=False)
    order: tuple[str, ...]
    turnover: Fraction
    current: Self | None
    length: Fraction | None
    floor: Floor = field(repr=False, compare=False)
    #: The order as the machines' numbers, which is how `Instance` takes it.
    numbers: tuple[int, ...] = field(repr=False)

    @classmethod
    def on(cls, floor: Floor, order: Sequence[int]) -> Self:
        """The layout with these stations, against the floor's layout of today."""
        first = floor.recut_from or floor
        return cls.alone(floor, order, None if first.today is None else cls.alone(first, first.today))

    @classmethod
    def alone(cls, floor: Floor, order: Sequence[int], current: Self | None = None) -> Self:
        instance = routed(floor.shown, floor.copies, order)
        length = floor.conveyor.length if floor.conveyor else None
        labels = tuple(instance.labels[machine] for machine in order)
        return cls(instance, labels, instance.turnover(order), current, length, floor, tuple(order))

    @property
    def broken_rules(self) -> list[str]:
        """The rules that the layout breaks, in words."""
        labels, keep = self.instance.labels, self.floor.keep
        shifted = sorted(keep.intersection(self.moved))
        broken = self.floor.stated_rules.broken(self.numbers, labels)
        broken += [f"{labels[machine]} does not stay where it stands" for machine in shifted]
        if (cap := self.floor.laps_cap) is not None:
            over = [self.instance.parts[part].name for part in self.floor.made if self.laps[part] > cap]
            if over:
                broken.append(f"{some(over)} need{'' if over[1:] else 's'} more than {count(cap, 'lap')}")
        return broken

    @property
    def conveyor(self) -> Conveyor:
        return self.floor.spacing

    @cached_property
    def stops(self) -> dict[str, Fraction]:
        """How far past the store's stop each machine's stop lies. Without a length, that counts in sites."""
        return {self.instance.labels[m]: stop for m, stop in self._stops.items() if m not in self.floor.bays}

    @cached_property
    def _stops(self) -> dict[int, Fraction]:
        return dict(zip(self.numbers, self.conveyor.stops(self.numbers)[1:], strict=True))

    @cached_property
    def machines(self) -> tuple[int, ...]:
        """The order as numbers, without the empty bays."""
        return tuple(station for station in self.numbers if station not in self.floor.bays)

    def stop(self, station: int) -> Fraction:
        return self._stops[station] if station else Fraction()

    @cached_property
    def _sites(self) -> list[int]:
        return self.instance.sites(self.numbers).tolist()

    def place(self, station: int) -> int | Fraction:
        """A station's stop if the machines' lengths were given, and else its site."""
        return self.stop(station) if self.floor.in_metres else self._sites[station]

    @cached_property
    def loads(self) -> list[tuple[int, Fraction]]:
        """The store and each machine in the direction of travel, with the flow on the stretch after its stop.

        What arrives at the store's stop is the turnover, and each station takes its surplus off the belt.
        """
        surplus, unit = surpluses(self.instance), self.instance.exact_unit
        stations = (0, *self.machines)
        taken = accumulate(surplus[station] for station in stations)
        return [(station, self.turnover - off * unit) for station, off in zip(stations, taken, strict=True)]

    @cached_property
    def work(self) -> Fraction:
        """Flow times distance on `conveyor`, which counts in sites if no length was given."""
        return self.conveyor.transport_work(self.instance, self.numbers)

    @property
    def transport_work(self) -> Fraction | None:
        """Each flow times the distance that it rides. None without a length."""
        return None if self.length is None else self.work

    @cached_property
    def starts_then_and_now(self) -> tuple[tuple[int, ...], list[int], list[int]]:
        """In whole multiples of one length: today's lengths, and each station's start today and here."""
        today = self.current or self
        old = new = self.conveyor.whole_lengths
        if today.floor is not self.floor:
            grain = common_grain([today.conveyor.grain, self.conveyor.grain])
            old, new = today.conveyor.in_grains(grain), self.conveyor.in_grains(grain)
        return old, close_starts(old, today.numbers), close_starts(new, self.numbers)

    @cached_property
    def moved(self) -> tuple[int, ...]:
        """The numbers of the machines whose stop differs from today's, by their new sites."""
        if self.current is None:
            return ()
        _, old, new = self.starts_then_and_now
        return tuple(m for m in self.machines if old[m] != new[m] and m not in self.floor.new)

    @property
    def differs(self) -> bool:
        """Whether any machine stands elsewhere than today. A new one does so without a move."""
        today = self.current or self
        return bool(self.moved) or any(self.stop(m) != today.stop(m) for m in self.floor.new)

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """The machines that have to be moved, by their new sites. An empty bay is never a move."""
        if self.current is None:
            return ()
        old, new = self.current._sites, self._sites
        return tuple(Move(self.instance.labels[m], old[m], new[m]) for m in self.moved)

    @cached_property
    def idle(self) -> frozenset[int]:
        """The numbers of the stations that no flow reaches or leaves."""
        return frozenset(np.flatnonzero(self.instance.exact_network.idle()).tolist())

    @cached_property
    def balanced(self) -> bool:
        """Whether as much leaves each station as arrives. Transport work is then turnover times length."""
        return not any(surpluses(self.instance))

    @property
    def saving(self) -> Fraction | None:
        """Today's turnover less this layout's. None without today's layout."""
        return None if self.current is None else self.current.turnover - self.turnover

    @property
    def saving_percent(self) -> float | None:
        """The saving as a percentage. None without today's layout, and where its turnover is not positive."""
        if self.current is None or self.current.turnover <= 0:
            return None
        return float(100 * (1 - self.turnover / self.current.turnover))

    @cached_property
    def laps(self) -> tuple[int, ...]:
        """The laps of each of `instance.parts`."""
        return tuple(count_laps((0, *part.route, 0), self._sites) for part in self.instance.parts)

    @cached_property
    def max_laps(self) -> int | None:
        """The laps of the worst part that is made. None without routes."""
        return max((self.laps[part] for part in self.floor.made), default=None)

    @property
    def worst_parts(self) -> tuple[str, ...]:
        """The names of the parts that need `max_laps`."""
        return tuple(self.instance.parts[k].name for k in self.floor.made if self.laps[k] == self.max_laps)

    def turnover_under(self, loads: Sequence[Fraction]) -> Fraction:
        """The turnover if the parts had these quantities times weights."""
        return sum((load * laps for load, laps in zip(loads, self.laps, strict=True)), Fraction())

    @cached_property
    def copies(self) -> tuple[CopyShare, ...]:
        """Each copy of a machine that has several, with its share of the visits."""
        labels, found = self.instance.labels, []
        for group in self.floor.copies:
            parts = self.instance.parts
            visits = {
                c: sum((exact(p.quantity) * p.route.count(c) for p in parts), Fraction()) for c in group
            }
            for copy in sorted(group, key=self._sites.__getitem__):
                share = float(visits[copy] / total) if (total := sum(visits.values())) else None
                found.append(
                    CopyShare(labels[group[0]], labels[copy], self._sites[copy], visits[copy], share)
                )
        return tuple(found)

    @cached_property
    def gains(self) -> tuple[Gain, ...]:
        """The parts whose laps differ from today's, largest saving first."""
        if self.current is None:
            return ()
        changes = zip(self.instance.parts, self.current.laps, self.laps, strict=True)
        gains = (Gain(p.name, old, new, p.load * (old - new)) for p, old, new in changes if old != new)
        # Whole parts compare much faster than fractions, and settle most pairs.
        return tuple(sorted(gains, key=lambda gain: (int(gain.saving), gain.saving), reverse=True))

    @property
    def return_flow(self) -> Fraction:
        """The flow into the store. Every layout pays for it, and the backward flows are the rest."""
        return int(self.instance.exact_network.sums[1][0]) * self.instance.exact_unit

    @cached_property
    def backward(self) -> Arcs:
        """The backward flows between machines, in multiples of the instance's exact unit."""
        arcs = self.instance.exact_network.backward(self.instance.sites(self.numbers))
        return arcs.where(arcs.heads > 0)

    def backward_flows(self, limit: int | None = None) -> list[Flow]:
        """The flows between machines that run against the conveyor, largest first, or `limit` of them."""
        labels, unit = self.instance.labels, self.instance.exact_unit
        columns = (column.tolist() for column in self.largest(self.backward, limit))
        return [Flow(labels[a], labels[b], size * unit) for a, b, size in zip(*columns, strict=True)]

    def largest(self, arcs: Arcs, limit: int | None) -> Arcs:
        """The largest of these arcs, largest first. Equal ones come in the order of their sites."""
        site = self.instance.sites(self.numbers)
        if limit and limit < len(arcs.sizes):
            arcs = arcs.where(arcs.sizes >= np.partition(arcs.sizes, -limit)[-limit])
        arcs = arcs.where((site[arcs.tails] * len(site) + site[arcs.heads]).argsort())
        return arcs.where(np.argsort(-arcs.sizes, kind="stable")[:limit])
