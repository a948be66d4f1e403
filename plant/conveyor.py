"""Where the stations stand along the conveyor, and how far the flow rides."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ..instances import InputError, Instance

MAX_DISTANCE_MACHINES = 5_000


@dataclass(frozen=True)
class Conveyor:
    """Each station takes up a stretch of the loop, and has its stop in the middle of it."""

    #: By the stations' numbers, the store's first.
    lengths: tuple[Fraction, ...]
    unit: str = ""

    @classmethod
    def even(cls, instance: Instance, length: Fraction | None = None, unit: str = "") -> "Conveyor":
        """Without a length, distances count in sites."""
        stations = len(instance.labels)
        if length is None:
            return cls((Fraction(1),) * stations, "sites")
        return cls((length / stations,) * stations, unit)

    @cached_property
    def length(self) -> Fraction:
        return sum(self.lengths, Fraction())

    @cached_property
    def uneven(self) -> bool:
        return self.lengths.count(self.lengths[0]) < len(self.lengths)

    @cached_property
    def whole_lengths(self) -> tuple[int, ...]:
        """Whole numbers in the proportion of the machines' lengths. The store's is 0, as it never moves."""
        if not self.uneven:
            return (0, *[1] * (len(self.lengths) - 1))
        scale = math.lcm(*(length.denominator for length in self.lengths[1:]))
        whole = [int(length * scale) for length in self.lengths[1:]]
        common = math.gcd(*whole)
        return (0, *(length // common for length in whole))

    def stops(self, order: Sequence[int]) -> list[Fraction]:
        """How far each site's stop lies past the store's."""
        steps = ((self.lengths[a] + self.lengths[b]) / 2 for a, b in pairwise((0, *order)))
        return list(accumulate(steps, initial=Fraction()))

    def transport_work(self, instance: Instance, order: Sequence[int]) -> Fraction:
        """A flow rides from stop to stop: their difference, and one length more if it runs backward."""
        surplus, unit = surpluses(instance), instance.exact_unit
        ends = zip((0, *order), self.stops(order), strict=True)
        return instance.turnover(order) * self.length + unit * sum(surplus[s] * stop for s, stop in ends)

    def work_instance(self, instance: Instance) -> Instance:
        """An instance whose turnover, in every layout, is this one's transport work.

        A machine's stop is the sum of the lengths before it. So for each machine before it, it pays its
        surplus times that one's length, just as it pays for a flow to it.
        """
        if instance.machines > MAX_DISTANCE_MACHINES:
            raise InputError(
                f"{instance.name}: --objective distance needs a matrix, of up to {MAX_DISTANCE_MACHINES:,} "
                f"machines, and this has {instance.machines:,}"
            )
        flows, unit = instance.unrounded
        parts = 2 * math.lcm(*(length.denominator for length in self.lengths))
        lengths = np.array([int(length * parts) for length in self.lengths], dtype=object)
        surplus = np.array(surpluses(instance), dtype=object)
        work = flows.astype(object) * lengths.sum() + np.outer(surplus, lengths)
        work[:, 0] += surplus * ((lengths - lengths[0]) // 2)
        work[0] = 0
        np.fill_diagonal(work, 0)
        factor = math.gcd(*work.ravel().tolist()) or 1
        work //= factor
        if np.abs(work).max() < 2**63:
            work = work.astype(np.int64)
        whole, scale = Instance.from_matrix(work, instance.labels, instance.name), unit * factor / parts
        return replace(
            whole, unit=whole.unit * scale, original_unit=scale, rules=instance.rules, file=instance.file
        )


def surpluses(instance: Instance) -> list[int]:
    """What arrives at each station less what leaves it, as whole numbers. All are 0 where flow balances."""
    leaving, arriving = instance.exact_network.sums
    return (arriving - leaving).tolist()


def starts(lengths: Sequence[int], order: Sequence[int]) -> list[int]:
    """For each station, the length of the machines before it. A machine moves when this changes."""
    start, reached = [0] * len(lengths), 0
    for machine in order:
        start[machine], reached = reached, reached + lengths[machine]
    return start
