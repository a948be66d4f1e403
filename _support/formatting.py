"""Numbers and labels as a person reads them."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from .numbers import decimal_text


def number(value: Fraction | int, digits: int = 10, *, down: bool = False) -> str:
    """Write a number to at most `digits` significant digits, but never round its whole part.

    A lower bound is rounded `down`, so that it stays one.
    """
    if value.denominator == 1:
        return str(value)
    value, scale = Fraction(value), 1
    while abs(value * scale) < 10 ** (digits - 1):
        scale *= 10
    return decimal_text(Fraction((math.floor if down else round)(value * scale), scale))


def readable(value: Fraction | int, *, down: bool = False) -> str:
    """About six digits and the whole part in full, which is grouped in thousands from 10,000 on."""
    return readable_column([value], down=down)[0]


def readable_column(values: Sequence[Fraction | int], *, down: bool = False) -> list[str]:
    """The same for numbers that stand under each other: they are grouped alike, and their points line up."""
    texts, sizes = [number(value, 6, down=down) for value in values], [abs(Fraction(v)) for v in values]
    grouping = "," if any(size >= 10_000 for size in sizes) else ""
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    if decimals > 2 and all(size >= 1 for size in sizes if size) and len(values) > 1:
        texts = [decimal_text(Fraction((math.floor if down else round)(v * 100), 100)) for v in values]
        decimals = 2
    return [format(Decimal(text), f"{grouping}.{decimals}f") for text in texts]


def percent(share: float) -> str:
    """One decimal, or two significant digits where that would make something look like nothing."""
    return f"{share:.1%}" if abs(share) >= 0.001 else f"{number(Fraction(share) * 100, 2)}%"


def share_text(share: float) -> str:
    """Whole percents, but never 0% for something, or 100% for less than all."""
    text = f"{share:.0%}"
    return ">99%" if text == "100%" and share < 1 else "<1%" if text == "0%" and share > 0 else text


#: Each unit of time with its seconds, and the most of it that is shown before the next takes over.
_TIME_UNITS = (
    ("s", 1, 120),
    ("min", 60, 120),
    ("h", 3600, 72),
    ("days", 86_400, 730),
    ("years", 31_557_600, 1000),
)


def time_range(least_s: float, most_s: float) -> str:
    """A rough span of time, such as `3 to 12 min` or `45 min to 3 h`. It is rounded outward."""
    low, high = _rough_time(least_s, math.floor), _rough_time(most_s, math.ceil)
    if low is None:
        return "centuries"
    if high is None:
        return f"over {low[0]} {low[1]}"
    if not low[0]:
        return f"up to {max(high[0], 1)} {high[1]}"
    return f"{low[0]}{'' if low[1] == high[1] else ' ' + low[1]} to {high[0]} {high[1]}"


def _rough_time(seconds: float, rounded: Callable[[float], int]) -> tuple[int, str] | None:
    """Two digits at most, and their unit. None if no unit is large enough."""
    for name, unit, most in _TIME_UNITS:
        if seconds <= most * unit:
            step = 10 if seconds >= 100 * unit else 1
            return rounded(seconds / unit / step) * step, name
    return None


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def printable(label: str) -> str:
    """A label on one line, without the control characters that would upset a terminal or an SVG file."""
    return label if label.isprintable() else "".join(c if c.isprintable() else " " for c in label)


def shortened(label: str, width: int) -> str:
    """Cut out the middle, since names that are alike differ at their ends."""
    label = printable(label)
    return label if len(label) <= width else f"{label[: width // 2]}…{label[-((width - 1) // 2) :]}"


def listed(labels: Iterable[str]) -> str:
    """Labels as `--order` takes them: between commas, and in quotes if they hold a comma or a quote."""
    quoted = ('"' + x.replace('"', '""') + '"' if "," in x or '"' in x else x for x in labels)
    return printable(", ".join(quoted))


def some(labels: Sequence[str], most: int = 12) -> str:
    """The first few labels, separated by commas."""
    return ", ".join([*labels[:most], "..."] if len(labels) > most else labels)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that this one may be a misspelling of."""
    from difflib import get_close_matches

    spelt = {name.casefold(): name for name in islice(known, 20_000)}
    close = get_close_matches(word.casefold(), spelt, 1, 0.7)
    return spelt[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of an error message that asks whether a similar word was meant, or "" if there is none."""
    near = nearest(word, known)
    return "" if near is None else f"; did you mean {near!r}?"
