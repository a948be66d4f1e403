"""From what the engineer gives to a `Floor`: today's layout, the lengths, the machines to keep, the costs."""

import itertools
import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from ..._support.formatting import some, suggestion
from ...instances import InputError, Instance
from ...instances.readers.layout_files import bay_size
from ...instances.readers.layouts import Labels, Listing, list_layout, ordered
from ..costing import Costs
from ..floor import BAY, Arrangement, Floor, Premise
from ..floor_edits import edited, keeping
from ..placement import Placement
from ..routing import Copies
from .costs import Money, read_costs
from .floor_sheet import FloorSheet, read_floor
from .lengths import LENGTHS, Length, Lengths, read_conveyor
from .machine_tables import MachineAmount, entries, source_name
from .orders import arrangement_of, is_bay, keeping_rules, order_on
from .what_if import (
    WhatIf,
    additions,
    check_all_listed,
    checked_cap,
    numbered,
    removals,
    with_copies,
    with_rows_for_copies,
)

log = logging.getLogger(__name__)

_NO_MONEY, _AS_IT_IS = Money(), WhatIf()
#: The name of a table of lengths, and its rows.
_Table = tuple[str, list[MachineAmount]]


class Survey(NamedTuple):
    floor: Floor
    costs: Costs | None
    #: The layout that was given, if one was.
    layout: Arrangement | None


def survey(
    plant: Instance,
    current: Labels | None = None,
    order: Labels | None = None,
    *,
    floor_file: str | os.PathLike[str] | None = None,
    length: Length | None = None,
    lengths: Lengths | None = None,
    keep: str | Iterable[str] = (),
    money: Money = _NO_MONEY,
    add_rules: Callable[[Instance], Instance] | None = None,
    what_if: WhatIf = _AS_IT_IS,
) -> Survey:
    """Read what the engineer gives.

    Today's layout, or else `order`, says which other machines and empty bays there are. `add_rules` is
    called once those are known, so that a rule may name them.
    """
    if floor_file is not None and current is not None:
        raise InputError("--floor and --current both give today's layout; give only one of them")
    routed, cap = plant.machines, checked_cap(plant, what_if.max_laps)
    plant, copies = with_copies(plant, what_if.copies)
    sheet = None if floor_file is None else read_floor(plant, floor_file, copies)
    today, other = (None if layout is None else list_layout(plant, layout) for layout in (current, order))
    today = sheet.today if sheet else today
    warnings = [warning for listing in (today, other) if listing for warning in listing.warnings]
    standing, new = _standing(plant, copies, today, other, what_if)
    instance, bays = _with_what_stands_there(plant, standing)
    instance = add_rules(instance) if add_rules else instance
    kept = [*([keep] if isinstance(keep, str) else keep), *(sheet.keep if sheet else ())]
    removed = removals(instance, plant.machines, bays, kept, what_if.remove)
    _note_idle(instance, plant.machines, {*bays, *removed})
    table = _table_of_lengths(instance, sheet, lengths, warnings)
    table = _with_more_lengths(instance, table, copies, new)
    conveyor = read_conveyor(instance, bays, length, table, warnings, new)
    floor = Floor(instance, routed, None, frozenset(bays), conveyor, table is not None)
    floor = replace(floor, copies=copies, laps_cap=cap, scenarios=what_if.scenarios)
    if today and standing:
        floor = edited(replace(floor, today=order_on(floor, standing)), what_if.reverse, removed, new)
        floor = replace(floor, today=keeping_rules(floor, floor.reference))
    floor = _keeping(floor, kept)
    costs, quotes = read_costs(floor, money, sheet.costs if sheet else (), warnings)
    if costs and today is None:
        raise InputError("--move-cost prices the moves from today's layout: give that with --current")
    for warning in warnings:
        log.warning("%s", warning)
    instance = floor.instance
    if warnings:  # The first note says what was read, and the others are warnings.
        instance = replace(instance, notes=(*(instance.notes or [""]), *warnings))
    floor = replace(floor, instance=instance, quotes=quotes)
    if other and what_if.reverse and not today:
        return Survey(*_reversed(floor, other))
    return Survey(floor, costs, other and arrangement_of(floor, other, costs.moves if costs else ()))


def _standing(
    plant: Instance, copies: Copies, today: Listing | None, other: Listing | None, what_if: WhatIf
) -> tuple[Listing | None, dict[int, str]]:
    """The layout that says what stands on the floor, with the new machines at its end; and those."""
    changes = {"--add": what_if.add, "--remove": what_if.remove, "--reverse": what_if.reverse and not other}
    if not today and (option := next((option for option, given in changes.items() if given), None)):
        raise InputError(f"{option} changes today's floor: give that with --current or --floor")
    if not (listing := today or other):
        return None, {}
    listing = listing._replace(labels=numbered(plant, copies, listing.labels))
    new = additions(plant, copies, listing, what_if.add) if today else {}
    if today:
        check_all_listed(plant, listing, new)
    return listing._replace(labels=[*listing.labels, *(plant.labels[machine] for machine in new)]), new


def _reversed(floor: Floor, listing: Listing) -> tuple[Floor, None, Arrangement]:
    """Without today's layout, the one that is given is the floor whose belt runs the other way."""
    order = arrangement_of(floor, listing).order
    floor = replace(
        floor, premise=Premise(reversed=True, real_turnover=Placement.alone(floor, order).turnover)
    )
    return floor, None, Arrangement(floor, keeping_rules(floor, order[::-1]))


def _table_of_lengths(
    instance: Instance, sheet: FloorSheet | None, lengths: Lengths | None, warnings: list[str]
) -> _Table | None:
    if lengths is None:
        return (sheet.today.source, sheet.lengths) if sheet and sheet.lengths else None
    if sheet and sheet.lengths:
        raise InputError("--floor and --lengths both give the machines' lengths; give only one of them")
    return source_name(lengths, LENGTHS), entries(instance, lengths, LENGTHS, warnings)


def _with_more_lengths(
    instance: Instance, table: _Table | None, copies: Copies, new: dict[int, str]
) -> _Table | None:
    """The lengths that `--add` gives, and those that copies take from their machines."""
    added = [MachineAmount("--add", instance.labels[machine], size) for machine, size in new.items() if size]
    if table is None and added:
        raise InputError(f"--add gives {added[0].label} a length, but the other machines have none")
    if table is None:
        return None
    rows = with_rows_for_copies(instance, copies, [*table[1], *added])
    measured = {instance.station(row.label) for row in rows}
    if label := next((instance.labels[machine] for machine in new if machine not in measured), None):
        raise InputError(f"{table[0]}: no length is given for {label}; give it as in --add {label}=3m")
    return table[0], rows


def _with_what_stands_there(plant: Instance, listing: Listing | None) -> tuple[Instance, dict[int, str]]:
    """Add the layout's other machines, and its bays, which are returned with any lengths that it gives them.

    A name is a slip if a routed machine is missing.
    """
    if listing is None:
        return plant, {}
    others = [label for label in listing.labels if plant.station(label) is None]
    idle = list(dict.fromkeys(label for label in others if not is_bay(plant, label)))
    named = set(map(plant.station, listing.labels))
    if missing := [label for machine, label in enumerate(plant.labels) if machine and machine not in named]:
        # The nearest name comes first, so that the error asks about that one and not about an idle machine.
        idle.sort(key=lambda label: not suggestion(label, missing))
        known = [label for label in listing.labels if plant.station(label) is not None]
        ordered(plant, listing._replace(labels=[*known, *idle]))
    if not others:
        return plant, {}
    numbers = (f"{BAY}{k}" for k in itertools.count(1))
    free = (label for label in numbers if plant.station(label) is None)
    sizes = [bay_size(label) for label in others if is_bay(plant, label)]
    whole = plant.with_idle_machines([*idle, *itertools.islice(free, len(sizes))])
    return whole, dict(enumerate(sizes, len(plant.labels) + len(idle)))


def _note_idle(instance: Instance, in_use: int, free: set[int]) -> None:
    others = range(in_use + 1, len(instance.labels))
    if idle := [instance.labels[machine] for machine in others if machine not in free]:
        log.info("No part visits %s. Each still takes up room, and counts if it moves.", some(idle))


def _keeping(floor: Floor, labels: list[str]) -> Floor:
    if not labels:
        return floor
    if floor.today is None:
        raise InputError("--keep leaves a machine where it stands today: give today's layout with --current")
    instance = floor.instance
    keep = frozenset(map(instance.machine, labels))
    if new := sorted(keep & floor.new):
        raise InputError(
            f"--keep {instance.labels[new[0]]}: it is not on the floor yet; --fix gives it a site"
        )
    return keeping(floor, keep)
