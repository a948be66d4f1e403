"""Published values to check the solvers against."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from ..._support.files import File
from ..._support.numbers import exact
from ...instances import InputError
from . import spreadsheets
from .naming import some
from .row import Row

#: A turnover and its status; (None, "") where nothing is known.
Known = tuple[Fraction | None, str]
UNKNOWN: Known = (None, "")
_COLUMNS = ("instance", "turnover", "status")
_UNRECORDED = (
    "and do not say whether they ran under rules, which would explain their conflict. "
    "Repeating their `compare` records the rules."
)


def known_values(
    path: File, rows: Sequence[Row], others: Iterable[Row] = ()
) -> tuple[dict[str, Known], list[str]]:
    """The file's values for the rows' instances, by `Row.key`, and warnings.

    Rules change the problem, so they void a value. So does a name that fits two instances, among the
    rows or the `others`.
    """
    listed, source = read_known(path), Path(path).name
    ruled = {row.key: row.instance for row in rows if row.rules}
    free = {(row.key, row.instance, row.file) for row in rows if row.key not in ruled}
    fits: dict[str, set[str]] = defaultdict(set)
    for key, name, file in sorted(free | {(r.key, r.instance, r.file) for r in others if not r.rules}):
        if entry := next((entry for entry in _entries(name, file) if entry in listed), None):
            fits[entry].add(key)
    values = {key: UNKNOWN for keys in fits.values() for key in keys} | dict.fromkeys(ruled, UNKNOWN)
    values |= {key: listed[entry] for entry, keys in fits.items() if len(keys) == 1 for key in keys}
    keys = {row.key for row in rows}
    absent = [row.instance for row in rows if row.key not in values]
    unclear = [entry for entry, its in fits.items() if any(values[key] == UNKNOWN for key in its & keys)]
    doubted = [row.instance for row in rows if _rules_may_explain(row, values.get(row.key, UNKNOWN)[0])]
    warnings = [
        (ruled.values(), f"{source} is not applied where there are rules: ", ". It is for free layouts."),
        (absent, f"{source} has no value for ", "."),
        (unclear, f"{source} is not applied where a name fits several instances: ", ". List their files."),
        (doubted, "The rows of ", f" are of version 1, {_UNRECORDED}"),
    ]
    said = [start + some(names) + end for names, start, end in warnings if names]
    return {key: value for key, value in values.items() if key in keys}, said


def _rules_may_explain(row: Row, value: Fraction | None) -> bool:
    bound = row.lower_bound
    return row.format_version == 1 and value is not None and bound is not None and bound > value


def with_known(row: Row, values: dict[str, Known]) -> Row:
    if row.key not in values:
        return row
    turnover, status = values[row.key]
    return replace(row, known_turnover=turnover, known_status=status)


def _entries(name: str, file: str) -> list[str]:
    """What may stand for an instance, the most exact first: the ends of its file's path, then its name."""
    parts = file.replace("\\", "/").split("/") if file else []
    ends = ["/".join(parts[start:]) for start in range(len(parts))]
    return [
        *(end for path in ends for end in (path, path.rpartition(".")[0]) if "/" in end),
        *ends[-1:],
        name,
    ]


def read_known(path: File) -> dict[str, Known]:
    try:
        table, delimiter = spreadsheets.table(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    header = [cell.strip().lower() for cell in table[0][1]] if table else []
    if missing := [column for column in _COLUMNS if column not in header]:
        raise InputError(f"{path}: no column {missing[0]!r}; known values need {', '.join(_COLUMNS)}")
    values: dict[str, Known] = {}
    for number, cells in table[1:]:
        named = dict(zip(header, cells, strict=False))
        name, turnover, status = (named.get(column, "").strip() for column in _COLUMNS)
        place = f"{path}, line {number}"
        if not name:
            raise InputError(f"{place}, column instance: it is blank")
        if status.lower() not in ("optimal", "best_known"):
            raise InputError(f"{place}, column status: {status!r} is neither optimal nor best_known")
        try:
            plain = spreadsheets.with_point(turnover, "," if delimiter == ";" else ".")
            if plain is None or ("E" in plain and spreadsheets.lost(plain, False)):
                raise ValueError(
                    f"{turnover!r} looks rounded or regrouped by a spreadsheet; write it in full"
                )
            value = (exact(plain), status.lower())
        except ValueError as error:
            raise InputError(f"{place}, column turnover: {error}") from None
        if values.setdefault(name, value) != value:
            raise InputError(f"{place}: {name} is listed before with another value")
    return values
