"""Where parts stop if a machine has copies: at the next one that they reach."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ..instances import Instance, Part

#: The stations of each machine that has copies. The routes name the first.
Copies = tuple[tuple[int, ...], ...]


def copy_label(label: str, number: int) -> str:
    """The first copy keeps the machine's own label."""
    return label if number == 1 else f"{label}#{number}"


def stops_at(visits: Iterable[Sequence[int]], site: Sequence[int], start: int = 0) -> Iterator[int]:
    """The station that takes each visit, of those that could. A part stays where it is if it can."""
    here = start
    for stations in visits:
        onward = [station for station in stations if site[station] >= site[here]]
        here = min(onward or stations, key=site.__getitem__)
        yield here


def count_laps(stations: Iterable[int], site: Sequence[int]) -> int:
    return sum(site[a] > site[b] for a, b in pairwise(stations))


def routed(instance: Instance, copies: Copies, order: Sequence[int]) -> Instance:
    """The instance whose routes name the copies at which the parts stop in this layout."""
    if not copies:
        return instance
    site, groups = instance.sites(order).tolist(), {group[0]: group for group in copies}

    def rerouted(part: Part) -> Part:
        if groups.keys().isdisjoint(part.route):
            return part
        return replace(part, route=tuple(stops_at((groups.get(s, (s,)) for s in part.route), site)))

    return with_parts(instance, map(rerouted, instance.parts))


def without_copied(instance: Instance, copies: Copies) -> Instance:
    """A relaxation: the machines that have copies are so many that no part ever rides further for one."""
    if not copies:
        return instance
    copied = {group[0] for group in copies}
    shorter = (replace(p, route=tuple(s for s in p.route if s not in copied)) for p in instance.parts)
    return with_parts(instance, shorter)


def with_parts(instance: Instance, parts: Iterable[Part]) -> Instance:
    """The same stations and rules, with the flows of other parts."""
    numbers = list(map(str, range(len(instance.labels))))  # Bays may share a label.
    made = Instance.from_parts(parts, numbers, instance.name)
    return replace(
        made, labels=instance.labels, rules=instance.rules, notes=instance.notes, file=instance.file
    )
