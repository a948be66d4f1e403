"""Writing a file, and refusing early a place that cannot be written."""

import os
from pathlib import Path

from .errors import InputError


def writable(file: str | os.PathLike[str]) -> Path:
    """Refuse a place that cannot be written to, before hours are spent on what should go there."""
    path = Path(file)
    if path.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write it: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot write it: permission denied")
    return path


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
