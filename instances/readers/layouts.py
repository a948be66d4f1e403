"""Layouts as people give them: a list of labels, one text such as `A,B,C`, or a file."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from ..._support.errors import InputError
from ..._support.lazy_regex import lazy_regex
from ..instance import Instance
from .layout_files import read_layout_file

Labels = str | os.PathLike[str] | Iterable[str | int]
_FILE_NAME = lazy_regex(r"[^,]*\.(csv|tsv|txt|xlsx?|ods)", re.IGNORECASE)


class Listing(NamedTuple):
    """The labels of a layout from the store onward. Some may be unknown to the instance."""

    labels: list[str]
    #: The file, or else the instance's name, for an error message.
    source: str
    warnings: list[str]
    #: The cell of each label, in a file.
    cells: Mapping[str, str] = {}


def list_layout(instance: Instance, layout: Labels) -> Listing:
    """Read a sequence of labels, one text such as `A,B,C`, or a layout file."""
    if isinstance(layout, os.PathLike) or (isinstance(layout, str) and _names_file(instance, layout)):
        rows, warnings = read_layout_file(instance, Path(layout))
        labels = _without_store(instance, [row.label or "-" for row in rows])
        return Listing(labels, os.fspath(layout), warnings, {row.label: row.cell for row in rows})
    labels, warnings = _labels(instance, layout), []
    if len(labels) > 1 and not labels[-1]:
        warnings = [f"{instance.name}: the layout ends in a blank entry, which was passed over"]
        del labels[-1]
    if "" in labels:
        place = f"entry {labels.index('') + 1} of the layout"
        raise InputError(f"{instance.name}: {place} is blank; take it out, or write - for an empty bay")
    return Listing(_without_store(instance, labels), instance.name, warnings)


def parse_layout(instance: Instance, layout: Labels) -> tuple[int, ...]:
    """The order of a layout that lists the instance's machines and nothing else."""
    return ordered(instance, list_layout(instance, layout))


def ordered(instance: Instance, listing: Listing) -> tuple[int, ...]:
    try:
        return instance.order(listing.labels)
    except InputError as error:
        unknown = next((label for label in listing.labels if instance.station(label) is None), "")
        place = listing.cells.get(unknown, listing.source)
        raise InputError(f"{place}: {str(error).removeprefix(instance.name + ': ')}") from None


def parse_prefix(instance: Instance, labels: str | Iterable[str | int]) -> tuple[int, ...]:
    """The store and then the machines that the labels name: the start of a layout."""
    machines = list(
        map(instance.machine, _without_store(instance, [*filter(None, _labels(instance, labels))]))
    )
    for machine in machines:
        if machines.count(machine) > 1:
            raise InputError(f"{instance.name}: the node lists {instance.labels[machine]!r} twice")
    return (0, *machines)


def _names_file(instance: Instance, text: str) -> bool:
    if not (os.path.exists(text) or _FILE_NAME.fullmatch(text)):
        return False
    return any(instance.station(label) is None for label in split_labels(instance, text))


def _labels(instance: Instance, labels: str | Iterable[str | int]) -> list[str]:
    return split_labels(instance, labels) if isinstance(labels, str) else [str(x).strip() for x in labels]


def _without_store(instance: Instance, labels: list[str]) -> list[str]:
    """Pass over the store at either end. The article calls it 0, which will do if no machine is called so."""
    names = list(labels)
    for end in (0, -1):
        if names and (instance.station(names[end]) == 0 or names[end] == "0" and not instance.station("0")):
            del names[end]
    return names


def split_labels(instance: Instance, text: str) -> list[str]:
    """Take the first reading of the text that gives only known labels, or else the one with the most."""
    known = {label.casefold() for label in instance.labels} | {"0", "-"}
    text = text.strip()
    bare = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    readings = [
        _json_list(text),
        _cells(text),
        _cells(bare),
        _rejoined(text.split(","), known) if any("," in label for label in known) else [],
        re.split(r"->|[>→;\n]", bare),
        bare.split(),
    ]
    tidy = [[label.strip() for label in reading] for reading in readings if "".join(reading).strip()] or [[]]
    for labels in tidy:
        if all(label.casefold() in known for label in labels if label):
            return labels
    return max(tidy, key=lambda labels: len(known.intersection(map(str.casefold, labels))))


def _json_list(text: str) -> list[str]:
    try:
        return [str(label) for label in json.loads(text)] if text.startswith("[") else []
    except (ValueError, RecursionError):
        return []


def _cells(text: str) -> list[str]:
    try:
        lines = io.StringIO(re.sub(r",[ \t]*\r?\n", ",", text))
        return [cell for row in csv.reader(lines, skipinitialspace=True) for cell in row]
    except csv.Error:
        return []


def _rejoined(pieces: list[str], known: set[str]) -> list[str]:
    """Put together labels that hold commas and came without quotes, if there is just one way to."""
    longest = 1 + max(label.count(",") for label in known)
    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, len(pieces) + 1):
        tails = [(start, ",".join(pieces[start:end]).strip()) for start in range(max(0, end - longest), end)]
        ways.append([[*way, x] for start, x in tails if x.casefold() in known for way in ways[start]][:2])
    return ways[-1][0] if len(ways[-1]) == 1 else []
