"""The line that says how the search over moves stands."""

from fractions import Fraction

from ..._support.formatting import count, percent, readable
from ..assessment import relative_gap
from ..costing import Costing
from .money import money


def search_news(
    costing: Costing, today: Fraction, best: tuple[Fraction, int] | None, bound: Fraction | float
) -> str:
    """`best` is a cost and its moves. With money, the costs have the prices of the moves in them."""
    if best is None:
        return "no layout yet that keeps the rules"
    (value, moves), costs = best, costing.costs
    least = min(bound, value) if isinstance(bound, Fraction) else None
    if costs:
        value, least = (today - value) * costs.worth, None if least is None else (today - least) * costs.worth
        text = f"net benefit {money(value, costs)} with {count(moves, 'move')}"
    else:
        text = f"best {readable(value)} with {count(moves, 'move')}"
    if least is None:
        return text
    limit = money(least, costs, up=True) if costs else readable(least, down=True)
    return f"{text}  bound {limit}  gap {percent(relative_gap(value, least))}"
