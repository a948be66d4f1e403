"""The dynamic programme over subsets where there is free floor, as a labelling algorithm.

A label is the beginning of a layout: its subset of machines, its moves, and the free floor that lies before
the last machine that stays. The movers behind that one stand close. When the next machine stays, the free
floor that it needs goes to the cheapest cut since the last. A label is dropped if another dominates it, or if
the best order of the other machines cannot bring it below a known layout.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support import clock
from ...bnb.dp.layers import SubsetTable, may_end, narrowest, outflows
from ...instances import Rules
from .frontier import Frontier

MOST_MACHINES = 20
#: Narrow beams come first, as good layouts make for few labels. A layer wider than the last ends the search.
WIDTHS = (1_000, 20_000, 600_000)
#: So does one that has so many labels before dominance, which take about 500 MB to sort.
MOST_CANDIDATES = 3_000_000

Column = NDArray[Any]


class Labels(NamedTuple):
    subset: Column
    moves: Column
    free: Column
    #: What a length of free floor costs at the cheapest cut since the last machine that stays.
    slope: Column
    cost: Column
    #: How far its bound is below what it must beat.
    promise: Column
    #: Its index in the layer before, and its last machine, which is negative if it stays.
    parent: Column
    last: Column

    def where(self, chosen: Column) -> "Labels":
        return Labels(*(column[chosen] for column in self))


class _SubsetSums:
    """Each row's sum over a subset of the columns, from tables for the two halves."""

    def __init__(self, rows: Column) -> None:
        self.half = rows.shape[1] // 2
        self.low, self.high = outflows(rows[:, : self.half]), outflows(rows[:, self.half :])

    def __call__(self, row: int, subsets: Column) -> Column:
        return self.low[row].take(subsets & (1 << self.half) - 1) + self.high[row].take(subsets >> self.half)


def offer_best(frontier: Frontier, budget: int | None, deadline: float) -> bool:
    """Give the frontier the best layout for each budget up to this one, or with None the best of all."""
    search = _Labelling(frontier, budget)
    return search.rest.fill(deadline) and any(search.run(width, deadline) for width in WIDTHS)


class _Labelling:
    def __init__(self, frontier: Frontier, budget: int | None) -> None:
        problem, table = frontier.problem, frontier.problem.objective.exact
        self.frontier, self.problem, self.budget, self.table = frontier, problem, budget, table
        whole = table.instance(table.folded(problem.lengths), Rules())
        #: It counts in the instance's exact unit, which is the table's.
        self.rest, self.everything = SubsetTable(whole), (1 << problem.machines) - 1
        self.most = 4 * table.total(problem.room) + 1
        self.kind = narrowest(max(4 * self.most, problem.room, 2**31))
        self.incoming = _SubsetSums(self.rest.net.T.astype(self.kind))
        rows = [problem.lengths, table.prices, table.slopes, [min(slope, 0) for slope in table.slopes]]
        self.sums = _SubsetSums(np.array(rows, self.kind)[:, 1:])
        self.homes = np.array(problem.homes[1:], self.kind)
        #: The slope of a label that has had no cut, since a chain allows none.
        self.closed = sum(map(abs, table.slopes)) + 1
        self.counted = sum(1 << machine - 1 for machine in problem.today if machine not in problem.bays)
        self.kept = sum(1 << machine - 1 for machine in problem.kept)

    def run(self, width: int, deadline: float) -> bool:
        """Offer the layouts that a beam of this width finds. True if it had room for every label."""
        limits, trail, whole = self._limits(), [], True
        first = 0, 0, 0, sum(self.table.slopes), self.rest.constant, 0, 0, 0
        kinds = np.int64, np.int64, *[self.kind] * 4, np.int64, np.int64
        labels = Labels(*(np.array([value], kind) for value, kind in zip(first, kinds, strict=True)))
        for site in range(1, self.problem.machines + 1):
            grown: list[Labels] = []
            for machine in self.problem.today:
                if clock.now() > deadline or sum(len(each.cost) for each in grown) > MOST_CANDIDATES:
                    return False
                grown += [self._promising(each, limits) for each in self._extended(labels, machine, site)]
            labels = self._undominated(Labels(*map(np.concatenate, zip(*grown, strict=True))))
            if len(labels.cost) > width == WIDTHS[-1]:
                return False
            if len(labels.cost) > width:
                labels, whole = _narrowed(labels, width), False
            trail.append((labels.parent, labels.last))
        self._offer(labels, trail)
        return whole

    def _limits(self) -> Column:
        """What a layout with so many moves must cost less than, to be news."""
        frontier, limits = self.frontier, []
        for moves in range(self.problem.machines + 1):
            entry = frontier.best[-1 if self.budget is None else moves]
            if self.budget is not None and moves > self.budget:
                limits.append(-self.most)
            elif entry is None:
                limits.append(self.most)
            else:
                limits.append(math.ceil(entry.cost / self.table.unit) + (moves < entry.moves))
        return np.array(limits, self.kind)

    def _extended(self, labels: Labels, machine: int, site: int) -> list[Labels]:
        """The labels with this machine next: those in which it moves, and those in which it stays."""
        problem, bit = self.problem, 1 << machine - 1
        rows = np.flatnonzero(labels.subset & bit == 0)
        if problem.rules:
            rows = rows[may_end(labels.subset[rows] | bit, machine, site, problem.rules)]
        subset, moves, free, slope, cost = (column[rows] for column in labels[:5])
        rest = self.everything ^ bit ^ subset
        cost = cost + self.incoming(machine - 1, rest)
        cut = self.sums(2, rest)
        if any(first == machine for first, _ in problem.rules.together):
            cut = np.full_like(cut, self.closed)
        needed = problem.homes[machine] - self.sums(0, subset)
        fits = (free <= needed) & (needed <= problem.slack) & ((slope < self.closed) | (free == needed))
        last = np.full(len(rows), machine)
        staying = Labels(subset | bit, moves, needed, cut, cost + (needed - free) * slope, cost, rows, -last)
        if machine in problem.kept:
            return [staying.where(fits)]
        moves, cost = moves + (machine not in problem.bays), cost + self.table.prices[machine]
        moving = Labels(subset | bit, moves, free, np.minimum(slope, cut), cost, cost, rows, last)
        return [staying.where(fits), moving.where((needed != free) | (slope < cut))]

    def _promising(self, labels: Labels, limits: Column) -> Labels:
        """A machine whose home lies behind the label's end must move."""
        rest = self.everything ^ labels.subset
        passed = rest & (1 << self.homes.searchsorted(self.sums(0, labels.subset) + labels.free)) - 1
        bound = labels.cost + self.rest.best[rest].astype(self.kind) + self.sums(1, passed)
        if self.closed > 1:
            bound += (self.problem.slack - labels.free) * np.minimum(labels.slope, self.sums(3, rest))
        promise = limits[labels.moves + np.bitwise_count(passed & self.counted)] - bound
        return labels._replace(promise=promise).where((promise > 0) & (passed & self.kept == 0))

    def _undominated(self, labels: Labels) -> Labels:
        """Of two labels that are otherwise alike, the dearer must have less free floor, or fewer moves."""
        free = _ranks(labels.free)
        is_open = labels.slope < self.closed
        slope = np.where(is_open, _ranks(labels.slope), -1 - free)
        cost = _ranks(labels.cost - np.where(is_open, labels.slope, 0) * labels.free)
        moves = labels.moves
        if self.budget is None:
            return labels.where(_front((labels.subset, slope), cost * (MOST_MACHINES + 1) + moves, free))
        kept = _front((labels.subset, slope, moves), cost, free)
        return labels.where(
            kept[_front((labels.subset[kept], slope[kept], free[kept]), cost[kept], moves[kept])]
        )

    def _offer(self, labels: Labels, trail: list[tuple[Column, Column]]) -> None:
        """No machine is left to follow a chain, so the last cut is open."""
        costs, fewest = labels.cost + (self.problem.slack - labels.free) * labels.slope, math.inf
        for row in np.lexsort((labels.moves, _ranks(costs))).tolist():
            if labels.moves[row] < fewest:
                fewest, signed = labels.moves[row], []
                for parents, lasts in reversed(trail):
                    signed.append(int(lasts[row]))
                    row = parents[row]
                self.frontier.offer([abs(m) for m in reversed(signed)], {-m for m in signed if m < 0})


def _ranks(values: Column) -> Column:
    return np.unique(values, return_inverse=True)[1]


def _front(group: tuple[Column, ...], cost: Column, other: Column) -> Column:
    """The rows whose `other` is below that of each cheaper one in their group."""
    key = np.zeros(len(cost), np.int64)
    for column in group:
        low = column.min(initial=0)
        key = key * (column.max(initial=0) - low + 1) + (column - low)
    span = other.max(initial=0) + 1
    rows = np.lexsort((cost * span + other, key))
    falling = other[rows] - span * np.cumsum(np.diff(key[rows], prepend=0) != 0)
    return rows[np.diff(np.minimum.accumulate(falling), prepend=span) < 0]


def _narrowed(labels: Labels, width: int) -> Labels:
    """Each number of moves gets an equal part of the beam."""
    rows = np.lexsort((-_ranks(labels.promise), labels.moves))
    moves = labels.moves[rows]
    standing = np.arange(len(rows)) - moves.searchsorted(moves)
    return labels.where(rows[standing.argsort(kind="stable")[:width]])
