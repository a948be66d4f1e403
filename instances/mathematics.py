"""The article's mathematics, piece by piece and in exact arithmetic.

Stations are numbers, with the store at 0. As everywhere, a *route* and an *order* list machines and
leave the store out. Matrices are NumPy arrays; `flow_matrix` gives one of `Fraction`s.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.errors import InputError
from .instance import Instance

__all__ = [
    "delta",
    "flow_matrix",
    "imbalance",
    "laps_by_following",
    "laps_by_inversions",
    "laps_by_non_adjacencies",
    "laps_by_sets",
    "lower_sum",
    "main_inversions",
    "non_adjacencies",
    "part_sets",
    "permuted",
    "rectangle_sums",
    "reversed_layout",
    "upper_sum",
]

Step = tuple[int, int]


def laps_by_following(route: Sequence[int], order: Sequence[int]) -> int:
    """Method 1: ride with the part from site to site, and count how often it reaches the store.

    Examples
    --------
    >>> laps_by_following((4, 2, 3, 5, 1), (3, 1, 4, 5, 2))
    3
    """
    loop = _loop(order, route)
    site = laps = 0
    for _, stop in _steps(route):
        while loop[site] != stop:
            site = (site + 1) % len(loop)
            laps += site == 0
    return laps


def main_inversions(route: Sequence[int], order: Sequence[int]) -> list[Step]:
    """The route's steps whose previous machine stands later in the layout, the last step home apart.

    Examples
    --------
    >>> main_inversions((4, 2, 3, 5, 1), (3, 1, 4, 5, 2))
    [(2, 3), (5, 1)]
    """
    site = _loop(order, route).index
    return [(previous, stop) for previous, stop in _steps(route)[:-1] if site(previous) > site(stop)]


def laps_by_inversions(route: Sequence[int], order: Sequence[int]) -> int:
    """Method 2: one lap for a part that leaves the store, and one for each main inversion.

    Examples
    --------
    >>> laps_by_inversions((4, 2, 3, 5, 1), (3, 1, 4, 5, 2))
    3
    """
    return any(route) + len(main_inversions(route, order))


def non_adjacencies(route: Sequence[int], order: Sequence[int]) -> list[int]:
    """Place the stations in order, and list each whose predecessor on the route is not yet placed.

    Examples
    --------
    >>> non_adjacencies((4, 2, 3, 5, 1), (3, 1, 4, 5, 2))
    [3, 1]
    """
    steps = _steps(route)[:-1]
    placed: set[int] = set()
    found = []
    for station in _loop(order, route):
        found += [stop for previous, stop in steps if stop == station and previous not in placed]
        placed.add(station)
    return found


def laps_by_non_adjacencies(route: Sequence[int], order: Sequence[int]) -> int:
    """Method 3: one lap for a part that leaves the store, and one for each non-adjacency.

    Examples
    --------
    >>> laps_by_non_adjacencies((4, 2, 3, 5, 1), (3, 1, 4, 5, 2))
    3
    """
    return any(route) + len(non_adjacencies(route, order))


def part_sets(routes: Sequence[Sequence[int]]) -> dict[Step, list[int]]:
    """The sets D that are not empty: `D[k, r]` lists, by index, the routes that go from k straight to r.

    A route that takes a step twice is listed twice.

    Examples
    --------
    >>> part_sets([(1, 2), (2,)])
    {(0, 1): [0], (0, 2): [1], (1, 2): [0], (2, 0): [0, 1]}
    """
    sets = defaultdict(list)
    for index, route in enumerate(routes):
        for step in _steps(route):
            sets[step].append(index)
    return dict(sorted(sets.items()))


def laps_by_sets(routes: Sequence[Sequence[int]], order: Sequence[int]) -> list[int]:
    """Method 4, for all routes at once: count each below the diagonal of D permuted by the layout.

    Examples
    --------
    >>> laps_by_sets([(1, 2), (2, 1)], (1, 2))
    [1, 2]
    """
    sets = part_sets(routes)
    loop = _loop(order, [station for step in sets for station in step])
    laps = [0] * len(routes)
    for row, source in enumerate(loop):
        for target in loop[:row]:
            for index in sets.get((source, target), ()):
                laps[index] += 1
    return laps


def flow_matrix(instance: Instance) -> NDArray[np.object_]:
    """Q, from the original numbers and in the input's units.

    Examples
    --------
    >>> from looplayout import read
    >>> print(flow_matrix(read("article")).sum())
    3467
    """
    stations = range(len(instance.labels))
    return np.array([[instance.flow(k, r) for r in stations] for k in stations], dtype=object)


def imbalance(flows: NDArray[Any]) -> list[Fraction]:
    """Each station's row sum less its column sum. Flows that come from routes give all zeros.

    Examples
    --------
    >>> print(imbalance(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]])))
    [np.int64(0), np.int64(0), np.int64(0)]
    """
    return list(flows.sum(axis=1) - flows.sum(axis=0))


def delta(flows: NDArray[Any]) -> NDArray[Any]:
    """Δ = Q − Qᵀ.

    Examples
    --------
    >>> print(delta(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]])))
    [[ 0  5 -5]
     [-5  0  5]
     [ 5 -5  0]]
    """
    return flows - flows.T


def permuted(matrix: NDArray[Any], order: Sequence[int]) -> NDArray[Any]:
    """The matrix with its rows and columns in the layout's order. The store stays first.

    Examples
    --------
    >>> print(permuted(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]]), (2, 1)))
    [[0 0 5]
     [5 0 0]
     [0 5 0]]
    """
    if sorted(order) != list(range(1, len(matrix))):
        raise InputError(f"the order does not list each of the {len(matrix) - 1} machines once")
    return matrix[np.ix_([0, *order], [0, *order])]


def lower_sum(matrix: NDArray[Any], order: Sequence[int]) -> Fraction:
    """The sum below the diagonal of the permuted matrix. For Q this is the turnover F.

    Examples
    --------
    >>> print(lower_sum(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]]), (2, 1)))
    10
    """
    return sum(permuted(matrix, order)[np.tril_indices(len(matrix), -1)].tolist(), Fraction())


def upper_sum(matrix: NDArray[Any], order: Sequence[int]) -> Fraction:
    """The sum above the diagonal of the permuted matrix. For Δ this is U, and F = (C − U) / 2.

    Examples
    --------
    >>> print(upper_sum(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]]), (2, 1)))
    5
    """
    return lower_sum(matrix.T, order)


def rectangle_sums(matrix: NDArray[Any], order: Sequence[int]) -> list[Fraction]:
    """For k = 1, 2, ...: the sum of the first k permuted rows in all later columns. 0 for a balanced Δ.

    Examples
    --------
    >>> print(rectangle_sums(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]]), (2, 1)))
    [np.int64(5), np.int64(5)]
    """
    laid_out = permuted(matrix, order)
    return [laid_out[:k, k:].sum() for k in range(1, len(matrix))]


def reversed_layout(order: Sequence[int]) -> tuple[int, ...]:
    """The layout that a part meets if the conveyor runs the other way. A best one, reversed, is a worst.

    Examples
    --------
    >>> reversed_layout((3, 1, 2))
    (2, 1, 3)
    """
    return tuple(reversed(order))


def _steps(route: Sequence[int]) -> list[Step]:
    """The moves from the store, along the route and home. Staying at a machine is no move."""
    return [(a, b) for a, b in pairwise((0, *route, 0)) if a != b]


def _loop(order: Sequence[int], visited: Sequence[int]) -> tuple[int, ...]:
    loop = (0, *order)
    if len(set(loop)) != len(loop):
        raise InputError(f"an order lists each machine once, without the store: got {tuple(order)}")
    if missing := set(visited).difference(loop):
        raise InputError(f"the route visits machine {min(missing)}, which is not in the order")
    return loop
