"""A researcher's own bound: loading it, and reading what it returns."""

import math
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from .._support.user_code import cause, file_of, load_function
from ..instances import InputError
from .bounds import BoundFunction, Flows

#: Stands for infinity: far above any turnover, and safe in 64 bits.
HUGE = 2**61


def load(spec: str) -> BoundFunction:
    """Load `FILE.py:FUNCTION` or `MODULE:FUNCTION`. `FILE.py` alone means its function `bound`."""
    return load_function(spec, "bound", "flows, prefix")


def evaluate(function: BoundFunction, name: str, flows: Flows, prefix: tuple[int, ...]) -> int | Fraction:
    """Call a bound on a copy of the flows."""
    try:
        value = function(flows.copy(), prefix)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        why = cause(error, file_of(function))
        raise InputError(f"the bound {name} failed at prefix {prefix}: {why}") from error
    return number_of(value, lambda: f"the bound {name} returned {value!r:.60} at prefix {prefix}")


def number_of(value: Any, said: Callable[[], str]) -> int | Fraction:
    """A float within rounding error of a whole number is that number. `said` begins any error."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or value != value:
        raise InputError(f"{said()}, which is not a number")
    if isinstance(value, Rational):
        exact = int(value.numerator) if value.denominator == 1 else Fraction(value)
        return max(-HUGE, min(exact, HUGE))
    number = max(-HUGE, min(float(value), HUGE))
    whole = round(number)
    return (
        whole
        if abs(number - whole) <= min(0.25, 1e-6 + 1e-12 * math.fabs(number))
        else Fraction(repr(number))
    )
