"""Changes to the floor that a question supposes: the belt reversed, machines taken out, machines added.

Today's layout becomes the floor with those changes and no move, and moves are counted from there.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, groupby, islice

from .._support.formatting import number, some
from ..instances import InputError
from .conveyor import Conveyor
from .floor import BAY, Floor, Occupant, Premise, first_machines
from .placement import Placement
from .routing import copy_label, routed

#: So many ways of putting the new machines on the free floor are compared.
MOST_TRIED = 500


def edited(floor: Floor, reverse: bool, removed: Collection[int], new: Collection[int]) -> Floor:
    """Until now, the `new` machines stand at the end of today's layout, and beyond the conveyor's length."""
    if not (reverse or removed or new):
        return floor
    today = [station for station in floor.today or () if station not in new]
    real, stretches = tuple(map(floor.occupant, today)), _vacated(floor, today, removed)
    step = -1 if reverse else 1
    standing = Placement.alone(floor, [*today[::step], *new])
    taken_out = tuple((floor.instance.labels[machine], standing.place(machine)) for machine in removed)
    floor = replace(floor, premise=Premise(reverse, taken_out, _turnover_as_it_is(floor, new), real))
    return _with_new(floor, stretches[::step], [floor.occupant(machine) for machine in new])


def with_another_copy(floor: Floor, machine: int) -> Floor:
    """The floor with one more copy of a machine, which is numbered after the other machines."""
    instance, station = floor.instance, floor.machines + 1
    group = next((group for group in floor.copies if group[0] == machine), (machine,))
    labels = (copy_label(instance.labels[machine], k) for k in count(len(group) + 1))
    label = next(label for label in labels if instance.station(label) is None)
    copy = floor.occupant(machine)._replace(label=label)
    others = tuple(other for other in floor.copies if other != group)
    if floor.today is None:
        stretches = [*(floor.occupant(s) for s in floor.reference), copy]
        return replace(_rebuilt(floor, stretches), today=None, copies=(*others, (*group, station)))
    stretches, new = _vacated(floor, floor.today, floor.new), [*map(floor.occupant, sorted(floor.new)), copy]
    more = _with_new(replace(floor, copies=(*others, (*group, station))), stretches, new)
    return keeping(more, floor.keep) if floor.kept else more


def keeping(floor: Floor, keep: frozenset[int]) -> Floor:
    """Where all are equally long, a machine that is kept gets a fixed site."""
    if floor.uneven:
        return replace(floor, keep=keep)
    instance = floor.instance
    sites = instance.sites(floor.reference).tolist()
    fixed = [(instance.labels[machine], sites[machine]) for machine in sorted(keep)]
    return replace(floor, instance=instance.with_rules(fix=fixed), keep=keep)


def _vacated(floor: Floor, order: Sequence[int], gone: Collection[int]) -> list[Occupant]:
    """The stations of an order, with a bay in the place of each that is gone."""
    names = (label for k in count(1) if floor.instance.station(label := f"{BAY}{k}") is None)
    lengths = floor.spacing.lengths
    return [Occupant(next(names), lengths[s], is_bay=True) if s in gone else floor.occupant(s) for s in order]


def _turnover_as_it_is(floor: Floor, new: Collection[int]) -> Fraction | None:
    """None if the routes need a machine that is not there yet."""
    if any(machine <= floor.routed for machine in new):
        return None
    present = tuple(tuple(copy for copy in group if copy not in new) for group in floor.copies)
    return routed(floor.instance, present, floor.reference).turnover(floor.reference)


def _with_new(floor: Floor, stretches: list[Occupant], new: list[Occupant]) -> Floor:
    """Each new machine takes the free floor where it breaks the fewest rules, and then costs the least."""
    named = {floor.instance.labels[bay] for bay in floor.named_bays}
    longest_first = sorted(new, key=lambda machine: -machine.length)
    ways = islice(_ways(floor.in_metres, stretches, longest_first, named), MOST_TRIED)
    floors = [_rebuilt(floor, way, [machine.label for machine in new]) for way in ways]
    if not floors:
        raise _no_room(floor, stretches, longest_first)

    def rank(each: Floor) -> tuple[int, Fraction]:
        placed = Placement.alone(each, each.reference)
        return len(placed.broken_rules), placed.turnover

    best = min(floors, key=rank)
    more_sites = 0 if floor.in_metres else best.instance.machines - len(stretches)
    return replace(best, premise=best.premise._replace(more_sites=floor.premise.more_sites + more_sites))


def _ways(
    in_metres: bool, stretches: list[Occupant], new: Sequence[Occupant], named: Collection[str]
) -> Iterator[list[Occupant]]:
    """Without lengths, a floor that has no empty bay gets another site at its end."""
    if not new:
        yield stretches
        return
    machine, found = new[0], []
    runs = groupby(range(len(stretches)), lambda k: stretches[k].is_bay and stretches[k].label not in named)
    for run in (list(places) for is_free, places in runs if is_free):
        for taken in [run] if in_metres else [[place] for place in run]:
            spare = sum(stretches[place].length for place in taken) - machine.length
            rest = stretches[taken[0]]._replace(length=spare)
            fillings = [[machine, rest], [rest, machine]] if spare else [[machine]]
            if spare >= 0:
                found += [[*stretches[: taken[0]], *x, *stretches[taken[-1] + 1 :]] for x in fillings]
    if not found and not in_metres:
        found = [[*stretches, machine]]
    for way in found:
        yield from _ways(in_metres, way, new[1:], named)


def _no_room(floor: Floor, stretches: list[Occupant], new: list[Occupant]) -> InputError:
    def text(length: Fraction) -> str:
        return f"{number(length)} {floor.spacing.unit}".strip()

    runs = (run for is_bay, run in groupby(stretches, lambda stretch: stretch.is_bay) if is_bay)
    free = [sum((stretch.length for stretch in run), Fraction()) for run in runs]
    needs = some([f"{machine.label} ({text(machine.length)})" for machine in new])
    cause = f"its free floor is {' + '.join(map(text, free)) or 'none'}; --remove can make room"
    if sum(free) >= sum(machine.length for machine in new):
        cause = f"its free floor is in pieces of {', '.join(map(text, free))}; give a floor that joins them"
    return InputError(
        f"{floor.instance.name}: today's floor has no room to add {needs} without a move: {cause}"
    )


def _rebuilt(floor: Floor, stretches: Sequence[Occupant], new: Sequence[str] = ()) -> Floor:
    """The floor that has these stations today. The machines keep their order, and the rules their labels."""
    old, lengths = floor.instance, {stretch.label: stretch.length for stretch in stretches}
    machines = [stretch.label for stretch in stretches if not stretch.is_bay]
    bays = [stretch.label for stretch in stretches if stretch.is_bay]
    machines.sort(key=lambda label: old.station(label) or len(old.labels))
    instance = first_machines(old, floor.routed).with_idle_machines([*machines[floor.routed :], *bays])
    labels, rules = old.labels, old.rules
    instance = instance.with_rules(
        [(labels[machine], site) for machine, site in rules.fixed],
        [(labels[a], labels[b]) for a, b in rules.before],
        [(labels[a], labels[b]) for a, b in rules.together],
    )
    conveyor = floor.conveyor
    if conveyor and floor.in_metres:
        conveyor = replace(
            conveyor, lengths=(conveyor.lengths[0], *(lengths[x] for x in instance.labels[1:]))
        )
    elif conveyor:
        conveyor = Conveyor.even(instance, conveyor.length, conveyor.unit)
    return replace(
        floor,
        instance=instance,
        today=tuple(instance.machine(stretch.label) for stretch in stretches),
        bays=frozenset(map(instance.machine, bays)),
        conveyor=conveyor,
        new=floor.new.union(map(instance.machine, new)),
    )
