"""From what the engineer gives to a `Floor`: today's layout, the lengths, the machines to keep, the costs."""

import itertools
import logging
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from ..._support.formatting import count, some, suggestion
from ...instances import InputError, Instance
from ...instances.readers.layouts import Labels, Listing, list_layout, ordered
from ..costing import Costs
from ..floor import BAY, Floor
from .costs import Amount, MoveCost, read_costs
from .lengths import Length, Lengths, read_conveyor

log = logging.getLogger(__name__)


class Survey(NamedTuple):
    floor: Floor
    costs: Costs | None
    #: The machines' numbers in the order that was given, if one was.
    order: tuple[int, ...] | None


def survey(
    plant: Instance,
    current: Labels | None = None,
    order: Labels | None = None,
    *,
    length: Length | None = None,
    lengths: Lengths | None = None,
    keep: str | Iterable[str] = (),
    move_cost: MoveCost | None = None,
    unit_cost: Amount | None = None,
    periods: Amount | None = None,
    add_rules: Callable[[Instance], Instance] | None = None,
) -> Survey:
    """Read what the engineer gives.

    Today's layout, or else `order`, says which other machines and empty bays there are. `add_rules` is
    called once those are known, so that a rule may name them.
    """
    today, other = (None if layout is None else list_layout(plant, layout) for layout in (current, order))
    warnings = [warning for listing in (today, other) if listing for warning in listing.warnings]
    instance, bays = _with_what_stands_there(plant, today or other)
    instance = add_rules(instance) if add_rules else instance
    conveyor = read_conveyor(instance, bays, length, lengths, warnings)
    costs = read_costs(instance, instance.machines - len(bays), move_cost, unit_cost, periods, warnings)
    if costs and today is None:
        raise InputError("--move-cost prices the moves from today's layout: give that with --current")
    for warning in warnings:
        log.warning("%s", warning)
    if warnings:  # The first note says what was read, and the others are warnings.
        instance = replace(instance, notes=(*(instance.notes or [""]), *warnings))
    floor = Floor(instance, plant.machines, None, frozenset(bays), conveyor)
    floor = replace(floor, today=today and order_on(floor, today))
    kept = [keep] if isinstance(keep, str) else list(keep)
    return Survey(_keeping(floor, kept), costs, other and order_on(floor, other))


def _is_bay(plant: Instance, label: str) -> bool:
    return bool(re.fullmatch(r"[-–—]\d*", label)) and plant.station(label) is None


def _with_what_stands_there(plant: Instance, listing: Listing | None) -> tuple[Instance, list[int]]:
    """Add the layout's other machines and its bays. A name is a slip if a routed machine is missing."""
    if listing is None:
        return plant, []
    others = [label for label in listing.labels if plant.station(label) is None]
    idle = list(dict.fromkeys(label for label in others if not _is_bay(plant, label)))
    named = set(map(plant.station, listing.labels))
    if missing := [label for machine, label in enumerate(plant.labels) if machine and machine not in named]:
        # The nearest name comes first, so that the error asks about that one and not about an idle machine.
        idle.sort(key=lambda label: not suggestion(label, missing))
        known = [label for label in listing.labels if plant.station(label) is not None]
        ordered(plant, listing._replace(labels=[*known, *idle]))
    if not others:
        return plant, []
    if idle:
        log.info("No part visits %s. Each still holds a site, and counts if it moves.", some(idle))
    numbers = (f"{BAY}{k}" for k in itertools.count(1))
    free = (label for label in numbers if plant.station(label) is None)
    bays = [next(free) for label in others if _is_bay(plant, label)]
    first = len(plant.labels) + len(idle)
    return plant.with_idle_machines([*idle, *bays]), list(range(first, first + len(bays)))


def order_on(floor: Floor, listing: Listing) -> tuple[int, ...]:
    """The numbers of a layout's stations. Each plain `-` is the next bay that is not named by its number."""
    instance, labels = floor.instance, listing.labels
    unnamed = [instance.labels[bay] for bay in sorted(floor.bays) if instance.labels[bay] not in labels]
    plain = [site for site, label in enumerate(labels) if _is_bay(instance, label)]
    if len(plain) != len(unnamed):
        has = count(len(floor.bays) - len(unnamed) + len(plain), "empty bay")
        raise InputError(f"{listing.source}: the layout has {has}, and today's has {len(floor.bays)}")
    filled = dict(zip(plain, unnamed, strict=True))
    return ordered(instance, listing._replace(labels=[filled.get(k, x) for k, x in enumerate(labels)]))


def _keeping(floor: Floor, labels: list[str]) -> Floor:
    if not labels:
        return floor
    if floor.today is None:
        raise InputError("--keep leaves a machine where it stands today: give today's layout with --current")
    instance = floor.instance
    kept = frozenset(map(instance.machine, labels))
    if floor.in_metres:
        return replace(floor, kept=kept)
    sites = instance.sites(floor.today)
    return replace(floor, instance=instance.with_rules({instance.labels[m]: int(sites[m]) for m in kept}))
