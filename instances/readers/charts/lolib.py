"""LOLIB: an optional title, n, and then n × n numbers in any wrapping. QAPLIB adds a second matrix."""

import re
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_DENSE_MACHINES
from ..grid import Grid, shown
from ..lines import first_words
from ..options import Reading, Undecided, formats
from ..stations import Found, check_count, flow_instance, numbered_labels, scaled
from ..tables.numerals import Numerals, is_number
from ..weighing import one_of

_LINE = lazy_regex(r"\S[^\n]*")
_SIZE = lazy_regex(r"[-+]?[0-9]{1,40}")
_STRAY_MINUS = lazy_regex(r"-(?:(?!\d)|(?<=\d-))")


def is_lolib(text: str) -> bool:
    if (start := _start(text, False)) is None:
        return False
    size = text[start : start + 50].split()[0]
    return not _may_be_arcs(text, start) or len(text[start:].split()) == int(size) ** 2 + 1


def _may_be_arcs(text: str, start: int) -> bool:
    """Whether n stands alone above lines of two or three numbers that are too short or too odd for rows."""
    size, *lines = (line[0].split() for line in islice(_LINE.finditer(text, start), 12))
    if len(size) > 1 or len(lines) < 2 or {len(words) for words in lines} not in ({2}, {3}):
        return False
    if not int(size[0]) == len(lines[0]) == len(lines):
        return int(size[0]) > len(lines[0])
    diagonal, nodes = {words[k] for k, words in enumerate(lines)}, {n for words in lines for n in words[:2]}
    counted = diagonal != {"0"} and nodes <= {"0", "1", "2", "3"}
    return (len(diagonal) > 1 or counted) and all(words[0] != words[1] for words in lines) and len(lines) > 2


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
        widths = {len(other[0].split()) for other in lines[k : k + 12]}
        fits = (len(widths) > 1 or len(lines) == k + 1) and len(rest.split()) == int(words[0]) ** 2 + 1
        arcs = fits and len(words) == 2 and widths == {2, 3} and words[1] == str(len(_LINE.findall(rest)) - 1)
        return line.start() if forced or (fits and not arcs) else None
    return None


def read_lolib(text: str, reading: Reading) -> Found:
    if (start := _start(text, True)) is None:
        raise InputError(f"{reading.source}: no line gives the number of machines, as LOLIB's first does")
    reading.view = first_words(text, reading)
    if not reading.options.get("format") and _may_be_arcs(text, start):
        question = f"{reading.source}, row 1: arcs or a matrix may stand under this count"
        raise Undecided(question, formats("lolib", "flows"))
    flows = _whole_numbers(text[start:])
    matrices = _any_numbers(text, start, reading) if flows is None else [(flows, 1)]
    return one_of({f"matrix {k}": partial(_read, *matrix) for k, matrix in enumerate(matrices, 1)}, reading)


def _read(flows: NDArray[Any], denominator: int, reading: Reading) -> Found:
    if reading.options.get("rows") == "to":
        flows = flows.T
    made = flow_instance(flows, denominator, numbered_labels(len(flows), reading), reading, plant=False)
    return Found(*made, "lolib", "LOLIB matrix")


def _whole_numbers(text: str) -> NDArray[np.int64] | None:
    """The matrix, at NumPy's speed, if the text is n and then n × n small whole numbers, and nothing else."""
    if not text.isascii() or text.encode().translate(None, b"0123456789- \t\n") or _STRAY_MINUS.search(text):
        return None
    numbers = np.fromstring(text, np.int64, sep=" ")
    n, largest = int(numbers[0]), max(int(numbers.max()), -int(numbers.min()))
    if not 1 <= n <= MAX_DENSE_MACHINES or len(numbers) != n * n + 1 or (largest + 1) * len(numbers) >= 2**63:
        return None
    return numbers[1:].reshape(n, n)


def _any_numbers(text: str, start: int, reading: Reading) -> list[tuple[NDArray[Any], int]]:
    """Each matrix in whole numbers with their denominator, or else an error that says what is wrong where."""
    words = text[start:].split()

    def place(first: int, index: int) -> str:
        """The line of the word that stands so far after the first, and its position there."""
        index += first
        for row, line in enumerate(text[start:].rstrip().split("\n"), text.count("\n", 0, start) + 1):
            found = f"{reading.source}, row {row}, column {index + 1}"
            if (index := index - len(line.split())) < 0:
                break
        return found

    if (n := int(words[0])) < 1:
        raise InputError(f"{place(0, 0)}: the number of machines must be at least 1, not {n}")
    check_count(n, place(0, 0), dense=True)
    matrices, first, end = [], 1, 1
    while first == 1 or (n > 1 and first + n * n <= len(words)):
        cells, end = words[first : first + n * n], first + n * n
        numerals = Numerals(Grid(reading.source, [], delimiter=" "), reading, cells)
        flows, denominator = scaled(numerals.read(cells, partial(place, first), "flow"), cells)
        if len(cells) < n * n:
            cause = f"{n} machines need {n * n:,} numbers, and the file ends after {len(cells):,}"
            raise InputError(f"{place(first, len(cells))}: the matrix is cut short: {cause}")
        matrices.append((flows.reshape(n, n), denominator))
        first = next((k for k in range(end, len(words)) if is_number(words[k])), len(words))
        if first < len(words) and not all(map(is_number, words[first : first + n * n])):
            break
    if (extra := words[end:]) and extra != text[:start].split():
        if is_number(extra[0]):
            raise InputError(f"{place(end, 0)}: more than the {n * n:,} numbers that {n} machines need")
        reading.warn(f"the text after the matrix was passed over: {shown(' '.join(extra[:20]))}")
    return matrices
