"""Tables with a number for each machine: its length, or the cost of moving it."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..._support.formatting import some
from ..._support.numbers import decimal_text
from ...instances import InputError, Instance
from ...instances.readers.sources import grids, load
from ...instances.readers.tables.numerals import Numerals
from ...instances.readers.vocabulary import is_total

MachineTable = str | os.PathLike[str] | Mapping[str, Any]


class MachineAmount(NamedTuple):
    place: str
    label: str
    #: A number, or a text such as `4.5m`.
    value: Any


class AmountColumn(NamedTuple):
    """The column of numbers. `heading` may find a unit in it, and `split` takes one off a cell."""

    name: str
    heading: re.Pattern[str]
    split: Callable[[str], tuple[str, str]]


def source_name(table: MachineTable, column: AmountColumn) -> str:
    return f"{column.name}s" if isinstance(table, Mapping) else os.fspath(table)


def entries(
    instance: Instance, table: MachineTable, column: AmountColumn, warnings: list[str]
) -> list[MachineAmount]:
    """The rows of a mapping, or of any table that `read` opens. A row for the total is passed over."""
    if isinstance(table, Mapping):
        return [
            MachineAmount(source_name(table, column), str(label).strip(), value)
            for label, value in table.items()
        ]
    return list(_rows(instance, table, column, warnings))


def _rows(
    instance: Instance, file: Any, column: AmountColumn, warnings: list[str]
) -> Iterator[MachineAmount]:
    reading, content = load(file, {})
    for grid in grids(content, reading):
        for top in grid.filled(0, 10):
            heads = [cell.casefold() for cell in grid.rows[top]]
            found = [(k, match) for k, head in enumerate(heads) if (match := column.heading.fullmatch(head))]
            if "machine" not in heads or len(found) != 1:
                continue
            names, (values, heading) = heads.index("machine"), found[0]
            rows = [
                row
                for row in grid.filled(top + 1, len(grid.rows))
                if instance.station(grid.cell(row, names)) is not None or not is_total(grid.cell(row, names))
            ]
            cells = [column.split(cell) for cell in grid.column(values, rows)]
            numerals = Numerals(grid, reading, [text for text, _ in cells])
            for row, (text, unit) in zip(rows, cells, strict=True):
                if any(grid.rows[row][len(heads) :]):
                    cause = f"this cell has no heading; put a {column.name} with a comma in quotes"
                    raise grid.error(row, len(heads), cause)
                size = numerals.read([text], [grid.place(row, values)].__getitem__, column.name)[text]
                value = f"{decimal_text(size)}{unit or heading['unit'] or ''}"
                yield MachineAmount(grid.place(row, names), grid.cell(row, names), value)
            warnings += [f"{reading.source}: {warning}" for warning in reading.warnings]
            return
    raise InputError(f"{reading.source}: a file of {column.name}s has the columns machine and {column.name}")


def by_station(
    instance: Instance, rows: Sequence[MachineAmount], source: str, what: str, needed: range
) -> dict[int, MachineAmount]:
    """Match the rows to the stations. Each of the `needed` stations must have one."""
    named = {instance.station(row.label) for row in rows}
    missing = [instance.labels[station] for station in needed if station not in named]
    found: dict[int, MachineAmount] = {}
    for row in rows:
        try:
            station = 0 if instance.station(row.label) == 0 else instance.machine(row.label, likely=missing)
        except InputError as error:
            raise InputError(f"{row.place}: {str(error).removeprefix(instance.name + ': ')}") from None
        if station in found:
            raise InputError(f"{row.place}: {row.label!r} is given twice")
        found[station] = row
    if missing:
        raise InputError(f"{source}: no {what} is given for {some(missing)}")
    return found
