"""Read the conveyor's length and the machines', each with its unit if it has one."""

import logging
import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from ..._support.formatting import count, number
from ..._support.lazy_regex import lazy_regex
from ..._support.numbers import positive
from ...instances import InputError, Instance
from ...instances.readers.vocabulary import plain
from ..conveyor import Conveyor
from ..floor import BAY
from .machine_tables import AmountColumn, MachineAmount, MachineTable, by_station

log = logging.getLogger(__name__)

Length = float | Fraction | str
Lengths = MachineTable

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
_WITH_UNIT = lazy_regex(rf"(.*?\d\.?)\s*{_UNIT}", re.IGNORECASE)
_UNIT_IN_HEADING = lazy_regex(rf"(?<![^\W\d_]){_UNIT}[\s)\]]*$", re.IGNORECASE)
_LENGTH = r"\b(length|lange|laenge|longueur|longitud|lunghezza|comprimento|длина)\b"


def _rank(heading: str) -> int | None:
    words = plain(heading)
    if re.fullmatch(rf"length( in)?( ?{_UNIT})?", words):
        return 0
    return 1 if re.search(_LENGTH, words) else None


def _unit(heading: str) -> str:
    """A word in brackets that is no unit of ours is kept, so that the lengths are refused."""
    match = _UNIT_IN_HEADING.search(heading) or re.search(r"[(\[]\s*([^\W\d_]+)\s*[)\]]+$", heading)
    return match[1].lower() if match else ""


def _split(text: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(text.strip())
    return (match[1], match[2].lower()) if match else (text, "")


LENGTHS = AmountColumn("length", _rank, _unit, _split)


def read_conveyor(
    instance: Instance,
    bays: Mapping[int, str],
    length: Length | None,
    table: tuple[str, list[MachineAmount]] | None,
    warnings: list[str],
    new: Collection[int] = (),
) -> Conveyor | None:
    """None if no length is given. The store takes what the machines and the bays leave of the length.

    `bays` has the length that the layout gives each, if any, and `table` a file's name and its rows. The
    `new` machines take nothing of the length, since they are to stand on floor that is free.
    """
    total, unit = (None, "") if length is None else measure(length, "the conveyor's length")
    if table is None:
        return None if total is None else Conveyor.even(instance, total, unit)
    source, rows = table
    free = [row for row in rows if row.label == BAY and instance.station(BAY) is None]
    machines = range(1, len(instance.labels) - len(bays))
    found = by_station(
        instance, [row for row in rows if row not in free], source, "length", machines, warnings
    )
    given: dict[int, Fraction] = {}
    for station, (place, label, value, _) in (found | _bay_rows(free, bays, source)).items():
        what = f"{place}: the length of {label}"
        unit = unit or measure(value, what, zero=not station)[1]
        given[station] = length_in(value, unit, what, zero=not station)
    taken = sum((size for station, size in given.items() if station not in new), Fraction())
    if total is None and 0 not in given:
        log.info("Without --length, the store takes no room: the conveyor is as long as the machines.")
    elif total is not None and (taken > total or (0 in given and taken != total)):
        who = "the machines and the empty bays" if bays else "the machines"
        if 0 in given:
            who += " and the store"
        both = (f"{number(size)} {unit}".strip() for size in (taken, total))
        raise InputError("{}: {} take {}, but the conveyor's length is {}".format(source, who, *both))
    given.setdefault(0, (total or taken) - taken)
    return Conveyor(tuple(given[station] for station in range(len(instance.labels))), unit)


def measure(length: Length, what: str, zero: bool = False) -> tuple[Fraction, str]:
    value, unit = _split(length) if isinstance(length, str) else (length, "")
    if (size := positive(value, zero)) is not None:
        return size, unit
    units = "m, cm, mm, km, ft, in or yd"
    raise InputError(
        f"{what} must be a positive number such as 42.5, or 42.5m with {units}, not {str(length)!r}"
    )


def length_in(length: Length, unit: str, what: str, zero: bool = False) -> Fraction:
    """A bare number is in that unit already."""
    size, its_unit = measure(length, what, zero)
    return size * Fraction(_METRES[its_unit]) / Fraction(_METRES[unit]) if its_unit and unit else size


def _bay_rows(rows: list[MachineAmount], bays: Mapping[int, str], source: str) -> dict[int, MachineAmount]:
    """One row gives every bay its length, and several go to them in turn. A bay's own length comes first."""
    rows = [row for row in rows if row.value is not None]
    if rows and not bays:
        raise InputError(f"{rows[0].place}: {BAY} is an empty bay, and the layout has none")
    own = {bay: MachineAmount("the layout", "an empty bay", size) for bay, size in bays.items() if size}
    if len(own) == len(bays):
        return own
    if len(rows) not in (1, len(bays)):
        raise InputError(
            f"{source}: the layout has {count(len(bays), 'empty bay')}; give one row such as '{BAY},4.5' "
            "with the length of each, or one row for all"
        )
    return {bay: rows[k % len(rows)] for k, bay in enumerate(bays)} | own
