"""A layout that someone gives: which empty bay is which, and how long its free stretches are."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ..._support.formatting import count, number
from ...instances import InputError, Instance, Rules
from ...instances.readers.layout_files import bay_size
from ...instances.readers.layouts import Listing, ordered
from ..floor import Arrangement, Floor
from ..packing import Packing, close_starts, gaps
from ..placement import Placement
from .lengths import length_in
from .what_if import numbered, renumberings

log = logging.getLogger(__name__)


def is_bay(plant: Instance, label: str) -> bool:
    """Whether a label is that of an empty bay which the instance has no station for."""
    return bool(re.fullmatch(r"[-–—]\d*", label) or bay_size(label)) and plant.station(label) is None


def order_on(floor: Floor, listing: Listing) -> tuple[int, ...]:
    """A layout with the floor's own bays. Each plain `-` is the next one that is not named by its number."""
    instance, labels = floor.instance, listing.labels
    unnamed = [bay for bay in sorted(floor.bays) if instance.labels[bay] not in labels]
    plain = [site for site, label in enumerate(labels) if is_bay(instance, label)]
    if len(plain) != len(unnamed):
        has = count(len(floor.bays) - len(unnamed) + len(plain), "empty bay")
        raise InputError(f"{listing.source}: the layout has {has}, and today's has {len(floor.bays)}")
    filled = {}
    for site in sorted(plain, key=lambda site: not bay_size(labels[site])):
        size = _size(floor, labels[site], listing)
        bay = next((bay for bay in unnamed if size in (None, floor.spacing.lengths[bay])), None)
        if bay is None:
            raise InputError(f"{listing.source}: today's layout has no such bay as {labels[site]}")
        unnamed.remove(bay)
        filled[site] = instance.labels[bay]
    order = ordered(instance, listing._replace(labels=[filled.get(k, x) for k, x in enumerate(labels)]))
    return keeping_rules(floor, order)


def arrangement_of(floor: Floor, given: Listing, prices: Sequence[Fraction] = ()) -> Arrangement:
    """A layout of the floor. Copies that it calls by one name are told apart for the least moving."""
    listing = given._replace(labels=numbered(floor.instance, floor.copies, given.labels))
    for group in floor.copies:
        ways = renumberings(floor.instance, group, given, listing)
        listing = min(ways, key=lambda way: _effort(_arranged(floor, way, prices), prices))
    return _arranged(floor, listing, prices, tell=True)


def _arranged(floor: Floor, listing: Listing, prices: Sequence[Fraction], tell: bool = False) -> Arrangement:
    """A layout in which the free floor may lie in other pieces than today."""
    instance = floor.instance
    stations = list(map(instance.station, listing.labels))
    if not (floor.splits and floor.named_bays.issubset(stations)):
        return Arrangement(floor, order_on(floor, listing))
    standing: list[str] = []
    # The free stretches after the store and after each station. None is one without a length.
    pieces: list[list[Fraction | None]] = [[]]
    for label, station in zip(listing.labels, stations, strict=True):
        if station in floor.free_bays:
            pieces[-1].append(floor.spacing.lengths[station])
        elif is_bay(instance, label):
            pieces[-1].append(_size(floor, label, listing))
        else:
            standing.append(label)
            pieces.append([])
    free = [instance.labels[bay] for bay in floor.free_bays]
    order = ordered(instance, listing._replace(labels=standing + free))[: len(standing)]
    sizes = [size for piece in pieces for size in piece]
    if sizes and None not in sizes:
        return _measured(floor, order, [sum(filter(None, piece), Fraction()) for piece in pieces], listing)
    if any(sizes):
        return Arrangement(floor, order_on(floor, listing))
    closed = {station for station, piece in zip((0, *order), pieces, strict=True) if sizes and not piece}
    fitted = _fitted(floor, order, closed, prices)
    if len(sizes) == len(floor.free_bays):
        as_today = Arrangement(floor, order_on(floor, listing))
        if _effort(as_today, prices) <= _effort(fitted, prices):
            return as_today
    if tell and sum(map(bool, pieces)) != 1:
        log.info("%s: the free floor is placed so as to need the least moving.", listing.source)
    return fitted


def _size(floor: Floor, label: str, listing: Listing) -> Fraction | None:
    size = bay_size(label)
    if not size or not floor.in_metres:
        return None
    return length_in(size, floor.spacing.unit, f"{listing.source}: the length of a bay")


def _measured(floor: Floor, order: Sequence[int], free: list[Fraction], listing: Listing) -> Arrangement:
    today = sum(floor.spacing.lengths[bay] for bay in floor.free_bays)
    if sum(free) != today:
        both = (f"{number(Fraction(size))} {floor.spacing.unit}".strip() for size in (sum(free), today))
        raise InputError(
            "{}: the layout has {} of free floor, and today's has {}".format(listing.source, *both)
        )
    return floor.arranged(order, free)


def _fitted(floor: Floor, order: Sequence[int], closed: set[int], prices: Sequence[Fraction]) -> Arrangement:
    """The free floor goes anywhere but after the `closed` stations. The rules hold if they can."""
    lengths = floor.spacing.whole_lengths
    homes = close_starts(lengths, floor.today or ())
    plain = Packing(lengths, homes, sum(lengths), (), prices, closed, new=floor.new)
    joined = closed | {first for first, _ in floor.instance.rules.together}
    packing = replace(plain, joined=joined, kept=floor.kept)
    if (staying := packing.staying(order)) is None:
        packing, staying = plain, plain.staying(order)
    free = gaps(lengths, order, packing.starts(order, staying or ()) or (), packing.room)
    return floor.arranged(order, [gap * floor.spacing.grain for gap in free])


def _effort(layout: Arrangement, prices: Sequence[Fraction]) -> tuple[int, Fraction | int, int]:
    placed = Placement.on(*layout)
    return len(placed.broken_rules), sum(prices[m] for m in placed.moved if prices), len(placed.moved)


def keeping_rules(floor: Floor, order: tuple[int, ...]) -> tuple[int, ...]:
    """Bays of one length are alike, so a rule that names one is kept if it is by any of them."""
    rules, lengths = floor.instance.rules, floor.spacing.lengths
    if not floor.named_bays:
        return order
    sites = {station: site for site, station in enumerate(order, 1)}

    def choices(left: list[int], site: dict[int, int]) -> Iterator[dict[int, int]]:
        if not left:
            yield site
            return
        bay, *later = left
        for other in sorted(floor.bays - floor.named_bays | {*left}, key=lambda other: other != bay):
            swapped = site | {bay: site[other], other: site[bay]}
            if lengths[other] == lengths[bay] and _holds(rules, bay, swapped, later):
                yield from choices(later, swapped)

    best = next(choices(sorted(floor.named_bays), sites), sites)
    return tuple(sorted(order, key=best.__getitem__))


def _holds(rules: Rules, bay: int, site: dict[int, int], unplaced: list[int]) -> bool:
    def its_own(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        return [pair for pair in pairs if bay in pair and not set(pair).intersection(unplaced)]

    return (
        all(site[bay] == its_site for station, its_site in rules.fixed if station == bay)
        and all(site[a] < site[b] for a, b in its_own(rules.before))
        and all(site[a] + 1 == site[b] for a, b in its_own(rules.together))
    )
