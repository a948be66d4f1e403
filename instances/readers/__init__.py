"""Read instances."""

import csv
import io
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..examples import BUNDLED, bundled_path
from ..instance import Instance, Part


def read(source: Any, *, store: str | None = None, **options: Any) -> Instance:
    """Read a route table, a chart, an edge list or a LOLIB matrix."""
    if isinstance(source, io.StringIO):
        return _parse(source.read(), "stdin", "")
    path = bundled_path(str(source)) or Path(source)
    if not path.is_file():
        raise InputError(f"{source}: no such file")
    name = path.stem if path.suffix in (".csv", ".edges", ".lop") else path.name
    instance = _parse(path.read_text(), name, path.suffix)
    return replace(instance, notes=(f"{source}: {instance.machines} machines",))


def _parse(text: str, name: str, suffix: str) -> Instance:
    rows = list(csv.reader(text.splitlines()))
    if "route" in rows[0]:
        table = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        labels = [
            "store",
            *sorted({m for r in table for m in r["route"].split(">")}, key=lambda m: (len(m), m)),
        ]
        parts = [
            Part(
                r["part"],
                tuple(map(labels.index, r["route"].split(">"))),
                Fraction(r.get("quantity", 1)),
                Fraction(r.get("weight", 1)),
            )
            for r in table
        ]
        return Instance.from_parts(parts, labels, name)
    if rows[0][0].startswith("from/to"):
        return Instance.from_matrix([row[1:] for row in rows[1:]], rows[0][1:], name)
    if suffix == ".edges":
        nodes, arcs = np.unique(np.array(text.split(), dtype=int), return_inverse=True)
        flows = np.zeros((len(nodes) + 1,) * 2, dtype=np.int64)
        np.add.at(flows, (arcs[::2] + 1, arcs[1::2] + 1), 1)
        return Instance.from_matrix(flows, ["store", *map(str, nodes)], name)
    words = (text if rows[0][0].strip().isdigit() else text.split("\n", 1)[1]).split()
    n = int(words[0])
    flows = np.array(words[1 : n * n + 1], dtype=np.int64).reshape(n, n)
    return Instance.from_matrix(np.pad(flows, (1, 0)), name=name)


def read_all(sources: Any = (), **options: Any) -> list[Instance]:
    """Read files and folders; with none, the bundled suite."""
    found = [f for s in sources or BUNDLED for f in (sorted(Path(s).iterdir()) if Path(s).is_dir() else [s])]
    return [read(source, **options) for source in found]
