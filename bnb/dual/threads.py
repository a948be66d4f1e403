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
from .tree import SearchTree
from .workspace import give_back

#: More threads start only after this much work, a few milliseconds: most components are done by then.
ALONE = 4_000_000
#: Where the relative gap times the machines is above this, no proof is in sight and the layout matters most.
HOPELESS = 10
#: Most components close on a layout read from the point, so the heuristic waits for so many steps, on
#: triangles and on long rows. After the last number of steps, the gap tells whether a proof is in sight.
STEPS_ON_TRIANGLES, STEPS_ON_LONG_ROWS, STEPS_TO_JUDGE = 9, 5, 10
#: The heuristic's work for each unit of the tree's: without a proof in sight, while it gains, and ever after.
HOPELESS_SHARE, GAINING_SHARE, LASTING_SHARE = 4, 0.25, 0.01
#: It counts as gaining until the tree has had so many times its work to its last gain, and so much more.
GAINING_TIMES, GAINING_WORK = 12, 80_000_000
#: It is called once it is owed this much work and a tenth of what it has had, but no more than the second.
LEAST_OWED, MOST_DEFERRED = 100_000, 2_000_000
#: The most work in one call, so that the clock is seen, and that of a thread that waits for a node.
LONGEST_TURN, IDLE_TURN = 20_000_000, 300_000
#: The estimate of the slowest step fades by this factor at each step.
FADE = 0.9
#: The threads' seeds lie this far apart, so that they are not those of a campaign's repeats.
SEED_STRIDE = 7919


class SearchThread:
    """One thread's state. It goes by counted work, not by the clock, so a lone thread repeats itself."""

    def __init__(self, tree: SearchTree, seed: int) -> None:
        self.tree, self.rng = tree, new_rng(seed)
        self.processor = NodeProcessor(tree, self.rng)
        self.steps = self.processor.walk()
        self.taken = 0
        self.population: memetic.Population | None = None
        #: The heuristic's work in all, and up to its latest better layout.
        self.evolved = self.evolved_to_last_gain = 0

    def step(self) -> None:
        owed = int(self._heuristic_share()) - self.evolved
        if owed > LEAST_OWED + min(self.evolved // 10, MOST_DEFERRED):
            self.evolve(min(owed, LONGEST_TURN))
        elif next(self.steps):
            self.taken += 1
        else:
            self.evolve(IDLE_TURN, idle=True)

    def _heuristic_share(self) -> float:
        """How much work the heuristic should have had by now."""
        tree, searched = self.tree, self.processor.relaxation.work
        if self.taken <= (
            STEPS_ON_TRIANGLES if self.processor.effort is ON_TRIANGLES else STEPS_ON_LONG_ROWS
        ):
            return 0
        wide = HOPELESS * tree.gap(0) / len(tree.order)
        # A node that has lost its rows starts with a wide gap, whatever is proven of it.
        if self.taken > STEPS_TO_JUDGE and self.processor.gap > wide and tree.gap(tree.lower_bound()) > wide:
            return HOPELESS_SHARE * searched
        gaining = min(searched, GAINING_TIMES * self.evolved_to_last_gain + GAINING_WORK)
        return GAINING_SHARE * gaining + LASTING_SHARE * searched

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
    def __init__(self, tree: SearchTree, settings: Settings) -> None:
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
                        self.workers.append(SearchThread(self.tree, self.settings.seed + SEED_STRIDE * k))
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
            slowest = max(FADE * slowest, now - earlier)
            between_steps(now)
