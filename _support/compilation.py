"""Compiling kernels with numba. This is the first module to import it, and does so off the clock."""

from collections.abc import Callable
from typing import Any

from . import clock

with clock.paused():
    from numba import njit
    from numba.core import event
    from numba.cpython.unsafe import numbers

    from .kernel_cache import KernelCache

trailing_zeros: Any = numbers.trailing_zeros


class _PauseTheClock(event.Listener):
    """numba holds its compiler lock both to compile a kernel and to load one."""

    def on_start(self, event: Any) -> None:
        clock.pause()

    def on_end(self, event: Any) -> None:
        clock.resume()


event.register("numba:compiler_lock", _PauseTheClock())


def cached_kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function on its first call, or load it from the cache. The options are numba's."""
    kernel: Any = njit(**options)(function)
    kernel._cache = KernelCache(function)
    return kernel


def is_cached(*kernels: Any) -> bool:
    """Whether these kernels can be called without compiling them."""
    return all(kernel.signatures or kernel._cache.is_filled() for kernel in kernels)
