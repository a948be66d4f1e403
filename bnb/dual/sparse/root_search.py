"""The search of a large sparse component: the cycle relaxation at the root, and annealing.

It never branches. Its bound comes from `cut_pool.evaluate`, like that of every node of a tree.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...._support import clock
from ....instances import Rules
from ....instances.networks.base import Arcs, Numbers
from ..relaxation import DualBound
from ..rng import new_rng
from ..subsearches import Standing, Subsearch, Terms
from .adjacency import new_adjacency
from .annealing import COLD, FIRST_SWEEPS, SparseAnnealer
from .cycle_relaxation import CycleRelaxation

#: The weights are shortened to add up to so many bits.
WEIGHT_BITS = 44
#: A dive follows so many steps, takes so many, and tilts the weights by this share more at each.
DIVE_EVERY, DIVE_STEPS, TILT = 12, 20, 0.04
#: With more arcs than this, a point that is still far from every layout is not worth rounding.
SLOW_TO_ROUND = 500_000
#: The relaxation has stalled when so many steps on end have closed less than a tenth of the gap.
PATIENCE = 30
#: Annealing's work for each unit of the relaxation's. Where no proof is in sight, the layout matters most.
HOPELESS_SHARE, HOPEFUL_SHARE = 3, 0.25
#: The estimate of the slowest step fades by this factor at each step.
FADE = 0.99
#: A dive tilts an arc to the backward side if the root of its level is above a threshold in this range.
THRESHOLDS = 0.3, 0.7


class RootSearch(Subsearch):
    def __init__(self, machines: Numbers, arcs: Arcs, rules: Rules, terms: Terms) -> None:
        """`arcs` number the machines from 0, and `rules` from 1. The machines' own order keeps the rules."""
        self.machines, self.terms, self.size = machines, terms, len(machines)
        self.unit = int(np.gcd.reduce(arcs.sizes))
        sizes = arcs.sizes // self.unit
        self.shift = max((int(sizes.sum()) * (len(rules.before) + 1)).bit_length() - WEIGHT_BITS, 0)
        weight = (sizes >> self.shift).astype(np.int64)
        self.typical = float(np.exp(np.log(weight[:: 1 + len(weight) // 1000].clip(1)).mean()))
        # A rule is an arc that costs more than all the flows together.
        earlier, later = (np.array(rules.before, np.int32).reshape(-1, 2) - 1).T
        self.tails, self.heads = np.append(arcs.tails, earlier), np.append(arcs.heads, later)
        self.sizes = np.append(sizes, np.full(len(earlier), sizes.sum() + 1, sizes.dtype))
        self.weight = np.append(weight, np.full(len(earlier), weight.sum() + 1))
        self.lists, self.rng = new_adjacency(self.size, self.tails, self.heads), new_rng(terms.settings.seed)
        arcs = Arcs(self.tails, self.heads, self.weight)
        self.relaxation = CycleRelaxation(self.lists, arcs, self.typical, self.shift, self.rng)
        self.annealer = SparseAnnealer(self.lists, self.weight, self.typical, self.rng)
        self.site = np.arange(self.size)
        self.cost, self.bound = self._cost(self.site), 0
        self.finished = self.stalled = False
        #: The work of the annealing, and the latest layout that was read from the point.
        self.annealing_work, self._rounded = 0, self.site
        self._bounding, self._annealing, self._slowest = self._bound_steps(), self._annealing_steps(), 0.0
        self._latest: DualBound | None = None

    def run(self, until: float, *, until_stalled: bool = False) -> None:
        now = clock.now()
        while not (self.finished or self.stalled and until_stalled):
            if now >= until or now + self._slowest >= self.terms.deadline:
                return
            share = HOPELESS_SHARE if self.stalled or 2 * self.bound < self.cost else HOPEFUL_SHARE
            if self.annealing_work <= share * self.relaxation.work:
                before = self.annealer.work
                next(self._annealing)
                self.annealing_work += self.annealer.work - before
            else:
                next(self._bounding)
            self._close_if_proven()
            earlier, now = now, clock.now()
            self._slowest = max(FADE * self._slowest, now - earlier)
            self.terms.report(now)

    def standing(self) -> Standing:
        order = self.machines[self.site.argsort()].tolist()
        bound = self.bound * self.unit
        return Standing(order, self.cost * self.unit, bound, 1, root_bound=bound if self.finished else None)

    def _cost(self, site: NDArray[np.int64]) -> int:
        return int(self.sizes.sum(where=site[self.tails] > site[self.heads], initial=0))

    def _offer(self, site: NDArray[np.int64] | None) -> None:
        if site is not None and (cost := self._cost(site)) < self.cost:
            self.site, self.cost = site, cost

    def _annealing_steps(self) -> Iterator[None]:
        """Descend once, and then cool again and again from the best layout, each time half as fast."""
        cooling, sweeps = self.annealer.cool(self.site, 2, COLD), FIRST_SWEEPS
        while True:
            for site in cooling:
                self._offer(site)
                yield
            cooling, sweeps = self.annealer.cool(self.site, sweeps), 2 * sweeps

    def _bound_steps(self) -> Iterator[None]:
        """Raise the bound until it rests, dive for a layout, and so on in turn."""
        relaxation, gaps = self.relaxation, []
        while True:
            self._latest = None
            relaxation.separate(self._rounded)
            yield
            self._latest = bound = relaxation.ascend((self.cost - self.bound) / 2**self.shift)
            self.bound = max(self.bound, min(bound.whole, self.cost))
            gaps.append(self.cost - self.bound)
            self.stalled = len(gaps) > PATIENCE and 10 * gaps[-1] > 9 * gaps[-PATIENCE]
            yield
            if 2 * self.bound < self.cost and len(self.weight) > SLOW_TO_ROUND:
                self._rounded = self.site
                continue
            yield from self._round()
            if gaps[-1] and len(gaps) % DIVE_EVERY == 0 and 2 * self.bound >= self.cost:
                yield from self._dive()

    def _dive(self) -> Iterator[None]:
        """Where many layouts tie, the point lies between them. Tilting the weights pushes it to one."""
        relaxation, self._latest = self.relaxation, None
        noise = relaxation.random.uniform(*THRESHOLDS, len(self.weight))
        for step in range(DIVE_STEPS):
            relaxation.separate(self._rounded)
            yield
            relaxation.ascend_tilted(TILT * (step + 1), noise)
            yield from self._round()
            if self.bound >= self.cost:
                return

    def _round(self) -> Iterator[None]:
        self._rounded = self.relaxation.rounded()
        for site in self.annealer.cool(self._rounded, 2, COLD):
            self._offer(site)
            yield

    def _close_if_proven(self) -> None:
        """A certificate needs the multipliers, so there the latest bound must close, not an earlier one."""
        log, latest = self.terms.proof_log, self._latest
        if log is None or not self.cost:
            self.finished = self.bound >= self.cost
        elif latest and latest.room(self.cost) < 0:
            self.finished = True
            log.begin(self.machines.tolist()).leaf_of_cycles(latest.scale, self.relaxation.cycles(latest))
