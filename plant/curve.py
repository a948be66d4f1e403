"""What each further move buys, and each further investment."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

Row = TypeVar("Row")


class Point(NamedTuple):
    """The best layout found that moves at most `max_moves` machines. It moves `moves` of them.

    Examples
    --------
    >>> from looplayout import advise
    >>> last = advise("article", current="1,2,3,4,5,6", curve=True).curve[-1]
    >>> last.share, last.proven
    (1.0, True)
    """

    max_moves: int
    moves: int
    order: tuple[str, ...]
    turnover: Fraction
    transport_work: Fraction | None
    #: Against today, in what was minimised.
    saving: Fraction
    #: Of the largest saving, which is the last point's. None if that is not positive.
    share: float | None
    proven: bool


class Alternative(NamedTuple):
    """A layout that an `investment` buys, and its `net_benefit`. One of them is the `advised` one.

    Examples
    --------
    >>> from looplayout import advise
    >>> advice = advise("article", current="1,2,3,4,5,6", move_cost=100, unit_cost=1, curve=True)
    >>> max(advice.alternatives, key=lambda each: each.net_benefit).advised
    True
    """

    investment: Fraction
    moves: int
    order: tuple[str, ...]
    #: Against today, in what was minimised.
    saving: Fraction
    net_benefit: Fraction
    advised: bool


def highlight(curve: Sequence[Point], max_moves: int | None) -> Point | None:
    """The point that was asked for, or the first that gives four fifths of the saving, or else half."""
    gaining = [point for point in curve if point.share and point.share > 0]
    if max_moves is None:
        enough = (point for least in (0.8, 0.5) for point in gaining if least <= (point.share or 0) < 1)
        return next(enough, gaining[-1] if gaining else None)
    return next((point for point in reversed(gaining) if point.max_moves <= max_moves), None)


def thinned(rows: Sequence[Row], keep: Row | None, most: int) -> list[Row]:
    """At most `most` rows: the first few, evenly spaced ones up to the last, and the one to keep."""
    if len(rows) <= most:
        return list(rows)
    first, spaced = most // 3, most - most // 3 - 1
    chosen = {*range(first), *(first + (len(rows) - 1 - first) * k // spaced for k in range(1, spaced + 1))}
    return [row for k, row in enumerate(rows) if k in chosen or row is keep]
