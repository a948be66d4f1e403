"""A researcher's own bound: loading it, and reading what it returns."""

import importlib.util
import math
import sys
import traceback
from fractions import Fraction
from functools import cache
from numbers import Rational, Real
from pathlib import Path
from typing import Any

import numpy as np

from ..instances import InputError
from .bounds import BoundFunction, Flows

#: Stands for infinity: far above any turnover, and safe in 64 bits.
HUGE = 2**61


def load(spec: str) -> BoundFunction:
    """Load `FILE.py:FUNCTION` or `MODULE:FUNCTION`. `FILE.py` alone means its function `bound`."""
    source, _, name = (f"{spec}:bound" if spec.endswith(".py") else spec).rpartition(":")
    path = Path(source).expanduser()
    is_file = source.endswith(".py")
    if is_file and not path.is_file():
        raise InputError(f"{source}: no such file, so no bound to load")
    # Python's cache of bytecode would miss an edit that is made within a second and keeps the file's length.
    usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        names = _run(path.resolve(), path.read_bytes()) if is_file else vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise InputError(f"{source}: cannot be loaded: {_cause(error, str(path.resolve()))}") from error
    finally:
        sys.dont_write_bytecode = usual
    if not callable(names.get(name)):
        raise InputError(f"{source} defines no function {name}(flows, prefix)")
    return names[name]


@cache
def _run(path: Path, text: bytes) -> dict[str, Any]:
    """Run the file, once for each text, as a module that can import its neighbours as a script can."""
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    name = f"looplayout_bound_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(text, str(path), "exec"), vars(module))
    return vars(module)


def evaluate(function: BoundFunction, name: str, flows: Flows, prefix: tuple[int, ...]) -> int | Fraction:
    """Call a bound on a copy of the flows. A float within rounding error of a whole number is that number."""
    try:
        value = function(flows.copy(), prefix)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        file = getattr(getattr(function, "__code__", None), "co_filename", "")
        raise InputError(f"the bound {name} failed at prefix {prefix}: {_cause(error, file)}") from error
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or value != value:
        raise InputError(f"the bound {name} returned {value!r:.60} at prefix {prefix}, which is not a number")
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


def _cause(error: BaseException, file: str) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    return f"{type(error).__name__}: {error}" + (f" (line {lines[-1]})" if lines else "")
