"""Dates and times as logs write them."""

import re
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache

from ...._support.lazy_regex import lazy_regex

#: The starts of each month's names.
_MONTHS = [
    "jan|ene|gen|янв",
    "feb|f[eé]v|фев",
    "m[aä]r|mrz|мар",
    "a[pbv]r|апр",
    "ma[yig]|ма[йя]",
    "jun|juin|giu|июн",
    "jul|juil|lug|июл",
    "aug|ao[uû]|ago|авг",
    "se[pt]|сен",
    "o[cku]t|ott|окт",
    "nov|ноя",
    "d[eéi][cz]|дек",
]
#: Hours east of Greenwich. Another zone's name can be passed over only if the whole column has it.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2}
_ZONES |= {"EET": 2, "EEST": 3, "MSK": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_ZONES |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11}

_NAME = rf"(?:{'|'.join(_MONTHS)})[^\W\d]{{0,7}}\.?"
_DAY = (
    r"\d{4}(?P<a>[-/.])\d\d?(?P=a)\d\d?|\d\d?(?P<b>[-/.]) ?\d\d?(?P=b) ?\d{4}|\d\d?(?P<c>[-/])\d\d?(?P=c)\d\d"
    r"|\d\d?\.\d\d?\.\d\d|\d{8}(?=[ T]\d)|\d{4}年\d\d?月\d\d?日|"
    rf"\d\d?(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/ ,]*(?:\d{{4}}|\d\d)|"
    rf"{_NAME}[-/ ]\d\d?(?:st|nd|rd|th)?[-/ ,]+\d{{4}}|\d{{4}}[-/ ]{_NAME}[-/ ]\d\d?"
)
_MOMENT = lazy_regex(
    rf"(?:(?:[^\W\d]{{2,10}}\.?,? )??(?P<day>{_DAY})\.?(?:$|[ T,:_-]+(?:at )?))?"
    r"(?:(?P<hour>\d\d?)(?:(?(day)[:.h]?|:)(?P<minute>\d\d)(?:(?(day)[:.]?|:)(?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?= ?[ap]\.?m))(?: ?(?P<half>[ap])\.? ?m\.?| Uhr)?"
    r" ?(?P<zone>(?-i:[A-Z]{1,5})|[a-z]+/\w+)? ?(?P<offset>[-+]\d\d?(?::?\d\d)?)?(?: ?[(\[][\w/ ]+[)\]])?)?",
    re.IGNORECASE,
)
#: The time of day before the date, or before the year as in `Tue Jan 30 09:00:00 CET 2024`.
_CLOCK_FIRST = lazy_regex(r"^(\D+\d\d? )?(\d\d?:[\d:.]+(?: [A-Za-z]{2,5})?),? (\d.*\d\d)$")
#: A date that begins with its day or its month, or with a year of two digits.
OPEN_DATE = lazy_regex(r"(?:\d\d?:[\d:.]+)?\D{0,12}\d\d?([-/.]) ?\d\d?\1 ?(\d\d)(\d\d)?(?!\d)")
_SOME_DAY = datetime(2000, 1, 1)


def _parts(cell: str) -> re.Match[str] | None:
    if not 3 < len(cell) < 70:
        return None
    text = " ".join(cell.split())
    return _MOMENT.fullmatch(text) or _MOMENT.fullmatch(_CLOCK_FIRST.sub(r"\1\3 \2", text))


def is_moment(cell: str) -> bool:
    """Whether the cell is surely a date, a time of day, or both. 1.2.10 may number a step."""
    return _parts(cell) is not None and (len(cell) > 7 or cell.count(".") < 2)


def has_day(cell: str) -> bool:
    return bool((parts := _parts(cell)) and parts["day"])


def has_hour(cell: str) -> bool:
    return bool((parts := _parts(cell)) and parts["hour"])


def day_orders(cell: str) -> tuple[str, ...]:
    """The orders of day, month and year that the cell's spelling leaves open. Most spellings leave none."""
    open_date = OPEN_DATE.match(cell)
    return () if not open_date else ("dmy", "mdy") if open_date[3] else ("dmy", "mdy", "ymd")


def moment(cell: str, order: str) -> tuple[datetime, str]:
    """The time, in UTC if the cell has a known zone, and its zone: `UTC` or an unknown name or none.

    A time of day alone falls on one fixed day. What is no date in this `order` raises `ValueError`.
    """
    day, _, clock = cell.partition(" ")
    if (date := _day_alone(day, order)) and (time := _clock_alone(clock)):  # A long log repeats each half.
        return date + time[0], time[1]
    try:
        found, zone = datetime.fromisoformat(cell), ""
    except ValueError:
        found, zone = _spelled(cell, order)
    return (found, zone) if found.tzinfo is None else (found.astimezone(UTC).replace(tzinfo=None), "UTC")


@lru_cache(maxsize=4096)
def _day_alone(text: str, order: str) -> datetime | None:
    return _day(text, order) if len(text) < 12 and has_day(text) and not has_hour(text) else None


@lru_cache(maxsize=2**17)
def _clock_alone(text: str) -> tuple[timedelta, str] | None:
    if not (parts := _parts(text)) or parts["day"]:
        return None
    time, zone = moment(f"{_SOME_DAY:%Y-%m-%d}T{text}", "ymd")
    return time - _SOME_DAY, zone


def _spelled(cell: str, order: str) -> tuple[datetime, str]:
    if (parts := _parts(cell)) is None:
        raise ValueError(cell)
    day, hour, minute, second, half, zone, offset = parts.group(
        "day", "hour", "minute", "second", "half", "zone", "offset"
    )
    hours, minutes, seconds = int(hour or 0), int(minute or 0), float((second or "0").replace(",", "."))
    if hours > (12 if half else 24) or minutes > 59 or seconds >= 61:
        raise ValueError(cell)
    if half:
        hours = hours % 12 + (12 if half in "pP" else 0)
    found = (_day(day, order) if day else _SOME_DAY) + timedelta(0, 3600 * hours + 60 * minutes + seconds)
    if offset:
        digits = offset[1:].replace(":", "")
        east = 60 * int(digits[:-2]) + int(digits[-2:]) if len(digits) > 2 else 60 * int(digits)
        return found.replace(tzinfo=timezone(timedelta(minutes=-east if offset[0] == "-" else east))), ""
    if zone in _ZONES:
        return found.replace(tzinfo=timezone(timedelta(hours=_ZONES[zone]))), ""
    return found, zone or ""


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> datetime:
    numbers = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(r"\d+", text)
    if len(numbers) == 2:
        name = re.sub(r"^\d*(st|nd|rd|th)?\W*", "", text.lower())
        numbers.insert(1, str(next(k for k, month in enumerate(_MONTHS, 1) if re.match(month, name))))
        order = "dmy"
    fields = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    year = int(fields["y"])
    if len(fields["y"]) < 4:
        year += 2000 if year < 70 else 1900
    return datetime(year, int(fields["m"]), int(fields["d"]))
