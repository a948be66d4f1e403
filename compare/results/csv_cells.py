"""A row as one line of plain CSV, and back."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from ..._support.numbers import decimal_text, exact
from ...instances import Status
from .row import COLUMNS, Row, Rule, Verdict

#: A spreadsheet would run a cell that starts so. The apostrophe that prevents it needs escaping itself.
_FORMULA = re.compile(r"\s*[=+\-@']|\t")
_REQUIRED = ("machines", "seed", "threads", "status", "verdict", "repeat", "format_version")


class Exact(Fraction):
    """A fraction that prints as a decimal, so that a DataFrame shows 0.13 and not 13/100."""

    __slots__ = ()

    def __str__(self) -> str:
        return decimal_text(self)

    __repr__ = __str__


def _exact(text: str) -> Exact:
    """Read a number. A fraction such as 1/3 is written with enough digits to be recovered."""
    if text.isdecimal():
        return Exact(int(text))
    value = exact(text)
    if (spare := len(text.partition(".")[2]) - 30) > 0:
        simple = value.limit_denominator(2**spare)
        value = simple if decimal_text(simple) == text else value
    return Exact(value)


def _measure(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def _texts(text: str) -> tuple[str, ...]:
    if not isinstance(labels := json.loads(text), list):
        raise ValueError(text)
    return tuple(map(str, labels))


def _trace(text: str) -> tuple[Any, ...]:
    return tuple((float(at), turnover, bound) for at, turnover, bound in json.loads(text))


def _rules(text: str) -> tuple[Rule, ...]:
    rules = tuple((kind, str(first), second) for kind, first, second in json.loads(text))
    if any(rule[0] not in ("fix", "before", "together") or type(rule[2]) not in (str, int) for rule in rules):
        raise ValueError(text)
    return rules


def _whole(text: str) -> int:
    """pandas writes 7.0 for 7 in a column that has blanks."""
    return int(text.removesuffix(".0"))


EXACT = ("turnover", "forward_flow", "lower_bound", "known_turnover", "root_bound", "start_turnover")
MEASURES = (
    *("time_limit_s", "gap", "build_s", "solve_s", "cpu_s", "peak_mb", "memory_limit_mb"),
    *("generator_density", "generator_backflow"),
)
#: The whole numbers that a row may lack, and all of them.
COUNTS = ("nodes", "cores", "generator_seed", "generator_parts")
WHOLE = ("machines", "seed", "threads", "repeat", "format_version", *COUNTS)
LISTS = ("order", "trace", "rules", "engines")
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(EXACT, _exact),
    **dict.fromkeys(MEASURES, _measure),
    **dict.fromkeys(WHOLE, _whole),
    "status": Status,
    "verdict": Verdict,
    "order": _texts,
    "trace": _trace,
    "rules": _rules,
    "engines": _texts,
    "certified": lambda text: {"true": True, "false": False}[text.lower()],
}


def parse(cells: Iterable[tuple[str, str]]) -> Row:
    """Make a row of (column, text) pairs. A ValueError names the column."""
    values: dict[str, Any] = {}
    for column, text in cells:
        if column not in _PARSERS:
            values[column] = text[1:] if text[:1] == "'" and _FORMULA.match(text, 1) else text
        elif text or column in _REQUIRED:
            try:
                values[column] = _PARSERS[column](text)
            except (ValueError, TypeError, KeyError):
                raise ValueError(f"column {column}: cannot read {text[:40]!r}") from None
    return Row(**values)


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = " ".join(value.splitlines())
        return "'" + text if _FORMULA.match(text) else text
    if isinstance(value, Fraction):
        return decimal_text(value)
    if isinstance(value, bool | tuple | list):
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return str(value)


def line(row: Row) -> bytes:
    """The row as exactly one line, so that a cut-short row is a line without its end."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cell_text(getattr(row, column)) for column in COLUMNS)
    return text.getvalue().encode(errors="replace")


HEADER = ",".join(COLUMNS).encode() + b"\n"
