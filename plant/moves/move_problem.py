"""The floor as the searches over moves see it: what counts as a move, and which layouts are allowed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from ...instances import Instance, Rules
from ..packing import Packing, close_starts
from .objective import Objective, PricedTurnover

#: Free floor counts as sites up to so many for each machine. More would swamp a model with a node each.
MOST_FREE_SITES = 10


@dataclass(frozen=True)
class MoveProblem:
    """A machine moves when it starts elsewhere than today, which is its *home*.

    Sequences go by the stations' numbers, with the store's first.
    """

    objective: Objective
    rules: Rules
    lengths: tuple[int, ...]
    #: Empty bays that keep their size, and never count as a move; and machines that must not move.
    bays: frozenset[int] = frozenset()
    kept: frozenset[int] = frozenset()
    #: The free floor after each station today, which splits and merges. Empty if there is none.
    gaps: tuple[int, ...] = ()
    #: Machines that are yet to come. They never count as a move, and only `constrained` searches take them.
    new: frozenset[int] = frozenset()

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
    def slack(self) -> int:
        """All the free floor."""
        return sum(self.gaps)

    @cached_property
    def room(self) -> int:
        return sum(self.lengths) + self.slack

    @cached_property
    def homes(self) -> list[int]:
        free = accumulate(self.gaps or [0] * len(self.lengths), initial=0)
        return [start + gap for start, gap in zip(close_starts(self.lengths, self.today), free, strict=False)]

    @cached_property
    def cost_today(self) -> Fraction:
        return self.objective.cost(self.today, self.homes, ())

    @cached_property
    def even(self) -> bool:
        """Whether every machine takes one site, so that its start is its site less one."""
        return set(self.lengths[1:]) == {1} and self.slack <= MOST_FREE_SITES * self.machines

    @property
    def least_moves(self) -> int:
        """One machine alone can move only into an empty bay, or onto free floor."""
        if self.new:
            return 0
        return 1 if self.bays or self.slack else 2

    @cached_property
    def uncounted(self) -> frozenset[int]:
        return self.bays | self.new

    @cached_property
    def gains(self) -> list[Fraction]:
        """For each station, the most that moving it can save, less its price."""
        objective = self.objective
        gains = [saved - objective.price(station) for station, saved in enumerate(objective.backward)]
        for station, slope in enumerate(objective.slopes):
            home, last = self.homes[station], self.room - self.lengths[station]
            gains[station] += max(slope * home, slope * (home - last))
        return gains

    @cached_property
    def _packing(self) -> Packing:
        prices = [self.objective.price(station) for station in range(len(self.lengths))]
        joined = {first for first, _ in self.rules.together}
        slopes = self.objective.slopes
        return Packing(self.lengths, self.homes, self.room, slopes, prices, joined, self.kept, self.new)

    def starts(self, order: Sequence[int], staying: Collection[int] | None = None) -> list[int] | None:
        """Where the stations of an order start if these stay, or else the best. None if they do not fit."""
        if not self.slack:
            return close_starts(self.lengths, order)
        if staying is None:
            staying = self._packing.staying(order)
        return None if staying is None else self._packing.starts(order, staying)

    def moved(self, starts: Sequence[int]) -> list[int]:
        return [m for m in self.today if starts[m] != self.homes[m] and m not in self.uncounted]

    def allows(self, order: Sequence[int], moved: Sequence[int]) -> bool:
        return self.kept.isdisjoint(moved) and not self.rules.broken(order, [""] * len(self.lengths))
