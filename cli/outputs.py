"""The files that the commands write, and what they say of those that they read."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._support.files import CERTIFICATE_EXTENSIONS, PAGE_EXTENSIONS, check_extension, writable
from ..instances import InputError, Instance
from ..instances.bundled import bundled_path
from .printing import note

#: The extensions of the text that these options write. A picture and a workbook have rules of their own.
_EXTENSIONS = {
    "--csv": (".csv",),
    "--search-csv": (".csv",),
    "--html": PAGE_EXTENSIONS,
    "--certificate": CERTIFICATE_EXTENSIONS,
}


def check_outputs(outputs: Mapping[str, Path | None], inputs: Iterable[Any]) -> None:
    """Refuse outputs, given by option, that cannot be written or would replace an input or each other."""
    named = [str(source) for source in inputs if isinstance(source, str | Path)]
    taken = {
        _identity(file): f"the input {source}"
        for source in named
        for file in (0 if source == "-" else source, bundled_path(source))
        if file == 0 or (file and os.path.isfile(file))
    }
    for option, path in outputs.items():
        if path is None:
            continue
        if str(path) == "-":
            raise InputError(f"{option} needs the name of a file; standard output has the answer")
        try:
            target = writable(path if path.exists() or not path.is_symlink() else os.path.realpath(path))
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None
        if (identity := _identity(target)) in taken:
            raise InputError(f"{path}: {option} would overwrite {taken[identity]}; choose another name")
        taken[identity] = f"the file of {option}"
        if option in _EXTENSIONS:
            check_extension(path, *_EXTENSIONS[option])
        if not os.path.exists(target):
            _try_creating(target)


def _identity(file: str | Path | int) -> object:
    """The same for two names of one file, through links too. Some file systems give every inode as 0."""
    with suppress(OSError):
        status = os.stat(file)
        if status.st_ino:
            return status.st_dev, status.st_ino
    return file if isinstance(file, int) else os.path.realpath(file)


def _try_creating(path: Path) -> None:
    """Permissions do not tell all: a file system may refuse the name, or any new file."""
    try:
        path.touch(exist_ok=False)
        path.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def write_all(*files: tuple[Path | None, Callable[[Path], object]]) -> None:
    """Write each file that was asked for, and say so. One that fails does not cancel the others."""
    failures = []
    for path, write in files:
        if path is None:
            continue
        try:
            with warnings.catch_warnings(record=True) as caught:
                write(path)
        except InputError as failure:
            failures.append(str(failure))
        else:
            note(*(f"warning: {warning.message}" for warning in caught), f"Wrote {path}")
    if failures:
        raise InputError("; ".join(failures))


def note_reading(*instances: Instance) -> None:
    """Say what was read, and then each warning on a line of its own."""
    for instance in instances:
        note(*instance.notes[:1], *(f"warning: {warning}" for warning in instance.warnings))
