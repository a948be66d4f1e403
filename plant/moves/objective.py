"""What the searches over moves minimise: the cost of a layout, and of a change to it."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...bnb.dp.layers import narrowest
from ...instances import Instance, Rules
from ...instances.networks.dense import DenseNetwork


@dataclass(frozen=True, eq=False)
class CostTable:
    """Costs as whole multiples of one unit. Everything goes by the stations' numbers, the store's first."""

    #: [a, b]: what a layout pays if a stands behind b.
    pairs: NDArray[Any]
    #: What it pays for moving each station, and for each length of floor before it.
    prices: list[int]
    slopes: list[int]
    unit: Fraction

    def total(self, room: int) -> int:
        """On a floor of this length, no layout's cost is further from zero."""
        return int(np.abs(self.pairs).sum()) + sum(self.prices) + room * sum(map(abs, self.slopes))

    def passing(self) -> NDArray[Any]:
        """[a, b]: what the cost grows by when a, which stood before b, goes behind it."""
        return self.pairs - self.pairs.T

    def folded(self, lengths: Sequence[int], free: Sequence[int] = ()) -> NDArray[Any]:
        """The pairs with the slopes in them. Only the free floor before a station is then left to pay for.

        Stretches of `free` floor, by their lengths, become stations after the last.
        """
        pairs = np.zeros((len(lengths) + len(free),) * 2, self.pairs.dtype)
        pairs[: len(lengths), : len(lengths)] = self.pairs
        if not any(self.slopes):
            return pairs
        kind = narrowest(max(2 * self.total(sum(lengths) + sum(free)), 2**31))
        slopes = np.array(self.slopes + [0] * len(free), kind)
        pairs = pairs.astype(kind) + np.outer(slopes, np.array([*lengths, *free], kind))
        np.fill_diagonal(pairs, 0)
        return pairs

    def instance(self, pairs: NDArray[Any], rules: Rules) -> Instance:
        """A matrix in this table's unit, as solvers take it. They see it rounded down if it is too long."""
        labels = tuple(map(str, range(len(pairs))))
        plain = Instance._from_network(DenseNetwork(pairs), self.unit, labels, "moves")
        return replace(plain, rules=rules)


class Objective(Protocol):
    """All that a search knows of turnover, distances and money."""

    def cost(self, order: Sequence[int], starts: Sequence[int], moved: Sequence[int]) -> Fraction:
        """The exact cost of a layout whose stations start there, and which moves these machines."""

    def price(self, machine: int) -> Fraction:
        """What moving a machine adds to the cost, wherever it goes."""

    @property
    def is_priced(self) -> bool:
        """Whether moves have prices."""

    @property
    def slopes(self) -> tuple[Fraction, ...]:
        """What each station costs for each length of floor before it. Empty if only the order counts."""

    @property
    def backward(self) -> list[Fraction]:
        """For each station, the most that it can save by passing others."""

    @property
    def exact(self) -> CostTable:
        """The costs in whole numbers."""


@dataclass(frozen=True)
class PricedTurnover:
    """An instance's turnover, plus the price of each machine that moves, if there are `prices`.

    Transport work is `weight` times the turnover, plus each start times its slope, plus a constant.
    """

    instance: Instance
    prices: tuple[Fraction, ...] = ()
    weight: Fraction = Fraction(1)
    slopes: tuple[Fraction, ...] = ()
    constant: Fraction = Fraction()

    def cost(self, order: Sequence[int], starts: Sequence[int], moved: Sequence[int]) -> Fraction:
        unit, prices, slopes = self._whole
        placed = sum(map(operator.mul, slopes, starts)) + sum(prices[machine] for machine in moved)
        return self.weight * self.turnover(order) + self.constant + placed * unit

    def turnover(self, order: Sequence[int]) -> Fraction:
        return self.instance.turnover(order)

    def price(self, machine: int) -> Fraction:
        return self.prices[machine] if self.prices else Fraction()

    @property
    def is_priced(self) -> bool:
        return bool(self.prices)

    @cached_property
    def backward(self) -> list[Fraction]:
        """Two machines that stay also keep their order, so a move saves at most its own backward flows."""
        network, unit = self.instance.exact_network, self.weight * self.instance.exact_unit
        arcs = network.net_backward(np.arange(network.stations))
        tails, heads, sizes = arcs.where(arcs.heads > 0)
        saved = np.zeros(network.stations, sizes.dtype)
        np.add.at(saved, tails, sizes)
        np.add.at(saved, heads, sizes)
        return [size * unit for size in saved.tolist()]

    @cached_property
    def _whole(self) -> tuple[Fraction, list[int], list[int]]:
        """A unit that divides every amount, and the prices and the slopes in that unit."""
        flow, nothing = self.weight * self.instance.exact_unit, [0] * len(self.instance.labels)
        amounts = {*self.prices, *self.slopes, self.constant}
        unit = flow / math.lcm(*((amount / flow).denominator for amount in amounts))
        prices, slopes = ([int(x / unit) for x in given] or nothing for given in (self.prices, self.slopes))
        return unit, prices, slopes

    @cached_property
    def exact(self) -> CostTable:
        (flows, flow_unit), (unit, prices, slopes) = self.instance.unrounded, self._whole
        parts, constant = int(self.weight * flow_unit / unit), int(self.constant / unit)
        largest = 2 * ((int(np.abs(flows).sum()) + 1) * parts + abs(constant))
        pairs = flows.astype(narrowest(max(largest, 2**31))) * parts
        pairs[1, 0] += constant  # Every machine stands behind the store.
        return CostTable(pairs, prices, slopes, unit)
