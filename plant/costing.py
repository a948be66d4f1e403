"""What a layout means on the floor: its turnover, transport work, laps, backward flows, saving and moves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ..instances import Instance, Part
from ..instances.numbers import exact
from .conveyor import Conveyor, surpluses


class Flow(NamedTuple):
    """A flow between two stations, by their labels."""

    source: str
    target: str
    flow: Fraction


class Gain(NamedTuple):
    """What one part saves against the current layout. A part that loses has a negative `saving`."""

    part: str
    current_laps: int
    laps: int
    saving: Fraction


class Move(NamedTuple):
    """A machine whose site differs from that in the current layout."""

    machine: str
    from_site: int
    to_site: int


@dataclass(frozen=True)
class Costing:
    """A layout of an instance, costed exactly and in the input's units."""

    instance: Instance = field(repr=False)
    #: The machines' labels from the store onward.
    order: tuple[str, ...]
    turnover: Fraction
    current: Self | None = None
    #: The conveyor's length.
    length: Fraction | None = None
    #: How the stations share it. None is evenly.
    spacing: Conveyor | None = field(default=None, repr=False)

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """The order as the machines' numbers, which is how `Instance` takes it."""
        number = {label: station for station, label in enumerate(self.instance.labels)}
        return tuple(number[label] for label in self.order)

    @property
    def broken_rules(self) -> list[str]:
        return self.instance.rules.broken(self.numbers, self.instance.labels)

    @cached_property
    def conveyor(self) -> Conveyor:
        return self.spacing or Conveyor.even(self.instance, self.length)

    @cached_property
    def work(self) -> Fraction:
        """Flow times distance on `conveyor`, which counts in sites if no length was given."""
        return self.conveyor.transport_work(self.instance, self.numbers)

    @property
    def transport_work(self) -> Fraction | None:
        """Each flow times the distance that it rides. None without a length."""
        return None if self.length is None else self.work

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """The machines that change site against the current layout, by their new sites."""
        today = {label: site for site, label in enumerate((self.current or self).order, 1)}
        return tuple(Move(m, today[m], site) for site, m in enumerate(self.order, 1) if today[m] != site)

    @cached_property
    def idle(self) -> frozenset[int]:
        """The numbers of the stations that no flow reaches or leaves."""
        flowing = self.instance.unrounded[0] != 0
        return frozenset(np.flatnonzero(~(flowing.any(axis=0) | flowing.any(axis=1))).tolist())

    @property
    def balanced(self) -> bool:
        """Whether as much leaves each station as arrives. Transport work is then turnover times length."""
        return not any(surpluses(self.instance))

    @property
    def saving(self) -> Fraction | None:
        """The current layout's turnover less this one's."""
        return None if self.current is None else self.current.turnover - self.turnover

    @property
    def saving_percent(self) -> float | None:
        """None without a current layout, and where its turnover is not positive."""
        if self.current is None or self.current.turnover <= 0:
            return None
        return float(100 * (1 - self.turnover / self.current.turnover))

    @cached_property
    def laps(self) -> tuple[int, ...]:
        """The laps of each of `instance.parts`."""
        site = [0, *(np.argsort(self.numbers) + 1).tolist()]
        routes = ((0, *part.route, 0) for part in self.instance.parts)
        return tuple(sum(site[a] > site[b] for a, b in pairwise(route)) for route in routes)

    @cached_property
    def gains(self) -> tuple[Gain, ...]:
        """The parts whose laps differ from those in the current layout, largest saving first."""
        if self.current is None:
            return ()
        changes = zip(self.instance.parts, self.current.laps, self.laps, strict=True)
        gains = (Gain(p.name, old, new, load(p) * (old - new)) for p, old, new in changes if old != new)
        # Whole parts compare much faster than fractions, and settle most pairs.
        return tuple(sorted(gains, key=lambda gain: (int(gain.saving), gain.saving), reverse=True))

    @property
    def return_flow(self) -> Fraction:
        """The flow into the store. Every layout pays for it; the backward flows are the rest."""
        return sum((self.instance.flow(machine, 0) for machine in self.numbers), Fraction())

    def backward_flows(self, limit: int | None = None) -> list[Flow]:
        """The flows between machines that run against the conveyor and pass the store, largest first."""
        labels = self.instance.labels
        steps = flows_by_size(self.instance, self.numbers, backward=True)[:limit].tolist()
        return [Flow(labels[a], labels[b], self.instance.flow(a, b)) for a, b in steps]


def load(part: Part) -> Fraction:
    """What one lap of the part adds to the turnover."""
    return exact(part.quantity) * exact(part.weight)


def flows_by_size(instance: Instance, order: Sequence[int], *, backward: bool) -> np.ndarray:
    """Rows of (source, target), largest first: the backward flows, or all others, the store's included."""
    stations = np.array([0, *order])
    flows = instance.unrounded[0][np.ix_(stations, stations)]
    against = np.tri(len(stations), k=-1, dtype=bool)
    against[:, 0] = False
    chosen = (against == backward) & (flows != 0)
    return stations[np.argwhere(chosen)[np.argsort(-flows[chosen], kind="stable")]]
