"""One sheet for the floor: a row for each machine or gap in today's order, with its length, cost and keep."""

import logging
import os
import re
from itertools import pairwise
from typing import NamedTuple

from ..._support.formatting import count
from ..._support.lazy_regex import lazy_regex
from ...instances import InputError, Instance
from ...instances.readers.grid import listed, shown
from ...instances.readers.layout_files import FORMULA, is_position_heading, sized_bay
from ...instances.readers.layouts import Listing
from ...instances.readers.vocabulary import natural, plain
from ..floor import BAY
from ..routing import Copies
from .amounts import COSTS
from .lengths import LENGTHS, measure
from .machine_tables import AmountColumn, MachineAmount, MachineSheet, machine_sheets
from .what_if import numbered

log = logging.getLogger(__name__)

#: In a workbook of ours, the first is today's floor. Without today's, it has only the second.
OUR_SHEETS = ("Floor", "Layout")
_GAP = lazy_regex(
    r"|[-–—]\d*|\(?(gap|free( floor| space)?|empty( bay)?|bay|space|vacant)( ?\d+)?\)?", re.IGNORECASE
)
_YES = {"yes", "y", "x", "true", "1", "keep", "fixed", "ja", "oui", "si", "sí", "да", "✓", "✔"}
_NO = {"", "no", "n", "false", "0", "-", "–", "nein", "non", "нет"}


def _keep_rank(heading: str) -> int | None:
    return (
        0
        if re.fullmatch(r"keep( in place)?|kept|fixed|(must )?stays?|(do not|cannot) move", plain(heading))
        else None
    )


_KEEP = AmountColumn("keep", _keep_rank, lambda _: "", lambda cell: (cell, ""))


class FloorSheet(NamedTuple):
    """A gap's length is in its label. The `lengths` are empty if the sheet gives none."""

    today: Listing
    lengths: list[MachineAmount]
    costs: list[MachineAmount]
    keep: list[str]


def read_floor(plant: Instance, file: str | os.PathLike[str], copies: Copies = ()) -> FloorSheet:
    sheet = _chosen(plant, file)
    grid, rows = sheet.grid, sheet.rows(plant)
    columns = {column: kind for kind in (LENGTHS, COSTS) if (column := sheet.column(kind)) is not None}
    units = rows.pop(0) if rows and sheet.is_units(rows[0], plant, columns) else None
    grid.check_names(rows, sheet.names, "machine")
    _check_order(sheet, rows)
    labels = _from_the_store(plant, {row: _label(plant, grid.cell(row, sheet.names)) for row in rows})
    labels = dict(zip(labels, numbered(plant, copies, list(labels.values())), strict=True))
    amounts: dict[AmountColumn, list[MachineAmount]] = {LENGTHS: [], COSTS: []}
    for column, kind in columns.items():
        found = zip(sheet.amounts(column, kind, list(labels), units), labels.values(), strict=True)
        amounts[kind] = [amount._replace(label=label) for amount, label in found]
    order, lengths = list(labels.values()), amounts[LENGTHS]
    if any(length.value is not None for length in lengths):
        order = [_sized(length) if _is_gap(plant, length.label) else length.label for length in lengths]
        lengths = [length for length in lengths if not _is_gap(plant, length.label)]
    else:
        lengths = []
        for row in (row for row in rows if not grid.cell(row, sheet.names)):
            sheet.reading.warn(
                f"{grid.place(row, sheet.names)}: no machine is named, so this is an empty bay"
            )
    order = [label for label in order if plant.station(label) != 0]
    _say_what_was_read(sheet, len(order), sum(_is_gap(plant, label) for label in labels.values()))
    cells = {label: grid.place(row, sheet.names) for row, label in labels.items()}
    today = Listing(order, grid.title, list(sheet.reading.warnings), cells)
    return FloorSheet(today, lengths, amounts[COSTS], _kept(plant, sheet, labels))


def _chosen(plant: Instance, file: str | os.PathLike[str]) -> MachineSheet:
    """The table that names the most machines. Its header is the first that has a length or a cost, if any."""
    reading, sheets = machine_sheets(plant, file)
    tables: dict[str | None, MachineSheet] = {}
    for sheet in sorted(sheets, key=_has_no_amounts):
        if sheet.top >= 0 or len(sheet.grid.rows[0]) == 1:
            tables.setdefault(sheet.grid.sheet, sheet)
    for name in OUR_SHEETS:
        if name in tables:
            return tables[name]
    if not tables:
        raise InputError(
            f"{reading.source}: a floor has the column machine, and may have length, cost and keep"
        )
    named = {name: _machines_named(plant, sheet) for name, sheet in tables.items()}
    best = [name for name in named if named[name] == max(named.values())]
    if len(best) > 1:
        both = listed(sorted(map(str, best)))
        raise InputError(
            f"{reading.source}: the sheets {both} each list the machines; call one of them Floor"
        )
    return tables[best[0]]


def _has_no_amounts(sheet: MachineSheet) -> bool:
    heads = sheet.grid.rows[sheet.top] if sheet.top >= 0 else []
    return all(kind.rank(head) is None for head in heads for kind in (LENGTHS, COSTS))


def _machines_named(plant: Instance, sheet: MachineSheet) -> int:
    cells = sheet.grid.column(sheet.names, range(len(sheet.grid.rows)))
    return len(set(map(plant.station, cells)) - {None, 0})


def _from_the_store(plant: Instance, labels: dict[int, str]) -> dict[int, str]:
    """The floor is a ring, so the rows above the store's come last."""
    rows = list(labels)
    first = next((k for k, row in enumerate(rows) if plant.station(labels[row]) == 0), 0)
    return {row: labels[row] for row in rows[first:] + rows[:first]}


def _is_gap(plant: Instance, label: str) -> bool:
    return label == BAY and plant.station(BAY) is None


def _label(plant: Instance, cell: str) -> str:
    label = cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell
    return BAY if plant.station(label) is None and _GAP.fullmatch(label) else label


def _sized(length: MachineAmount) -> str:
    if length.value is None:
        raise InputError(f"{length.cell}: the length of this gap is missing")
    measure(length.value, f"{length.cell}: the length of this gap")
    return sized_bay(length.value)


def _check_order(sheet: MachineSheet, rows: list[int]) -> None:
    """A column of sites that has been sorted by another would be misread."""
    grid = sheet.grid
    for column, head in enumerate(grid.rows[sheet.top] if sheet.top >= 0 else ()):
        if column != sheet.names and is_position_heading(head):
            placed = [row for row in rows if grid.cell(row, column)]
            for above, row in pairwise(placed):
                if natural(grid.cell(row, column)) < natural(grid.cell(above, column)):
                    raise grid.error(
                        row, column, f"the rows must be in today's order, but {head!r} goes back here"
                    )


def _kept(plant: Instance, sheet: MachineSheet, labels: dict[int, str]) -> list[str]:
    column, kept = sheet.column(_KEEP), []
    for row, label in labels.items():
        cell = "" if column is None else sheet.grid.cell(row, column)
        if cell.casefold() in _NO or column is None or plant.station(label) == 0:
            continue
        if cell.casefold() not in _YES:
            raise sheet.grid.error(
                row, column, f"{shown(cell)} does not say whether to keep it; write yes or no"
            )
        if _is_gap(plant, label):
            cause = "free floor cannot be kept; to block a stretch, give it a name, such as Aisle"
            raise sheet.grid.error(row, column, cause)
        kept.append(label)
    return kept


def _say_what_was_read(sheet: MachineSheet, stations: int, gaps: int) -> None:
    heads = sheet.grid.rows[sheet.top] if sheet.top >= 0 else []
    roles = {sheet.column(kind): kind.name for kind in (LENGTHS, COSTS, _KEEP)} | {sheet.names: "machine"}
    used = [f"{roles[k]}: {head}" for k, head in enumerate(heads) if k in roles]
    unused = [head for k, head in enumerate(heads) if head and k not in roles]
    found = f"{count(stations - gaps, 'machine')} and {count(gaps, 'gap')}"
    text = f"Read today's floor from {sheet.grid.title}: {found}"
    if used:
        text += f" ({', '.join(used)})"
    if unused:
        text += f"; not used: {listed(unused)}"
    log.info("%s.", text)
