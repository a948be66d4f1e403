"""Large neighbourhood search: branch and cut puts each window of the incumbent in its best order.

The best order of some neighbours does not depend on the other machines. Where flows are local, a window of
hundreds closes at its root, and that removes faults which annealing leaves scattered along a large layout.
"""

from collections.abc import Generator, Iterator

import numpy as np

from ...instances import Rules
from .heuristics.local_search import insertion_search
from .incumbent import Incumbent
from .node_processor import NodeProcessor
from .presolve import Component, presolve
from .rng import Rng
from .tree import SearchTree
from .workspace import give_back

#: The narrowest window, and how many of a width must fit in the layout.
NARROWEST, FEWEST = 100, 4
#: A window gets so much work for each pair of its machines, and its presolve counts as so much.
PAIR_WORK, PRESOLVE_WORK = 2_000, 40


class ExactWindows:
    def __init__(self, best: Incumbent, rng: Rng) -> None:
        self.best, self.rng, self.work = best, rng, 0
        is_plain = not (best.component.problem.ruled or best.component.long)
        self._apply = is_plain and len(best.order) >= FEWEST * NARROWEST
        #: The cost of the latest layout that has had its passes, with what those saved.
        self._polished: int | None = None
        self._passes: Iterator[bool] | None = None

    @property
    def are_due(self) -> bool:
        return self._apply and (self._passes is not None or self._polished != self.best.cost)

    def step(self) -> None:
        self._passes = self._passes or self._widening_passes()
        if not next(self._passes, False):
            self._passes = None

    def _widening_passes(self) -> Iterator[bool]:
        """Windows overlap by half. They double in width for as long as all of them are proven."""
        width, self._polished = NARROWEST, self.best.cost
        while FEWEST * width <= len(self.best.order):
            proven = unproven = 0
            for begin in range(0, len(self.best.order) - width // 2, width // 2):
                if (yield from self._improve(slice(begin, begin + width))):
                    proven += 1
                else:
                    unproven += 1
                if unproven > proven:
                    return
            if unproven or self._polished != self.best.cost:
                return
            width *= 2

    def _improve(self, window: slice) -> Generator[bool, None, bool]:
        """Offer the incumbent with this window reordered. Says whether that order is proven best."""
        cost, order = self.best.incumbent()
        machines, proven = order[window], True
        flows = self.best.component.problem.gain[np.ix_(machines, machines)].clip(0)
        effort = self.work + PAIR_WORK * flows.size
        self.work += PRESOLVE_WORK * flows.size
        stations: list[int] = []
        for item in presolve(np.pad(flows, (1, 0)), Rules())[1]:
            if isinstance(item, Component):
                tree = yield from self._searched(item, effort)
                stations += [station for k in tree.order.tolist() for station in item.chains[k]]
                proven &= tree.finished
            else:
                stations += item
        places = np.array(stations) - 1
        saving = int(np.tril(flows).sum() - np.tril(flows[np.ix_(places, places)]).sum())
        better = order.copy()
        better[window] = machines[places]
        if self.best.offer(cost - saving, better) and self._polished == cost:
            self._polished = cost - saving
        yield True
        return proven

    def _searched(self, component: Component, effort: int) -> Generator[bool, None, SearchTree]:
        """Search from the order that the machines have, until the work in all reaches the `effort`."""
        tree = SearchTree(component)
        order = np.argsort([chain[0] for chain in component.chains]).astype(np.uint16)
        tree.offer(insertion_search(component.problem, order)[0], order)
        processor, before = NodeProcessor(tree, self.rng), self.work
        for _ in processor.walk():
            self.work = before + processor.relaxation.work
            if tree.finished or self.work > effort:
                break
            yield True
        give_back(processor.relaxation.workspace)
        return tree
