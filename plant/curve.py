"""What each further move buys."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple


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


def highlight(curve: Sequence[Point], max_moves: int | None) -> Point | None:
    """The point that was asked for, or the first that gives four fifths of the saving, or else half."""
    gaining = [point for point in curve if point.share and point.share > 0]
    if max_moves is None:
        enough = (point for least in (0.8, 0.5) for point in gaining if least <= (point.share or 0) < 1)
        return next(enough, gaining[-1] if gaining else None)
    return next((point for point in reversed(gaining) if point.max_moves <= max_moves), None)


def thinned(curve: Sequence[Point], keep: Point | None, most: int) -> list[Point]:
    """About `most` points for a table: the first ten, then round budgets, the last, and the one to keep."""
    if len(curve) <= most:
        return list(curve)
    step = next(step for step in (2, 5, 10, 20, 50, 100, len(curve)) if len(curve) <= step * (most - 10))
    return [p for p in curve if p.max_moves <= 10 or not p.max_moves % step or p in (keep, curve[-1])]
