"""One sheet for the floor: a row for each machine or gap in today's order, with its length, cost and keep."""

import logging
import os
import re
from itertools import pairwise
from typing import NamedTuple

from ..._support.formatting import count
from ...instances import InputError, Instance
from ...instances.readers.layout_files import FORMULA, is_position_heading, sized_bay
from ...instances.readers.layouts import Listing
from ...instances.readers.tables.grid import listed, shown
from ...instances.readers.vocabulary import natural, plain
from ..floor import BAY
from .amounts import COSTS
from .lengths import LENGTHS, measure
from .machine_tables import AmountColumn, MachineAmount, MachineSheet, machine_sheets

log = logging.getLogger(__name__)

#: In a workbook of ours, the first is today's floor. Without today's, it has only the second.
OUR_SHEETS = ("Floor", "Layout")
_GAP = re.compile(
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


def read_floor(plant: Instance, file: str | os.PathLike[str]) -> FloorSheet:
    sheet = _chosen(plant, file)
    grid, rows = sheet.grid, sheet.rows(plant)
    columns = {column: kind for kind in (LENGTHS, COSTS) if (column := sheet.column(kind)) is not None}
    units = rows.pop(0) if rows and sheet.is_units(rows[0], plant, columns) else None
    grid.check_names(rows, sheet.names, "machine")
    _check_order(sheet, rows)
    labels = {row: _label(plant, grid.cell(row, sheet.names)) for row in rows}
    if (
        store := next((k for k, row in enumerate(rows) if plant.station(labels[row]) == 0), None)
    ) is not None:
        rows = rows[store:] + rows[:store]  # The floor is a ring.
    amounts = {
        kind.name: [
            x._replace(label=labels[row])
            for row, x in zip(rows, sheet.amounts(k, kind, rows, units), strict=True)
        ]
        for k, kind in columns.items()
    }
    lengths = amounts.get("length", [])
    if all(length.value is None for length in lengths):
        lengths = []
    order = [_listed(plant, labels[row], lengths[k] if lengths else None) for k, row in enumerate(rows)]
    _say_what_was_read(
        sheet, [plant.station(label) is None and label == BAY for label in labels.values()], store
    )
    return FloorSheet(
        Listing(
            [label for label in order if plant.station(label) != 0], grid.title, list(sheet.reading.warnings)
        ),
        [length for length in lengths if length.label != BAY or plant.station(BAY)],
        amounts.get("cost", []),
        _kept(plant, sheet, labels),
    )


def _chosen(plant: Instance, file: str | os.PathLike[str]) -> MachineSheet:
    """The first header of the one table that names the most machines."""
    reading, sheets = machine_sheets(plant, file)
    first = {
        sheet.grid.sheet: sheet
        for sheet in reversed(sheets)
        if sheet.top >= 0 or len(sheet.grid.rows[0]) == 1
    }
    for name in OUR_SHEETS:
        if name in first:
            return first[name]
    if not first:
        raise InputError(
            f"{reading.source}: a floor has the column machine, and may have length, cost and keep"
        )
    for sheet in sheets:
        if (sheet.column(LENGTHS), sheet.column(COSTS)) != (None, None) and first.get(sheet.grid.sheet):
            first[sheet.grid.sheet] = sheet
    named = {
        name: {plant.station(cell) for cell in sheet.grid.column(sheet.names, range(len(sheet.grid.rows)))}
        - {None, 0}
        for name, sheet in first.items()
    }
    best = [name for name in named if len(named[name]) == max(map(len, named.values()))]
    if len(best) > 1:
        both = listed(sorted(map(str, best)))
        raise InputError(
            f"{reading.source}: the sheets {both} each list the machines; call the right one Floor"
        )
    return first[best[0]]


def _label(plant: Instance, cell: str) -> str:
    label = cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell
    return BAY if plant.station(label) is None and _GAP.fullmatch(label) else label


def _listed(plant: Instance, label: str, length: MachineAmount | None) -> str:
    if label != BAY or plant.station(BAY) or length is None:
        return label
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
        if label == BAY and plant.station(BAY) is None:
            cause = "free floor cannot be kept; to block a stretch, give it a name, such as Aisle"
            raise sheet.grid.error(row, column, cause)
        kept.append(label)
    return kept


def _say_what_was_read(sheet: MachineSheet, is_gap: list[bool], store: int | None) -> None:
    heads = sheet.grid.rows[sheet.top] if sheet.top >= 0 else []
    roles = {sheet.column(kind): kind.name for kind in (LENGTHS, COSTS, _KEEP)} | {sheet.names: "machine"}
    used = [f"{roles[k]}: {head}" for k, head in enumerate(heads) if k in roles]
    unused = [head for k, head in enumerate(heads) if head and k not in roles]
    machines = len(is_gap) - sum(is_gap) - (store is not None)
    found = f"{count(machines, 'machine')} and {count(sum(is_gap), 'gap')}"
    text = f"Read today's floor from {sheet.grid.title}: {found}"
    if used:
        text += f" ({', '.join(used)})"
    if unused:
        text += f"; not used: {listed(unused)}"
    log.info("%s.", text)
