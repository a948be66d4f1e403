"""Read the scenarios of demand: columns of the routes or of the table of quantities, or mappings."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ..._support.formatting import some
from ..._support.numbers import exact, positive
from ...instances import InputError, Instance, read
from ..floor import Demand
from .what_if import need_routes

#: The names of columns, or for each name the parts' quantities, or an instance that has them.
Scenarios = str | Iterable[str] | Mapping[str, Mapping[str, Any] | Instance]


def read_plant(source: Any, scenarios: Scenarios, **reading: Any) -> tuple[Instance, tuple[Demand, ...]]:
    """The plant has the first column's quantities, unless it is an instance or `reading` names a column."""
    given: Mapping[str, Mapping[str, Any] | Instance]
    if isinstance(scenarios, Mapping) or not scenarios:
        plant = source if isinstance(source, Instance) else read(source, **reading)
        given = dict(scenarios) if isinstance(scenarios, Mapping) else {}
    else:
        columns = [scenarios] if isinstance(scenarios, str) else list(map(str, scenarios))
        if twice := [column for column in columns if columns.count(column) > 1]:
            raise InputError(f"--scenario {twice[0]} is given twice")
        given = by_column = {column: _with_column(source, column, reading) for column in columns}
        plant = source if isinstance(source, Instance) else by_column[columns[0]]
        if reading.get("quantity_column"):
            plant = read(source, **reading)
    if given:
        need_routes(plant, "--scenario")
    return plant, tuple(_demand(plant, str(name), quantities) for name, quantities in given.items())


def _with_column(source: Any, column: str, reading: dict[str, Any]) -> Instance:
    if isinstance(source, Instance):
        need_routes(source, "--scenario")
        if not source.file:
            raise InputError(f"{source.name}: it has no columns, so give each scenario's quantities by part")
        source = source.file
    if hasattr(source, "read") or "-" in (str(source)[:2], str(reading.get("quantities"))):
        raise InputError(
            "--scenario reads its input once for each column, so it needs a file and not a stream"
        )
    if re.fullmatch(r"[A-Z]{1,2}:[A-Z]{1,2}", column):
        raise InputError(f"--scenario {column}: give one column, and repeat the option for each other")
    options: dict[str, Any] = reading | {"quantity_column": column}
    tries = [options]
    if reading.get("quantities") is not None:
        tries.append(options | {"quantities": None, "quantities_sheet": None})
    errors = []
    for keywords in tries:
        try:
            return read(source, **keywords)
        except InputError as error:
            errors.append(str(error).replace("--quantity-column:", "--scenario:"))
    raise InputError(errors[0])


def _demand(plant: Instance, name: str, quantities: Mapping[str, Any] | Instance) -> Demand:
    if isinstance(quantities, Instance):
        if _routes(quantities) != _routes(plant):
            raise InputError(f"{plant.name}: the scenario {name} has other parts or routes than the plant")
        loads = tuple(part.load for part in quantities.parts)
    else:
        loads = _loads(plant, name, {str(part): quantity for part, quantity in quantities.items()})
    riding = [load for load, part in zip(loads, plant.parts, strict=True) if any(part.route)]
    if min(loads) < 0 or not any(riding):
        raise InputError(f"{plant.name}: the scenario {name} needs some demand, and none that is negative")
    return Demand(name, loads)


def _routes(instance: Instance) -> list[tuple[str, list[str]]]:
    return [(part.name, [instance.labels[station] for station in part.route]) for part in instance.parts]


def _loads(plant: Instance, name: str, quantities: dict[str, Any]) -> tuple[Fraction, ...]:
    where, names = f"{plant.name}: the scenario {name}", [part.name for part in plant.parts]
    if missing := [part for part in names if part not in quantities]:
        raise InputError(f"{where} has no quantity for {some(missing)}; give 0 for a part that is not made")
    if strangers := sorted(quantities.keys() - set(names)):
        raise InputError(f"{where} has a quantity for {some(strangers)}, which has no route")
    loads = []
    for part in plant.parts:
        if (quantity := positive(quantities[part.name], or_zero=True)) is None:
            raise InputError(f"{where} has {quantities[part.name]!r} for {part.name}, which is no quantity")
        loads.append(quantity * exact(part.weight))
    return tuple(loads)
