"""The time that a proof still needs: the estimated work of its open trees, at the pace of late."""

from collections import deque

from ..._support import clock
from ...instances.result import Estimate
from .subsearches import Subsearch, TreeSearch

#: The seconds before the first estimate, and between two. They take no more than the last share of the time.
FIRST_S, EVERY_S, MOST_SHARE = 0.25, 0.25, 0.01
#: The pace is that of this last share of the run, and of no more seconds than this, as workers come and go.
RECENT_SHARE, RECENT_S = 0.5, 120.0
#: The range reaches this factor below and above the estimate.
SPREAD = 2.0


class Forecast:
    def __init__(self, search: Subsearch) -> None:
        self.search, self.began = search, clock.now()
        self._due = self.began + FIRST_S
        self._latest: Estimate | None = None
        #: Times on the clock, each with the work that the trees had had by then.
        self._history = deque([(self.began, self._work_done())])

    def latest(self, now: float) -> Estimate | None:
        if now >= self._due:
            self._latest = self.estimate()
            self._due = now + max(EVERY_S, (clock.now() - now) / MOST_SHARE)
        return self._latest

    def estimate(self) -> Estimate | None:
        """None while any part has no tree yet, or too small a one to judge by."""
        done, left = self._work_done(), 0.0
        pace = self._pace(clock.now(), done)
        for part in self.search.parts():
            if not part.finished:
                more = part.tree.work_left() if isinstance(part, TreeSearch) else None
                if more is None:
                    return None
                left += more
        if pace <= 0 or not left:
            return None
        return Estimate(done / (done + left), left / pace / SPREAD, left / pace * SPREAD)

    def _work_done(self) -> int:
        trees = (part.tree for part in self.search.parts() if isinstance(part, TreeSearch))
        return sum(tree.work_done() for tree in trees)

    def _pace(self, now: float, done: int) -> float:
        history, since = self._history, now - min(RECENT_SHARE * (now - self.began), RECENT_S)
        history.append((now, done))
        while len(history) > 2 and history[1][0] <= since:
            history.popleft()
        then, before = history[0]
        return (done - before) / (now - then) if now > then else 0.0
