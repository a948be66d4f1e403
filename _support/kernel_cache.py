"""The cache of compiled kernels on disk.

It takes the place of numba's own, which fails on a file that was cut short or without a writable folder,
watches only a kernel's own source file, and shares an index between processes without a lock. Here each
compiled signature is one file with a checksum, and a file appears either whole or not at all.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import compiler, runtime, serialize

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parents[1]
_DIGEST_BYTES = 32


class KernelCache:
    """The files of one kernel. numba's dispatcher calls `load_overload` and `save_overload`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        self._name = f"{function.__module__.partition('.')[2]}.{function.__qualname__}"

    @property
    def cache_path(self) -> str:
        return str(_folders()[0])

    def is_filled(self) -> bool:
        """Whether some signature has been compiled from the present source."""
        return any(any(folder.glob(f"{self._stem}-*.nbc")) for folder in _folders())

    @property
    def _stem(self) -> str:
        return f"{self._name}-{_stamp(self._source)}"

    def _file_name(self, signature: Any, codegen: Any) -> str:
        arguments = getattr(signature, "args", signature)
        target = (list(map(repr, arguments)), codegen.magic_tuple(), numba.__version__, sys.version_info[:2])
        return f"{self._stem}-{_hashed(repr(target))}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None if it has to be compiled."""
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            with suppress(OSError):
                content = (folder / name).read_bytes()
                checksum, body = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
                if hashlib.sha256(body).digest() == checksum:
                    if b"NRT_" in body:  # numba's runtime is slow to start, and few kernels call it.
                        runtime.rtsys.initialize(context)
                    return compiler.CompileResult._rebuild(context, *pickle.loads(body))
        _announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        name, body = self._file_name(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        for folder in _folders():
            draft = folder / f"{name}.{os.urandom(6).hex()}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(body).digest() + body)
                draft.replace(folder / name)
            except OSError:
                with suppress(OSError):
                    draft.unlink()
            else:
                return self._remove_outdated(folder)

    def _remove_outdated(self, folder: Path) -> None:
        for file in folder.glob(f"{self._name}-*.nbc"):
            if not file.name.startswith(self._stem):
                with suppress(OSError):
                    file.unlink()


def writable_folder() -> Path | None:
    """The folder that a new kernel would be saved in."""
    return next(filter(_is_writable, _folders()), None)


@cache
def _folders() -> list[Path]:
    """Where kernels are looked for, in turn. They are saved in the first folder that takes them."""
    ours = f"looplayout-{_hashed(str(_PACKAGE))}"
    named = [Path(folder, ours) for folder in [os.environ.get("NUMBA_CACHE_DIR")] if folder]
    if named and _is_writable(named[0]):
        return named
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    return [*named, _PACKAGE / "__pycache__", Path(os.path.expanduser(home), ours)]


def _is_writable(folder: Path) -> bool:
    trial = folder / f"trial.{os.urandom(6).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True


@cache
def _announce() -> None:
    if writable_folder():
        log.info("Compiling the kernels that this run needs. They are kept, and the wait counts in no limit.")
    else:
        log.warning(
            "no folder for compiled kernels can be written to, so every run is slow because it compiles "
            "them again; set NUMBA_CACHE_DIR to a writable folder"
        )


@cache
def _stamp(file: Path) -> str:
    """A hash of a module's source, and of the modules that it imports from its own top-level folder."""
    source, top = file.read_text(encoding="utf-8"), _PACKAGE / file.relative_to(_PACKAGE).parts[0]
    imports = re.findall(r"^from (\.+)(\w[\w.]*) import", source, re.MULTILINE)
    files = [file.parents[len(dots) - 1] / f"{name.replace('.', '/')}.py" for dots, name in imports]
    stamps = [_stamp(other) for other in files if other.is_relative_to(top) and other.is_file()]
    return _hashed("".join([source, *stamps]))


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]
