"""The threads that search one component, and how each shares its time between the tree and the heuristic."""

import math
import threading
from collections.abc import Callable

from ..._support import clock
from ...instances import Settings
from .dp_handover import finish_by_dp, work_before_dp
from .heuristics import memetic
from .node_processor import ON_TRIANGLES, NodeProcessor
from .rng import new_rng
from .tree import Tree
from .workspace import give_back

#: More threads start only after this much work, a few milliseconds: most components are done by then.
ALONE = 4_000_000
#: Where the relative gap times the machines is above this, no proof is in sight and the layout matters most.
HOPELESS = 10


class SearchThread:
    """One thread's state. It goes by counted work, not by the clock, so a lone thread repeats itself."""

    def __init__(self, tree: Tree, seed: int) -> None:
        self.tree, self.rng = tree, new_rng(seed)
        self.processor = NodeProcessor(tree, self.rng)
        self.steps = self.processor.walk()
        self.taken = 0
        self.population: memetic.Population | None = None
        #: The heuristic's work in all, and up to its latest better layout.
        self.evolved = self.evolved_to_last_gain = 0

    def step(self) -> None:
        owed = int(self._heuristic_share()) - self.evolved
        if owed > 100_000 + min(self.evolved // 10, 2_000_000):
            self.evolve(min(owed, 20_000_000))
        elif next(self.steps):
            self.taken += 1
        else:
            self.evolve(300_000, idle=True)

    def _heuristic_share(self) -> float:
        """How much work the heuristic should have had by now."""
        tree, searched = self.tree, self.processor.relaxation.work
        # Most components close within a few steps, on a layout read from the point.
        if self.taken <= (9 if self.processor.effort is ON_TRIANGLES else 5):
            return 0
        wide = HOPELESS * tree.gap(0) / len(tree.order)
        # A node that has lost its rows starts with a wide gap, whatever is proven of it.
        if self.taken > 10 and self.processor.gap > wide and tree.gap(tree.lower_bound()) > wide:
            return 4 * searched
        return 0.25 * min(searched, 12 * self.evolved_to_last_gain + 80_000_000) + 0.01 * searched

    def evolve(self, budget: int, idle: bool = False) -> None:
        cost, order = self.tree.incumbent()
        self.population = self.population or memetic.new_population(len(order))
        best, component = order.copy(), self.tree.component
        cost, work = memetic.evolve(
            component.problem, self.population, best, min(cost, 2**62), self.rng, budget
        )
        if component.long:
            cost = component.long.cost(best)
        self.evolved += 0 if idle else work
        if self.tree.offer(cost, best):
            self.evolved_to_last_gain = self.evolved


class ThreadPool:
    def __init__(self, tree: Tree, settings: Settings) -> None:
        self.tree, self.settings = tree, settings
        self.workers = [SearchThread(tree, settings.seed)]
        self.work_before_dp, self.used_dp = work_before_dp(tree), False
        self._stop = False
        self._failure: BaseException | None = None

    def run(self, until: float, deadline: float, report: Callable[[float], None]) -> None:
        """Search to the end, or up to the time `until`. The calling thread is one of the pool.

        No step starts that looks as if it would pass the deadline. `report` is given the time after each.
        """
        self._stop = False
        helpers: list[threading.Thread] = []

        def between_steps(now: float) -> None:
            report(now)
            work = self.workers[0].processor.relaxation.work
            if work > self.work_before_dp and not self.tree.finished:
                self.work_before_dp = math.inf
                self.used_dp = finish_by_dp(self.tree, deadline, self.settings.memory_limit_mb)
            elif self.settings.threads > 1 and not helpers and work > ALONE:
                for k in range(1, self.settings.threads):
                    if k == len(self.workers):
                        self.workers.append(SearchThread(self.tree, self.settings.seed + 7919 * k))
                    helpers.append(
                        threading.Thread(target=self._help, args=(k, until, deadline), daemon=True)
                    )
                    helpers[-1].start()

        try:
            self._work(self.workers[0], until, deadline, between_steps)
        finally:
            self._stop = True
            for helper in helpers:
                if helper.ident:
                    helper.join()
        if self._failure:
            raise self._failure
        if self.tree.finished:
            give_back(self.workers[0].processor.relaxation.workspace)

    def _help(self, k: int, until: float, deadline: float) -> None:
        try:
            self._work(self.workers[k], until, deadline, lambda now: None)
        except BaseException as failure:
            self._failure, self._stop = failure, True

    def _work(
        self, worker: SearchThread, until: float, deadline: float, between_steps: Callable[[float], None]
    ) -> None:
        now, slowest = clock.now(), 0.0
        while not (self.tree.finished or self._stop) and now < until and now + slowest < deadline:
            worker.step()
            earlier, now = now, clock.now()
            slowest = max(0.9 * slowest, now - earlier)
            between_steps(now)
