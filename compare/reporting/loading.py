"""From result files, or a DataFrame, to one table of cross-checked runs."""

import json
import math
import os
from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum
from operator import attrgetter
from typing import TypeAlias

import pandas as pd

from ..._support.files import File
from ..._support.formatting import count
from ...instances import InputError, Status
from ..results.csv_cells import LISTS
from ..results.files import current, parse, read_rows
from ..results.naming import rules_in_words, told_apart
from ..results.row import FORMAT_VERSION, Row, Verdict

Results: TypeAlias = File | Iterable[File] | Iterable[Row] | pd.DataFrame

#: The least time that a run counts as: a ratio needs more than zero.
TICK_S = 1e-6

_KEPT = (
    *("instance", "instance_id", "machines", "solver", "seed", "repeat", "threads", "verdict", "reason"),
    *("message", "solver_version", "host", "cpu", "software", "trace", "turnover", "lower_bound"),
    *("forward_flow", "dependencies", "starved", "start", "generator"),
)
_MEASURED = (
    "time_limit_s",
    "memory_limit_mb",
    "gap",
    "cores",
    "nodes",
    "peak_mb",
    "root_bound",
    "known_turnover",
    *(f"generator_{name}" for name in ("seed", "parts", "density", "backflow")),
)
_identity = attrgetter(
    *("instance_id", "instance", "solver", "seed", "repeat", "threads", "time_limit_s", "host"),
    *("status", "verdict", "reason", "order", "build_s", "solve_s"),
)


class Ending(IntEnum):
    """How a run counts. Of several repeats, the one that stands first here speaks for all."""

    WRONG = 0
    CONFLICT = 1
    ERROR = 2
    MEMORY = 3
    NO_PROOF = 4
    LIMIT = 5
    PROVEN = 6
    TOO_LARGE = 7
    UNAVAILABLE = 8
    SKIPPED = 9
    NOT_RUN = 10

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", " ")


TIMED = (Ending.LIMIT, Ending.PROVEN)


def load(results: Results) -> list[Row]:
    if isinstance(results, pd.DataFrame):
        source, rows = "the DataFrame", _frame_rows(results)
    else:
        given = [results] if isinstance(results, str | os.PathLike) else list(results)
        rows = [row for each in given for row in ([each] if isinstance(each, Row) else read_rows(each))]
        source = "" if rows else ", ".join(map(str, given))
    if not rows:
        raise InputError(f"{source or 'no result file'}: there are no runs to report on")
    return rows


def _frame_rows(frame: pd.DataFrame) -> list[Row]:
    """Go by way of CSV, so that a frame gets a file's checks, whether from `compare` or `read_csv`."""

    def as_json(value: object) -> object:
        return json.dumps(value) if isinstance(value, list | tuple) else value

    lists = {name: frame[name].map(as_json) for name in LISTS if name in frame}
    frame = frame.assign(**lists, format_version=frame.get("format_version", FORMAT_VERSION))
    return parse(frame.to_csv(index=False).encode(errors="replace"), "the DataFrame").rows


def counted(rows: list[Row]) -> list[Row]:
    """Drop copies, and time-outs that were rerun under a longer limit. The rows have been judged."""
    distinct = {_identity(row): row for row in rows}.values()
    series = defaultdict(list)
    for row in distinct:
        series[row.threads, row.seed].append(row)
    groups = (sorted(group, key=_patience) for group in series.values())
    kept = {id(row) for group in groups for row in current(group, one_campaign=False)}
    return [row for row in distinct if id(row) in kept]


def _patience(row: Row) -> float:
    return (row.time_limit_s or math.inf) if row.attempted else 0


def ending(row: Row) -> Ending:
    if row.contradicted:
        return Ending.WRONG if row.verdict == Verdict.WRONG else Ending.CONFLICT
    if row.timed_out:
        return Ending.LIMIT
    if row.status == Status.FEASIBLE:
        return Ending.NO_PROOF
    return Ending.PROVEN if row.status == Status.OPTIMAL else Ending[row.status.name]


def _seconds(row: Row, end: Ending) -> float:
    """The time that a run counts as. Only a proof and a time-out have one."""
    if end not in TIMED:
        return math.nan
    seconds = row.time_limit_s if end == Ending.LIMIT else None
    if seconds is None and row.solve_s is not None:
        seconds = row.seconds
    if seconds is None or seconds < 0:
        raise InputError(f"the run of {row.solver} on {row.instance}: its time is missing or negative")
    return max(seconds, TICK_S)


def tabulate(rows: list[Row]) -> pd.DataFrame:
    """One line a run. `name` tells instances apart, and `series` the solvers."""
    columns = [*_KEPT, *_MEASURED]
    runs = pd.DataFrame(list(map(attrgetter(*columns), rows)), columns=columns)
    runs = runs.astype(dict.fromkeys(_MEASURED, float))
    endings = list(map(ending, rows))
    runs["ending"] = list(map(int, endings))
    runs["seconds"] = list(map(_seconds, rows, endings))
    runs["proof"] = [row.status == Status.OPTIMAL and not row.contradicted for row in rows]
    runs["name"] = told_apart(_names(runs).tolist(), rows)
    runs["family"] = [row.family or _folder(row.file) for row in rows]
    runs["rules"] = list(map(rules_in_words, rows))
    threads = runs.threads.map({n: f" ({count(n, 'thread')})" for n in runs.threads.unique()})
    several = runs.groupby("solver").threads.transform("nunique") > 1
    runs["series"] = runs.solver.mask(several, runs.solver + threads)
    return runs


def _folder(file: str) -> str:
    """The family of a row from before version 3, as far as the file's name tells."""
    return file.replace("\\", "/").rpartition("/")[0].rpartition("/")[2].strip(".")


def _names(runs: pd.DataFrame) -> pd.Series:
    """An instance is its content, unless one solver ran it under two names: then they are meant as two."""
    content = runs.instance_id.mask(runs.instance_id == "", runs.instance)
    twice = runs.instance.groupby([content, runs.solver]).transform("nunique") > 1
    names = runs.instance.groupby(content).transform("first")
    return names.mask(twice.groupby(content).transform("any"), runs.instance)
