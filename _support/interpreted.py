"""Kernels run as Python, with the arithmetic that they have when they are compiled.

numba widens a small integer as it reads one from an array, and wraps a large one as it stores it. NumPy does
neither, so the same lines would overflow or raise.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np


class _WideningArray(np.ndarray):
    def __getitem__(self, key: Any) -> Any:
        return _widened(super().__getitem__(key))

    def __setitem__(self, key: Any, value: Any) -> None:
        if self.dtype.kind in "iu" and isinstance(value, int | np.integer):
            value = np.uint64(int(value) % 2**64).astype(self.dtype)
        super().__setitem__(key, value)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def _widened(value: Any) -> Any:
    """An unsigned word stays NumPy's, since hashes and random numbers rely on its wrapping round."""
    if isinstance(value, np.integer | np.bool_) and not isinstance(value, np.uint64):
        return value.item()
    return value


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_WideningArray)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_argument, value))
    return _widened(value)


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def kernel(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            result = function(*map(_argument, arguments))
        return np.asarray(result) if isinstance(result, np.ndarray) else result

    return kernel


def signed(value: Any) -> int:
    """What `np.int64` does in a compiled kernel."""
    return (int(value) + 2**63) % 2**64 - 2**63
