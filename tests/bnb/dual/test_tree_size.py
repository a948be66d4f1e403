"""The estimate of a tree's size, on made-up trees whose size is known."""

import heapq
import random

import pytest

from looplayout._support.formatting import time_range
from looplayout.bnb.dual.tree_size import TreeSamples


@pytest.mark.parametrize("seed", range(3))
def test_a_tenth_of_a_tree_gives_its_size(seed):
    """Each node lowers the gap by a random amount. One node in five is the newest, and the rest the best."""
    rng, samples, waiting, estimates = random.Random(seed), TreeSamples(), [-500.0], {}
    while waiting:
        gap = -(waiting.pop() if rng.random() < 0.2 else heapq.heappop(waiting))
        left = gap - rng.uniform(20, 60)
        samples.add(gap, left if left > 0 else None, 1)
        for _ in range(2 if left > 0 else 0):
            heapq.heappush(waiting, -left)
        if (done := samples.nodes.total()) % 250 == 0:
            estimates[done] = (
                [-key for key in waiting],
                TreeSamples(samples.nodes.copy(), samples.work.copy()),
            )
    early = min(nodes for nodes in estimates if nodes >= done / 10)
    gaps, known = estimates[early]
    assert 1 / 1.5 < known.work_below(gaps) / (done - early) < 1.5


def test_a_few_nodes_give_no_estimate():
    samples = TreeSamples()
    samples.add(10, 5, 1)
    assert samples.work_below([5, 5]) is None


def test_a_tree_whose_bound_never_rises_has_a_finite_estimate():
    samples = TreeSamples()
    for _ in range(50):
        samples.add(2.0**39, 2.0**39, 10**6)
    assert 10**100 < samples.work_below([2.0**39]) < float("inf")


@pytest.mark.parametrize(
    ("least", "text"),
    [
        (0.2, "up to 1 s"),
        (11.5, "11 to 46 s"),
        (100, "100 s to 7 min"),
        (2700, "45 min to 3 h"),
        (7300, "2 to 9 h"),
        (10**7, "110 to 470 days"),
        (10**8, "3 to 13 years"),
        (10**10, "over 310 years"),
        (10**30, "centuries"),
    ],
)
def test_a_range_of_time_is_rounded_outward(least, text):
    assert time_range(least, 4 * least) == text
