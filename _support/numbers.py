"""Exact numbers, in and out."""

import operator
from decimal import Decimal, localcontext
from fractions import Fraction
from numbers import Integral
from typing import Any


def exact(value: Any) -> Fraction:
    """Take a number as it is written: the float 0.13 is 13/100."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Integral):
        return Fraction(int(value))
    try:
        return Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{str(value)!r} is not a finite number") from None


def positive(value: Any, or_zero: bool = False) -> Fraction | None:
    """A number or its text, exactly. None if it is not above zero, or is absurdly large or small."""
    try:
        size = float(Fraction(value) if "/" in str(value) else value)
        return exact(value) if 1e-100 < size < 1e100 else Fraction() if or_zero and size == 0 else None
    except (ValueError, TypeError, ArithmeticError):
        return None


def decimal_text(value: Fraction | int) -> str:
    """Write a number without an exponent: exactly if it is a finite decimal, else to 30 digits or more."""
    if value.denominator == 1:
        return str(value.numerator)
    with localcontext() as context:
        context.prec = 30 + len(str(value.numerator)) + value.denominator.bit_length()
        return format(Decimal(value.numerator) / value.denominator, "f")


def exact_text(value: Fraction | int) -> str:
    """A decimal, or a ratio such as 10/3 if no decimal is exact."""
    text = decimal_text(value)
    return text if Fraction(text) == value else str(value)


def is_permutation(order: tuple[Any, ...], size: int) -> bool:
    """Whether the order holds each whole number from 1 to `size` once."""
    try:
        return len(order) == size and set(map(operator.index, order)).issuperset(range(1, size + 1))
    except TypeError:
        return False
