"""Layouts as people give them and keep them: a list of labels, or a CSV file with a row for each site."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .errors import InputError
from .instance import Instance

FORMAT_VERSION = 1
MAX_FILE_BYTES = 10 * 2**20
#: A spreadsheet would run a cell that starts with one of these, so a quote goes in front.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")

Labels = str | os.PathLike[str] | Iterable[str | int]


def parse_layout(instance: Instance, layout: Labels) -> tuple[int, ...]:
    """The order that labels give, as a sequence, as one text such as `A,B,C`, or in a layout file."""
    if isinstance(layout, os.PathLike) or (isinstance(layout, str) and _names_file(instance, layout)):
        return _read_layout(instance, Path(layout))
    return instance.order(_machine_labels(instance, layout))


def parse_prefix(instance: Instance, labels: str | Iterable[str | int]) -> tuple[int, ...]:
    """The store and then the machines that the labels name: the start of a layout."""
    machines = [instance.machine(label) for label in _machine_labels(instance, labels)]
    for machine in machines:
        if machines.count(machine) > 1:
            raise InputError(f"{instance.name}: the node lists {instance.labels[machine]!r} twice")
    return (0, *machines)


def _names_file(instance: Instance, text: str) -> bool:
    is_list = all(label.casefold() in _known(instance) for label in _split(instance, text))
    return not is_list and (os.path.exists(text) or (text.lower().endswith(".csv") and "," not in text))


def _known(instance: Instance) -> set[str]:
    return {label.casefold() for label in instance.labels}


def _machine_labels(instance: Instance, labels: str | Iterable[str | int]) -> list[str]:
    """Pass over the store at either end. The article calls it 0, which will do if no machine is."""
    names = _split(instance, labels) if isinstance(labels, str) else [str(x).strip() for x in labels]
    machines = {label.casefold() for label in instance.labels[1:]}
    stores = {instance.labels[0].casefold(), "0"} - machines
    for end in (0, -1):
        if names and (names[end] == instance.labels[0] or names[end].casefold() in stores):
            del names[end]
    return names


def _split(instance: Instance, text: str) -> list[str]:
    """Take the first reading of the text that gives only known labels, or else the one with most."""
    known = _known(instance) | {"0"}
    text = text.strip()
    bare = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    readings = [
        _json_list(text),
        _cells(text),
        _cells(bare),
        _rejoined(text.split(","), known),
        re.split(r"->|[>→;\n]", bare),
        bare.split(),
    ]
    tidy = [[label.strip() for label in reading if label.strip()] for reading in readings]
    tidy = [labels for labels in tidy if labels] or [[]]
    for labels in tidy:
        if all(label.casefold() in known for label in labels):
            return labels
    return max(tidy, key=lambda labels: len(known.intersection(map(str.casefold, labels))))


def _json_list(text: str) -> list[str]:
    try:
        return [str(label) for label in json.loads(text)] if text.startswith("[") else []
    except (ValueError, RecursionError):
        return []


def _cells(text: str) -> list[str]:
    try:
        return [cell for row in csv.reader(io.StringIO(text), skipinitialspace=True) for cell in row]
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


def layout_csv(instance: Instance, order: Sequence[int], current: Sequence[int] | None = None) -> bytes:
    """A row for each site, the store's first. A byte-order mark tells Excel where the text is not ASCII."""
    today = {station: site for site, station in enumerate((0, *current))} if current else {}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["site", "machine", *(["current_site"] if today else []), "format_version"])
    for site, station in enumerate((0, *order)):
        label = instance.labels[station]
        cell = "'" + label if _FORMULA.match(label) else label
        writer.writerow([site, cell, *([today[station]] if today else []), FORMAT_VERSION])
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _read_layout(instance: Instance, path: Path) -> tuple[int, ...]:
    sites: dict[int, str] = {}
    for line, row in _rows(instance, path):
        place = f"{path}, row {line}"
        if row.get("format_version", "") not in ("", str(FORMAT_VERSION)):
            raise InputError(f"{place}: cannot read a layout of format version {row['format_version']}")
        site, label = row.get("site", ""), row.get("machine", "")
        if not re.fullmatch(r"[0-9]{1,9}", site) or int(site) > instance.machines:
            raise InputError(f"{place}, column site: {site!r} is not a site from 0 to {instance.machines}")
        if int(site) in sites:
            raise InputError(f"{place}, column site: site {site} is given twice")
        label = label[1:] if label.startswith("'") and _FORMULA.match(label) else label
        if not int(site) and _machine_labels(instance, [label]):
            raise InputError(f"{place}: site 0 is the store's, not {label!r}; machines start at site 1")
        sites[int(site)] = label
    try:
        return instance.order(sites[site] for site in sorted(sites) if site)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(instance.name + ': ')}") from None


def _rows(instance: Instance, path: Path) -> list[tuple[int, dict[str, str]]]:
    """The rows under the header, with their numbers, however a spreadsheet saved them."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: over {MAX_FILE_BYTES >> 20} MB is too large for a layout")
    text = _decoded(instance, content)
    for delimiter in ",;\t":
        try:
            table = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        except csv.Error:
            continue
        rows = [(line, [c.strip() for c in row]) for line, row in enumerate(table, 1) if "".join(row).strip()]
        header = [cell.casefold() for cell in rows[0][1]] if rows else []
        if {"site", "machine"} <= set(header):
            return [(line, dict(zip(header, row, strict=False))) for line, row in rows[1:]]
    raise InputError(f"{path}: a layout file is a CSV file with the columns site and machine")


def _decoded(instance: Instance, content: bytes) -> str:
    """The labels are known, so the right encoding is the one that shows most of them."""
    texts = [content.decode(code, "replace") for code in ("utf-8-sig", "utf-16", "cp1252", "cp1251")]
    return max(texts, key=lambda text: sum(label in text for label in ("achine", *instance.labels)))
