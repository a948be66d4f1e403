"""Routes as legs. A part's laps and a scenario's turnover are each a weighted sum of the legs' laps."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...bnb.dp.layers import narrowest
from ...instances import Instance
from ...instances.networks.dense import DenseNetwork
from ...models.formulations.side_constraints import Leg
from ..routing import Copies, count_laps, stops_at

#: By the legs' numbers.
Laps = NDArray[np.int64]


class LapSum(NamedTuple):
    """Some legs, each with a weight in whole multiples of a unit."""

    legs: NDArray[np.intp]
    weights: NDArray[Any]
    unit: Fraction

    def whole(self, laps: Laps) -> int:
        return int(self.weights @ laps[self.legs])

    def value(self, laps: Laps) -> Fraction:
        return self.whole(laps) * self.unit


class Legs:
    """A leg runs from one station that has no copy to the next. Without routes, each flow is a leg."""

    def __init__(self, instance: Instance, copies: Copies) -> None:
        self.instance, self.copies = instance, copies
        numbers: dict[Leg, int] = {}
        groups = {group[0]: group for group in copies}
        #: For each part, how often it takes each leg.
        self._taken = [
            Counter(numbers.setdefault(leg, len(numbers)) for leg in _legs_of(part.route, groups))
            for part in instance.parts
        ]
        flows = {}
        if not instance.parts:
            for tail, head, size in zip(
                *(side.tolist() for side in instance.exact_network.arcs()), strict=True
            ):
                flows[numbers.setdefault(((tail,), (head,)), len(numbers))] = size
        self.each = list(numbers)
        self._tails, self._heads = (np.array([leg[end][0] for leg in self.each], np.intp) for end in (0, -1))
        self._through_copies = {number: leg for number, leg in enumerate(self.each) if len(leg) > 2}
        self._longest = max(map(len, self.each), default=1)
        if instance.parts:
            self.turnover = self.under([part.load for part in instance.parts])
        else:
            self.turnover = self._sum(flows, instance.exact_unit)

    def _sum(self, weights: Mapping[int, int], unit: Fraction) -> LapSum:
        kind = narrowest(max(self._longest * sum(map(abs, weights.values())), 2**31))
        return LapSum(np.array(list(weights), np.intp), np.array(list(weights.values()), kind), unit)

    def under(self, loads: Sequence[Fraction]) -> LapSum:
        """The turnover if the parts have these quantities times weights."""
        parts = math.lcm(*(load.denominator for load in loads))
        unit = Fraction(math.gcd(*(int(load * parts) for load in loads)) or 1, parts)
        weights: Counter[int] = Counter()
        for load, taken in zip(loads, self._taken, strict=True):
            whole = int(load / unit)
            for leg, times in taken.items():
                weights[leg] += whole * times
        return self._sum(+weights, unit)

    def of_parts(self, parts: Sequence[int]) -> list[LapSum]:
        """The laps of these parts. Those that take the same legs count once."""
        distinct = dict.fromkeys(tuple(sorted(self._taken[part].items())) for part in parts)
        return [self._sum(dict(taken), Fraction(1)) for taken in distinct]

    def laps(self, order: Sequence[int]) -> Laps:
        sites = np.array((0, *order)).argsort()
        laps, site = (sites[self._tails] > sites[self._heads]).astype(np.int64), sites.tolist()
        for number, leg in self._through_copies.items():
            laps[number] = count_laps(stops_at(leg, site, leg[0][0]), site)
        return laps

    def least(self, total: LapSum) -> Fraction:
        """A bound that needs no search: a leg that ends where it began, or at the store, takes a lap."""
        tails, heads = self._tails[total.legs], self._heads[total.legs]
        return int(total.weights[(tails == heads) | (heads == 0) | (total.weights < 0)].sum()) * total.unit

    def as_instance(self, total: LapSum, order: Sequence[int] | None = None) -> Instance:
        """An instance whose turnover is the sum, unless there are copies.

        Then each visit keeps the copy that it has in the `order`, which can only add laps to other layouts.
        Without an order the visits to copies are left out, which can only take laps away.
        """
        size, weights = len(self.instance.labels), total.weights
        flows = np.zeros((size, size), weights.dtype)
        direct = np.ones(len(weights), bool)
        if order is not None:
            site = np.array((0, *order)).argsort().tolist()
            direct = ~np.isin(total.legs, list(self._through_copies))
            for number, weight in zip(total.legs[~direct].tolist(), weights[~direct].tolist(), strict=True):
                leg = self.each[number]
                for step in pairwise(stops_at(leg, site, leg[0][0])):
                    flows[step] += weight
        np.add.at(flows, (self._tails[total.legs[direct]], self._heads[total.legs[direct]]), weights[direct])
        flows[1, 0] += flows.trace()  # A lap in every layout, as every machine stands behind the store.
        np.fill_diagonal(flows, 0)
        return self._with_flows(flows, total.unit)

    def forward_in(self, order: Sequence[int]) -> Instance:
        """The flows that run forward in a layout. Another without turnover needs no more laps on any leg."""
        flows = self.as_instance(self._sum(dict.fromkeys(range(len(self.each)), 1), Fraction(1)), order).flows
        sites = np.array((0, *order)).argsort()
        return self._with_flows(np.where(sites[:, None] < sites, flows, 0), Fraction(1))

    def _with_flows(self, flows: NDArray[Any], unit: Fraction) -> Instance:
        made = Instance._from_network(DenseNetwork(flows), unit, self.instance.labels, self.instance.name)
        return replace(made, rules=self.instance.rules)

    def combined(self, terms: Sequence[tuple[int, LapSum]], unit: Fraction) -> LapSum:
        """Whole multiples of the sums' weights, added up."""
        weights = np.zeros(len(self.each), object)
        for times, total in terms:
            if times:
                weights[total.legs] += times * total.weights.astype(object)
        return self._sum({leg: weight for leg, weight in enumerate(weights.tolist()) if weight}, unit)


def _legs_of(route: Sequence[int], groups: Mapping[int, tuple[int, ...]]) -> Iterator[Leg]:
    leg: list[tuple[int, ...]] = [(0,)]
    for station, _ in groupby((0, *route, 0)):
        if station in groups:
            leg.append(groups[station])
            continue
        if leg != [(station,)]:
            yield (*leg, (station,))
        leg = [(station,)]
