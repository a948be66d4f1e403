"""The search of a dense component that is too large for a matrix: one window of its layout at a time.

The best order of some neighbours does not depend on the other machines, so each window is a small instance,
for the same search as any other. Windows that share no machine share no pair, so their bounds add up.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...._support import clock
from ....instances import Rules
from ....instances.networks.base import Network, Numbers
from ....instances.networks.dense import net_flows
from ..rng import new_rng
from ..subsearches import Standing, Subsearch, Terms, matrix_series

#: The windows of the first pass have so many machines. They double with each pass, up to the second number.
NARROWEST, WIDEST = 1_000, 2_000
#: The work for each pair of a window's machines in the first pass, and its growth once they are widest.
PAIR_WORK, GROWTH = 40, 2


class WindowSearch(Subsearch):
    def __init__(
        self, first: Standing, network: Network, rules: Rules, terms: Terms, lesser: Iterable[int] = ()
    ) -> None:
        """The `first` layout keeps the rules. `lesser` adds up to the lesser flows that its cost includes."""
        self.machines, self.cost = np.array(first.order), first.cost
        self.network, self.rules, self.terms = network, rules, terms
        self.size, self.finished = len(self.machines), False
        #: What every layout pays in lesser flows, as far as they are counted, and in net flows.
        self.lesser = self.net_bound = 0
        self._counting: Iterator[int] | None = iter(lesser)
        self._windows, self._until = self._passes(), 0.0
        #: How many more seconds the counting has had than the windows.
        self._lead = 0.0

    def run(self, until: float) -> None:
        """Counting all the pairs can take longer than there is, so that and the windows get equal time."""
        self._until = min(until, self.terms.deadline)
        while not self.finished and (began := clock.now()) < self._until:
            if self._counting and self._lead <= 0:
                self._count(self._counting)
                self._lead += clock.now() - began
            else:
                next(self._windows)
                self._lead -= clock.now() - began
            self.finished = self.lesser + self.net_bound >= self.cost
            self.terms.report(clock.now())

    def standing(self) -> Standing:
        return Standing(self.machines.tolist(), self.cost, self.lesser + self.net_bound)

    def _count(self, parts: Iterator[int]) -> None:
        try:
            self.lesser += next(parts)
        except StopIteration:
            self._counting = None

    def _passes(self) -> Iterator[None]:
        rng, width, work = new_rng(self.terms.settings.seed), NARROWEST, PAIR_WORK
        random = np.random.default_rng(rng)
        while True:
            cuts, bound = range(int(random.integers(1, width)), self.size, width), 0
            for begin, end in pairwise([0, *cuts, self.size]):
                bound += yield from self._improve(self.machines[begin:end], work * width**2)
                # A certificate would need the windows' rows, so there only the layouts count.
                if self.terms.proof_log is None:
                    self.net_bound = max(self.net_bound, bound)
                yield
            if width < WIDEST:
                width *= 2
            else:
                work *= GROWTH

    def _improve(self, window: Numbers, effort: int) -> Generator[None, None, int]:
        """Reorder a window in place, and return a bound on its net flows."""
        flows = self.network.among(window).padded(1, 0).new_matrix(np.int64)
        as_it_stands = np.arange(len(flows))
        terms = replace(
            self.terms, proof_log=None, saved=None, cluster=None, start=as_it_stands, effort=effort
        )
        series = matrix_series(flows, self.rules.renumbered(window.tolist()), terms)
        while not series.finished and clock.now() < terms.deadline:
            series.run(self._until)
            if not series.finished and clock.now() < terms.deadline:
                yield
        found = series.standing()
        if (saving := int(np.tril(flows).sum()) - found.cost) >= 0:
            window[:] = window[np.array(found.order) - 1]
            self.cost -= saving
        return found.bound - net_flows(flows)[1]
