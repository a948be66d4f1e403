"""Read what a move costs and what a saving is worth."""

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._support.formatting import printable
from ..._support.numbers import positive
from ...instances import InputError
from ..costing import Costs
from ..floor import BAY, Floor
from .amounts import COSTS, Amount, Purse, is_amount
from .machine_tables import MachineAmount, MachineTable, by_station, entries, source_name
from .what_if import with_rows_for_copies

MoveCost = Amount | MachineTable
#: A discount rate is yearly if the period is one of these. Otherwise it is for each period.
PERIODS_A_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "week": 52}


class Money(NamedTuple):
    """The options on money, as they were given."""

    move_cost: MoveCost | None = None
    unit_cost: Amount | None = None
    periods: Amount | None = None
    shutdown_cost: Amount | None = None
    discount_rate: Amount | None = None
    currency: str | None = None
    period: str | None = None


def read_costs(
    floor: Floor, money: Money, quoted: Sequence[MachineAmount], warnings: list[str]
) -> tuple[Costs | None, dict[int, Fraction]]:
    """The costs, or None if no money is given; and each machine's own. `quoted` is from the floor's sheet."""
    purse, has_quotes = Purse(money.currency), any(row.value is not None for row in quoted)
    if all(given is None for given in money):
        if has_quotes:
            warnings.append(
                "the floor's costs are not weighed, as no --unit-cost says what a saving is worth"
            )
        return None, _read(floor, quoted, "--floor", purse, False, warnings)
    if money.unit_cost is None or (money.move_cost is None and not has_quotes):
        raise InputError(
            "to weigh the moves in money, give both --move-cost, which is what moving a machine costs, "
            "and --unit-cost, which is what one unit of the objective costs in a period"
        )
    moves = _move_costs(floor, money.move_cost, quoted if has_quotes else (), purse, warnings)
    unit_cost = purse.amount(money.unit_cost, "--unit-cost")
    shutdown = purse.amount(money.shutdown_cost or 0, "--shutdown-cost", zero=True)
    period = _period(money.period)
    costs = Costs(
        tuple(moves.get(station, Fraction()) for station in range(len(floor.instance.labels))),
        unit_cost,
        _periods(money.periods),
        shutdown,
        _rate(money.discount_rate),
        PERIODS_A_YEAR.get(period, 1),
        printable(purse.currency),
        period,
    )
    return costs, moves


def _move_costs(
    floor: Floor, given: MoveCost | None, quoted: Sequence[MachineAmount], purse: Purse, warnings: list[str]
) -> dict[int, Fraction]:
    """One amount prices each machine that the floor's sheet does not."""
    if given is None:
        return _read(floor, quoted, "--floor", purse, True, warnings)
    if isinstance(given, str | os.PathLike | Mapping) and not is_amount(given):
        if quoted:
            raise InputError("both --floor and --move-cost have a table of costs; give only one of them")
        rows = entries(floor.instance, given, COSTS, warnings)
        return _read(floor, rows, source_name(given, COSTS), purse, True, warnings)
    movable = (machine for machine in range(1, floor.machines + 1) if machine not in floor.new)
    usual = dict.fromkeys(movable, purse.amount(given, "--move-cost", zero=True))
    own = _read(floor, quoted, "--floor", purse, False, warnings)
    if usual.keys() <= own.keys():
        warnings.append("--move-cost is not used, as --floor has a cost for every machine")
    return usual | own


def _read(
    floor: Floor, rows: Sequence[MachineAmount], source: str, purse: Purse, whole: bool, warnings: list[str]
) -> dict[int, Fraction]:
    """If the table is to be `whole`, only a machine that is kept or new may lack a cost."""
    instance, machines = floor.instance, range(1, floor.machines + 1)
    rows = [row for row in rows if row.label != BAY or instance.station(BAY)]
    removed = {label for label, _ in floor.premise.removed}
    rows = with_rows_for_copies(instance, floor.copies, [row for row in rows if row.label not in removed])
    needed = dict.fromkeys(m for m in machines if whole and m not in floor.keep and m not in floor.new)
    return {
        machine: purse.amount(row.value, f"{row.place}: the cost of moving {row.label}", zero=True)
        for machine, row in by_station(instance, rows, source, "cost", needed, warnings).items()
        if machine in machines and machine not in floor.new
    }


def _periods(given: Amount | None) -> Fraction:
    if (periods := positive(1 if given is None else given)) is None:
        raise InputError(f"--periods must be a number above 0, such as 5 or 0.5, not {str(given)!r}")
    return periods


def _period(given: str | None) -> str:
    name = printable(given or "period").strip()
    if not name[:1].isalpha():
        raise InputError(
            f"--period names the period, such as year or month, not {given!r}; --periods counts them"
        )
    known = name.casefold().removesuffix("ly").removesuffix("s")
    return known if known in (*PERIODS_A_YEAR, "day", "shift") else name


def _rate(given: Amount | None) -> Fraction:
    text = str(given or 0).strip()
    rate = positive(text.removesuffix("%").strip(), True)
    if rate is None or (rate >= 1 and not text.endswith("%")):
        raise InputError(
            f"--discount-rate must be a percentage such as 8%, or a share such as 0.08, not {text!r}"
        )
    return rate / 100 if text.endswith("%") else rate
