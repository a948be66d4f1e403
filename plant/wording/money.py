"""The sentences and the table on money."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from ..._support.formatting import count, number, readable
from ..._support.numbers import decimal_text
from ..._support.tables import Column, Table
from ..assessment import Assessment
from ..costing import Costs
from ..curve import Alternative, thinned

#: A break-even unit cost has so many digits.
_BREAK_EVEN_DIGITS = 4
ADVISED = "advised"


def with_currency(figure: str, costs: Costs) -> str:
    """A sign such as € goes before the figure, and a word such as EUR after it."""
    currency = costs.currency
    if not currency or currency[-1].isalpha():
        return f"{figure} {currency}".strip()
    return f"-{currency}{figure[1:]}" if figure.startswith("-") else currency + figure


def money(amount: Fraction, costs: Costs, up: bool = False) -> str:
    """Whole amounts as they are, others to two decimals, and very small ones in full. A bound goes `up`."""
    if up:
        amount = Fraction(math.ceil(amount * 100), 100)
    if amount.denominator == 1:
        return with_currency(f"{int(amount):,}", costs)
    if abs(amount) < 1:
        return with_currency(readable(amount), costs)
    cents = round(amount * 100)
    return with_currency(f"{'-' if cents < 0 else ''}{abs(cents) // 100:,}.{abs(cents) % 100:02}", costs)


def in_currency(heading: str, costs: Costs) -> str:
    return f"{heading} ({costs.currency})" if costs.currency else heading


def money_column(heading: str, amounts: Iterable[Fraction | None], costs: Costs) -> Column:
    """To the cent, unless all are less than 1."""
    cells = list(amounts)
    if all(abs(amount) < 1 for amount in cells if amount):
        return Column(in_currency(heading, costs), cells)
    rounded = [amount and round(amount, 2) for amount in cells]
    return Column(in_currency(heading, costs), rounded, written=_in_cents)


def _in_cents(amounts: Sequence[Fraction]) -> list[str]:
    decimals = 2 if any(amount.denominator > 1 for amount in amounts) else 0
    return [format(Decimal(decimal_text(amount)), f",.{decimals}f") for amount in amounts]


def periods_text(periods: Fraction, costs: Costs) -> str:
    shown = readable(Fraction(round(periods * 100), 100) if periods >= 0.1 else Fraction(number(periods, 2)))
    return f"{shown} {costs.period}" + ("" if shown == "1" or costs.period.endswith("s") else "s")


def a_period(costs: Costs) -> str:
    return f"an {costs.period}" if costs.period.startswith(("hour", *"aeio")) else f"a {costs.period}"


def horizon(costs: Costs) -> str:
    """As in `over 5 years, discounted at 8% a year`."""
    over = f"over {periods_text(costs.periods, costs)}"
    if not costs.discount_rate:
        return over
    span = "a year" if costs.rate_periods > 1 else a_period(costs)
    return f"{over}, discounted at {number(100 * costs.discount_rate)}% {span}"


def paying(advice: Assessment, costs: Costs, machines: str) -> str:
    """The headline of a layout that moves these machines."""
    benefit, payback = advice.net_benefit or Fraction(), advice.discounted_payback_periods
    if benefit < 0:
        return f"moving {machines} costs {money(-benefit, costs)} more than it saves {horizon(costs)}"
    if payback is None:
        return f"moving {machines} costs nothing and saves nothing"
    when = f"in {periods_text(payback, costs)}" if payback else "at once"
    return (
        f"moving {machines} pays back {when}, for a net benefit of {money(benefit, costs)} {horizon(costs)}"
    )


def money_figures(advice: Assessment) -> list[tuple[str, str, str]]:
    """The name of each figure, the figure, and the words that go after it."""
    costs, saving, moves = advice.costs, advice.saving_per_period, len(advice.layout.moves)
    if costs is None or saving is None:
        return []
    bought = f"for {count(moves, 'move')}"
    if costs.shutdown and moves:
        bought += f" and one shutdown of {money(costs.shutdown, costs)}"
    unit_cost = with_currency(readable(costs.unit_cost), costs)
    return [
        ("Investment", money(advice.investment or Fraction(), costs), bought),
        (f"Saving {a_period(costs)}", money(saving, costs), f"at {unit_cost} for a unit of {advice.measure}"),
        ("Payback", *_payback(advice, costs)),
        ("Net benefit", money(advice.net_benefit or Fraction(), costs), horizon(costs)),
        *_break_even(advice, costs),
    ]


def _payback(advice: Assessment, costs: Costs) -> tuple[str, str]:
    plain, discounted = advice.payback_periods, advice.discounted_payback_periods
    if plain is None:
        return ("never", "since nothing is saved") if advice.layout.moves else ("none", "since nothing moves")
    if not costs.discount_rate:
        return periods_text(plain, costs), ""
    shown = "never" if discounted is None else periods_text(discounted, costs)
    return shown, f"discounted, and {periods_text(plain, costs)} without"


def _break_even(advice: Assessment, costs: Costs) -> list[tuple[str, str, str]]:
    """If nothing moves, it is that of the known layout which is nearest to paying. It is rounded up."""
    least, moves = advice.break_even_unit_cost, "these moves pay"
    allowed = [
        (each.investment / (each.saving * costs.annuity), each.moves)
        for each in advice.alternatives
        if each.saving > 0 and (advice.max_moves is None or each.moves <= advice.max_moves)
    ]
    if not advice.layout.moves and allowed:
        least, moves = min(allowed)[0], f"{count(min(allowed)[1], 'move')} would pay"
    if least is None:
        return []
    figure = with_currency(readable(-Fraction(number(-least, _BREAK_EVEN_DIGITS, down=True))), costs)
    return [("Break-even", figure, f"for a unit of {advice.measure}; above that, {moves}")]


def investment_table(advice: Assessment, most: int | None = None) -> Table:
    costs, rows = advice.costs, list(advice.alternatives)
    title = "What each further investment buys, among the layouts found"
    if costs is None or len(rows) < 2:
        return Table(title, [])
    rows = thinned(rows, next((each for each in rows if each.advised), None), most or len(rows))
    columns = [
        money_column("investment", (each.investment for each in rows), costs),
        Column("moves", [each.moves for each in rows]),
        Column(f"{advice.measure} saved", [each.saving for each in rows]),
        money_column("net benefit", (each.net_benefit for each in rows), costs),
        Column("note", [_note(advice, each) for each in rows], numeric=False),
    ]
    return Table(title, columns, omitted=len(advice.alternatives) - len(rows))


def _note(advice: Assessment, alternative: Alternative) -> str:
    if alternative.advised:
        return ADVISED
    return "too many moves" if advice.max_moves is not None and alternative.moves > advice.max_moves else ""
