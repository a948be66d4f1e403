"""What the searches over moves minimise, and what counts as a move."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ..conveyor import starts


class WholeNumbers(NamedTuple):
    """The flows and the prices as whole multiples of one unit, in Python's integers."""

    flows: NDArray[Any]
    prices: list[int]
    unit: Fraction
    #: No layout's cost is further from zero than this.
    total: int


@dataclass(frozen=True)
class MoveProblem:
    """A layout costs its turnover plus the price of each machine that it moves.

    A machine moves when the length of all that stands before it changes. Sequences go by the stations'
    numbers, with the store's first.
    """

    instance: Instance
    lengths: tuple[int, ...]
    #: Empty bays, which never count as a move, and machines that must not move.
    bays: frozenset[int] = frozenset()
    kept: frozenset[int] = frozenset()
    #: In units of turnover. Empty if moves are free.
    prices: tuple[Fraction, ...] = ()

    @classmethod
    def in_sites(cls, instance: Instance) -> "MoveProblem":
        """The problem in which all machines are equally long."""
        return cls(instance, (0, *[1] * instance.machines))

    @property
    def today(self) -> range:
        return range(1, self.instance.machines + 1)

    @cached_property
    def starts(self) -> list[int]:
        return starts(self.lengths, self.today)

    @cached_property
    def even(self) -> bool:
        return len(set(self.lengths[1:])) == 1

    def moved(self, order: Sequence[int]) -> list[int]:
        new = starts(self.lengths, order)
        return [
            machine for machine in order if new[machine] != self.starts[machine] and machine not in self.bays
        ]

    def price(self, machine: int) -> Fraction:
        return self.prices[machine] if self.prices else Fraction()

    @cached_property
    def whole(self) -> WholeNumbers:
        flows, unit = self.instance.unrounded
        parts = math.lcm(*((price / unit).denominator for price in self.prices))
        flows = flows.astype(object) * parts
        prices = [int(self.price(station) / unit * parts) for station in range(len(flows))]
        return WholeNumbers(flows, prices, unit / parts, int(np.abs(flows).sum()) + sum(prices))

    @cached_property
    def most_saved(self) -> list[Fraction]:
        """The most that moving each station can save: two machines that stay also keep their order."""
        network = self.instance.exact_network
        arcs = network.net_backward(np.arange(network.stations))
        tails, heads, sizes = arcs.where(arcs.heads > 0)
        saved = np.zeros(network.stations, sizes.dtype)
        np.add.at(saved, tails, sizes)
        np.add.at(saved, heads, sizes)
        return [size * self.instance.exact_unit for size in saved.tolist()]
