"""Result files and DataFrames, to and from rows."""

import logging
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..._support.files import File
from ...instances import InputError, Instance, Status
from . import csv_cells, repair, spreadsheets
from .naming import some
from .row import COLUMNS, FORMAT_VERSION, HEADERS, Row, RunKey, Verdict
from .verdicts import judge

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

#: The columns that a result file cannot do without.
_NEEDED = ("instance", "machines", "solver", "status", "turnover", "lower_bound", "format_version")


def read_results(paths: File | Iterable[File]) -> "pd.DataFrame":
    """Read result files, and draw the verdicts afresh from all their rows.

    Parameters
    ----------
    paths
        One file that `compare` wrote, or several.

    Returns
    -------
    pandas.DataFrame
        A row for each run. Turnovers and bounds are fractions, or None.

    Examples
    --------
    >>> from looplayout.compare import compare
    >>> _ = compare("article", ["dp"], csv="runs.csv")
    >>> read_results("runs.csv").status.tolist()
    ['optimal']
    """
    files = [paths] if isinstance(paths, str | os.PathLike) else paths
    return to_frame(judge(row for path in files for row in read_rows(path)))


def read_rows(path: File) -> list[Row]:
    """Read one result file, without the rows that a later one replaces."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    return current(parse(whole_lines(content, path), path).rows)


def whole_lines(content: bytes, path: File) -> bytes:
    """Drop a last row that a crash cut short. It lacks its last cell, which is the format's version."""
    whole, newline, rest = content.rpartition(b"\n")
    header = content.partition(b"\n")[0].decode(errors="replace").rstrip().split(",")
    if not rest or not whole or tuple(header) not in HEADERS:
        return content
    last: list[str] = next(spreadsheets.reader(rest.decode(errors="replace")), [])
    if len(last) >= len(header) and last[-1]:
        return content + b"\n"
    log.warning("%s: the last row is cut short, and is left out", path)
    return whole + newline


class Parsed(NamedTuple):
    header: list[str]
    rows: list[Row]
    #: Whether the text is as we would write it today, so that rows can be added to it.
    intact: bool


def parse(content: bytes, path: File, instances: Iterable[Instance] = ()) -> Parsed:
    """Read every row of a result file's content. The orders of `instances` are costed again."""
    try:
        table, delimiter = spreadsheets.table(content)
    except ValueError as error:
        raise InputError(f"{path}: not a looplayout result file: {error}") from None
    header = [cell.strip().lower() for cell in table.pop(0)[1]] if table else []
    if missing := [column for column in _NEEDED if column not in header]:
        raise InputError(f"{path}: not a looplayout result file: it has no column {missing[0]!r}")
    ours = [(column, header.index(column)) for column in COLUMNS if column in header]
    for number, texts in table:
        if len(texts) != len(header):
            raise InputError(
                f"{path}, line {number}: it has {len(texts)} cells, and the header has {len(header)}"
            )
    records = {number: {column: texts[place] for column, place in ours} for number, texts in table}
    resaved = delimiter != "," or any(map(repair.resaved, records.values()))
    times = "".join(cells.get("solve_s", "") for cells in records.values())
    mark = "," if times.count(",") > times.count(".") else "."
    mender = repair.Repair(instances, Path(path).parent if resaved else None)
    stored, rows, changed = [], [], []
    for number, cells in records.items():
        try:
            damage = repair.restore(cells, mark) if resaved else {}
            if (version := cells["format_version"]) not in ("1", "2", "3"):
                raise ValueError(f"format version {version!r}; this looplayout reads 1 to {FORMAT_VERSION}")
            stored.append(row := csv_cells.parse(cells.items()))
            rows.append(mender.mended(row, damage) if resaved or instances else row)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if rows[-1] is not row and rows[-1] != row:
            changed.append(number)
    if changed:
        log.warning(
            "%s: figures were changed, as a spreadsheet does, on line %s. Turnovers were costed again "
            "from their orders; a rounded bound was lowered, and any other rounded figure left out",
            path,
            some(changed),
        )
        rows = repair.acquitted(stored, rows)
    return Parsed(header, rows, content.startswith(csv_cells.HEADER) and not resaved and not changed)


def replaceable(row: Row, time_limit: float | None) -> bool:
    """Whether a run under this limit may take the row's place: it never ran, or it ran out of less time."""
    if not row.attempted:
        return True
    shorter = (row.time_limit_s or math.inf) < (time_limit or math.inf)
    return (row.stopped or row.late) and shorter and not row.contradicted


def current(rows: Iterable[Row], *, one_campaign: bool = True) -> list[Row]:
    """Put each rerun in the place of the row that it replaces. No other campaign's run replaces a crash."""
    kept: list[Row] = []
    places: dict[RunKey, int] = {}
    for row in rows:
        key = row.run_key
        earlier = kept[places[key]] if key in places else None
        if earlier and (replaceable(earlier, row.time_limit_s) or (earlier.crashed and one_campaign)):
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
        elif name in csv_cells.LISTS:
            columns[name] = pd.Series([None if v is None else list(v) for v in values], dtype=object)
        elif name in ("status", "verdict"):
            columns[name] = pd.Series(map(str, values), dtype=str)
        elif name == "certified":
            columns[name] = pd.Series(map(bool, values), dtype=bool)
        else:
            kind = "Int64" if name in csv_cells.COUNTS else float if name in csv_cells.MEASURES else None
            columns[name] = pd.Series(values, dtype=kind)
    return pd.DataFrame(columns)


def to_rows(frame: "pd.DataFrame") -> list[Row]:
    """The rows of a DataFrame that `compare` or `read_results` made."""
    records = frame[list(COLUMNS)].astype(object)
    rows = []
    for values in records.where(records.notna(), None).to_dict("records"):
        values["status"], values["verdict"] = Status(values["status"]), Verdict(values["verdict"])
        lists = {name: tuple(values[name]) for name in csv_cells.LISTS if values[name] is not None}
        rows.append(Row(**values | lists))
    return rows
