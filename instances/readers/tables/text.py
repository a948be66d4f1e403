"""Text files: their encoding and their delimiter."""

import codecs
import csv
import io
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_FILE_BYTES, MAX_ROWS
from ..grid import INVISIBLE, SEARCHED, Grid, NoTable
from ..options import Reading
from ..vocabulary import SURE, is_known, numbered, roles
from .comments import comment_rows, is_comment, uncover_header
from .route_cells import ARROW

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_RULE = lazy_regex(r"^(?=.*[-=_]{4})[-=_+|: ]+$", re.MULTILINE)
_WORD = lazy_regex(r'"([^"]*)"(?!\S)|(\S+)')
_SPACED_ARROW = lazy_regex(r"(?<! ) *(-*>|→) *")
#: The delimiter is told from so many letters.
_SAMPLED = 200_000
#: Stand for columns that two or more spaces part, and for a file of one column.
_ALIGNED, _NONE = "  ", "\0"
#: What parts a route from its name or its count, as in `5: A>B` and `A>B * 5`.
_BESIDE_ROUTES = ":*"


def decode(data: bytes, reading: Reading) -> str:
    """The file's text, with plain line ends."""
    encoding = reading.options.get("encoding") or _encoding(data, reading)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding: no text encoding is called {encoding!r}") from None
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{reading.source}, row {row}: not {encoding} text; try another --encoding"
        ) from None
    text = text.rstrip("\0\x1a")
    if any(chr(control) in text for control in range(9)):
        raise NoTable(f"{reading.source}: neither text nor a workbook; save it as CSV or xlsx")
    if not text.isascii():
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text))
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _encoding(data: bytes, reading: Reading) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:4000]) // 40):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        nearly = data[: 2**20].decode(errors="replace")
        if len(re.findall(r"[^\0-\x7f\ufffd]", nearly)) > 2 * nearly.count("\ufffd"):
            return "utf-8"  # With a damaged byte, which is reported.
        encoding = _code_page(data)
        reading.warn(f"the text is not UTF-8 and was read as {encoding}; if names look wrong, use --encoding")
        return encoding
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Statistics mislead on a few short names, so the two usual code pages get plain tests first."""
    lines = islice((line for line in io.BytesIO(data) if not line.isascii()), 200)
    sample = b"".join(line[:2000] for line in lines)
    for encoding in ("cp1251", "cp866", "koi8-r", "cp1252"):
        words = re.findall(r"[^\W\d_]{4,}", sample.decode(encoding, "replace"))
        if any(roles(word) for word in words[:100] if not word.isascii()):
            return encoding
    letters = re.findall(rb"[A-Za-z]*[\xc0-\xff][A-Za-z\xc0-\xff]*", sample)
    mixed = sum(bool(re.search(rb"[A-Za-z]", word)) for word in letters)
    usual = "cp1252" if 2 * mixed >= len(letters) else "cp1251"
    strange = re.sub(
        r"[\0-\x7fА-яЁёÀ-ÿŠšŒœŽž№«»–—‘’“”€°µ²³·…§±\xa0]|[ºª]\b", "", sample.decode(usual, "replace")
    )
    if not strange:
        return usual
    from charset_normalizer import from_bytes

    others = ["cp1250", "cp850", "cp866", "mac_roman", "cp932", "gb18030", "cp949"]
    best = from_bytes(sample, cp_isolation=[usual, *others]).best()
    return best.encoding if best else usual


def check_rows(text: str, reading: Reading) -> None:
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{reading.source}: more rows than the limit of {MAX_ROWS:,}")


def text_grid(text: str, reading: Reading) -> Grid:
    """Cut the text into cells."""
    check_rows(text, reading)
    delimiter = reading.options.get("delimiter")
    if declared := re.match(r'"?sep=(.)"?[ ,;]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if "----" in text or "====" in text:
        text = _RULE.sub("", text)
    titles = max(int(reading.options.get("header_row") or 0) - 1, 0)
    delimiter = delimiter or _delimiter(text.split("\n", titles)[-1])
    rows: list[list[str]] = []
    longest = csv.field_size_limit(MAX_FILE_BYTES)
    try:
        rows.extend(_rows(text, delimiter))
    except csv.Error as error:
        raise InputError(f"{reading.source}, row {len(rows) + 1}: {error}") from None
    finally:
        csv.field_size_limit(longest)
    while rows and not rows[-1]:
        rows.pop()
    grid = Grid(reading.source, rows, delimiter=" " if delimiter in (_ALIGNED, _NONE) else delimiter)
    if "#" in text or "%" in text or "//" in text:
        uncover_header(rows)
        reading.view = grid, 0
        if grid.delimiter in (" ", *_BESIDE_ROUTES):
            for row in comment_rows(grid, reading):
                grid.comments[row], rows[row] = " ".join(rows[row]), []
    return grid


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == _ALIGNED:
        yield from (re.split(r"\s{2,}", line.strip()) for line in io.StringIO(text))
    elif delimiter == " ":
        if ">" in text or "→" in text:
            text = _SPACED_ARROW.sub(r"\1", text)
        for line in io.StringIO(text):
            words = [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
            if "#" in words[2:] and not is_known(words[0]):  # A comment runs to the end of its line.
                del words[words.index("#", 2) :]
            yield words
    else:
        # A last row of our own shows whether a quote swallowed the end of the file.
        reader = csv.reader(io.StringIO(text + "\n\x01"), delimiter=delimiter, skipinitialspace=True)
        padded = any(map(text.__contains__, ' \t"')) or not text.isascii()
        for cells in reader:
            if not cells or "\x01" not in cells[-1]:
                yield list(map(sys.intern, map(str.strip, cells) if padded else cells))
            elif cells != ["\x01"]:
                raise csv.Error("the file ends inside a cell; is a quote left open?")


def _delimiter(text: str) -> str:
    """The delimiter that shows the most known headers, or else that gives the most rows one width."""
    lines = re.findall(r"(?m)^(?=.*\S).{1,20000}", text[:_SAMPLED])[:SEARCHED]
    del lines[60:-30]
    # A comment may be the header, but only the other lines show what parts the cells.
    plain = [re.sub(r"\s#\s[^\t;|]*$", "", line) for line in lines if not is_comment(line.lstrip())] or lines
    routes = list(islice(filter(ARROW.search, plain[:30] + plain[30:][-30:]), 30))
    head, tail = plain[:30], routes if len(routes) > 1 else plain[-30:]  # Titles may fill the first.

    @cache
    def score(mark: str) -> tuple[int, int]:
        known = _known_headers(lines[:30], mark) or _known_headers(lines[30:][-30:], mark)
        return known, max(_evenness(head, mark), _evenness(tail, mark))

    marks = [mark for mark in "\t;|," if mark in "".join(head + tail)]
    # Of two that do as well, the one that is in every line goes before one that stands inside cells.
    marks.sort(key=lambda mark: not all(mark in line for line in head + tail))
    best = max(marks, key=score, default=None)
    if best and score(best) > (0, 1):
        return best
    spaced = max((_ALIGNED, " "), key=score)
    if score(spaced)[0]:
        return spaced
    for mark in (*_BESIDE_ROUTES, spaced):
        if _words_beside(routes, mark):
            return mark
    if routes or (plain and "route" in roles(plain[0].strip())):
        return _NONE
    titled = best and best not in "".join(plain[len(plain) // 2 :]) and score(spaced) > score(best)
    return spaced if titled or not best else best


def _sample_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(_rows("\n".join(lines), delimiter))
    return rows


def _known_headers(lines: list[str], delimiter: str) -> int:
    known, rows = 0, _sample_rows(lines, delimiter)
    uncover_header(rows)
    for cells in rows:
        if len(cells) > 1 and not (delimiter == " " and is_comment(cells[0])):
            sure = [{role for role, rank in roles(cell).items() if rank < SURE} for cell in cells[:40]]
            if any(found & {"part", "from", "quantity"} for found in sure):
                known = max(known, sum(bool(s or numbered(c)) for s, c in zip(sure, cells, strict=False)))
    return known if known > 1 else 0


def _evenness(lines: list[str], delimiter: str) -> int:
    rows = _sample_rows(lines, delimiter)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    split = 4 * widths.total() // max(len(rows), 1)  # In quarters, so that a title does not decide.
    return min(split, 3) + (2 * max(widths.values(), default=0) > len(rows))


def _words_beside(lines: list[str], delimiter: str) -> bool:
    """Whether the first and last machines of these routes come again more often once words are cut off."""

    def linked(cells: list[str]) -> int:
        routes = [[name.strip() for name in ARROW.split(cell)] for cell in cells]
        firsts, lasts = {route[0] for route in routes}, {route[-1] for route in routes}
        return sum(len(firsts & {*route[1:]}) + len(lasts & {*route[:-1]}) for route in routes)

    rows = _sample_rows(lines, delimiter)
    cut = [cell for cells in rows for cell in cells if ARROW.search(cell)]
    return len(set(map(len, rows))) == 1 and len(cut) == len(lines) and linked(cut) > linked(lines)
