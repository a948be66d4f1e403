"""The stations of a route table: its machines, and which of its names is the store."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, groupby

from ...._support.errors import InputError
from ..grid import is_failed, shown
from ..options import Reading
from ..plausibility import warn_of_slips
from ..stations import (
    check_count,
    find_label,
    named_store,
    spare_label,
    spellings,
    stated_store,
    warn_of_store,
)
from ..tables.headers import InputTable
from ..vocabulary import STORE_LIKE, in_natural_order, key, plain

_NO_VALUE = frozenset(("nan", "n/a", "null", "<na>", "\\n"))


def route_stations(
    table: InputTable, rows: list[int], routes: list[list[str]], reading: Reading
) -> tuple[list[str], dict[str, int], str]:
    """The labels with the store's first, each spelling's number, and words on the store."""
    same = spellings(chain.from_iterable(routes), reading)
    column = table.stations[0]
    for spelling in same:
        if spelling.casefold() in _NO_VALUE or is_failed(spelling):
            row = next(row for row, route in zip(rows, routes, strict=True) if spelling in route)
            raise table.grid.error(
                row, column, f"this part's route has {shown(spelling)} in place of a machine"
            )
    names = in_natural_order(same.values())
    check_count(len(names) - 1, table.grid.title)
    stated = stated_store(reading, table.heading(column))
    if stated is None:
        store = named_store(names) or _store_at_ends(routes, same, table.form == "steps", reading)
    else:
        store = find_label(stated, names)
        if stated and not store and reading.options.get("store"):
            reading.warn(f"no route names the store {shown(stated)}")
    labels = [store or stated or spare_label(names), *(name for name in names if name != store)]
    if len(labels) < 2:
        raise InputError(f"{table.grid.title}: there is no machine beside the store")
    position = {label: k for k, label in enumerate(labels)}
    uses = [0] * len(labels)
    for spelling, visits in Counter(chain.from_iterable(routes)).items():
        uses[position[same[spelling]]] += visits
    warn_of_slips(labels, uses, table, reading)
    words = f"store {shown(store)}" if store else "a store added at both ends of each route"
    return labels, {spelling: position[label] for spelling, label in same.items()}, words


def _like_the_rest(label: str, labels: Iterable[str]) -> bool:
    """Whether other labels differ from this one only in their digits or their one letter."""
    shapes = {other: re.sub(r"\d+|^\w$", "0", other) for other in labels}
    return label != "S" and list(shapes.values()).count(shapes[label]) > 1


def _store_at_ends(
    routes: list[list[str]], same: dict[str, str], padded: bool, reading: Reading
) -> str | None:
    """A station that routes begin and end with, unless it is named like the machines."""
    ends = {(same[route[0]], same[route[-1]]) for route in routes}
    for label in sorted({label for pair in ends for label in pair}):
        always = ends == {(label, label)} and len(set(same.values())) > 1
        if not (always or label == "0" or STORE_LIKE.fullmatch(plain(label))):
            continue
        visits = ([name for name, _ in groupby(map(same.__getitem__, route))] for route in routes)
        outer = not any(label in route[1:-1] for route in visits)
        if label == "0":
            # Zeros that fill up the shorter rows of steps.
            filled = [key(route[-1]) == "0" for route in routes]
            twice = any(key(route[-1]) == key(route[-2]) == "0" for route in routes if len(route) > 1)
            padding = padded and (twice or (not all(filled) and all(first != "0" for first, _ in ends)))
            if always or (outer and padding):
                return label
        elif STORE_LIKE.fullmatch(plain(label)) and (label, label) in ends:
            return label
        elif always and outer and len(routes) > 1 and not _like_the_rest(label, same.values()):
            reading.warn(
                f"{shown(label)} is at both ends of every route: taken as the store; --store '' undoes that"
            )
            return label
        else:
            warn_of_store(label, reading)
    return None
