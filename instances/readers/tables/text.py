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
from itertools import islice

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ...._support.limits import MAX_ROWS
from ..options import Reading
from ..vocabulary import SURE, is_known, numbered, roles
from .grid import INVISIBLE, Grid, NoTable, is_comment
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
#: Stand for columns that two or more spaces part, and for a file of one column.
_ALIGNED, _NONE = "  ", "\0"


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
    for encoding in ("cp1251", "cp866", "koi8-r"):
        words = re.findall(r"[А-яё]{4,}", sample.decode(encoding, "replace"))
        if any(map(roles, words[:100])):
            return encoding
    letters = re.findall(rb"[A-Za-z]*[\xc0-\xff][A-Za-z\xc0-\xff]*", sample)
    mixed = sum(bool(re.search(rb"[A-Za-z]", word)) for word in letters)
    usual = "cp1252" if 2 * mixed >= len(letters) else "cp1251"
    strange = re.sub(r"[\0-\x7fА-яЁёÀ-ÿŠšŒœŽž№«»–—‘’“”€°µ²³·…\xa0]", "", sample.decode(usual, "replace"))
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
    delimiter = delimiter or _delimiter(text)
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, delimiter))
    except csv.Error as error:
        raise InputError(f"{reading.source}, row {len(rows) + 1}: {error}; is a quote left open?") from None
    while rows and not rows[-1]:
        rows.pop()
    return Grid(reading.source, rows, delimiter=" " if delimiter in (_ALIGNED, _NONE) else delimiter)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text)
    if delimiter == _ALIGNED:
        yield from (re.split(r"\s{2,}", line.strip()) for line in lines)
    elif delimiter == " ":
        for line in lines:
            words = [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
            if "#" in line or "%" in line or "//" in line:  # A comment runs to the end of its line.
                words = [] if words and is_comment(words[0]) else words
                words = words[: words.index("#")] if "#" in words[2:] and not is_known(words[0]) else words
            yield words
    else:
        # A last row of our own shows whether a quote swallowed the end of the file.
        reader = csv.reader(io.StringIO(text + "\n\x01"), delimiter=delimiter, skipinitialspace=True)
        padded = any(map(text.__contains__, ' \t"')) or not text.isascii()
        for cells in reader:
            if cells and "\x01" in cells[-1]:
                if cells != ["\x01"]:
                    raise csv.Error("the file ends inside a cell")
            else:
                yield list(map(sys.intern, map(str.strip, cells) if padded else cells))


def _delimiter(text: str) -> str:
    """The delimiter that shows the most known headers, or else that gives the most rows one width."""
    lines = [line[:20_000] for line in islice(filter(str.strip, io.StringIO(text)), 60)]
    # A comment may be the header, but only the other lines show what parts the cells.
    plain = [re.sub(r"\s#\s[^\t;|]*$", "\n", line) for line in lines if not is_comment(line.lstrip())]
    whole, sample = "".join(lines), "".join(plain or lines)

    def score(mark: str) -> tuple[int, int]:
        return _known_headers(whole, mark), _evenness(sample, mark)

    best = max((mark for mark in "\t;|," if mark in sample), key=score, default=None)
    if best and (score(best)[0] or score(best)[1] > 1):
        return best
    spaced = max((_ALIGNED, " "), key=score)
    if score(spaced)[0]:
        return spaced
    if ARROW.search(sample) or (plain and "route" in roles(plain[0].strip())):
        return _NONE
    titled = best and best not in "".join(plain[len(plain) // 2 :]) and score(spaced) > score(best)
    return spaced if titled or not best else best


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(_rows(sample.rstrip("\n"), delimiter))
    return rows


def _known_headers(sample: str, delimiter: str) -> int:
    known = 0
    for cells in _sample_rows(sample, delimiter)[:30]:
        sure = [{role for role, rank in roles(cell).items() if rank < SURE} for cell in cells[:40]]
        if any(found & {"part", "from", "quantity"} for found in sure):
            known = max(known, sum(bool(s or numbered(c)) for s, c in zip(sure, cells, strict=False)))
    return known if known > 1 else 0


def _evenness(sample: str, delimiter: str) -> int:
    rows = _sample_rows(sample, delimiter)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    split = 4 * widths.total() // max(len(rows), 1)  # In quarters, so that a title does not decide.
    return min(split, 3) + (2 * max(widths.values(), default=0) > len(rows))
