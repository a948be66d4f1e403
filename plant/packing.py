"""Where the machines of a given order stand, if there is free floor between them.

A machine either stays where it is today, or moves. Those that move fill the holes between those that stay.
The cost of a machine's place is linear in its start, so each hole keeps its free floor in one piece.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Packing:
    """The floor from the store onward, in whole lengths. Sequences go by the stations' numbers."""

    lengths: Sequence[int]
    #: Where each station starts today.
    homes: Sequence[int]
    room: int
    #: What a station costs for each length before it, and what moving it costs. Empty if that is nothing.
    slopes: Sequence[Any] = ()
    prices: Sequence[Any] = ()
    #: The stations that the next one must touch, and the machines that must stay.
    joined: Collection[int] = ()
    kept: Collection[int] = ()
    #: The machines that are not on the floor today, and so have no home to stay at.
    new: Collection[int] = ()

    def starts(self, order: Sequence[int], staying: Collection[int]) -> list[int] | None:
        """The cheapest start of each station, with these at home. None if the others do not fit."""
        start = [0] * len(self.lengths)
        vacated = _Vacated(self, [machine for machine in order if machine not in staying])
        left, hole = 0, list[int]()
        for machine in (*order, 0):
            if machine and machine not in staying:
                hole.append(machine)
                continue
            reached = start[left] + self.lengths[left]
            end = self.homes[machine] if machine else self.room
            spare = end - reached - sum(self.lengths[mover] for mover in hole)
            for mover in hole:
                start[mover], reached = reached, reached + self.lengths[mover]
            if spare < 0 or (spare and not self._spread(left, hole, spare, start, vacated)):
                return None
            if machine:
                start[machine], left, hole = end, machine, []
        return start

    def _spread(self, left: int, hole: list[int], spare: int, start: list[int], vacated: "_Vacated") -> bool:
        """Put the spare floor where it costs least, and then where the fewest wait for another's place."""
        best, cost, waits = None, 0, 0
        for cut in range(len(hole), -1, -1):
            behind = hole[cut - 1] if cut else left
            if behind not in self.joined and (best is None or (cost, waits) < best[:2]):
                best = cost, waits, cut
            if cut:
                cost += self.slopes[behind] if self.slopes else 0
                waits += vacated.waits(behind, start[behind] + spare) - vacated.waits(behind, start[behind])
        if best is None:
            return False
        for mover in hole[best[2] :]:
            start[mover] += spare
        return True

    def staying(self, order: Sequence[int]) -> set[int] | None:
        """The machines that stay if the order is to cost least, and then to move the fewest.

        None if the order leaves no way to keep the `kept` machines.
        """
        anchors = self._anchors(order)
        if not {anchor.station for anchor in anchors}.issuperset(self.kept):
            return None
        # For each anchor: the least cost if it stays, less the stayers' number, and the stayer before it.
        best: list[tuple[Any, int, int] | None] = [(0, 0, -1)]
        for here, anchor in enumerate(anchors[1:], 1):
            slope, ways = math.inf, []
            for there in range(here - 1, -1, -1):
                earlier, known = anchors[there], best[there]
                slope, spare = min(slope, earlier.slope), anchor.free - earlier.free
                if known and (spare == 0 or (spare > 0 and slope < math.inf)):
                    cost = known[0] + spare * slope if spare else known[0]
                    ways.append((cost - anchor.price, known[1] - 1, there))
                if earlier.station in self.kept:
                    break
            best.append(min(ways, default=None))
        if (way := best[-1]) is None:
            return None
        staying = set()
        while way and way[2] > 0:
            staying.add(anchors[way[2]].station)
            way = best[way[2]]
        return staying

    def _anchors(self, order: Sequence[int]) -> list["_Anchor"]:
        """The store, each machine that could stay, and the end of the floor."""
        slack = self.room - sum(self.lengths[machine] for machine in order)
        later = sum(self.slopes[machine] for machine in order) if self.slopes else 0
        anchors, taken = [], 0
        for station in (0, *order):
            free, taken = self.homes[station] - taken, taken + self.lengths[station]
            if 0 <= free <= slack and station not in self.new:
                anchors.append(_Anchor(station, free, self.prices[station] if self.prices else 0, math.inf))
            if station and self.slopes:
                later -= self.slopes[station]
            if station not in self.joined and later < anchors[-1].slope:
                anchors[-1] = anchors[-1]._replace(slope=later)
        return [*anchors, _Anchor(0, slack, 0, math.inf)]


class _Anchor(NamedTuple):
    station: int
    #: The free floor before it, if it stays.
    free: int
    price: Any
    #: The least that a length of free floor costs between it and the next anchor.
    slope: Any


@dataclass(frozen=True)
class _Vacated:
    """The places that the moving machines leave."""

    packing: Packing
    moving: list[int]

    @cached_property
    def _edges(self) -> tuple[list[int], list[int]]:
        homes, lengths = self.packing.homes, self.packing.lengths
        return sorted(homes[m] for m in self.moving), sorted(homes[m] + lengths[m] for m in self.moving)

    def waits(self, machine: int, start: int) -> int:
        """How many others must leave before the machine can stand there. Its own place is best of all."""
        home, length = self.packing.homes[machine], self.packing.lengths[machine]
        if start == home:
            return -len(self.moving)
        starts, ends = self._edges
        return bisect_left(starts, start + length) - bisect_right(ends, start) - (abs(start - home) < length)


def close_starts(lengths: Sequence[int], order: Sequence[int]) -> list[int]:
    """For each station, the length of those before it: its start, if no floor is free between them."""
    start = [0] * len(lengths)
    for machine, reached in zip(order, accumulate((lengths[m] for m in order), initial=0), strict=False):
        start[machine] = reached
    return start


def gaps(lengths: Sequence[int], order: Sequence[int], start: Sequence[int], room: int) -> list[int]:
    """The free floor after the store, and after each machine of the order."""
    ends = [start[station] + lengths[station] for station in (0, *order)]
    return [then - end for end, then in zip(ends, (*(start[m] for m in order), room), strict=True)]
