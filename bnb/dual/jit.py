"""How the kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ..._support.compilation import cached_kernel, njit

F = TypeVar("F", bound=Callable[..., Any])
KERNELS: list[Any] = []
#: In a kernel, `int` keeps a number's width and sign, and this does not.
signed = cast(Callable[[Any], int], np.int64)

_LOOSE: dict[str, Any] = {
    "_nrt": False,  # Kernels allocate nothing, so they need no reference counts.
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Floating point only proposes multipliers, so it may be loose. Sums keep their order all the same, or
    # LLVM would gather short rows into vectors, which is slower.
    "fastmath": {"nnan", "ninf", "nsz", "contract", "arcp"},
}


def kernel(function: F, **options: Any) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    KERNELS.append(cached_kernel(function, **_LOOSE | {"nogil": True} | options))
    return cast(F, KERNELS[-1])


def part(function: F, **options: Any) -> F:
    """Compile a function that only kernels call."""
    options = _LOOSE | {"no_cpython_wrapper": True} | options
    return cast(F, njit(**options)(function))


def inner(function: F) -> F:
    """A part that is compiled into the loops of its callers."""
    return part(function, forceinline=True)
