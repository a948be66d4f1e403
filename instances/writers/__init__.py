"""Write an instance as a file that `read` gives back."""

import csv
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from ..._support.errors import InputError
from ..._support.files import check_extension, extension, write_file
from ..._support.limits import MAX_DENSE_MACHINES
from ..._support.numbers import decimal_text
from ..instance import STORE, Instance
from ..readers import read

FORMATS = ("routes", "chart", "lolib")
_LOLIB = (".lop", ".lolib", ".mat")


def write(instance: Instance, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write an instance as a route table, a from-to chart or a LOLIB matrix.

    Tables and charts keep the labels, the store and the exact flows. LOLIB has no labels and no store,
    but each layout, with machines by number, keeps its turnover.

    Parameters
    ----------
    instance
        What to write.
    path
        The file, or `-` for standard output. It is packed if its name ends in `.gz`.
    format
        `"routes"`, `"chart"` or `"lolib"`. By default a `.lop`, `.lolib` or `.mat` file is LOLIB, an
        instance with parts is a route table, and any other is a chart.

    Examples
    --------
    >>> from looplayout import read
    >>> write(read("article"), "plant.csv")
    >>> read("plant.csv").machines
    6
    """
    check_extension(path, ".csv", ".tsv", *_LOLIB, ".gz")
    suffix = extension(path)
    if instance.rules:
        raise InputError(f"{path}: an instance file cannot hold rules, and {instance.name} has some")
    if format is None and suffix in _LOLIB:
        format = "lolib"
    text = _text(instance, format, "\t" if suffix == ".tsv" else ",")
    if os.fspath(path) == "-":
        sys.stdout.write(text)
    else:
        write_file(path, text.encode())


def _text(instance: Instance, format: str | None, delimiter: str) -> str:
    if format not in (None, *FORMATS):
        raise InputError(f"cannot write the format {format!r}; the formats are {', '.join(FORMATS)}")
    if format in (None, "routes") and instance.parts:
        table = _delimited(_routes(instance), delimiter)
        if _gives_back(table, instance):
            return table
    if format == "routes":
        raise InputError(f"{instance.name}: a route table cannot hold all of this instance; write a chart")
    if instance.machines > MAX_DENSE_MACHINES:
        raise InputError(
            f"{instance.name}: a matrix is written for up to {MAX_DENSE_MACHINES:,} machines, "
            f"and this has {instance.machines:,}"
        )
    return _lolib(instance) if format == "lolib" else _delimited(_chart(instance), delimiter)


def _gives_back(table: str, instance: Instance) -> bool:
    """A route table loses machines that no part visits, and labels that hold its own marks."""
    try:
        again = read(io.StringIO(table))
    except InputError:
        return False
    return again.fingerprint == instance.fingerprint and again.labels[0] == instance.labels[0]


def _routes(instance: Instance) -> Iterator[list[str]]:
    labels = instance.labels
    yield ["part", "quantity", "weight", "route" + ("" if labels[0] == STORE else f" (store: {labels[0]})")]
    for part in instance.parts:
        route = ">".join(labels[station] for station in part.route or (0,))
        yield [part.name, _number(part.quantity), _number(part.weight), route]


def _chart(instance: Instance) -> Iterator[list[str]]:
    yield [f"from/to (store: {instance.labels[0]})", *instance.labels]
    for label, row in zip(instance.labels, _cells(*instance.unrounded), strict=True):
        yield [label, *row]


def _lolib(instance: Instance) -> str:
    """Every layout pays for all flow into the store. So does it for a flow both ways between two machines."""
    matrix, unit = instance.unrounded
    inner, constant = matrix[1:, 1:].copy(), matrix[1:, 0].sum()
    if constant:
        if instance.machines < 2:
            raise InputError(f"{instance.name}: LOLIB cannot hold one machine's flow to the store")
        inner[0, 1] += constant
        inner[1, 0] += constant
    return "\n".join([str(instance.machines), *map(" ".join, _cells(inner, unit))]) + "\n"


def _cells(matrix: np.ndarray, unit: Fraction) -> list[list[str]]:
    rows = matrix.tolist()
    texts = {whole: _number(whole * unit) for whole in set().union(*rows)}
    return [[texts[whole] for whole in row] for row in rows]


def _number(value: Fraction) -> str:
    """A decimal where that is exact, else a fraction. 1.125 might be taken for 1125, but 1.1250 cannot."""
    text = decimal_text(value)
    if Fraction(text) != value:
        return str(value)
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def _delimited(rows: Iterable[list[str]], delimiter: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()
