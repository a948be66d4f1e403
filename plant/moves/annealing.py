"""Find good layouts for each budget of moves, by simulated annealing. It proves nothing."""

import math
import random
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel
from .frontier import Frontier
from .kernel_arrays import Array, breaches, spans, whole_lengths


class Plant(NamedTuple):
    passing: Array
    spans: Array
    lengths: Array
    #: For each station: where it starts today, and whether a move of it counts and is forbidden.
    starts: Array
    counted: Array
    kept: Array
    prices: NDArray[np.float64]


class Annealer:
    """Each run starts from a layout of the frontier, and gives it the best that it meets for any budget."""

    def __init__(self, frontier: Frontier, seed: int) -> None:
        problem, self.table = frontier.problem, frontier.problem.objective.rounded
        self.frontier, self.rng, stations = frontier, random.Random(seed), range(problem.machines + 1)
        lengths = whole_lengths(problem)
        self.plant = Plant(
            self.table.passing(),
            spans(problem),
            lengths,
            lengths.cumsum() - lengths,
            np.array([station not in problem.bays for station in stations], np.int64),
            np.array([station in problem.kept for station in stations], np.int64),
            np.array([float(problem.objective.price(station) / self.table.unit) for station in stations]),
        )
        self.costs = np.full(problem.machines + 1, math.inf)
        self.orders = np.zeros((problem.machines + 1,) * 2, np.int64)
        sizes = self.plant.passing[1:, 1:][self.plant.passing[1:, 1:] > 0]
        self.small = float(np.quantile(sizes, 0.05)) if len(sizes) else 1.0
        self.steps = min(600 * problem.machines, 10_000_000 // problem.machines)

    def improve(self, budget: int) -> None:
        """Aim at one budget, at temperatures that suit what a move is worth there."""
        frontier, rng = self.frontier, self.rng
        near = range(max(0, budget - 4), min(budget + 5, len(frontier.best)))
        costs = [float(entry.cost / self.table.unit) for k in near if (entry := frontier.best[k])]
        worth = max(self.small, (costs[0] - costs[-1]) / len(near) if costs else 0, self.plant.prices.mean())
        start = rng.choice([budget, rng.choice(near), rng.randrange(budget, len(frontier.best))])
        self._run(start, budget, worth * rng.uniform(1, 2.5), worth * rng.uniform(0.15, 0.6), 0.04 * worth)

    def shorten(self) -> None:
        """Aim at the best turnover with fewer moves: a move costs less than nearly any flow."""
        price = self.small * self.rng.choice([0.05, 0.3, 1])
        self._run(-1, 0, price, price * self.rng.uniform(0.25, 0.6), 0.12 * price)

    def _run(self, start: int, budget: int, price: float, hot: float, cold: float) -> None:
        entry = self.frontier.best[start] or self.frontier.best[-1]
        order = entry.order if entry else tuple(self.frontier.problem.today)
        known, seed = self.costs.copy(), self.rng.getrandbits(62) + 1
        first, cost = np.array((0, *order), np.int64), self.table.pairs_cost(order)
        rng = np.array([seed], np.uint64)
        schedule = int(budget), float(price), float(hot), float(cold), self.steps
        _anneal(self.plant, first, cost, rng, schedule, self.costs, self.orders)
        for moves in np.flatnonzero(self.costs < known).tolist():
            near = self.costs[moves] - 1e-9 * abs(self.costs[moves])
            if near <= self.frontier.cost(moves) / self.table.unit:
                self.frontier.offer(self.orders[moves, 1:].tolist())


@cached_kernel
def _below(rng: NDArray[np.uint64], limit: int) -> int:
    """A random number from 0 to `limit` - 1, by xorshift."""
    x = rng[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    rng[0] = x
    return int(np.int64(x >> np.uint64(33))) * limit >> 31


@cached_kernel
def _propose(order: Array, site: Array, rng: NDArray[np.uint64], swaps: Array) -> int:
    """Fill `swaps` with pairs of sites whose machines swap in turn, and count them."""
    machines = len(order) - 1
    i, j, kind = 1 + _below(rng, machines), 1 + _below(rng, machines), _below(rng, 16)
    for _ in range(8):
        if order[i] == i:
            i = 1 + _below(rng, machines)
    if _below(rng, 2):
        j = min(machines, max(1, i + _below(rng, 17) - 8))
    count = 0
    if kind < 5:
        # One machine goes back to its site, and the one that it displaces may go elsewhere.
        swaps[0, 0], swaps[0, 1] = i, site[i]
        swaps[1, 0], swaps[1, 1] = site[i], j
        count = 2 if kind else 1
    elif kind < 10:
        # Two runs of machines swap. Longer ones carry machines that must stay together.
        count = 1 if kind < 9 else min(2 + _below(rng, 3), abs(i - j), machines + 1 - max(i, j))
        for k in range(count):
            swaps[k, 0], swaps[k, 1] = i + k, j + k
    else:
        # One machine is inserted elsewhere. Those between shift, or only those that have moved already.
        step = 1 if j > i else -1
        for k in range(i + step, j + step, step):
            if order[k] != k or k == j or kind == 15:
                swaps[count, 0], swaps[count, 1] = i, k
                i, count = k, count + 1
    return count


@partial(cached_kernel, inline="always")
def _moves(plant: Plant, order: Array, first: int, last: int, start: int) -> tuple[int, int, float]:
    """The moves in a range of sites that begins at `start`, the forbidden ones, and their price."""
    moves, forbidden, price = 0, 0, 0.0
    for k in range(first, last + 1):
        machine = order[k]
        if start != plant.starts[machine]:
            moves, forbidden = moves + plant.counted[machine], forbidden + plant.kept[machine]
            price += plant.prices[machine]
        start += plant.lengths[machine]
    return moves, forbidden, price


@cached_kernel
def _anneal(
    plant: Plant,
    order: Array,
    cost: int,
    rng: NDArray[np.uint64],
    schedule: tuple[int, float, float, float, int],
    costs: NDArray[np.float64],
    orders: Array,
) -> None:
    """Each move over the budget costs `price`. `costs[k]` and `orders[k]` keep the best with k moves."""
    (budget, price, hot, cold, steps), passing = schedule, plant.passing
    site, begins, swaps = order.copy(), order.copy(), np.zeros((len(order) + 4, 2), np.int64)
    for k in range(len(order)):
        site[order[k]], begins[k] = k, begins[k - 1] + plant.lengths[order[k - 1]] if k else 0
    moves, forbidden, paid = _moves(plant, order, 1, len(order) - 1, 0)
    broken, temperature, cooling = breaches(plant.spans, site) + forbidden, hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        temperature *= cooling
        count, change, first, last = _propose(order, site, rng, swaps), 0, len(order) - 1, 0
        for k in range(count):
            first, last = min(first, swaps[k, 0], swaps[k, 1]), max(last, swaps[k, 0], swaps[k, 1])
        old = _moves(plant, order, first, last, begins[first])
        for k in range(count):
            i, j = min(swaps[k, 0], swaps[k, 1]), max(swaps[k, 0], swaps[k, 1])
            a, b = order[i], order[j]
            change += passing[a, b]
            for between in range(i + 1, j):
                change += passing[a, order[between]] - passing[b, order[between]]
            order[i], order[j], site[a], site[b] = b, a, j, i
        new = _moves(plant, order, first, last, begins[first])
        moved, shifted, dearer = moves + new[0] - old[0], forbidden + new[1] - old[1], new[2] - old[2]
        breaks = breaches(plant.spans, site) + shifted
        if not breaks and cost + change + paid + dearer < costs[moved]:
            costs[moved] = cost + change + paid + dearer
            for k in range(len(order)):
                orders[moved, k] = order[k]
        rise = change + dearer + price * (max(moved, budget) - max(moves, budget) + 30 * (breaks - broken))
        if rise <= 0 or (
            rise < 16 * temperature and _below(rng, 1 << 30) < math.exp(-rise / temperature) * 2**30
        ):
            cost, moves, forbidden, paid, broken = cost + change, moved, shifted, paid + dearer, breaks
            for k in range(first + 1, last + 1):
                begins[k] = begins[k - 1] + plant.lengths[order[k - 1]]
            continue
        for k in range(count - 1, -1, -1):
            i, j = swaps[k, 0], swaps[k, 1]
            order[i], order[j] = order[j], order[i]
            site[order[i]], site[order[j]] = i, j
