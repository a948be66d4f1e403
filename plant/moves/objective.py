"""What the searches over moves minimise: the cost of a layout, and of a change to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance


@dataclass(frozen=True, eq=False)
class CostTable:
    """Costs as whole multiples of one unit. Everything goes by the stations' numbers, the store's first."""

    #: [a, b]: what a layout pays if a stands behind b.
    pairs: NDArray[Any]
    #: What it pays for moving each station.
    prices: list[int]
    unit: Fraction

    @cached_property
    def total(self) -> int:
        """No layout's cost is further from zero than this."""
        return int(np.abs(self.pairs).sum()) + sum(self.prices)

    def passing(self) -> NDArray[np.int64]:
        """[a, b]: what the cost grows by when a, which stood before b, goes behind it."""
        return np.ascontiguousarray(self.pairs - self.pairs.T, np.int64)

    def pairs_cost(self, order: Sequence[int]) -> int:
        site = np.argsort((0, *order))
        return int(self.pairs.sum(where=site[:, None] > site, initial=0))


class Objective(Protocol):
    """All that a search knows of turnover, distances and money."""

    def cost(self, order: Sequence[int], moved: Sequence[int]) -> Fraction:
        """The exact cost of a layout that moves these machines."""

    def price(self, machine: int) -> Fraction:
        """What moving a machine adds to the cost, wherever it goes."""

    @property
    def is_priced(self) -> bool:
        """Whether moves have prices."""

    @property
    def gains(self) -> list[Fraction]:
        """For each station, the most that moving it can save, less its price."""

    @property
    def exact(self) -> CostTable:
        """The costs in Python's integers."""

    @property
    def rounded(self) -> CostTable:
        """The costs in 64 bits, rounded down where they are too long for that."""


@dataclass(frozen=True)
class PricedTurnover:
    """An instance's turnover, plus the price of each machine that moves, if there are `prices`."""

    instance: Instance
    prices: tuple[Fraction, ...] = ()

    def cost(self, order: Sequence[int], moved: Sequence[int]) -> Fraction:
        turnover = self.instance.turnover(order)
        return turnover + sum(map(self.price, moved)) if self.prices else turnover

    def price(self, machine: int) -> Fraction:
        return self.prices[machine] if self.prices else Fraction()

    @property
    def is_priced(self) -> bool:
        return bool(self.prices)

    @cached_property
    def gains(self) -> list[Fraction]:
        """Two machines that stay also keep their order, so a move saves at most its own backward flows."""
        network, unit = self.instance.exact_network, self.instance.exact_unit
        arcs = network.net_backward(np.arange(network.stations))
        tails, heads, sizes = arcs.where(arcs.heads > 0)
        saved = np.zeros(network.stations, sizes.dtype)
        np.add.at(saved, tails, sizes)
        np.add.at(saved, heads, sizes)
        return [size * unit - self.price(station) for station, size in enumerate(saved.tolist())]

    @cached_property
    def exact(self) -> CostTable:
        flows, unit = self.instance.unrounded
        parts = math.lcm(*((price / unit).denominator for price in self.prices))
        return self._table(flows.astype(object) * parts, unit / parts)

    @cached_property
    def rounded(self) -> CostTable:
        return self._table(self.instance.flows, self.instance.unit)

    def _table(self, pairs: NDArray[Any], unit: Fraction) -> CostTable:
        return CostTable(pairs, [self.price(station) // unit for station in range(len(pairs))], unit)
