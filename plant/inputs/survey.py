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
from ..floor import BAY, Arrangement, Floor
from .costs import Money, read_costs
from .floor_sheet import FloorSheet, read_floor
from .lengths import LENGTHS, Length, Lengths, read_conveyor
from .machine_tables import MachineAmount, entries, source_name
from .orders import arrangement_of, is_bay, order_on

log = logging.getLogger(__name__)

_NO_MONEY = Money()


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
) -> Survey:
    """Read what the engineer gives.

    Today's layout, or else `order`, says which other machines and empty bays there are. `add_rules` is
    called once those are known, so that a rule may name them.
    """
    if floor_file is not None and current is not None:
        raise InputError("--floor and --current both give today's layout; give only one of them")
    sheet = None if floor_file is None else read_floor(plant, floor_file)
    today, other = (None if layout is None else list_layout(plant, layout) for layout in (current, order))
    today = sheet.today if sheet else today
    warnings = [warning for listing in (today, other) if listing for warning in listing.warnings]
    instance, bays = _with_what_stands_there(plant, today or other)
    instance = add_rules(instance) if add_rules else instance
    table = _table_of_lengths(instance, sheet, lengths, warnings)
    conveyor = read_conveyor(instance, bays, length, table, warnings)
    floor = Floor(instance, plant.machines, None, frozenset(bays), conveyor, table is not None)
    floor = replace(floor, today=today and order_on(floor, today))
    floor = _keeping(floor, [*([keep] if isinstance(keep, str) else keep), *(sheet.keep if sheet else ())])
    costs, quotes = read_costs(floor, money, sheet.costs if sheet else (), warnings)
    if costs and today is None:
        raise InputError("--move-cost prices the moves from today's layout: give that with --current")
    for warning in warnings:
        log.warning("%s", warning)
    instance = floor.instance
    if warnings:  # The first note says what was read, and the others are warnings.
        instance = replace(instance, notes=(*(instance.notes or [""]), *warnings))
    floor = replace(floor, instance=instance, quotes=quotes)
    return Survey(floor, costs, other and arrangement_of(floor, other, costs.moves if costs else ()))


def _table_of_lengths(
    instance: Instance, sheet: FloorSheet | None, lengths: Lengths | None, warnings: list[str]
) -> tuple[str, list[MachineAmount]] | None:
    if lengths is None:
        return (sheet.today.source, sheet.lengths) if sheet and sheet.lengths else None
    if sheet and sheet.lengths:
        raise InputError("--floor and --lengths both give the machines' lengths; give only one of them")
    return source_name(lengths, LENGTHS), entries(instance, lengths, LENGTHS, warnings)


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
    if idle:
        log.info("No part visits %s. Each still takes up room, and counts if it moves.", some(idle))
    numbers = (f"{BAY}{k}" for k in itertools.count(1))
    free = (label for label in numbers if plant.station(label) is None)
    sizes = [bay_size(label) for label in others if is_bay(plant, label)]
    whole = plant.with_idle_machines([*idle, *itertools.islice(free, len(sizes))])
    return whole, dict(enumerate(sizes, len(plant.labels) + len(idle)))


def _keeping(floor: Floor, labels: list[str]) -> Floor:
    if not labels:
        return floor
    if floor.today is None:
        raise InputError("--keep leaves a machine where it stands today: give today's layout with --current")
    instance = floor.instance
    keep = frozenset(map(instance.machine, labels))
    if floor.uneven:
        return replace(floor, keep=keep)
    sites = instance.sites(floor.today)
    fixed = instance.with_rules({instance.labels[machine]: int(sites[machine]) for machine in keep})
    return replace(floor, instance=fixed, keep=keep)
