"""How a thread shares its time between the tree and the heuristic, or gives it all to the heuristic."""

import math
from collections.abc import Callable
from functools import cached_property

from ...instances import Settings
from .dp_handover import finish_by_dp, work_before_dp
from .exact_windows import ExactWindows
from .incumbent import Incumbent
from .memetic.search import Breeder, MemeticSearch
from .node_processor import ON_TRIANGLES, NodeProcessor
from .open_node import OpenNode
from .rng import new_rng
from .threads import ThreadPool
from .tree import SearchTree
from .workspace import give_back

#: Where the relative gap times the machines is above this, no proof is in sight and the layout matters most.
HOPELESS_ON_TRIANGLES, HOPELESS_ON_LONG_ROWS = 6, 10
#: Most components close on a layout read from the point, so the heuristic waits for so many steps, on
#: triangles and on long rows. After the last number of steps, the gap tells whether a proof is in sight.
STEPS_ON_TRIANGLES, STEPS_ON_LONG_ROWS, STEPS_TO_JUDGE = 9, 5, 10
#: A large component's steps are slow, so it waits for no more work than this in place of each. So
#: early, a gap that is about to close is still wide, and only one of so many times the width is hopeless.
LONGEST_WAIT, EARLY_WIDTH = 20_000_000, 10
#: The heuristic's work for each unit of the tree's: without a proof in sight, while it gains, and ever after.
HOPELESS_SHARE, GAINING_SHARE, LASTING_SHARE = 3, 0.25, 0.01
#: It counts as gaining until the tree has had so many times its work to its last gain, and so much more.
GAINING_TIMES, GAINING_WORK = 12, 80_000_000
#: A tree that takes more work than this, a second or so, is slow. The heuristic then has this share more,
#: up to so many times its work to its last gain, and so many times the cube of the machines.
SLOW_WORK, SLOW_SHARE, SLOW_TIMES, SLOW_CUBES = 1_000_000_000, 1.5, 6, 4
#: Exact windows get at most this share of the heuristic's work, whenever the incumbent is new to them.
WINDOWS_SHARE = 0.15
#: The heuristic is called once it is owed this much work and a tenth of what it has had, up to the second.
LEAST_OWED, MOST_DEFERRED = 4_000_000, 2_000_000
#: The most work in one call, so that the clock is seen, and that of a thread that begins to wait.
LONGEST_TURN, IDLE_TURN = 20_000_000, 300_000
#: A tree goes to a cluster's workers only after this much work here, about a second.
WORK_BEFORE_CLUSTER = 300_000_000
#: Alone, the heuristic ends once it has had so many times its work to its last gain, and so much more.
PATIENCE_TIMES, PATIENCE_WORK = 64, 100_000_000


class SearchThread:
    """One thread's state. It goes by counted work, not by the clock, so a lone thread repeats itself."""

    def __init__(self, tree: SearchTree, memetic: MemeticSearch, seed: int, first: bool = True) -> None:
        self.tree, self.memetic, self.rng = tree, memetic, new_rng(seed)
        self.windows = ExactWindows(tree, self.rng) if first else None
        self.processor = NodeProcessor(tree, self.rng)
        self.steps = self.processor.walk()
        self.taken, self.on_triangles = 0, self.processor.effort is ON_TRIANGLES
        #: The heuristic's work from its share, in all and up to its latest gain, and its work in waits.
        self.evolved = self.evolved_to_last_gain = self.idled = 0

    @cached_property
    def breeder(self) -> Breeder:
        return Breeder(self.memetic, self.rng, [self.processor.relaxation.order])

    @property
    def work(self) -> int:
        """The work on the tree."""
        return self.processor.relaxation.work

    def step(self) -> None:
        owed = int(self._heuristic_share()) - self.evolved
        if owed > LEAST_OWED + min(self.evolved // 10, MOST_DEFERRED):
            self.evolve(min(owed, LONGEST_TURN))
        elif self.windows and self.windows.work < WINDOWS_SHARE * self.evolved and self.windows.are_due:
            self.windows.step()
        elif next(self.steps):
            self.taken += 1
        else:
            self.evolve(min(IDLE_TURN + self.idled // 100, MOST_DEFERRED), idle=True)

    def _heuristic_share(self) -> float:
        """How much work the heuristic should have had by now."""
        if not self._has_taken(STEPS_ON_TRIANGLES if self.on_triangles else STEPS_ON_LONG_ROWS):
            return 0
        if self._is_hopeless():
            return HOPELESS_SHARE * self.work
        gaining = min(self.work, GAINING_TIMES * self.evolved_to_last_gain + GAINING_WORK)
        patience = SLOW_TIMES * self.evolved_to_last_gain + SLOW_CUBES * len(self.tree.order) ** 3
        slow = min(max(self.work - SLOW_WORK, 0) * SLOW_SHARE, patience)
        return GAINING_SHARE * gaining + slow + LASTING_SHARE * self.work

    def _has_taken(self, steps: int) -> bool:
        return self.taken > steps or self.work > steps * LONGEST_WAIT

    def _is_hopeless(self) -> bool:
        tree = self.tree
        if not self._has_taken(STEPS_TO_JUDGE):
            return False
        hopeless = HOPELESS_ON_TRIANGLES if self.on_triangles else HOPELESS_ON_LONG_ROWS
        wide = hopeless * tree.gap(0) / len(tree.order)
        if self.taken <= STEPS_TO_JUDGE:
            wide *= EARLY_WIDTH
        # A node that has lost its rows starts with a wide gap, whatever is proven of it.
        return self.processor.gap > wide and tree.gap(tree.lower_bound()) > wide

    def evolve(self, budget: int, idle: bool = False) -> None:
        cost = self.tree.cost
        if not idle:
            self.memetic.may_stretch = self._is_hopeless()
        work = self.breeder.step(budget)
        if idle:
            self.idled += work
        else:
            self.evolved += work
        if self.tree.cost < cost:
            self.evolved_to_last_gain = self.evolved


class TreePool(ThreadPool[SearchThread]):
    def __init__(self, tree: SearchTree, settings: Settings, deadline: float, effort: float) -> None:
        """The search gives up once its first thread has had the `effort` of work."""
        self.tree, self.effort, self.memetic = tree, effort, MemeticSearch(tree, settings, deadline)
        self.work_before_dp, self.used_dp = work_before_dp(tree), False
        super().__init__(settings, deadline)

    def new_worker(self, seed: int) -> SearchThread:
        return SearchThread(self.tree, self.memetic, seed, first=seed == self.settings.seed)

    def is_done(self) -> bool:
        return self.tree.finished or self.workers[0].work + self.workers[0].evolved > self.effort

    def open_nodes(self) -> list[OpenNode]:
        """All of them, while no thread is at work."""
        if self.tree.finished:
            return []
        return self.tree.open_nodes() + [node for each in self.workers for node in each.processor.in_hand()]

    def is_worth_spreading(self) -> bool:
        """Whether the tree has branched, and neither this pool nor `dp` is about to finish it."""
        has_branched = self.tree.root_bound is not None
        return has_branched and self.work_before_dp == math.inf and self.workers[0].work > WORK_BEFORE_CLUSTER

    def run(self, until: float, after_step: Callable[[float], None]) -> None:
        def hand_over_when_due(now: float) -> None:
            after_step(now)
            if self.workers[0].work > self.work_before_dp and not self.tree.finished:
                self.work_before_dp = math.inf
                self.used_dp = finish_by_dp(self.tree, self.deadline, self.settings.memory_limit_mb)

        super().run(until, hand_over_when_due)
        if self.is_done():
            give_back(self.workers[0].processor.relaxation.workspace)


class HeuristicThread:
    def __init__(self, memetic: MemeticSearch, seed: int) -> None:
        self.best, self.breeder = memetic.best, Breeder(memetic, new_rng(seed))
        #: Its work in all, and up to the latest better layout.
        self.work = self.work_to_last_gain = 0
        self._cost = self.best.cost

    def step(self) -> None:
        self.work += self.breeder.step(min(LEAST_OWED + self.work // 10, LONGEST_TURN))
        if self.best.cost < self._cost:
            self._cost, self.work_to_last_gain = self.best.cost, self.work


class HeuristicPool(ThreadPool[HeuristicThread]):
    def __init__(self, best: Incumbent, settings: Settings, deadline: float, effort: float) -> None:
        """The search ends when it no longer gains, or once its first thread has had the `effort` of work."""
        self.effort, self.memetic = effort, MemeticSearch(best, settings, deadline)
        self.memetic.may_stretch = True
        super().__init__(settings, deadline)

    def new_worker(self, seed: int) -> HeuristicThread:
        return HeuristicThread(self.memetic, seed)

    def is_done(self) -> bool:
        first = self.workers[0]
        return first.work > min(self.effort, PATIENCE_TIMES * first.work_to_last_gain + PATIENCE_WORK)
