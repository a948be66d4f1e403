"""Lower bounds on the turnover of every layout that starts with a prefix.

A bound is a function `bound(flows, prefix)`. `flows` is the flow matrix with the store at 0 and no
negative entry, and `prefix` holds the placed stations, starting with 0. The others are *free*.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..instances import InputError
from ..instances.networks.dense import net_flows

__all__ = ["ArticleMatrix", "article", "article_matrix", "dual", "fixed", "pairs"]

Flows = NDArray[Any]
BoundFunction = Callable[[Flows, tuple[int, ...]], Any]


@dataclass(frozen=True)
class ArticleMatrix:
    """The article's working at one node, in the units of the flows given.

    `a[i]` is the flow from machine `free[i]` to the other free machines, and `b[i]` its flow from
    them. `r[i][j]` is the cost of putting `free[i]` last and `free[j]` next; it is None where i = j.
    """

    #: For each placed station, the flow into it from all that is not placed before it.
    fixed_terms: tuple[int, ...]
    free: tuple[int, ...]
    a: tuple[int, ...]
    b: tuple[int, ...]
    r: tuple[tuple[int | None, ...], ...]

    @property
    def fixed_cost(self) -> int:
        return sum(self.fixed_terms)

    @property
    def bound(self) -> int:
        """The fixed cost plus the least entry of R."""
        return self.fixed_cost + min((x for row in self.r for x in row if x is not None), default=0)


def article_matrix(flows: Flows, prefix: Sequence[int]) -> ArticleMatrix:
    """Work out the fixed cost, A, B and R. The bound is valid only for flows that are not negative.

    Parameters
    ----------
    flows, prefix
        As for `fixed`.

    Returns
    -------
    ArticleMatrix
        The pieces of the bound, which is the fixed cost plus the least entry of R.

    Examples
    --------
    >>> from looplayout import read
    >>> article_matrix(read("article").flows, (0, 3, 2, 4)).free
    (1, 5, 6)
    """
    if not len(prefix) or prefix[0] or len(set(prefix) & set(range(len(flows)))) != len(prefix):
        raise InputError(f"a prefix starts with the store, 0, and repeats no station: got {tuple(prefix)}")
    free = free_machines(flows, prefix)
    stations = [*prefix, *free]
    backward = np.tril(flows[np.ix_(stations, stations)], -1).sum(axis=0)
    block = free_block(flows, prefix)
    a, b = block.sum(axis=1), block.sum(axis=0)
    r = (a[:, None] + b - block).tolist()
    return ArticleMatrix(
        tuple(backward[: len(prefix)].tolist()),
        free,
        tuple(a.tolist()),
        tuple(b.tolist()),
        tuple(tuple(None if i == j else x for j, x in enumerate(row)) for i, row in enumerate(r)),
    )


def free_machines(flows: Flows, prefix: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted(set(range(len(flows))).difference(prefix)))


def free_block(flows: Flows, prefix: Sequence[int]) -> Flows:
    """The flows among the free machines."""
    free = free_machines(flows, prefix)
    block = flows.take(free, axis=0).take(free, axis=1)
    np.fill_diagonal(block, 0)
    return block


def with_empty_store(block: Flows) -> Flows:
    flows = np.zeros((len(block) + 1, len(block) + 1), block.dtype)
    flows[1:, 1:] = block
    return flows


def without_negatives(flows: Flows) -> tuple[Flows, int]:
    """Raise each pair that holds a negative flow. A layout costs what it does in these, plus the constant."""
    shift = np.minimum(np.minimum(flows, flows.T), 0)
    return flows - shift, int(np.tril(shift, -1).sum())


def fixed(flows: Flows, prefix: Sequence[int]) -> int:
    """The fixed cost: the backward flow into the placed stations.

    Parameters
    ----------
    flows
        A square matrix of whole numbers that are not negative, with the store at 0.
    prefix
        The stations placed so far, starting with 0.

    Returns
    -------
    int
        A lower bound on the cost of each layout with that prefix.

    Examples
    --------
    >>> from looplayout import read
    >>> fixed(read("article").flows, (0, 3, 2, 4))
    1223
    """
    site = np.full(len(flows), len(prefix))
    site[list(prefix)] = range(len(prefix))
    return int(flows[site[:, None] > site].sum())


def article(flows: Flows, prefix: Sequence[int]) -> int:
    """The fixed cost, plus the least cost of putting one free machine next and another last.

    Parameters
    ----------
    flows, prefix
        As for `fixed`.

    Returns
    -------
    int
        A lower bound on the cost of each layout with that prefix.

    Examples
    --------
    >>> from looplayout import read
    >>> article(read("article").flows, (0, 3, 2, 4))
    1323
    """
    block = free_block(flows, prefix)
    if len(block) < 2:
        return fixed(flows, prefix)
    r = block.sum(axis=1)[:, None] + block.sum(axis=0) - block
    np.fill_diagonal(r, r[0, 1])
    return fixed(flows, prefix) + int(r.min())


def pairs(flows: Flows, prefix: Sequence[int]) -> int:
    """The fixed cost, plus the smaller of the two flows of each free pair.

    Parameters
    ----------
    flows, prefix
        As for `fixed`.

    Returns
    -------
    int
        A lower bound on the cost of each layout with that prefix.

    Examples
    --------
    >>> from looplayout import read
    >>> pairs(read("article").flows, (0, 3, 2, 4))
    1323
    """
    return fixed(flows, prefix) + net_flows(free_block(flows, prefix))[1]


def dual(flows: Flows, prefix: Sequence[int]) -> int:
    """The fixed cost, plus the bound that `bnb-dual` finds for the free machines before it branches.

    Parameters
    ----------
    flows, prefix
        As for `fixed`.

    Returns
    -------
    int
        A lower bound on the cost of each layout with that prefix.

    Examples
    --------
    >>> from looplayout import read
    >>> dual(read("article").flows, (0, 3, 2, 4))
    1323
    """
    from .dual import root_bound

    block = free_block(flows, prefix)
    return fixed(flows, prefix) + (root_bound(with_empty_store(block)) if len(block) > 1 else 0)
