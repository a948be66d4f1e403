"""Read CSV as a spreadsheet saves it, and tell where it has lost digits."""

import codecs
import csv
import io
import re
from decimal import Decimal
from typing import Any

_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
#: A general cell shows ten digits of a decimal, less a last zero. A spreadsheet holds fifteen.
_SHOWN, _HELD = 10, 15


def reader(text: str, delimiter: str = ",") -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)


def table(content: bytes) -> tuple[list[tuple[int, list[str]]], str]:
    """The lines that hold anything, each with its number, and the delimiter. A ValueError says why not."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = re.sub(r"\Asep=.(?=\r?\n)", "", content.decode("utf-16" if wide else "utf-8-sig"))
        delimiter = max(",;\t", key=text[:9999].lstrip().partition("\n")[0].count)
        lines = reader(text, delimiter)
        found = [(lines.line_num, cells) for cells in lines if any(map(str.strip, cells))]
        if found and (found[0][1][0].count(",") > 1 or found[0][1][-1].endswith(";")):
            # It was opened with semicolons as the delimiter, so each line was split only at those.
            joined = enumerate((";".join(cells).rstrip(";") for cells in reader(text, ";")), 1)
            return [(number, next(reader(line))) for number, line in joined if line], ","
    except UnicodeDecodeError:
        raise ValueError("it is not CSV in UTF-8; a spreadsheet must save it as 'CSV UTF-8'") from None
    except csv.Error as error:
        raise ValueError(f"it is not CSV: {error}") from None
    return found, delimiter


def with_point(cell: str, mark: str) -> str | None:
    """A number with a decimal point and no grouping. None for 1,125 where the decimal `mark` is a point."""
    text = re.sub(r"[\s'’]", "", cell).replace("−", "-")
    if grouped := _GROUPED.fullmatch(text):
        return text.replace(",", ".") if grouped[1] == mark else None
    grouped = re.fullmatch(r"(-?\d{1,3}([.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+|)", text)
    if grouped and (grouped[3] or grouped[1].count(grouped[2]) > 1):
        text = grouped[1].replace(grouped[2], "") + grouped[3]
    return text.replace(",", ".")


def lost(number: str, resaved: bool) -> Decimal | None:
    """How far a number may be from what it was, or None if it shows no sign of having been rounded.

    We write no exponent. pandas and R do, in lower case, for a short number that loses nothing by it.
    """
    if not (found := _NUMBER.fullmatch(number)):
        return None
    _, digits, exponent = Decimal(number).as_tuple()
    last = Decimal(1).scaleb(int(exponent))
    if "E" in number:
        return last if last > 1 or (last < 1 and len(digits) > 4) else None
    if found[2]:
        return last if last > 1 and len(digits) > 3 else None
    if resaved and last < 1:
        return last if sum(map(str.isdigit, number)) >= _SHOWN - 1 and len(digits) <= _HELD else None
    padded = resaved and len(digits) > _HELD and not any(digits[_HELD:])
    return last.scaleb(len(digits) - _HELD) if padded else None
