"""Brute force for moves and distances. It shares no arithmetic and no check of rules with the product."""

import math
import random
from fractions import Fraction

import numpy as np
from truth import awkward, layouts

from looplayout.instances import Instance


def plant(seed, machines=None):
    """An awkward instance. Most have rules of several kinds, which the order 1, 2, ... may break."""
    instance, rng = awkward(seed, machines), random.Random(seed)
    if seed % 7 == 3:
        # Near-ties that only the unrounded numbers tell apart.
        noise = np.random.default_rng(seed).integers(0, 9, instance.flows.shape).astype(object)
        instance = Instance.from_matrix(instance.flows.astype(object) + noise * Fraction(1, 10**19))
    hidden, sites = list(instance.labels[1:]), range(instance.machines)
    if seed % 3 == 0 or len(sites) < 2:
        return instance
    for _ in range(rng.randint(0, 3)):
        a, b = rng.sample(sites, 2)
        hidden[a], hidden[b] = hidden[b], hidden[a]
    return instance.with_rules(
        {hidden[k]: k + 1 for k in rng.sample(sites, rng.randint(0, 2))},
        [[hidden[k] for k in sorted(rng.sample(sites, 2))] for _ in range(rng.randint(0, 2))],
        [hidden[k - 1 : k + 1] for k in rng.choices(sites[1:], k=rng.randint(0, 2))],
    )


def ridden(instance, order, lengths):
    """Transport work, by following each flow along the conveyor from one stop to the next."""
    loop, work = [0, *order], Fraction()
    for start, source in enumerate(loop):
        distance, here = Fraction(), source
        for there in loop[start + 1 :] + loop[:start]:
            distance, here = distance + Fraction(lengths[here] + lengths[there]) / 2, there
            work += instance.flow(source, there) * distance
    return work


def best_by_budget(instance, lengths=None):
    """For each budget of moves from the order 1, 2, ...: the least cost, and the fewest moves that reach it.

    The cost is turnover, or transport work if there are `lengths`. It is infinite where no layout fits.
    """
    sites, (flows, unit) = layouts(instance), instance.unrounded
    moves = (sites != np.arange(instance.machines + 1)).sum(axis=1).tolist()
    if lengths:
        costs = [ridden(instance, np.argsort(row)[1:].tolist(), lengths) for row in sites]
    else:
        costs = ((sites[:, :, None] > sites[:, None, :]) * flows).sum(axis=(1, 2)).tolist()
    found, best = sorted(set(zip(costs, moves, strict=True))), []
    for budget in range(instance.machines + 1):
        cost, fewest = next((pair for pair in found if pair[1] <= budget), (math.inf, None))
        best.append((cost if lengths or fewest is None else cost * unit, fewest))
    return best


def floor_layouts(instance, lengths, bays=(), kept=(), distance=False):
    """Each layout that keeps the rules, from the order 1, 2, ...: its cost, the machines moved, its order.

    A machine has moved if the middle of it is no longer where it was.
    """

    def middles(order):
        found, reached = {}, Fraction()
        for machine in order:
            found[machine], reached = reached + Fraction(lengths[machine]) / 2, reached + lengths[machine]
        return found

    today, (flows, unit) = middles(range(1, instance.machines + 1)), instance.unrounded
    for sites in layouts(instance):
        order = np.argsort(sites)[1:].tolist()
        moved = [m for m, middle in middles(order).items() if middle != today[m] and m not in bays]
        if set(kept).isdisjoint(moved):
            turnover = int(((sites[:, None] > sites) * flows).sum()) * unit
            yield ridden(instance, order, lengths) if distance else turnover, moved, order
