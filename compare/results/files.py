"""Result files and DataFrames, to and from rows."""

import csv
import io
import logging
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances import InputError, Status
from . import csv_cells
from .row import COLUMNS, FORMAT_VERSION, Row, Verdict
from .verdicts import judge

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)
File = str | os.PathLike[str]

#: The columns that a result file cannot do without.
_NEEDED = ("instance", "machines", "solver", "status", "turnover", "lower_bound", "format_version")


def read_results(paths: File | Iterable[File]) -> "pd.DataFrame":
    """Read one or several result files into one DataFrame, with verdicts drawn from all of them."""
    files = [paths] if isinstance(paths, str | os.PathLike) else paths
    return to_frame(judge(row for path in files for row in read_rows(path)))


def read_rows(path: File) -> list[Row]:
    """Read one result file, without the rows that a later one replaces."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    return current(parse_rows(whole_lines(content, path), path))


def whole_lines(content: bytes, path: File) -> bytes:
    """Drop a last row that a crash cut short. It lacks its last cell, which is the format's version."""
    whole, newline, rest = content.rpartition(b"\n")
    if not rest or not whole.startswith(csv_cells.HEADER.rstrip()):
        return content
    last: list[str] = next(_reader(rest.decode(errors="replace")), [])
    if len(last) >= len(COLUMNS) and last[-1]:
        return content + b"\n"
    log.warning("%s: the last row is cut short, and is left out", path)
    return whole + newline


def _reader(text: str) -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))
    return csv.reader(io.StringIO(text, newline=""))


def parse_rows(content: bytes, path: File) -> list[Row]:
    """Read every row of a result file's content."""
    try:
        lines = _reader(content.decode("utf-8-sig"))
        header: list[str] = next(lines, [])
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{path}: not a looplayout result file: it is not CSV in UTF-8") from None
    if missing := [column for column in _NEEDED if column not in header]:
        raise InputError(f"{path}: not a looplayout result file: it has no column {missing[0]!r}")
    ours = [(column, header.index(column)) for column in COLUMNS if column in header]
    version = header.index("format_version")
    rows = []
    try:
        for texts in filter(None, lines):
            if len(texts) != len(header):
                raise ValueError(f"it has {len(texts)} cells, and the header has {len(header)}")
            if texts[version] != str(FORMAT_VERSION):
                raise ValueError(f"format version {texts[version]!r}; this looplayout reads {FORMAT_VERSION}")
            rows.append(csv_cells.parse((column, texts[place]) for column, place in ours))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {lines.line_num}: {error}") from None
    return rows


def replaceable(row: Row, time_limit: float | None) -> bool:
    """Whether a run under this limit may take the row's place: it never ran, or it ran out of less time."""
    if row.status == Status.UNAVAILABLE:
        return True
    shorter = (row.time_limit_s or math.inf) < (time_limit or math.inf)
    return row.stopped and shorter and not row.contradicted


def current(rows: Iterable[Row]) -> list[Row]:
    """Put each rerun in the place of the row that it replaces."""
    kept: list[Row] = []
    places: dict[tuple[str, str, str, int], int] = {}
    for row in rows:
        key = (row.instance_id, row.instance, row.solver, row.repeat)
        if key in places and replaceable(kept[places[key]], row.time_limit_s):
            kept[places[key]] = row
        else:
            places[key] = len(kept)
            kept.append(row)
    return kept


def to_frame(rows: Iterable[Row]) -> "pd.DataFrame":
    """One line a row. Turnovers and bounds are Fractions or None; times are floats or NaN."""
    import pandas as pd

    rows = list(rows)
    columns = {}
    for name in COLUMNS:
        values = [getattr(row, name) for row in rows]
        if name in csv_cells.EXACT:
            values = [v if v is None or type(v) is csv_cells.Exact else csv_cells.Exact(v) for v in values]
            columns[name] = pd.Series(values, dtype=object)
        elif name in ("order", "trace"):
            columns[name] = pd.Series([None if v is None else list(v) for v in values], dtype=object)
        elif name in ("status", "verdict"):
            columns[name] = pd.Series(map(str, values), dtype=str)
        elif name == "certified":
            columns[name] = pd.Series(map(bool, values), dtype=bool)
        else:
            kind = "Int64" if name in ("nodes", "cores") else float if name in csv_cells.MEASURES else None
            columns[name] = pd.Series(values, dtype=kind)
    return pd.DataFrame(columns)


def to_rows(frame: "pd.DataFrame") -> list[Row]:
    """The rows of a DataFrame that `compare` or `read_results` made."""
    records = frame[list(COLUMNS)].astype(object)
    rows = []
    for values in records.where(records.notna(), None).to_dict("records"):
        values["status"], values["verdict"] = Status(values["status"]), Verdict(values["verdict"])
        values["order"] = None if values["order"] is None else tuple(values["order"])
        rows.append(Row(**values | {"trace": tuple(values["trace"])}))
    return rows
