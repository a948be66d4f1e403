"""Read what a move costs and what a saving is worth."""

import os
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..._support.numbers import positive
from ...instances import InputError, Instance
from ..costing import Costs
from ..floor import BAY
from .machine_tables import AmountColumn, MachineTable, by_station, entries, source_name

Amount = float | Fraction | str
MoveCost = Amount | MachineTable

_SIGN = r"[$€£¥₽₹]"
_COST_COLUMN = re.compile(
    rf"(?:mov(?:e|ing)[\s_-]*)?costs?(?P<unit>)[\s_,]*(?:\(.*\)|\[.*\]|{_SIGN}|[a-z]{{3}})?"
)


def read_costs(
    instance: Instance,
    machines: int,
    move_cost: MoveCost | None,
    unit_cost: Amount | None,
    periods: Amount | None,
    warnings: list[str],
) -> Costs | None:
    """None if no money is given. The instance's stations past the first `machines` are empty bays."""
    if move_cost is None and unit_cost is None and periods is None:
        return None
    if move_cost is None or unit_cost is None:
        raise InputError(
            "to weigh the moves in money, give both --move-cost, which is what moving a machine costs, "
            "and --unit-cost, which is what one unit of the objective costs in a period"
        )
    moves = _move_costs(instance, machines, move_cost, warnings)
    return Costs(
        (Fraction(), *moves, *[Fraction()] * (instance.machines - machines)),
        _amount(unit_cost, "--unit-cost"),
        Fraction(1) if periods is None else _amount(periods, "--periods"),
    )


def _move_costs(instance: Instance, machines: int, given: Any, warnings: list[str]) -> list[Fraction]:
    is_amount = isinstance(given, str) and re.fullmatch(
        rf"{_SIGN}?\s*[-+]?[\d.,\s]*(e[-+]?\d+)?{_SIGN}?", given
    )
    if is_amount or not isinstance(given, str | os.PathLike | Mapping):
        return [_amount(given, "--move-cost", zero=True)] * machines
    column = AmountColumn("cost", _COST_COLUMN, lambda cell: (_without_sign(cell), ""))
    rows = entries(instance, given, column, warnings)
    rows = [row for row in rows if row.label != BAY or instance.station(BAY)]
    found = by_station(instance, rows, source_name(given, column), "cost", range(1, machines + 1))
    ordered = (found[machine] for machine in range(1, machines + 1))
    return [_amount(row.value, f"{row.place}: the cost of moving {row.label}", zero=True) for row in ordered]


def _without_sign(text: str) -> str:
    return re.sub(rf"^{_SIGN}\s*|\s*{_SIGN}$", "", text.strip())


def _amount(value: Any, what: str, zero: bool = False) -> Fraction:
    amount = positive(_without_sign(value) if isinstance(value, str) else value, zero)
    if amount is not None:
        return amount
    least = "a number, 0 or more," if zero else "a number above 0,"
    raise InputError(f"{what} must be {least} such as 1500 or 0.25, not {str(value)!r}")
