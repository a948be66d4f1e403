"""The change from today's layout to another, and what the floor is like when only a part of it is made."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.networks.base import Arcs
from ..conveyor import surpluses
from ..costing import Costing
from ..placement import Placement
from ..routing import count_laps, routed

#: By the stations' numbers: whether each has gone to its new place.
Done = NDArray[np.bool_]
#: Following a part through one visit takes as long as so many looks at a flow in an array.
_VISIT_LOOKS = 200


class Change:
    def __init__(self, layout: Placement, today: Placement, costing: Costing) -> None:
        self.layout, self.today, self.costing = layout, today, costing
        self.stations = layout.floor.machines + 1
        self.lengths, old, new = layout.starts_then_and_now
        self.old, self.new = old[: self.stations], new[: self.stations]

    @cached_property
    def waits(self) -> dict[int, list[int]]:
        """For each machine that moves, the others that stand today where it is to go."""
        old, new, lengths = self.old, self.new, self.lengths
        leaving = sorted(self.layout.moved, key=old.__getitem__)
        starts, ends = [old[m] for m in leaving], [old[m] + lengths[m] for m in leaving]
        waits = {}
        for machine in self.layout.moved:
            there = leaving[
                bisect_right(ends, new[machine]) : bisect_left(starts, new[machine] + lengths[machine])
            ]
            waits[machine] = [other for other in there if other != machine]
        return waits

    @cached_property
    def _ranks(self) -> NDArray[np.intp]:
        """The old starts and the new, as small numbers in the same order. The store is before all."""
        kind = np.int64 if max(*self.old, *self.new) < 2**63 else object
        ranks = np.unique(np.array([self.old, self.new], kind), return_inverse=True)[1].reshape(2, -1) + 1
        ranks[:, 0] = 0
        return ranks

    @cached_property
    def arcs(self) -> Arcs:
        """The flows that a move can turn round."""
        arcs, (old, new) = self.today.instance.exact_network.arcs(), self._ranks
        moves = old != new
        return arcs.where((moves[arcs.tails] | moves[arcs.heads]) & (arcs.tails > 0) & (arcs.heads > 0))

    @property
    def looks(self) -> int:
        """The work of judging the floor when a part of the change is made."""
        floor = self.layout.floor
        follows_parts = bool(floor.copies) or floor.laps_cap is not None
        visits = sum(len(part.route) for part in floor.instance.parts) if follows_parts else 0
        return len(self.arcs.sizes) + self.stations + _VISIT_LOOKS * visits

    def _routed(self, done: Done) -> tuple[Instance, list[int]]:
        """The routes when a part of the change is made, and the order then, with the bays at its end."""
        floor, at = self.today.floor, np.where(done, self._ranks[1], self._ranks[0])
        order = [*at.argsort().tolist()[1:], *sorted(floor.bays)]
        return routed(floor.instance, floor.copies, order), order

    @cached_property
    def _worth(self) -> tuple[Fraction, dict[int, Fraction]]:
        """What a whole flow saves if it is turned forward, and what each machine saves by its stop alone."""
        layout, today, unit = self.layout, self.today, self.today.instance.exact_unit
        if self.costing.objective != "distance":
            return unit, {}
        surplus = surpluses(today.instance)
        shifts = {m: unit * surplus[m] * (today.stop(m) - layout.stop(m)) for m in layout.moved if surplus[m]}
        return unit * today.conveyor.length, shifts

    @cached_property
    def _rough_worth(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        (flow, shifts), by_station = self._worth, np.zeros(self.stations)
        by_station[list(shifts)] = list(map(float, shifts.values()))
        return self.arcs.sizes.astype(float) * float(flow), by_station

    def rough_cost(self, done: Done) -> float:
        """What is minimised, apart from a constant, and in floating point."""
        (flows, shifts), at = self._rough_worth, np.where(done, self._ranks[1], self._ranks[0])
        return float(flows @ (at[self.arcs.tails] > at[self.arcs.heads]) - shifts @ done)

    def savings(self, groups: Sequence[Sequence[int]]) -> list[Fraction]:
        """Exactly what each group of moves saves, once those before it are made."""
        (old, new), (tails, heads, sizes), (flow, shifts) = self._ranks, self.arcs, self._worth
        turn = np.full(self.stations, len(groups))
        for number, group in enumerate(groups):
            turn[list(group)] = number
        first, second = np.minimum(turn[tails], turn[heads]), np.maximum(turn[tails], turn[heads])
        between = np.where(turn[tails] == first, new[tails], old[tails]) > np.where(
            turn[heads] == first, new[heads], old[heads]
        )
        backward = [(old[tails] > old[heads]), between, new[tails] > new[heads]]
        saved: NDArray[Any] = np.zeros(len(groups) + 1, sizes.dtype)
        for when, (before, after) in zip((first, second), pairwise(backward), strict=True):
            np.add.at(saved, when, sizes * (before.astype(int) - after))
        return [
            whole * flow + sum(shifts.get(machine, 0) for machine in group)
            for whole, group in zip(saved.tolist(), groups, strict=False)
        ]

    def is_stop(self, done: Done) -> bool:
        """Whether the floor may stay like this: it breaks no rule that the whole change would keep."""
        if self._breaks_cap(done):
            return False
        if not self.today.instance.rules:
            return True
        if self.today.floor.named_bays:  # Half way, nothing says which free floor is that bay.
            return False
        starts = [new if is_done else old for is_done, old, new in zip(done, self.old, self.new, strict=True)]
        return self._broken(starts) <= self._excused

    def _breaks_cap(self, done: Done) -> bool:
        floor = self.layout.floor
        if floor.laps_cap is None or (self.layout.max_laps or 0) > floor.laps_cap:
            return False
        instance, order = self._routed(done)
        site = instance.sites(order).tolist()
        return any(count_laps((0, *instance.parts[k].route, 0), site) > floor.laps_cap for k in floor.made)

    @cached_property
    def _excused(self) -> set[tuple[Any, ...]]:
        return self._broken(self.new) if self.layout.broken_rules else set()

    def _broken(self, starts: Sequence[int]) -> set[tuple[Any, ...]]:
        rules, lengths = self.today.instance.rules, self.lengths
        broken: set[tuple[Any, ...]] = {("before", a, b) for a, b in rules.before if starts[a] > starts[b]}
        broken |= {("together", a, b) for a, b in rules.together if starts[a] + lengths[a] != starts[b]}
        if not rules.fixed:
            return broken
        sites = [start // lengths[1] + 1 for start in starts]
        if self.today.floor.uneven:  # Each stretch of free floor is a site.
            order = sorted(range(1, self.stations), key=starts.__getitem__)
            steps = (1 + (starts[b] > starts[a] + lengths[a]) for a, b in pairwise((0, *order)))
            for machine, site in zip(order, accumulate(steps), strict=True):
                sites[machine] = site
        return broken | {("fixed", machine, site) for machine, site in rules.fixed if sites[machine] != site}


class RoutedChange(Change):
    """Where machines have copies, a move also changes the flows. So the parts are followed afresh."""

    def _cost(self, done: Done) -> Fraction:
        instance, order = self._routed(done)
        loop = self.today.conveyor.length if self.costing.objective == "distance" else 1
        return loop * instance.turnover(order)

    def rough_cost(self, done: Done) -> float:
        return float(self._cost(done))

    def savings(self, groups: Sequence[Sequence[int]]) -> list[Fraction]:
        done = np.zeros(self.stations, bool)
        costs = [self._cost(done)]
        for group in groups:
            done[list(group)] = True
            costs.append(self._cost(done))
        return [before - after for before, after in pairwise(costs)]
