"""From labels and numbers to an instance: one spelling for each station, the store, and the matrix."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import InputError
from ..._support.limits import MAX_DENSE_MACHINES, MAX_MACHINES
from ..instance import STORE, Instance, Origin
from ..networks.base import Arcs, Network
from ..networks.dense import DenseNetwork
from ..networks.scaling import in_lowest_terms
from .grid import Extent, listed, shown
from .options import Reading, typed
from .tables.numerals import Number
from .vocabulary import STORE_LIKE, STORE_NAMES, key, worded


class Found(NamedTuple):
    """An instance with words on its store, and the --format that reads it with words on what was read."""

    instance: Instance
    store: str
    format: str
    words: str
    #: Only a table has one.
    extent: Extent | None = None
    other_sheets: Sequence[str] = ()


def check_count(stations: int, place: str, *, dense: bool = False) -> None:
    """Refuse too many machines. Fewer are allowed in a form that has a number for each pair of them."""
    most, form = (MAX_DENSE_MACHINES, " for a matrix") if dense else (MAX_MACHINES, "")
    if stations > most:
        raise InputError(f"{place}: {stations:,} machines are past the limit of {most:,}{form}")


def spellings(labels: Iterable[str], reading: Reading) -> dict[str, str]:
    """For each label, the first spelling of the station that it names."""
    first: dict[str, str] = {}
    same = {}
    for label in dict.fromkeys(labels):
        tidy = label if label.isalnum() else re.sub(r"^(\d+)\.0$", r"\1", " ".join(label.split()))
        same[label] = first.setdefault(key(label), tidy)
    others = [label for label, known in same.items() if label != known and label != f"{known}.0"]
    if others := [label for label in others if " ".join(label.split()) != same[label]]:
        reading.warn(f"{listed(others)} taken as other spellings of {listed([same[o] for o in others])}")
    return same


def stated_store(reading: Reading, header: str = "") -> str | None:
    """The store that the user names, or else the header, as in `from/to (store: Dock)`. Empty means none."""
    store = reading.options.get("store")
    if store is None and (marked := re.search(r"\(store: (.+)\)$", header, re.IGNORECASE | re.DOTALL)):
        return marked[1]
    return None if store is None else str(store).strip()


def numbered_labels(count: int, reading: Reading) -> list[str]:
    """Stations count from 1, or from 0 if that is the store."""
    first = 0 if stated_store(reading) == "0" else 1
    return [str(first + k) for k in range(count)]


def find_label(label: str, labels: Sequence[str]) -> str | None:
    wanted = key(label)
    alike = (known for known in labels if wanted.isdecimal() or not known.isdecimal())
    return label if label in labels else next((known for known in alike if key(known) == wanted), None)


def named_store(labels: Iterable[str]) -> str | None:
    return next((label for label in labels if label.casefold() in STORE_NAMES), None)


def warn_of_store(label: str, reading: Reading) -> None:
    reading.warn(f"{shown(label)} was taken as a machine; if it is the store, give --store {typed(label)}")


def spare_label(labels: Sequence[str]) -> str:
    """A label for an added store."""
    label = STORE
    while find_label(label, labels):
        label += "*"
    return label


def scaled(values: dict[str, Number], cells: Sequence[str]) -> tuple[NDArray[Any], int]:
    """The cells as whole numbers, and the denominator that they share."""
    denominator = math.lcm(*{value.denominator for value in values.values()})
    whole = {text: v.numerator * (denominator // v.denominator) for text, v in values.items()}
    small = max(map(abs, whole.values()), default=0) * len(cells) < 2**63
    return np.array(list(map(whole.__getitem__, cells)), dtype=np.int64 if small else object), denominator


def flow_instance(
    flows: Network | NDArray[Any],
    denominator: int,
    labels: list[str],
    reading: Reading,
    header: str = "",
    *,
    given: Arcs | None = None,
    plant: bool = True,
) -> tuple[Instance, str]:
    """The instance with flows `flows / denominator` between these stations, and words on its store.

    `given` and `plant` are for its `Origin`.
    """
    if isinstance(flows, np.ndarray):
        np.fill_diagonal(flows, 0)
        flows = DenseNetwork(flows)
    count, stated = len(labels), stated_store(reading, header)
    store = named_store(labels) if stated is None else find_label(stated, labels)
    if stated and store is None:
        raise InputError(f"{reading.source}: the store {shown(stated)} is not among {listed(labels, 12)}")
    if store is None:
        if stated is None and (likely := worded(labels, STORE_LIKE.fullmatch)):
            warn_of_store(likely[0], reading)
        order, flows, labels = [-1, *range(len(labels))], flows.padded(1, 0), [spare_label(labels), *labels]
    else:
        order = sorted(range(len(labels)), key=lambda station: labels[station] != store)
        flows, labels = flows.among(np.array(order)), [labels[station] for station in order]
    if len(labels) < 2:
        raise InputError(f"{reading.source}: there is no machine beside the store")
    instance = Instance._from_network(*in_lowest_terms(flows, denominator), labels, reading.name)
    arcs = None
    if given and len(given.sizes):
        station = np.argsort(order).astype(np.int32)[-count:]
        arcs = Arcs(station[given.tails], station[given.heads], given.sizes)
    origin = Origin(tuple(order), (), arcs, denominator, plant or store is not None)
    instance = replace(instance, origin=origin)
    return instance, "an empty store added" if store is None else f"store {shown(store)}"
