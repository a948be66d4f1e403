"""Tables with a number for each machine, such as its length or the cost of moving it, as people make them."""

import logging
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ..._support.formatting import nearest, printable, some, suggestion
from ..._support.numbers import exact_text
from ...instances import InputError, Instance
from ...instances.readers.grid import Grid, listed
from ...instances.readers.layout_files import is_machine_heading
from ...instances.readers.options import Reading, Undecided
from ...instances.readers.sources import grids, load
from ...instances.readers.tables.numerals import DASHES, Number, Numerals, is_number
from ...instances.readers.vocabulary import is_total

log = logging.getLogger(__name__)

MachineTable = str | os.PathLike[str] | Mapping[str, Any]
#: A header is looked for in so many rows.
HEADER_ROWS = 20
_NOT_GIVEN = {"", "n/a", "na", "n.a.", "tbd", "tbc", "?", *DASHES}


class MachineAmount(NamedTuple):
    #: Where the machine's name stands, and where the amount does.
    place: str
    label: str
    #: A number, or a text such as `4.5m`. None if the cell is blank.
    value: Any
    cell: str = ""


class AmountColumn(NamedTuple):
    """A kind of column of numbers."""

    name: str
    #: How well a heading names it: the least number is the best, and None is not at all.
    rank: Callable[[str], int | None]
    #: The unit that a heading names, if any.
    unit: Callable[[str], str]
    #: A cell's number, and its own unit.
    split: Callable[[str], tuple[str, str]]
    #: The unit of a cell that has the first, in a column that has the second.
    joined: Callable[[str, str], str] = lambda own, usual: own or usual


class MachineSheet(NamedTuple):
    """A table with its header's row, which is -1 if it has none, and the column of the machines."""

    grid: Grid
    reading: Reading
    top: int
    names: int

    def column(self, kind: AmountColumn) -> int | None:
        heads = enumerate(self.grid.rows[self.top] if self.top >= 0 else ())
        ranks = {k: rank for k, head in heads if k != self.names and (rank := kind.rank(head)) is not None}
        best = [k for k in ranks if ranks[k] == min(ranks.values())]
        if len(best) > 1:
            both = listed([self.grid.cell(self.top, k) for k in best])
            cause = f"the columns {both} could each hold the {kind.name}; head the right one {kind.name!r}"
            raise self.grid.error(self.top, best[1], cause)
        return best[0] if best else None

    def rows(self, instance: Instance) -> list[int]:
        """Those below the header, without any for a total."""
        grid, width = self.grid, len(self.grid.rows[max(self.top, 0)])
        rows = grid.filled(self.top + 1, len(grid.rows))
        for row in rows:
            if any(grid.rows[row][width:]):
                raise grid.error(row, width, "this cell has no heading; put a number with a comma in quotes")
        known = {row for row in rows if instance.station(grid.cell(row, self.names)) is not None}
        return [
            row for row in rows if row in known or not any(map(is_total, grid.rows[row][: self.names + 1]))
        ]

    def is_units(self, row: int, instance: Instance, columns: Mapping[int, AmountColumn]) -> bool:
        """Whether a row only gives the units of these columns."""
        cells = [(self.grid.cell(row, k), kind) for k, kind in columns.items() if self.grid.cell(row, k)]
        if not cells or instance.station(self.grid.cell(row, self.names)) is not None:
            return False
        return all(
            kind.unit(f"({cell})") and not is_number(kind.split(cell)[0].strip("0")) for cell, kind in cells
        )

    def amounts(
        self, column: int, kind: AmountColumn, rows: Sequence[int], units: int | None
    ) -> list[MachineAmount]:
        """The column in these rows. `units` is the row of units, if there is one."""
        grid, found = self.grid, []
        usual = kind.unit(grid.cell(self.top, column))
        if units is not None:
            usual = kind.unit(f"{grid.cell(self.top, column)} ({grid.cell(units, column)})")
        cells = [kind.split(cell) for cell in grid.column(column, rows)]
        numerals = Numerals(grid, self.reading, [text for text, _ in cells])
        for row, (text, unit) in zip(rows, cells, strict=True):
            place, value = grid.place(row, column), None
            if text.casefold() not in _NOT_GIVEN:
                size = _number(numerals, text, place, kind.name)
                value = f"{exact_text(size)} {kind.joined(unit, usual)}".strip()
            found.append(MachineAmount(grid.place(row, self.names), grid.cell(row, self.names), value, place))
        return found


def _number(numerals: Numerals, text: str, place: str, what: str) -> Number:
    try:
        return numerals.read([text], [place].__getitem__, what)[text]
    except Undecided as question:  # The option that it offers is for the file of flows.
        raise InputError(
            f"{question}; write it without a thousands separator, or with other decimals"
        ) from None


def machine_sheets(instance: Instance, file: Any) -> tuple[Reading, list[MachineSheet]]:
    """Each way to take a table of the file as one of machines. Those with a heading for them come first."""
    reading, content = load(file, {})
    headed, unheaded = [], []
    for grid in grids(content, reading):
        known = [[instance.station(cell) is not None for cell in row] for row in grid.rows]
        counts = [
            sum(row[k] for row in known if k < len(row)) for k in range(max(map(len, known), default=0))
        ]
        for top in grid.filled(0, HEADER_ROWS):
            heads = [
                k for k, head in enumerate(grid.rows[top]) if is_machine_heading(head) and not known[top][k]
            ]
            if heads:
                headed.append(MachineSheet(grid, reading, top, max(heads, key=counts.__getitem__)))
            elif any(counts) and counts.count(max(counts)) == 1:
                names = counts.index(max(counts))
                is_data = instance.station(grid.cell(top, names)) is not None
                unheaded.append(MachineSheet(grid, reading, -1 if is_data else top, names))
                if is_data:
                    break
    return reading, headed + unheaded


def source_name(table: MachineTable, column: AmountColumn) -> str:
    return f"{column.name}s" if isinstance(table, Mapping) else os.fspath(table)


def entries(
    instance: Instance, table: MachineTable, kind: AmountColumn, warnings: list[str]
) -> list[MachineAmount]:
    """The rows of a mapping, or of any table that `read` opens. Without a header it has two columns."""
    if isinstance(table, Mapping):
        source = source_name(table, kind)
        return [MachineAmount(source, str(label).strip(), value, source) for label, value in table.items()]
    reading, sheets = machine_sheets(instance, table)
    for sheet in sheets:
        column, first = sheet.column(kind), sheet.grid.rows[0]
        if sheet.top < 0 and len(first) == 2 and instance.station(first[sheet.names]) is not None:
            column = 1 - sheet.names
        if column is None:
            continue
        if kind.rank(heading := sheet.grid.cell(sheet.top, column)):
            log.info("%s: the %ss are taken from the column %r.", sheet.grid.title, kind.name, heading)
        rows = sheet.rows(instance)
        units = rows.pop(0) if rows and sheet.is_units(rows[0], instance, {column: kind}) else None
        found = sheet.amounts(column, kind, rows, units)
        warnings += [f"{reading.source}: {warning}" for warning in reading.warnings]
        return found
    raise InputError(f"{reading.source}: a file of {kind.name}s has the columns machine and {kind.name}")


def by_station(
    instance: Instance,
    rows: Sequence[MachineAmount],
    source: str,
    what: str,
    needed: Collection[int],
    warnings: list[str],
) -> dict[int, MachineAmount]:
    """Match the rows that have a value to the stations. Each of the `needed` stations must have one."""
    named = {instance.station(row.label) for row in rows}
    missing = [instance.labels[station] for station in needed if station not in named]
    found: dict[int, MachineAmount] = {}
    strangers = []
    unknown = (row for row in rows if row.value is not None and instance.station(row.label) is None)
    if missing and (slip := next((row for row in unknown if nearest(row.label, missing)), None)):
        raise InputError(
            f"{slip.place}: no machine is called {slip.label!r}{suggestion(slip.label, missing)}"
        )
    for row in rows:
        station = instance.station(row.label)
        if row.value is None and station in needed:
            raise InputError(f"{row.cell}: the {what} of {printable(row.label)} is missing")
        if row.value is None:
            continue
        if station in found:
            raise InputError(f"{row.place}: {row.label!r} is given twice")
        if station is None:
            strangers.append(row.label or "a row without a name")
        else:
            found[station] = row
    if missing:
        others = f", and no machine is called {some(strangers)}" if strangers else ""
        raise InputError(f"{source}: no {what} is given for {instance._lacking(missing)}{others}")
    if strangers:
        warnings.append(f"{source}: not on the floor, and so passed over: {some(strangers)}")
    return found
