"""Every optimal layout of an instance, each checked before it is given out."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .. import instances
from .._support import clock
from .._support.formatting import listed, number
from .._support.limits import MAX_DENSE_MACHINES
from ..bnb.dp import layers
from ..instances import InputError, Instance, Status
from .answer import ranking_of
from .runs.protocol import Limits
from .solving import solve

#: A tie is looked for among moves of up to so many sites, and so many of each length are tried.
_REACH = 8


class Optima(Iterator[tuple[str, ...]]):
    """The optimal layouts of an instance, each as the machines' labels. `optima` makes one.

    Attributes
    ----------
    complete
        False until the iterator has run out of layouts. It stays False if the time ran out first.

    Examples
    --------
    >>> found = optima("article")
    >>> len(list(found)), found.complete
    (1, True)
    """

    def __init__(self, instance: Instance, best: Sequence[int] | None, seconds: float = math.inf) -> None:
        """`best` is a layout that is proven optimal, or None if there was no time to prove one."""
        self.instance, self.complete, self._left_s = instance, False, seconds
        self._orders = self._checked(tuple(best)) if best else iter(())

    def __next__(self) -> tuple[str, ...]:
        return tuple(self.instance.labels[machine] for machine in self.next_order())

    def rankings(self) -> Iterator[list[Any]]:
        """Yield the layouts that are left in the input's own objects, as `Answer.ranking` has them."""
        return (ranking_of(self.instance, order) for order in iter(self.next_order, None))

    def next_order(self, *, until: float = math.inf) -> tuple[int, ...]:
        """Like `next`, but by the machines' numbers. Only the time in here counts against the limit.

        The listing also ends at the time `until`, on the clock of all limits.
        """
        self._deadline = min(clock.now() + self._left_s, until)
        try:
            return next(self._orders)
        except TimeoutError:
            raise StopIteration from None
        finally:
            self._left_s = self._deadline - clock.now()

    def _left(self) -> float:
        if (left := self._deadline - clock.now()) <= 0:
            raise TimeoutError
        return left

    def _checked(self, best: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        yield best
        instance, optimum = self.instance, self.instance.turnover(best)
        # A tie that one move reaches shows at once that the optimum is not unique.
        if neighbour := tied_neighbour(instance, best):
            yield neighbour
        for order in self._searched(best):
            self._left()
            if (turnover := instance.turnover(order)) < optimum:
                better = f"{listed(instance.labels[machine] for machine in order)} costs {number(turnover)}"
                raise InputError(
                    f"{instance.name}: the solver's optimum of {number(optimum)} is false: {better}"
                )
            if turnover != optimum or instance.rules.broken(order, instance.labels):
                raise RuntimeError(f"{instance.name}: a layout that was listed as optimal is not: {order}")
            if order not in (best, neighbour):
                yield order
        self.complete = True

    def _searched(self, best: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        self._left()
        if self.instance.machines > layers.MOST_MACHINES:
            from ..bnb.dual.enumeration import optimal_orders

            return optimal_orders(self.instance, best, self._left)
        table = layers.SubsetTable(self.instance)
        if not table.fill(self._deadline):
            raise TimeoutError
        return table.optima()


def optima(source: Any, *, time_limit: float | None = None, threads: int = 1, seed: int = 0) -> Optima:
    """Yield every optimal layout, one by one, under the instance's rules.

    Parameters
    ----------
    source
        An `Instance` of up to 5,000 machines, or anything that `read` takes.
    time_limit
        Seconds for the first proof and the listing together. The time between two layouts, which is
        yours, does not count. At the limit the iterator ends, and its `complete` stays False.
    threads, seed
        As for `solve`, which finds the first layout.

    Returns
    -------
    Optima
        An iterator of tuples of labels. There can be billions, so take them with `itertools.islice`.
        Its `rankings()` gives them in the input's own nodes.

    Examples
    --------
    >>> plant = Instance.from_matrix([[0] * 4, [0, 0, 1, 1], [0] * 4, [0] * 4])
    >>> sorted(optima(plant))
    [('1', '2', '3'), ('1', '3', '2')]
    """
    limits = Limits(time_limit=time_limit, threads=threads, seed=seed)
    instance = source if isinstance(source, Instance) else instances.read(source)
    check_listable(instance)
    row = solve(instance, **vars(limits))
    if row.failed:
        raise RuntimeError(f"{instance.name}: {row.message}")
    best = instance.order(row.order or ()) if row.status == Status.OPTIMAL else None
    return Optima(instance, best, (limits.time_limit or math.inf) - row.seconds)


def check_listable(instance: Instance) -> None:
    if instance.machines > MAX_DENSE_MACHINES:
        raise InputError(
            f"{instance.name}: listing the optima needs a matrix, of up to {MAX_DENSE_MACHINES:,} machines, "
            f"and this has {instance.machines:,}"
        )


def tied_neighbour(instance: Instance, order: Sequence[int]) -> tuple[int, ...] | None:
    """A layout that costs the same and keeps the rules, in which one machine has gone a few sites on."""
    network, stations, order = instance.exact_network, np.array(order), tuple(order)
    # What it costs to take each machine past the next few, and to bring it back past as many.
    forward = backward = np.zeros(len(order), network.sizes.dtype)
    for step in range(1, min(len(order), _REACH + 1)):
        early, late = stations[:-step], stations[step:]
        gain = network.at(early, late) - network.at(late, early)
        forward, backward = forward[:-1] + gain, backward[1:] + gain
        for sums, turn in ((forward, 1), (backward, step)):
            for k in np.flatnonzero(sums == 0)[:_REACH].tolist():
                run = order[k : k + step + 1]
                other = order[:k] + run[turn:] + run[:turn] + order[k + step + 1 :]
                if not instance.rules.broken(other, instance.labels):
                    return other
    return None
