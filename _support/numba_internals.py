"""The only module that knows numba's private names. Whatever a numba lacks of them, we do without.

They give a cache that loads sooner than numba's own, kernels without reference counts, calls without
dispatch, and a signal that a kernel is being compiled.
"""

import inspect
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .kernel_cache import KernelFiles

#: Our word for each of the compiler's private options, and the setting that it stands for.
_OPTIONS = {
    "allocates_nothing": ("_nrt", False),
    "inlined": ("forceinline", True),
    "no_c_caller": ("no_cfunc_wrapper", True),
    "no_python_caller": ("no_cpython_wrapper", True),
}


def _known_options() -> dict[str, tuple[str, bool]]:
    """All or none, since a kernel without reference counts must not call one with them."""
    with suppress(Exception):
        from numba.core.cpu import CPUTargetOptions

        if all(hasattr(CPUTargetOptions, name) for name, _ in _OPTIONS.values()):
            return _OPTIONS
    return {}


def _takes_our_cache() -> bool:
    """Whether everything that `_Cache` uses is there, and takes the arguments that it is given."""
    try:
        import llvmlite.binding
        import numba
        from numba.core import caching, codegen, compiler, runtime, serialize

        theirs = numba.njit(lambda: None)._cache  # type: ignore[attr-defined]
        for method in ("load_overload", "save_overload"):
            inspect.signature(getattr(theirs, method)).bind("signature", "other")
        inspect.signature(runtime.rtsys.initialize).bind("context")
        needed = (
            compiler.CompileResult._rebuild,
            compiler.CompileResult._reduce,
            codegen.CPUCodegen.magic_tuple,
            codegen.CodeLibrary.get_llvm_str,
            llvmlite.binding.address_of_symbol,
            serialize.dumps,
        )
        return all(map(callable, needed)) and all(
            hasattr(_Cache, m) for m in caching._Cache.__abstractmethods__
        )
    except Exception:
        return False


def options(*wishes: str) -> dict[str, bool]:
    """numba's keywords for these wishes. Each only saves time."""
    return dict(_KNOWN_OPTIONS[wish] for wish in wishes if wish in _KNOWN_OPTIONS)


def use_files(kernel: Any, files: KernelFiles) -> None:
    """Have numba load the kernel from these files, and save it there. It needs `TAKES_OUR_CACHE`."""
    kernel._cache = _Cache(files)


def without_dispatch(kernel: Any) -> Any:
    """The kernel's only compiled form, which takes its arguments' types on trust; or else the kernel."""
    with suppress(Exception):
        (compiled,) = kernel.overloads.values()
        if callable(compiled.entry_point):
            return compiled.entry_point
    return kernel


def around_compiling(before: Callable[[], None], after: Callable[[], None]) -> None:
    """Have these called whenever a kernel is compiled or loaded, for both of which numba takes its lock."""
    with suppress(Exception):
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, event: Any) -> None:
                before()

            def on_end(self, event: Any) -> None:
                after()

        event.register("numba:compiler_lock", Listener())


class _Cache:
    """What numba's dispatcher asks of a cache. If anything fails here, the kernel is compiled instead."""

    def __init__(self, files: KernelFiles) -> None:
        self._files = files

    @property
    def cache_path(self) -> str:
        return str(self._files.folder)

    def load_overload(self, signature: Any, context: Any) -> Any:
        from llvmlite.binding import address_of_symbol
        from numba.core import compiler, runtime

        with suppress(Exception):
            if content := self._files.read(_target(signature, context.codegen())):
                needs, reduced = pickle.loads(content)
                if not all(map(address_of_symbol, needs)):  # numba's runtime is slow to start.
                    runtime.rtsys.initialize(context)
                if all(map(address_of_symbol, needs)):
                    return compiler.CompileResult._rebuild(context, *reduced)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core import serialize

        with suppress(Exception):
            declared = re.findall(r'^declare [^@]*@"?([^"(]+)', compiled.library.get_llvm_str(), re.MULTILINE)
            needs = [name for name in declared if not name.startswith("llvm.")]
            content = serialize.dumps((needs, compiled._reduce()))
            self._files.write(_target(signature, compiled.codegen), content)

    def enable(self) -> None:
        """It is always on."""

    disable = flush = enable


def _target(signature: Any, codegen: Any) -> str:
    """What the machine code depends on beside the source: the arguments' types and the processor."""
    return repr((list(map(repr, getattr(signature, "args", signature))), codegen.magic_tuple()))


_KNOWN_OPTIONS = _known_options()
TAKES_OUR_CACHE = _takes_our_cache()
