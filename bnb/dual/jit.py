"""How the kernels are compiled and cached."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

F = TypeVar("F", bound=Callable[..., Any])
_FOLDER = Path(__file__).parent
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


@cache
def _stamp(file: Path) -> str:
    """A hash of a module's source and of the search's other modules that it imports."""
    source = file.read_text(encoding="utf-8")
    imports = re.findall(r"^from (\.\.?)(\w[\w.]*) import", source, re.MULTILINE)
    files = [file.parents[len(dots) - 1] / f"{name.replace('.', '/')}.py" for dots, name in imports]
    stamps = [_stamp(other) for other in files if other.is_file() and other.is_relative_to(_FOLDER)]
    return hashlib.sha256("".join([source, *stamps]).encode()).hexdigest()[:10]


def _compiled(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return njit(**_LOOSE | options)(function)


def kernel(function: F, **options: Any) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL.

    numba's cache watches only the function's own file, and would keep the stale code of a callee. The
    stamp in the name, which names the cache file, makes it watch the imported files too.
    """
    function.__qualname__ += "_" + _stamp(Path(function.__code__.co_filename))
    KERNELS.append(_compiled(function, {"cache": True, "nogil": True} | options))
    return cast(F, KERNELS[-1])


def part(function: F, **options: Any) -> F:
    """Compile a function that only kernels call."""
    return cast(F, _compiled(function, {"no_cpython_wrapper": True} | options))


def inner(function: F) -> F:
    """A part that is compiled into the loops of its callers."""
    return part(function, forceinline=True)
