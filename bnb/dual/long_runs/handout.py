"""How much work a job gets. `benchmarks/simulate_cluster.py` replays trees under these same rules."""

#: A job's seconds when workers are short of nodes, and when there are plenty.
SHORTEST_S, LONGEST_S = 0.1, 2.0
#: One process serves all the workers, so both grow by this much for each of them.
SHORTEST_MORE_S, LONGEST_MORE_S = 0.005, 0.04
#: Between the two, a job has this long for each node that waits for each worker.
NODE_S = 0.05
#: A job has at most so many nodes, and the jobs that are out have at most this share of those that wait.
MOST_NODES, MOST_SHARE = 64, 0.5


class Handout:
    """A job ends after its time and sends back what is left, so short jobs split the subtrees sooner."""

    def __init__(self) -> None:
        self._batch = 1

    def seconds(self, waiting: int, workers: int) -> float:
        shortest, longest = SHORTEST_S + SHORTEST_MORE_S * workers, LONGEST_S + LONGEST_MORE_S * workers
        return min(max(NODE_S * waiting / workers, shortest), longest)

    def nodes(self, waiting: int, workers: int) -> int:
        return max(min(self._batch, int(MOST_SHARE * waiting / workers)), 1)

    def learn(self, given: int, unbegun: int, left: int) -> None:
        """Small subtrees go out in batches, so that sending them does not take longer than closing them."""
        if left == 0:
            self._batch = min(max(self._batch, 2 * given), MOST_NODES)
        elif unbegun:
            self._batch = given - unbegun + 1
