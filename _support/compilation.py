"""Compiling kernels with numba. This is the first module to import it, and does so off the clock."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from . import clock
from .kernel_cache import KernelFiles, writable_folder

with clock.paused():
    import numba
    from llvmlite import ir
    from numba import extending

    from . import numba_internals

numba_internals.around_compiling(clock.pause, clock.resume)

_config: Any = numba.config
#: NUMBA_DISABLE_JIT=1 runs the kernels as Python, for a debugger or a measure of coverage.
INTERPRETED = bool(_config.DISABLE_JIT)
#: For each cached kernel, a function that says whether it is on the disk.
_on_disk: dict[Any, Callable[[], bool]] = {}


def subroutine(function: Callable[..., Any], *, hints: tuple[str, ...] = (), **options: Any) -> Any:
    """Compile a function on its first call. The hints are `numba_internals`', and the options numba's."""
    options |= numba_internals.options(*hints)
    return numba.njit(**options)(function)


def cached_kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Like `subroutine`, but for a function that Python calls, which is kept on disk."""
    if INTERPRETED:
        from .interpreted import interpreted

        return interpreted(function)
    files = KernelFiles(function)
    if files.stamp is None:
        return subroutine(function, **options)
    if numba_internals.TAKES_OUR_CACHE:
        kernel = subroutine(function, **options)
        numba_internals.use_files(kernel, files)
        _on_disk[kernel] = files.is_filled
    elif folder := _public_cache_folder():
        # numba watches only the kernel's own file, so each state of the source gets a folder.
        kernel = _in_public_cache(function, folder / files.stamp, **options)
        pattern = f"*.{function.__qualname__}-*"
        _on_disk[kernel] = lambda: any(Path(kernel.stats.cache_path).glob(pattern))
    else:
        kernel = subroutine(function, **options)
    return kernel


def _in_public_cache(function: Callable[..., Any], folder: Path, **options: Any) -> Any:
    usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        return subroutine(function, cache=True, **options)
    finally:
        _config.CACHE_DIR = usual


def _trial() -> int:
    return 1


@cache
def _public_cache_folder() -> Path | None:
    """Where numba's own cache can be kept. None unless it saves a kernel there and loads it again."""
    if (folder := writable_folder()) is None:
        return None
    try:
        for _ in ("save", "load"):
            _in_public_cache(_trial, folder / "numba" / "trial")()
    except Exception:
        return None
    return folder / "numba"


def is_cached(*kernels: Any) -> bool:
    """Whether these kernels can be called without compiling them."""
    return INTERPRETED or all(kernel.signatures or _on_disk.get(kernel, bool)() for kernel in kernels)


def load(kernel: Any, signature: str) -> None:
    """Compile a kernel for these types of arguments, or load it, without calling it."""
    if not INTERPRETED:
        kernel.compile(signature)


def intrinsic(in_python: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Decorate an operation that is written in LLVM's own terms. `in_python` does the same, interpreted."""
    if INTERPRETED:
        return lambda _: in_python
    return extending.intrinsic


@intrinsic(lambda mask: (int(mask) & -int(mask)).bit_length() - 1)
def trailing_zeros(_: Any, mask: Any) -> Any:
    """The lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return numba.int64(numba.int64), generate
