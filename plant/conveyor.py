"""Where the stations stand along the conveyor, and how far the flow rides."""

import math
from collections.abc import Collection, Sequence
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
    def grain(self) -> Fraction:
        """The greatest length of which each machine's and each bay's is a whole multiple."""
        return common_grain(set(self.lengths[1:]) if self.uneven else self.lengths[1:2])

    @cached_property
    def whole_lengths(self) -> tuple[int, ...]:
        """The lengths in grains. The store's is 0, as it never moves."""
        return self.in_grains(self.grain) if self.uneven else (0, *[1] * (len(self.lengths) - 1))

    def in_grains(self, grain: Fraction) -> tuple[int, ...]:
        return (0, *(int(length / grain) for length in self.lengths[1:]))

    def stops(self, order: Sequence[int]) -> list[Fraction]:
        """How far each site's stop lies past the store's."""
        steps = ((self.lengths[a] + self.lengths[b]) / 2 for a, b in pairwise((0, *order)))
        return list(accumulate(steps, initial=Fraction()))

    def transport_work(self, instance: Instance, order: Sequence[int]) -> Fraction:
        """A flow rides from stop to stop: their difference, and one length more if it runs backward."""
        surplus, unit = surpluses(instance), instance.exact_unit
        ends = zip((0, *order), self.stops(order), strict=True)
        return instance.turnover(order) * self.length + unit * sum(surplus[s] * stop for s, stop in ends)

    def least_work(self, instance: Instance) -> Fraction | None:
        """No flow rides less than to a station next door. None if some flow is negative."""
        network = instance.exact_network
        if (network.sizes < 0).any():
            return None
        handled = zip(*(side.tolist() for side in network.sums), self.lengths, strict=True)
        return (
            instance.exact_unit
            * sum((leaving + arriving) * length for leaving, arriving, length in handled)
            / 2
        )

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


def common_grain(lengths: Collection[Fraction]) -> Fraction:
    scale = math.lcm(*(length.denominator for length in lengths))
    return Fraction(math.gcd(*(int(length * scale) for length in lengths)), scale)
