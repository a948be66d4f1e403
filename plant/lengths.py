"""Read the conveyor's length and the machines', each with its unit if it has one."""

import logging
import os
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction

from ..instances import InputError, Instance
from ..instances.formatting import number
from ..instances.numbers import decimal_text, exact
from .conveyor import Conveyor

log = logging.getLogger(__name__)

Length = float | Fraction | str
Lengths = str | os.PathLike[str] | Mapping[str, Length]

_METRES = {
    "mm": "0.001",
    "cm": "0.01",
    "m": "1",
    "km": "1000",
    "in": "0.0254",
    "ft": "0.3048",
    "yd": "0.9144",
}
_METRES |= {
    "мм": "0.001",
    "см": "0.01",
    "м": "1",
    "км": "1000",
    "feet": "0.3048",
    "metres": "1",
    "meters": "1",
}
_UNIT = f"({'|'.join(_METRES)})"
_WITH_UNIT = re.compile(rf"(.*?\d\.?)\s*{_UNIT}", re.IGNORECASE)
_LENGTH_COLUMN = re.compile(rf"length[\s_,]*(?:in\s+)?[(\[]?{_UNIT}?[)\]]?", re.IGNORECASE)


def read_conveyor(instance: Instance, length: Length | None, lengths: Lengths | None) -> Conveyor | None:
    """None if neither is given. The store takes what the machines leave of the length."""
    total, unit = (None, "") if length is None else _measure(length, "the conveyor's length")
    if lengths is None:
        return None if total is None else Conveyor.even(instance, total, unit)
    source = "lengths" if isinstance(lengths, Mapping) else os.fspath(lengths)
    given: dict[int, Fraction] = {}
    for place, label, value in _entries(lengths):
        station = _station(instance, label, place)
        if station in given:
            raise InputError(f"{place}: {label!r} is given twice")
        size, its_unit = _measure(value, f"{place}: the length of {label}", zero=not station)
        unit = unit or its_unit
        given[station] = size * Fraction(_METRES[its_unit]) / Fraction(_METRES[unit]) if its_unit else size
    if missing := [
        label for station, label in enumerate(instance.labels) if station and station not in given
    ]:
        raise InputError(
            f"{source}: no length is given for {', '.join(missing[:12])}" + ", ..." * (len(missing) > 12)
        )

    taken = sum(given.values(), Fraction())
    if total is None and 0 not in given:
        log.info("Without --length, the store takes no room: the conveyor is as long as the machines.")
    elif total is not None and (taken > total or (0 in given and taken != total)):
        who = "the machines and the store" if 0 in given else "the machines"
        both = (f"{number(size)} {unit}".strip() for size in (taken, total))
        raise InputError("{}: {} take {}, but the conveyor's length is {}".format(source, who, *both))
    given.setdefault(0, (total or taken) - taken)
    return Conveyor(tuple(given[station] for station in range(len(instance.labels))), unit)


def _measure(length: Length, what: str, zero: bool = False) -> tuple[Fraction, str]:
    value, unit = _split(length) if isinstance(length, str) else (length, "")
    try:
        size = float(Fraction(value) if "/" in str(value) else value)
        if 1e-100 < size < 1e100:
            return exact(value), unit
        if zero and size == 0:
            return Fraction(), unit
    except (ValueError, TypeError, ArithmeticError):
        pass
    units = "m, cm, mm, km, ft, in or yd"
    raise InputError(
        f"{what} must be a positive number such as 42.5, or 42.5m with {units}, not {str(length)!r}"
    )


def _split(text: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(text.strip())
    return (match[1], match[2].lower()) if match else (text, "")


def _station(instance: Instance, label: str, place: str) -> int:
    name = label.strip()
    if name not in instance.labels[1:] and name.casefold() == instance.labels[0].casefold():
        return 0
    try:
        return instance.machine(name)
    except InputError as error:
        raise InputError(f"{place}: {str(error).removeprefix(instance.name + ': ')}") from None


def _entries(lengths: Lengths) -> Iterator[tuple[str, str, Length]]:
    """The place, the label and the length of each machine, in a mapping or any table that `read` opens."""
    if isinstance(lengths, Mapping):
        yield from (("lengths", str(label), length) for label, length in lengths.items())
        return
    from ..instances.readers.sources import grids, load
    from ..instances.readers.tables.numerals import Numerals

    reading, content = load(lengths, {})
    for grid in grids(content, reading):
        for top in grid.filled(0, 10):
            heads = [cell.casefold() for cell in grid.rows[top]]
            columns = [
                (k, match[1] or "")
                for k, head in enumerate(heads)
                if (match := _LENGTH_COLUMN.fullmatch(head))
            ]
            if "machine" not in heads or len(columns) != 1:
                continue
            names, (sizes, unit) = heads.index("machine"), columns[0]
            rows = grid.filled(top + 1, len(grid.rows))
            cells = [_split(cell) for cell in grid.column(sizes, rows)]
            numerals = Numerals(grid, reading, [text for text, _ in cells])
            for row, (text, its_unit) in zip(rows, cells, strict=True):
                if any(grid.rows[row][len(heads) :]):
                    cause = "this cell has no heading; put a length with a decimal comma in quotes"
                    raise grid.error(row, len(heads), cause)
                place = grid.place(row, sizes)
                size = numerals.read([text], [place].__getitem__, "length")[text]
                yield grid.place(row, names), grid.cell(row, names), f"{decimal_text(size)}{its_unit or unit}"
            for warning in reading.warnings:
                log.warning("%s: %s", reading.source, warning)
            return
    raise InputError(f"{reading.source}: a file of lengths has the columns machine and length")
