"""Find good layouts for each budget of moves, by simulated annealing. It proves nothing."""

import math
import random

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...instances.compiling import cached
from .arrays import Array, breaches, passing, spans
from .frontier import Frontier

_NONE = 1 << 62


def compiled() -> bool:
    return cached(_anneal)


class Annealer:
    """Each run starts from a layout of the frontier, and gives it the best that it meets for any budget."""

    def __init__(self, frontier: Frontier, seed: int) -> None:
        instance = frontier.instance
        self.frontier, self.rng = frontier, random.Random(seed)
        self.passing, self.spans = passing(instance), spans(instance)
        self.costs = np.full(instance.machines + 1, _NONE)
        self.orders = np.zeros((instance.machines + 1,) * 2, np.int64)
        sizes = self.passing[1:, 1:][self.passing[1:, 1:] > 0]
        self.small = float(np.quantile(sizes, 0.05)) if len(sizes) else 1.0
        self.steps = min(600 * instance.machines, 10_000_000 // instance.machines)

    def improve(self, budget: int) -> None:
        """Aim at one budget, at temperatures that suit what a move is worth there."""
        frontier, rng = self.frontier, self.rng
        near = range(max(0, budget - 4), min(budget + 5, len(frontier.best)))
        costs = [float(entry.turnover / frontier.instance.unit) for k in near if (entry := frontier.best[k])]
        worth = max(self.small, (costs[0] - costs[-1]) / len(near) if costs else 0)
        start = rng.choice([budget, rng.choice(near), rng.randrange(budget, len(frontier.best))])
        self._run(start, budget, worth * rng.uniform(1, 2.5), worth * rng.uniform(0.15, 0.6), 0.04 * worth)

    def shorten(self) -> None:
        """Aim at the best turnover with fewer moves: a move costs less than nearly any flow."""
        price = self.small * self.rng.choice([0.05, 0.3, 1])
        self._run(-1, 0, price, price * self.rng.uniform(0.25, 0.6), 0.12 * price)

    def _run(self, start: int, budget: int, price: float, hot: float, cold: float) -> None:
        instance = self.frontier.instance
        entry = self.frontier.best[start] or self.frontier.best[-1]
        order = entry.order if entry else tuple(range(1, instance.machines + 1))
        known, seed = self.costs.copy(), self.rng.getrandbits(62) + 1
        first, cost, rng = np.array((0, *order), np.int64), instance.cost(order), np.array([seed], np.uint64)
        schedule = int(budget), price, hot, cold, self.steps
        _anneal(self.passing, self.spans, first, cost, rng, schedule, self.costs, self.orders)
        for moves in np.flatnonzero(self.costs < known).tolist():
            if int(self.costs[moves]) * instance.unit <= self.frontier.turnover(moves):
                self.frontier.offer(self.orders[moves, 1:].tolist())


@njit(cache=True)
def _below(rng: NDArray[np.uint64], limit: int) -> int:
    """A random number from 0 to `limit` - 1, by xorshift."""
    x = rng[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    rng[0] = x
    return int(np.int64(x >> np.uint64(33))) * limit >> 31


@njit(cache=True)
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


@njit(cache=True)
def _anneal(
    passing: Array,
    spans: Array,
    order: Array,
    cost: int,
    rng: NDArray[np.uint64],
    schedule: tuple[int, float, float, float, int],
    costs: Array,
    orders: Array,
) -> None:
    """Each move over the budget costs `price`. `costs[k]` and `orders[k]` keep the best with k moves."""
    budget, price, hot, cold, steps = schedule
    site, swaps, moves = order.copy(), np.zeros((len(order) + 4, 2), np.int64), 0
    for k in range(len(order)):
        site[order[k]] = k
        moves += order[k] != k
    broken, temperature, cooling = breaches(spans, site), hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        temperature *= cooling
        count, change, moved = _propose(order, site, rng, swaps), 0, moves
        for k in range(count):
            i, j = min(swaps[k, 0], swaps[k, 1]), max(swaps[k, 0], swaps[k, 1])
            a, b = order[i], order[j]
            change += passing[a, b]
            for between in range(i + 1, j):
                change += passing[a, order[between]] - passing[b, order[between]]
            moved += int(a == i) + int(b == j) - int(a == j) - int(b == i)
            order[i], order[j], site[a], site[b] = b, a, j, i
        breaks = breaches(spans, site)
        if not breaks and cost + change < costs[moved]:
            costs[moved] = cost + change
            for k in range(len(order)):
                orders[moved, k] = order[k]
        rise = change + price * (max(moved, budget) - max(moves, budget)) + 30 * price * (breaks - broken)
        if rise <= 0 or (
            rise < 16 * temperature and _below(rng, 1 << 30) < math.exp(-rise / temperature) * 2**30
        ):
            cost, moves, broken = cost + change, moved, breaks
            continue
        for k in range(count - 1, -1, -1):
            i, j = swaps[k, 0], swaps[k, 1]
            order[i], order[j] = order[j], order[i]
            site[order[i]], site[order[j]] = i, j
