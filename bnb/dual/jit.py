"""How the kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ..._support.compilation import INTERPRETED, cached_kernel, numba_internals, subroutine

F = TypeVar("F", bound=Callable[..., Any])
KERNELS: list[Any] = []
#: In a kernel, `int` keeps a number's width and sign, and `signed` does not.
if INTERPRETED:
    from ..._support.interpreted import signed
else:
    signed = cast(Any, np.int64)

_HINTS = ("allocates_nothing", "no_c_caller")
_LOOSE: dict[str, Any] = {
    "error_model": "numpy",
    # Floating point only proposes multipliers, so it may be loose. Sums keep their order all the same, or
    # LLVM would gather short rows into vectors, which is slower.
    "fastmath": {"nnan", "ninf", "nsz", "contract", "arcp"},
}


def kernel(function: F, **options: Any) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    KERNELS.append(cached_kernel(function, hints=_HINTS, **_LOOSE | {"nogil": True} | options))
    return cast(F, KERNELS[-1])


def hot_kernel(function: F, **options: Any) -> F:
    """A kernel that only Python calls, at every step, and always with arrays that the search has made.

    numba takes longer to work out the types of so many arrays than a small component takes to sweep. So it
    does that for the first call alone. A test makes sure that no later call has other types.
    """
    dispatcher = kernel(function, **options)
    call: Callable[..., Any]

    def first_call(*arguments: Any) -> Any:
        nonlocal call
        result = dispatcher(*arguments)
        call = numba_internals.without_dispatch(dispatcher)
        return result

    call = first_call
    return cast(F, lambda *arguments: call(*arguments))


def part(function: F, *hints: str, **options: Any) -> F:
    """Compile a function that only kernels call."""
    return cast(F, subroutine(function, hints=(*_HINTS, "no_python_caller", *hints), **_LOOSE | options))


def inner(function: F) -> F:
    """A part that is compiled into the loops of its callers."""
    return part(function, "inlined")
