"""Compiled rounding and insertion moves, which give a solver good layouts to start from."""

import numpy as np
from numpy.typing import NDArray

from ..._support.compilation import cached_kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@cached_kernel
def sources_first(forward: Floats) -> Ints:
    """Place next the machine with the least share of its arcs coming in. Acyclic arcs all run forward."""
    size = len(forward)
    incoming, outgoing = np.zeros(size), np.zeros(size)
    for i in range(size):
        for j in range(size):
            outgoing[i] += forward[i, j]
            incoming[j] += forward[i, j]
    order = np.arange(size)
    for site in range(size):
        best, least = site, 2.0
        for later in range(site, size):
            m = order[later]
            share = 0.0 if incoming[m] < 1e-4 else incoming[m] / (incoming[m] + outgoing[m])
            if share < least:
                best, least = later, share
        order[site], order[best] = order[best], order[site]
        for m in range(size):
            incoming[m] -= forward[order[site], m]
            outgoing[m] -= forward[m, order[site]]
    return order


@cached_kernel
def insertion_pass(gain: Ints, order: Ints) -> bool:
    """Move each machine to its best site. `gain[i, j]` is what it saves to have i before j."""
    improved = False
    for machine in order.copy():
        site = 0
        while order[site] != machine:
            site += 1
        best, most = site, 0
        for step, end in ((-1, -1), (1, len(order))):
            saved = 0
            for other in range(site + step, end, step):
                saved -= step * gain[machine, order[other]]
                if saved > most:
                    best, most = other, saved
        step = 1 if best > site else -1
        for place in range(site, best, step):
            order[place] = order[place + step]
        order[best] = machine
        improved |= most > 0
    return improved


@cached_kernel
def iterated_insertion(gain: Ints, start: Ints, kicks: Ints) -> Ints:
    """For each kick, swap its pairs of sites and insert until nothing is saved. Keep what is no worse."""
    best = start.copy()
    for kick in kicks:
        order = best.copy()
        for a, b in kick:
            order[a], order[b] = order[b], order[a]
        while insertion_pass(gain, order):
            pass
        saved = 0
        for i in range(len(order)):
            for j in range(i):
                saved += gain[order[j], order[i]] - gain[best[j], best[i]]
        if saved >= 0:
            best = order
    return best
