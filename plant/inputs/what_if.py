"""Read the options that ask what if: a cap on laps, scenarios, copies, and changes to today's floor."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from ..._support.formatting import count, some
from ...instances import InputError, Instance
from ...instances.readers.layouts import Listing
from ..floor import Demand, named_in
from ..routing import Copies, copy_label
from .machine_tables import MachineAmount

#: More copies of a machine than this are a slip of the hand.
MOST_COPIES = 50
#: Past so many copies, those that a layout does not number are taken in turn.
_MOST_MATCHED = 5

Names = str | Iterable[str]


class WhatIf(NamedTuple):
    """The options as they were given, but for the scenarios, which are read with the routes."""

    max_laps: int | None = None
    scenarios: tuple[Demand, ...] = ()
    copies: Mapping[str, int] | Names = ()
    reverse: bool = False
    add: Names = ()
    remove: Names = ()


def need_routes(plant: Instance, option: str) -> None:
    if not plant.parts:
        raise InputError(
            f"{plant.file or plant.name}: {option} needs the parts' routes, and this has only flows"
        )
    if negative := [part.name for part in plant.parts if part.load < 0]:
        raise InputError(f"{plant.name}: {option} cannot go with the negative quantity of {some(negative)}")


def checked_cap(plant: Instance, cap: int | None) -> int | None:
    if cap is None:
        return None
    if not (hasattr(cap, "__index__") and cap >= 0):
        raise InputError(f"--max-laps must be a whole number, 0 or more, not {cap!r}")
    need_routes(plant, "--max-laps")
    return int(cap)


def each_name(plant: Instance, given: Names) -> list[str]:
    """The entries of an option that may be repeated, or given as A,B."""
    texts = [given] if isinstance(given, str) else list(map(str, given))
    whole = (bool(plant.station(text) or plant.station(text.rpartition("=")[0])) for text in texts)
    return [x.strip() for text, is_one in zip(texts, whole, strict=True) for x in _split(text, is_one)]


def _split(text: str, is_one: bool) -> list[str]:
    return [text] if is_one else text.split(",")


def with_copies(plant: Instance, given: Mapping[str, int] | Names) -> tuple[Instance, Copies]:
    """The plant with a station for each further copy."""
    texts = [f"{a}={b}" for a, b in given.items()] if isinstance(given, Mapping) else each_name(plant, given)
    numbers: dict[int, int] = {}
    for text in texts:
        need_routes(plant, "--copies")
        match = re.fullmatch(r"(.+)=\s*(\d{1,9})\s*", text, re.ASCII)
        if not match or not 1 <= int(match[2]) <= MOST_COPIES:
            raise InputError(f"--copies {text!r}: give MACHINE=NUMBER with 1 to {MOST_COPIES}, as in Lathe=2")
        if numbers.setdefault(plant.machine(match[1]), int(match[2])) != int(match[2]):
            raise InputError(f"--copies gives two numbers for {match[1].strip()}")
    groups = []
    for machine, number in sorted(numbers.items()):
        labels = [copy_label(plant.labels[machine], k) for k in range(2, number + 1)]
        if taken := [label for label in labels if plant.station(label) is not None]:
            raise InputError(f"{plant.name}: a copy would be called {taken[0]}, as another machine is")
        if labels:
            groups.append((machine, *range(len(plant.labels), len(plant.labels) + len(labels))))
            plant = plant.with_idle_machines(labels)
    return plant, tuple(groups)


def numbered(plant: Instance, copies: Copies, labels: Sequence[str]) -> list[str]:
    """A machine that is listed again is the next copy that is not listed by its number."""
    labels, stations = list(labels), list(map(plant.station, labels)) if copies else []
    for group in copies:
        again = [place for place, station in enumerate(stations) if station == group[0]][1:]
        unnamed = [copy for copy in group[1:] if copy not in stations]
        if len(again) > len(unnamed):
            has = count(sum(station in group for station in stations), "time")
            label = plant.labels[group[0]]
            raise InputError(f"{plant.name}: the layout lists {label} {has}, and --copies has {len(group)}")
        for place, copy in zip(again, unnamed, strict=False):
            labels[place] = plant.labels[copy]
    return labels


def renumberings(
    plant: Instance, group: Sequence[int], given: Listing, listing: Listing
) -> Iterator[Listing]:
    """Each way of telling apart the copies that the `given` layout calls by one name. `listing` is one."""
    places = [place for place, label in enumerate(given.labels) if plant.station(label) == group[0]]
    for labels in permutations(listing.labels[place] for place in places):
        swapped = dict(zip(places, labels, strict=True))
        yield listing._replace(labels=[swapped.get(k, label) for k, label in enumerate(listing.labels)])
        if len(places) > _MOST_MATCHED:
            return


def with_rows_for_copies(
    plant: Instance, copies: Copies, rows: Sequence[MachineAmount]
) -> list[MachineAmount]:
    """A copy without a length or a cost of its own has its machine's."""
    by_station = {plant.station(row.label): row for row in rows if row.value is not None}
    lacking = {
        c: group[0] for group in copies for c in group if c not in by_station and group[0] in by_station
    }
    own = [row for row in rows if plant.station(row.label) not in lacking]
    return own + [by_station[first]._replace(label=plant.labels[copy]) for copy, first in lacking.items()]


def additions(plant: Instance, copies: Copies, today: Listing, add: Names) -> dict[int, str]:
    """The machines that are not on the floor yet, each with its length if `--add` gives one."""
    standing = set(map(plant.station, today.labels))
    new = {copy: "" for group in copies for copy in group[1:] if copy not in standing}
    for text in each_name(plant, add):
        label, _, length = text.rpartition("=") if "=" in text and not plant.station(text) else (text, "", "")
        if plant.station(label) is None and label.strip() in today.labels:
            raise InputError(f"{today.source}: --add {label}: today's layout has it already")
        machine = plant.machine(label)
        wanted = next((group for group in copies if group[0] == machine), (machine,))
        if standing.issuperset(wanted):
            hint = f"; for a second one, give --copies {label}=2" if len(wanted) == 1 else ""
            raise InputError(f"{today.source}: --add {label}: today's layout has it already{hint}")
        new |= {station: length.strip() for station in wanted if station not in standing}
    return new


def check_all_listed(plant: Instance, today: Listing, new: Collection[int]) -> None:
    """Name the option that a layout may lack. If it has an unknown name, a misspelling is more likely."""
    times = Counter(map(plant.station, today.labels))
    known = {0, *times, *new}
    missing = [label for machine, label in enumerate(plant.labels) if machine not in known]
    if missing and None not in times and max(times.values(), default=0) == 1:
        hint = "--add takes a machine that is not on the floor yet"
        raise InputError(f"{today.source}: the layout leaves out {some(missing)}; {hint}")
    twice = [plant.labels[machine] for machine, number in times.items() if machine and number == 2]
    if twice and plant.parts and not missing:
        hint = f"if there are two, give --copies {twice[0]}=2"
        raise InputError(f"{today.source}: the layout lists {twice[0]!r} twice; {hint}")


def removals(
    instance: Instance, in_use: int, bays: Iterable[int], kept: list[str], remove: Names
) -> list[int]:
    """The first `in_use` machines are those of the input, and their copies."""
    removed = list(dict.fromkeys(map(instance.machine, each_name(instance, remove))))
    for machine in removed:
        label = instance.labels[machine]
        if machine in bays:
            raise InputError(f"--remove {label}: that is an empty bay, and not a machine")
        if machine <= in_use:
            visiting = [part.name for part in instance.parts if machine in part.route]
            cause = f"the route of {some(visiting)} still visits it" if visiting else "the input still has it"
            raise InputError(f"{instance.name}: --remove {label}: {cause}; give its work to another machine")
        if machine in named_in(instance.rules) or machine in map(instance.station, kept):
            raise InputError(f"--remove {label}: it is also kept, or named in a rule")
    return removed
