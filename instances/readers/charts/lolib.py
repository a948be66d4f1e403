"""LOLIB: an optional title, n, and then n × n numbers in any wrapping."""

import re
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_DENSE_MACHINES
from ..options import Reading
from ..stations import Found, check_count, flow_instance, numbered_labels, scaled
from ..tables.grid import Grid, shown
from ..tables.numerals import Numerals, is_number

_LINE = lazy_regex(r"\S[^\n]*")
_SIZE = lazy_regex(r"[-+]?[0-9]{1,40}")
_STRAY_MINUS = lazy_regex(r"-(?:(?!\d)|(?<=\d-))")


def is_lolib(text: str) -> bool:
    return _start(text, False) is not None


def may_be_arcs(text: str) -> bool:
    """Whether n stands alone above lines of two or three numbers, which are too short to be its rows."""
    size, *lines = (line[0].split() for line in islice(_LINE.finditer(text, _start(text, False) or 0), 12))
    widths = {len(words) for words in lines}
    return len(size) == 1 and len(lines) > 1 and widths in ({2}, {3}) and int(size[0]) > max(widths)


def fills_matrix(text: str) -> bool:
    size, *cells = text[_start(text, False) :].split()
    return len(cells) == int(size) ** 2


def _start(text: str, forced: bool) -> int | None:
    """Where n stands, if the text is LOLIB."""
    lines = list(islice(_LINE.finditer(text), 12))
    for k, line in enumerate(lines):
        words = line[0].split()
        following = lines[k + 1][0].split() if k + 1 < len(lines) else ["0"]
        if not _SIZE.fullmatch(words[0]) or not all(map(is_number, words[:4])):
            if len(re.findall(r"[,;\t|>]", line[0].strip())) > 1 and not forced and len(following) > 1:
                return None
            continue
        if len(words) == 1:
            numbers = sum(bool(re.fullmatch(r"[-+]?[\d.]+|nan|inf", word, re.I)) for word in following)
            return line.start() if forced or 2 * numbers >= len(following) else None
        # With n on a line of numbers, only the count tells LOLIB from a matrix or a list of edges.
        rest = text[line.start() :]
        widths = {len(other[0].split()) for other in lines[k:]}
        fits = len(rest.split()) == int(words[0]) ** 2 + 1 and (len(widths) > 1 or len(lines) == k + 1)
        arcs = fits and len(words) == 2 and widths == {2, 3} and words[1] == str(len(_LINE.findall(rest)) - 1)
        return line.start() if forced or (fits and not arcs) else None
    return None


def read_lolib(text: str, reading: Reading) -> Found:
    if (start := _start(text, True)) is None:
        raise InputError(
            f"{reading.source}: no line gives the number of machines, as LOLIB's first or second does"
        )
    flows, denominator = _whole_numbers(text[start:]), 1
    if flows is None:
        flows, denominator = _any_numbers(text, start, reading)
    labels = numbered_labels(len(flows), reading)
    return Found(*flow_instance(flows, denominator, labels, reading, plant=False), "lolib", "LOLIB matrix")


def _whole_numbers(text: str) -> NDArray[np.int64] | None:
    """The matrix, at NumPy's speed, if the text is n and then n × n small whole numbers, and nothing else."""
    if not text.isascii() or text.encode().translate(None, b"0123456789- \t\n") or _STRAY_MINUS.search(text):
        return None
    numbers = np.fromstring(text, np.int64, sep=" ")
    n, largest = int(numbers[0]), max(int(numbers.max()), -int(numbers.min()))
    if not 1 <= n <= MAX_DENSE_MACHINES or len(numbers) != n * n + 1 or (largest + 1) * len(numbers) >= 2**63:
        return None
    return numbers[1:].reshape(n, n)


def _any_numbers(text: str, start: int, reading: Reading) -> tuple[NDArray[Any], int]:
    """The matrix in whole numbers and their denominator, or else an error that says what is wrong where."""
    words = text[start:].split()

    def place(index: int) -> str:
        """The line of the number at this index, and its position there."""
        index += 1
        first = text.count("\n", 0, start) + 1
        for row, line in enumerate(text[start:].rstrip().split("\n"), first):
            count = len(line.split())
            found = f"{reading.source}, row {row}, column {index + 1}"
            if index < count:
                break
            index -= count
        return found

    n = int(words.pop(0))
    if n < 1:
        raise InputError(f"{place(-1)}: the number of machines must be at least 1, not {n}")
    check_count(n, place(-1), dense=True)
    cells, extra = words[: n * n], words[n * n :]
    numerals = Numerals(Grid(reading.source, [], delimiter=" "), reading, cells)
    values = numerals.read(cells, place, "flow")
    if len(cells) < n * n:
        raise InputError(
            f"{place(len(cells))}: the matrix is cut short: {n} machines need {n * n:,} numbers, "
            f"and the file ends after {len(cells):,}"
        )
    if extra and extra != text[:start].split():
        if is_number(extra[0]):
            raise InputError(f"{place(n * n)}: more than the {n * n:,} numbers that {n} machines need")
        reading.warn(f"the text after the matrix was passed over: {shown(' '.join(extra[:20]))}")
    flows, denominator = scaled(values, cells)
    return flows.reshape(n, n), denominator
