"""The cache of compiled kernels on disk.

It takes the place of numba's own, which fails on a file that was cut short or without a writable folder,
watches only a kernel's own source file, and shares an index between processes without a lock. Here each
compiled signature is one file with a checksum, and a file appears either whole or not at all.
"""

import hashlib
import logging
import os
import posixpath
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from . import source
from .files import whole_file
from .versions import package_version

log = logging.getLogger(__name__)

_DIGEST_BYTES = 32
_IMPORT = re.compile(rb"\nfrom (\.+)([\w.]*) import (\([^)]*|.*)")


class KernelFiles:
    """The files of one kernel. Make it while its module is imported, so that its stamp is of that code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        module = function.__module__.partition(".")[2]
        self._name = f"{module}.{function.__qualname__}"
        #: None if it is not known which source the kernel has. It is then neither loaded nor saved.
        self.stamp = _stamp(_file_of(module.replace(".", "/")))

    @property
    def folder(self) -> Path:
        return _folders()[0]

    def is_filled(self) -> bool:
        """Whether some signature has been compiled from this source."""
        return any(any(folder.glob(f"{self._name}-{self.stamp}-*.nbc")) for folder in _folders())

    def _file_name(self, target: str) -> str:
        software = package_version("numba"), package_version("llvmlite"), sys.version_info[:2]
        return f"{self._name}-{self.stamp}-{_hashed(f'{target}{software}')}.nbc"

    def read(self, target: str) -> bytes | None:
        """What was saved for this target, or None if it has to be compiled."""
        for folder in _folders():
            with suppress(OSError):
                content = (folder / self._file_name(target)).read_bytes()
                checksum, body = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
                if hashlib.sha256(body).digest() == checksum:
                    return body
        _announce()
        return None

    def write(self, target: str, body: bytes) -> None:
        for folder in _folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                with whole_file(folder / self._file_name(target)) as file:
                    file.write(hashlib.sha256(body).digest() + body)
                return self._remove_outdated(folder)

    def _remove_outdated(self, folder: Path) -> None:
        for file in folder.glob(f"{self._name}-*.nbc"):
            if not file.name.startswith(f"{self._name}-{self.stamp}"):
                with suppress(OSError):
                    file.unlink()


def writable_folder() -> Path | None:
    """The folder that a new kernel would be saved in."""
    return next(filter(_is_writable, _folders()), None)


@cache
def _folders() -> list[Path]:
    """Where kernels are looked for, in turn. They are saved in the first folder that takes them."""
    ours = f"looplayout-{_hashed(source.ROOT)}"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folders = [Path(source.ROOT, "__pycache__"), Path(os.path.expanduser(home), ours)]
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(named, ours))
    return folders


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


def _stamp(file: str) -> str | None:
    """A hash of a module and of all that it imports of ours. None if any has changed beneath this process."""
    checksums = list(map(_checksum, _needed(file)))
    return _hashed("".join(checksums)) if all(checksums) else None


#: By file, with the import that it is for: a module that is loaded again is looked at again.
_checksums: dict[str, tuple[object, str]] = {}


def _checksum(file: str) -> str:
    """Empty unless the file is still as it was before Python read it, and so was the same when Python did."""
    module = f"looplayout/{file}".removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    spec = getattr(sys.modules.get(module), "__spec__", None)
    if file not in _checksums or _checksums[file][0] is not spec:
        _checksums[file] = spec, source.checksum([file]) if source.is_unchanged(file) else ""
    return _checksums[file][1]


@cache
def _needed(file: str) -> list[str]:
    needed, waiting = {file}, [file]
    while waiting:
        new = _imports(waiting.pop()) - needed
        needed |= new
        waiting += new
    return sorted(needed)


@cache
def _imports(file: str) -> set[str]:
    """The files that a module's relative imports name, outside its functions."""
    found = set()
    for dots, module, names in _IMPORT.findall(source.AS_IMPORTED.get(file, b"")):
        home = posixpath.normpath(posixpath.join(file, *[".."] * len(dots), *module.decode().split(".")))
        found.add(_file_of(home))
        found.update(_file_of(f"{home}/{name}") for name in re.findall(r"\w+", names.decode()))
    return found - {""}


def _file_of(module: str) -> str:
    return next(
        (file for file in (f"{module}.py", f"{module}/__init__.py") if file in source.AS_IMPORTED), ""
    )


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]
