"""The line that says how the search over moves stands."""

from fractions import Fraction

from ..._support.formatting import count, percent, readable
from ..assessment import relative_gap
from ..costing import Costing
from .money import money
from .what_if import regret_text


def search_news(
    costing: Costing, today: Fraction, best: tuple[Fraction, int | None] | None, bound: Fraction | float
) -> str:
    """`best` is a cost and its moves. With money, the costs have the prices of the moves in them."""
    if best is None:
        return "moves: no layout yet that keeps the rules"
    (value, moves), costs = best, costing.costs
    least = min(bound, value) if isinstance(bound, Fraction) else None
    if costs:
        value, least = (today - value) * costs.worth, None if least is None else (today - least) * costs.worth
        text = f"net benefit {money(value, costs)}"
    else:
        text = f"best {readable(value)}"
    if moves is not None:
        text = f"moves: {text} with {count(moves, 'move')}"
    if least is None:
        return text
    limit = money(least, costs, up=True) if costs else readable(least, down=True)
    return f"{text}  bound {limit}  gap {percent(relative_gap(value, least))}"


def worst_case_news(what: str, best: Fraction | float, bound: Fraction | float) -> str:
    """A regret is given as a turnover over its optimum."""

    def figure(value: Fraction | float) -> str:
        if not isinstance(value, Fraction):
            return "-"
        return regret_text(max(value - 1, Fraction())) if what == "regret" else readable(value)

    return f"{what}: best {figure(best)}  bound {figure(bound)}"
