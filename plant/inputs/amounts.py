"""Amounts of money as people write them: with a currency before or after, and at times in thousands."""

import re
from fractions import Fraction
from typing import Any

from ..._support.lazy_regex import lazy_regex
from ..._support.numbers import positive
from ...instances import InputError
from ...instances.readers.vocabulary import plain
from .machine_tables import AmountColumn

Amount = float | Fraction | str

_CODES = (
    "AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR JPY KRW KZT MXN MYR NOK "
    "NZD PHP PKR PLN RMB RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"
)
_CURRENCY = rf"[A-Z]{{0,2}}\$|[€£¥₽₹₩₺₴]|(?:{'|'.join(_CODES.split())}|euros?|kr|zł|руб)(?![^\W\d])"
_AMOUNT = lazy_regex(
    rf"(?P<before>{_CURRENCY})?\s*(?P<number>.*?)(?:[.,]-)?\s*(?P<scale>(?<=[\d\s])[km])?\s*(?P<after>{_CURRENCY})?\.?",
    re.IGNORECASE,
)
_IN_HEADING = lazy_regex(rf"(?:(?<![^\W\d_])|(?<=\b[ktm]))({_CURRENCY})", re.IGNORECASE)
#: In these, ¤ stands for a currency.
_THOUSANDS = lazy_regex(
    r"\b[kt] ?¤|¤ ?k\b|\(k\)|thousand|\btsd\b|тыс|(?<!\d)(1[,.' ]?)?000s?\b", re.IGNORECASE
)
_MILLIONS = lazy_regex(r"\bm ?¤|¤ ?m\b|million|\bmio\b|млн", re.IGNORECASE)
_SCALES = {"k": 1_000, "m": 1_000_000}
#: Spellings of one currency. A bare $ may be any dollar or peso.
_ALIKE = (
    {"€", "EUR", "EURO", "EUROS"},
    {"£", "GBP"},
    {"₽", "RUB", "РУБ"},
    {"₹", "INR"},
    {"$", "US$", "USD"},
    *({"$", code} for code in ("ARS", "AUD", "CAD", "CLP", "COP", "HKD", "MXN", "NZD", "SGD", "TWD")),
)

_COST = r"\b(costs?|prices?|expenses?|quotes?|\w*kosten|couts?|cost[eo]s?|custos?|стоимость|затраты|цена)\b"
_OF_MOVING = r"\b(mov|relocat|umzug|umstell|verlager|перен[оа]с|перемещ)"
_OF_OTHER_THINGS = (
    r"\b(purchase|value|operating|running|maintenance|replacement|hour|hourly|day|year|annual|cent(er|re)|"
    r"per (m|met(er|re)s?|f(oo)?t))\b"
)


def _rank(heading: str) -> int | None:
    words = plain(_IN_HEADING.sub(" ", heading))
    if re.fullmatch(r"(mov(e|ing) ?)?costs?( [a-z]{3})?", words):
        return 0
    is_cost = re.search(_COST, words)
    if re.search(_OF_OTHER_THINGS, words):
        return None
    if re.search(r"\btotal\b", words):
        return 1 if is_cost or words == "total" else None
    if is_cost:
        return 2 if re.search(_OF_MOVING, words) else 3
    return 4 if words == "amount" or _IN_HEADING.search(heading) else None


def _unit(heading: str) -> str:
    """The currency, after `k` for thousands or `m` for millions."""
    currencies, rest = _IN_HEADING.findall(heading), _IN_HEADING.sub("¤", heading)
    scale = "k" if _THOUSANDS.search(rest) else ""
    if _MILLIONS.search(rest):
        scale = "m"
    return f"{scale} {currencies[-1] if currencies else ''}".strip()


def _split(text: str) -> tuple[str, str]:
    match = _AMOUNT.fullmatch(text.strip())
    if match is None or match["number"] == text:  # A cell that was stored as a number says so by its type.
        return text, ""
    return match["number"], f"{match['scale'] or ''} {match['before'] or match['after'] or ''}".strip()


def _scale_and_currency(unit: str) -> tuple[str, str]:
    scale, _, currency = unit.partition(" ")
    return (scale.casefold(), currency) if scale.casefold() in _SCALES else ("", unit)


def _joined(own: str, usual: str) -> str:
    """A cell's own currency does not undo the thousands of its heading."""
    parts = zip(_scale_and_currency(own), _scale_and_currency(usual), strict=True)
    return " ".join(ours or theirs for ours, theirs in parts).strip()


COSTS = AmountColumn("cost", _rank, _unit, _split, _joined)


def is_amount(given: Any) -> bool:
    """Whether a text is an amount, and not the name of a file."""
    return isinstance(given, str) and bool(re.fullmatch(r"[-+]?[\d.,\s]*(e[-+]?\d+)?", _split(given)[0]))


class Purse:
    """Reads amounts, and sees to it that all are in one currency."""

    def __init__(self, currency: str | None) -> None:
        self.currency = (currency or "").strip()

    def amount(self, value: Any, what: str, zero: bool = False) -> Fraction:
        number, unit = _split(value) if isinstance(value, str) else (value, "")
        scale, currency = _scale_and_currency(unit)
        self._note(currency, what)
        if (amount := positive(number, zero)) is not None:
            return amount * _SCALES.get(scale, 1)
        least = "a number, 0 or more," if zero else "a number above 0,"
        raise InputError(f"{what} must be {least} such as 1500 or 0.25, not {str(value)!r}")

    def _note(self, currency: str, what: str) -> None:
        self.currency = self.currency or currency
        both = {currency.upper(), self.currency.upper()}
        if currency and len(both) > 1 and not any(both <= alike for alike in _ALIKE):
            raise InputError(f"{what} is in {currency}, and other money in {self.currency}; use one currency")
